"""What a meeting asks."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vecore.base.caching import cached_property
from vecore.base.wording import listing
from vecore.stats.counts import CellKey
from vecore.tables.schema import WHOLE_TABLE

LONGEST_PHRASE = 60


def digest(text: str, length: int = 32) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:length]


def wording_id(text: str) -> str:
    """An answer holds this, and counts only while its question is asked in these words."""
    return digest(" ".join(text.split()), 8)


class Question(NamedTuple):
    strata: tuple[str, ...]  # The strata that share one answer.
    group: str

    @property
    def cells(self) -> list[CellKey]:
        return [(stratum, self.group) for stratum in self.strata]

    @property
    def title(self) -> str:
        return (
            self.group if self.strata == (WHOLE_TABLE,) else f"{listing(self.strata)}, {self.group}"
        )


def questions_for(
    strata: Sequence[str], groups: Sequence[str], shared: Sequence[Sequence[str]]
) -> list[Question]:
    sets = {name: tuple(x for x in strata if x in each) for each in shared for name in each}
    blocks = dict.fromkeys(sets.get(stratum, (stratum,)) for stratum in strata)
    return [Question(block, group) for block in blocks for group in groups]


@dataclass(frozen=True)
class Wording:
    """The facilitator's words for the questions. An empty one takes a general phrase."""

    disease: str = ""
    test: str = ""
    people: str = ""
    strata: str = ""  # What comes before a stratum's name, such as "aged".


@dataclass(frozen=True)
class Questionnaire:
    """The questions as they are put. They stay, whichever table the facilitator looks at."""

    asked: tuple[tuple[Question, str], ...] = ()  # Each with its text.
    same_side: str = ""
    # For "If 10 of 100 …, you expect 20 of 100 …": those compared with, and those asked about.
    in_counts: tuple[str, str] = ("", "")
    wording: Wording = Wording()
    shared: tuple[tuple[str, ...], ...] = ()  # Sets of strata that share one answer.

    @property
    def questions(self) -> list[Question]:
        return [question for question, _ in self.asked]

    @property
    def cells(self) -> set[CellKey]:
        return {cell for question, _ in self.asked for cell in question.cells}

    @property
    def id(self) -> str:
        return digest(repr(self.asked), 8)

    @cached_property
    def wordings(self) -> dict[Question, str]:
        return {question: wording_id(text) for question, text in self.asked}

    def text(self, question: Question) -> str:
        return dict(self.asked)[question]

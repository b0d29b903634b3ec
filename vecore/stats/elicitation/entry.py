"""The entries of a meeting's record."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

from vecore.base.limits import Between, OneOf
from vecore.stats.counts import CellKey
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.question import Question, Questionnaire
from vecore.stats.validation.beta_range import BetaRange

ROUNDS = 2
MOST_WEIGHT = 1000.0
LONGEST_NAME = 80


class Way:
    """How an entry came."""

    KEYBOARD, PHONE, WORKBOOK, KEPT, PAPER, EARLIER = ALL = (
        *("keyboard", "phone", "workbook", "kept after a change of the question"),
        *("published", "earlier version"),
    )


class Given(NamedTuple):
    """An answer's numbers. Its reasoning is an entry of its own, so neither undoes the other."""

    question: Question
    wording: str  # A `wording_id`. Empty if it is not known, and then it suits any.
    answer: Answer


class Reason(NamedTuple):
    question: Question
    text: str


class Adopted(NamedTuple):
    """A prior that was handed on to other pages, which can then tell if it has changed."""

    mark: str  # `Panel.mark` at the time.
    ranges: Mapping[CellKey, BetaRange]
    betas: Mapping[str, float]  # For a table without tests, each group's best guess.


class Kind:
    # About the expert `who`.
    NAME, ANSWER, REASON, SAME_SIDE = "name", "answer", "reason", "same side"
    FINISHED, WEIGHT, REMOVED, SAME_AS = "finished", "weight", "removed", "same as"
    # About the meeting.
    QUESTIONS, COMBINE, ROOM, NAMES = "questions", "combine", "room", "names"
    OPENED, CLOSED, ADMITTED = "round opened", "round closed", "late answers admitted"
    SHOWN, REVEALED, TAKEN_BACK = "answers shown", "VE revealed", "taken back"
    ADOPTED = "prior adopted"


VALUES: dict[str, Any] = {  # What an entry of each kind holds.
    Kind.NAME: str,
    Kind.ANSWER: Given,
    Kind.REASON: Reason,
    Kind.SAME_SIDE: Annotated[float | None, Between(0.5, 1)],
    Kind.FINISHED: str,  # The questionnaire's id.
    Kind.WEIGHT: Annotated[float, Between(0, MOST_WEIGHT)],
    Kind.REMOVED: bool,
    Kind.SAME_AS: str,  # The expert that they turn out to be.
    Kind.QUESTIONS: Questionnaire,
    Kind.COMBINE: str,  # The pool, the consensus, or an expert.
    Kind.ROOM: str,  # A mark of the key for which it is open; empty when it is closed.
    Kind.NAMES: bool,
    Kind.OPENED: type(None),
    Kind.CLOSED: type(None),
    Kind.ADMITTED: type(None),
    Kind.SHOWN: type(None),
    Kind.REVEALED: bool,  # Whether VE had been hidden until then.
    Kind.ADOPTED: Adopted,
    Kind.TAKEN_BACK: str,  # Another entry's id.
}
ANSWERS = Kind.ANSWER, Kind.REASON, Kind.SAME_SIDE


@dataclass(frozen=True)
class Entry:
    id: str  # An answer that comes twice has the same one.
    at: Annotated[int, Between(0, 2**53)]  # Milliseconds; but later than all that its maker had.
    kind: Annotated[str, OneOf(tuple(VALUES))]
    value: object
    who: str = ""  # An expert's id, which is never their name.
    round: Annotated[int, Between(1, ROUNDS)] = 1
    way: Annotated[str, OneOf(Way.ALL)] = Way.KEYBOARD

    def __hash__(self) -> int:
        return hash(self.id)


def in_force(entries: Iterable[Entry]) -> list[Entry]:
    """Without those that were taken back. Taking back can itself be taken back."""
    gone, kept = set[object](), []
    for entry in reversed(list(entries)):
        if entry.id in gone:
            continue
        if entry.kind == Kind.TAKEN_BACK:
            gone.add(entry.value)
        else:
            kept.append(entry)
    return kept[::-1]

"""What a file's columns and rows mean."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from vecore.base.errors import InputError
from vecore.tables.schema import DESIGN, GROUP_HEADING, SCHEMAS

LONG, WIDE, PERSONS = "long", "wide", "persons"

# Columns that a file may have in the place of one of ours, which is then the sum of two.
COMPLEMENTS = {"non_cases": ("people", "cases"), "negative": ("tested", "positive")}
PERSON_ROLES = ("ill", "result", "tested", "count")


@dataclass(frozen=True)
class Recipe:
    kind: str
    layout: str = LONG
    stratum: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)  # Role → heading.
    wide: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # Group → role → heading.
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # Heading → values to keep.
    groups: Mapping[str, str | None] = field(default_factory=dict)  # New names; None leaves out.
    omitted_strata: tuple[str, ...] = ()
    sum_repeated: bool = False
    # Counts for cells that hold none, by the cell's text or by (row, heading).
    fill: Mapping[str | tuple[int, str], float] = field(default_factory=dict)
    meanings: Mapping[tuple[str, str], str] = field(
        default_factory=dict
    )  # (Role, answer) → meaning.
    decimal: str | None = None
    design: str | None = None  # One of `DESIGNS`; None where the kind says all that is known.

    @property
    def attributes(self) -> dict[Hashable, str]:
        """For the table's `attrs`."""
        known = {DESIGN: self.design, GROUP_HEADING: self.columns.get("group")}
        return {name: value for name, value in known.items() if value}

    @property
    def labels(self) -> list[str]:
        """The headings of the columns that name a row."""
        roles = ("period",) if self.layout == WIDE else ("group", "period")
        return [*self.stratum, *(self.columns[role] for role in roles if role in self.columns)]

    @property
    def blocks(self) -> dict[str | None, dict[str, str]]:
        """Role → heading for the counts: one block a group if the table is wide, or else one."""
        if self.layout == WIDE:
            return {
                group: dict(block)
                for group, block in self.wide.items()
                if self.groups.get(group, group)
            }
        roles = PERSON_ROLES if self.layout == PERSONS else count_roles(self.kind)
        return {None: {role: self.columns[role] for role in roles if role in self.columns}}

    @property
    def values(self) -> list[str]:
        """The headings of the columns that hold counts or answers."""
        return [heading for block in self.blocks.values() for heading in block.values()]


def count_roles(kind: str) -> tuple[str, ...]:
    ours = SCHEMAS[kind].numbers
    return (*ours, *(role for role, (whole, _) in COMPLEMENTS.items() if whole in ours))


class Gap(NamedTuple):
    """A cell that should hold a count, and does not."""

    row: int
    heading: str
    text: str
    stratum: str


class ReadingError(InputError):
    """Problems with a file, and what the mapping step needs to offer a way out of them."""

    def __init__(
        self,
        *problems: str,
        gaps: tuple[Gap, ...] = (),
        stacked_by: tuple[str, ...] = (),
        unknown_answers: tuple[tuple[str, str], ...] = (),
    ) -> None:
        super().__init__(*problems)
        self.gaps = gaps
        self.stacked_by = stacked_by  # Unused columns in which repeated rows differ.
        self.unknown_answers = unknown_answers

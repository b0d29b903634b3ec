"""What a file's columns and rows mean."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from vecore.base.errors import InputError
from vecore.people.households import Windows
from vecore.people.preparation import Preparation
from vecore.people.roles import Roles
from vecore.tables.schema import (
    CASES_ONLY,
    COHORT,
    DESIGN,
    DESIGNS,
    ESTIMATES,
    FOLLOW_UP,
    GROUP_HEADING,
    HOUSEHOLD,
    INDIRECT_KINDS,
    LINE_LIST_SCHEMAS,
    SCHEMAS,
)

LONG, WIDE, PERSONS = "long", "wide", "persons"

# Columns that a file may have in the place of one of ours, which is then the sum of two.
COMPLEMENTS = {"non_cases": ("people", "cases"), "negative": ("tested", "positive")}
# Columns from which one of ours is worked out otherwise: cases over a rate, or a total less cases.
STAND_INS = {"rate": "person_time", "total": "controls"}
KINDS = dict.fromkeys(DESIGNS, "case_control") | {COHORT: "counts", CASES_ONLY: "screening"}
KINDS |= {FOLLOW_UP: "counts", ESTIMATES: ESTIMATES} | {x: x for x in INDIRECT_KINDS}
SIZES = {"people", "person_time", "non_cases", "controls", "rate", "total"}
PERSON_ROLES = ("ill", "result", "tested", "count", "person_time")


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
    sheet: str | None = None  # Of a workbook, where it was chosen.
    heading_row: int | None = None  # None is the row that is found.
    more_periods: tuple[str, ...] = ()  # Headings that are joined to the period's.
    bands: Mapping[str, tuple[float, ...]] = field(default_factory=dict)  # Heading → their starts.
    coverage: Mapping[str, float] = field(default_factory=dict)  # By stratum; "" is for all.
    preparation: Preparation = field(default_factory=Preparation)  # For a list of people.
    windows: Windows = field(default_factory=Windows)  # For the members of households.

    @property
    def roles(self) -> Roles:
        where = {x: tuple(" ".join(each.split()) for each in y) for x, y in self.where.items()}
        about_rows = self.bands, where, self.groups, self.omitted_strata, self.meanings
        return Roles(self.kind, self.columns, self.stratum, self.periods, *about_rows)

    @property
    def attributes(self) -> dict[Hashable, str]:
        """For the table's `attrs`."""
        known = {DESIGN: self.design, GROUP_HEADING: self.columns.get("group")}
        return {name: value for name, value in known.items() if value}

    @property
    def labels(self) -> list[str]:
        """The headings of the columns that name a row."""
        roles = ("period",) if self.layout == WIDE else ("set", "group", "period")
        named = [self.columns[role] for role in roles if role in self.columns]
        return [*self.stratum, *named, *self.more_periods * ("period" in self.columns)]

    @property
    def periods(self) -> tuple[str, ...]:
        return (self.columns["period"], *self.more_periods) if "period" in self.columns else ()

    @property
    def is_summed(self) -> bool:
        return self.sum_repeated or bool(self.bands) or self.layout == PERSONS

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


@dataclass(frozen=True)
class LineListFile:
    """How a file was read. It holds none of the file's rows."""

    name: str
    kind: str
    sheet: str
    columns: Mapping[str, str]
    more_strata: tuple[str, ...]
    day_first: bool | None
    results: Mapping[str, str]
    headings: tuple[str, ...] = ()

    @property
    def arguments(self) -> dict[str, Any]:
        """For `read_table`."""
        columns: dict[str, Any] = {
            x: self.columns.get(x) for x in LINE_LIST_SCHEMAS[self.kind].columns
        }
        if self.more_strata:
            columns["stratum"] = [columns["stratum"], *self.more_strata]
        others = {
            "sheet": self.sheet or None,
            "day_first": self.day_first,
            "results": self.results or None,
        }
        return {"columns": columns} | {name: x for name, x in others.items() if x is not None}


def count_roles(kind: str) -> tuple[str, ...]:
    ours = SCHEMAS[kind].numbers
    if kind == ESTIMATES:
        return *ours, "ratio", "limits"
    if kind in INDIRECT_KINDS:
        return *ours, "ill", "result", *(("index", "onset") if kind == HOUSEHOLD else ())
    return (*ours, *(role for role in (*COMPLEMENTS, *STAND_INS) if our_column(role) in ours))


def our_column(role: str) -> str:
    return COMPLEMENTS[role][0] if role in COMPLEMENTS else STAND_INS.get(role, role)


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
        repeats: bool = False,
    ) -> None:
        super().__init__(*problems)
        self.gaps = gaps
        self.stacked_by = stacked_by  # Unused columns in which repeated rows differ.
        self.unknown_answers = unknown_answers  # Each with its role; a label's role too.
        self.repeats = repeats  # Whether rows repeat a stratum and group.

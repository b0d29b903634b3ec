"""Which of a list's columns say what."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from vecore.people import headings
from vecore.people.columns import DATES, Column
from vecore.people.headings import says
from vecore.tables.schema import COHORT, MATCHED

OUR_COLUMNS = "group", "case", "ill", "result", "set"


def needed_columns(design: str) -> list[str]:
    return ["group", *{COHORT: ["ill"], MATCHED: ["case", "set"]}.get(design, ["case"])]


@dataclass(frozen=True)
class Roles:
    """What was said in reading the file. Each field is as in `Recipe`."""

    kind: str
    columns: Mapping[str, str]
    stratum: tuple[str, ...] = ()
    periods: tuple[str, ...] = ()
    bands: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    groups: Mapping[str, str | None] = field(default_factory=dict)
    omitted_strata: tuple[str, ...] = ()
    meanings: Mapping[tuple[str, str], str] = field(default_factory=dict)

    @property
    def is_cohort(self) -> bool:
        return self.kind == "counts"

    @property
    def outcome_role(self) -> str:
        """That of the column whose values tell one outcome from another."""
        return "result" if "result" in self.columns else "ill"


class DateRoles(NamedTuple):
    """The columns of dates, by what their headings say that they hold."""

    birth: list[str]
    doses: list[str]
    entry: list[str]
    exit: list[str]
    onset: list[str]
    swab: list[str]
    event: list[str]
    others: list[str]

    @classmethod
    def of(cls, columns: Iterable[Column]) -> Self:
        return cls.of_headings(each.name for each in columns if each.holds == DATES)

    @classmethod
    def of_headings(cls, names: Iterable[str]) -> Self:
        words = headings.BIRTH, headings.VACCINATION, headings.ENTRY, headings.EXIT
        patterns = *words, headings.ONSET, headings.TESTING, headings.EVENT, ".*"
        found: list[list[str]] = [[] for _ in patterns]
        for name in names:
            found[next((at for at, x in enumerate(patterns) if says(x, name)), -1)].append(name)
        return cls(*found)

    @property
    def illness(self) -> str | None:
        """The best date for when someone fell ill."""
        enrolled = (each for each in self.entry if says(headings.TESTING, each))
        plain = (each for each in self.others if says("date|datum|fecha|data", each))
        return next(iter([*self.onset, *self.swab, *enrolled, *self.event, *plain]), None)

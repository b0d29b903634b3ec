"""`Dataset`: a checked table, and where it came from."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np
import pandas as pd

from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.text_columns import TEXT
from vecore.base.wording import group_name
from vecore.people.answers import is_about_tally
from vecore.people.line_list.weekly import DayLike, LineList, Weekly
from vecore.people.preparation import FollowUpDates, Preparation, Vaccination
from vecore.people.selection import FlowStep
from vecore.reading.counts.build import Reading, build_list
from vecore.reading.counts.people_list import PeopleList
from vecore.reading.counts.recipe import PERSONS, LineListFile, Recipe
from vecore.reading.files.sheet import Sheet
from vecore.tables.checks import check_table
from vecore.tables.indirect import check_indirect
from vecore.tables.samples import SAMPLES, SIMULATED, SIMULATED_COHORT, SIMULATED_LIST, sample
from vecore.tables.schema import (
    COHORT,
    GROUP_HEADING,
    INDIRECT_KINDS,
    LINE_LIST_SCHEMAS,
    OVERALL,
    TEST_NEGATIVE,
    WHOLE_TABLE,
)

USUAL_SEASON_LAG = 1  # Days.
EDITED = " (edited)"  # Ends the name of a table that was changed on a page.

_SAMPLE_RECIPES = {
    SIMULATED_LIST: Recipe(
        "case_control",
        PERSONS,
        columns={"group": "group", "ill": "case"},
        design=TEST_NEGATIVE,
        preparation=Preparation(vaccination=Vaccination(("vaccinated_on",), "onset")),
    ),
    SIMULATED_COHORT: Recipe(
        "counts",
        PERSONS,
        columns={"group": "vaccinated_on", "ill": "event_on"},
        design=COHORT,
        preparation=Preparation(
            follow_up=FollowUpDates(("vaccinated_on",), "event_on", "entered_on", ("left_on",))
        ),
    ),
}


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    kind: str
    table: pd.DataFrame
    sample: str | None = None
    assumed: tuple[str, ...] = ()  # What reading the file took for granted.
    weekly: Weekly | None = None  # The line list that the table counts.
    counted: tuple[str, str, int] | None = None  # That list's first day, last day and lag.
    recipe: Recipe | None = None  # How the file's columns were read.
    files: tuple[LineListFile, ...] = ()  # The same, for a line list.
    persons: PeopleList | None = None  # The list of people that the table tallies.
    headings: tuple[str, ...] = ()  # All of the file's, by which a later copy of it is known.
    sheets: tuple[str, ...] = ()  # All of a workbook's.
    repairs: tuple[str, ...] = ()  # Fields of the recipe that leave out what could not be read.
    flow: tuple[FlowStep, ...] = ()  # From all the people of a list to those who are counted.
    problems: tuple[str, ...] = ()  # Of its preparation. While there are any, no answer stands.
    checksum: str = ""  # The SHA-256 of the file that it was read from.

    def __post_init__(self) -> None:
        if self.recipe:  # A table that was saved or edited has lost these.
            self.table.attrs |= self.recipe.attributes

    @classmethod
    @cache
    def of_sample(cls, name: str) -> Self:
        about = SAMPLES[name]
        if name in _SAMPLE_RECIPES:
            cells = sample(name).astype(TEXT).fillna("").rename(lambda row: row + 2)
            people = PeopleList(Sheet(cells, None, (), {}), _SAMPLE_RECIPES[name])
            return cls(about.title, about.kind, pd.DataFrame(), name).of_list(build_list(people))
        if about.kind in INDIRECT_KINDS:
            return cls(about.title, about.kind, check_indirect(sample(name), about.kind)[0], name)
        if name != SIMULATED:
            return cls(about.title, about.kind, sample(name), sample=name)
        line_list = LineList(*(sample(f"simulated_{kind}") for kind in LINE_LIST_SCHEMAS))
        return replace(cls.of_line_list(about.title, line_list), sample=name)

    @classmethod
    def of_line_list(cls, name: str, line_list: LineList, assumed: tuple[str, ...] = ()) -> Self:
        empty = cls(name, "counts", pd.DataFrame(), assumed=assumed)
        return empty.recounted(*line_list.main_season(), USUAL_SEASON_LAG, line_list)

    def of_list(self, reading: Reading, *, with_rows: bool = True) -> Self:
        """This dataset as a list's tally; or with its rows, and without the notes on the tally."""
        people = reading.people
        assert people is not None
        recipe = replace(self.recipe or people.recipe, preparation=people.recipe.preparation)
        notes = tuple(x for x in reading.assumed if not (with_rows and is_about_tally(x)))
        earlier = (FlowStep(reason, 0, 0, count) for reason, count in people.left_out_before or ())
        everyone, *steps = people.prepared.flow
        unknown = everyone.unknown + sum(x.people for x in people.left_out_before or ())
        return replace(
            self,
            table=reading.table,
            assumed=notes,
            recipe=recipe,
            persons=people if with_rows else None,
            flow=(everyone._replace(unknown=unknown), *earlier, *steps),
            problems=reading.problems,
        )

    @property
    def preparation(self) -> Preparation:
        return self.recipe.preparation if self.recipe else Preparation()

    def prepared(self, preparation: Preparation) -> Reading:
        """For a list with its rows."""
        assert self.persons is not None
        recipe = replace(self.persons.recipe, preparation=preparation)
        return build_list(replace(self.persons, recipe=recipe))

    def check_prepared(self) -> None:
        if self.problems:
            raise InputError(*self.problems)

    def recounted(
        self, start: DayLike, end: DayLike, lag_days: int, line_list: LineList | None = None
    ) -> Self:
        """The line list over another season."""
        if line_list is None:
            assert self.weekly is not None
            line_list = self.weekly.line_list
        weekly = Weekly(line_list, start, end, lag_days)
        counted = str(weekly.start), str(weekly.end), weekly.lag_days
        return replace(
            self, table=check_table(weekly.table, "counts"), weekly=weekly, counted=counted
        )

    def in_season_of(self, earlier: Self) -> Self:
        """A line list with an earlier one's lag; and any day that was set, if that has visits."""
        if not (self.weekly and self.counted and earlier.counted):
            return self
        *chosen, lag = earlier.counted
        usual = map(str, earlier.weekly.line_list.main_season()) if earlier.weekly else ("", "")
        start, end = (
            str(new if x == y else x)
            for x, y, new in zip(chosen, usual, self.counted, strict=False)
        )
        days = self.weekly.line_list.records.visits.day
        if not ((np.datetime64(start) <= days) & (days <= np.datetime64(end))).any():
            start, end, _ = self.counted
        return self if (start, end, lag) == self.counted else self.recounted(start, end, lag)

    @cached_property
    def size_in_bytes(self) -> int:
        """Of its counts and any rows of people."""
        frames = [self.table, *([self.persons.sheet.body] if self.persons else [])]
        if self.weekly:
            frames += [getattr(self.weekly.line_list, each) for each in LINE_LIST_SCHEMAS]
        return int(sum(x.memory_usage(deep=True).sum() for x in frames if x is not None))

    @property
    def provenance(self) -> str:
        known = f", whose SHA-256 checksum is {self.checksum}" if self.checksum else ""
        if self.is_edited:
            return f"The counts were edited by hand, from {self.name.removesuffix(EDITED)}{known}."
        return f"The data are from {self.name}{known}."

    @property
    def is_edited(self) -> bool:
        return self.name.endswith(EDITED)

    @property
    def is_recounted(self) -> bool:
        """Whether this is a sample with a season, or a preparation, of the user's."""
        usual = self.of_sample(self.sample) if self.sample else self
        return (self.counted, self.preparation) != (usual.counted, usual.preparation)

    def has_same_people(self, other: "Dataset") -> bool:
        """Whether both are one list, as its rows or as its tally."""
        is_list = bool(self.flow) and self.flow == other.flow
        return is_list and (self.name, self.preparation) == (other.name, other.preparation)

    @property
    def has_expert(self) -> bool:
        """Whether this is a sample that comes with a published expert's answers."""
        return self.sample is not None and SAMPLES[self.sample].has_expert

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a sample's authors warn of."""
        return SAMPLES[self.sample].warnings if self.sample else ()

    @cached_property
    def groups(self) -> list[str]:
        return list(self.table["group"].unique())

    def group_name(self, group: str) -> str:
        """A label such as 1, with its column's heading."""
        return group_name(group, self.table.attrs.get(GROUP_HEADING))

    @cached_property
    def strata(self) -> list[str]:
        return list(self.table["stratum"].unique()) if "stratum" in self.table else [WHOLE_TABLE]

    @cached_property
    def periods(self) -> int:
        return int(self.table["period"].nunique()) if "period" in self.table else 1

    @property
    def is_season(self) -> bool:
        """Whether the table holds anything that only VE over a season can use."""
        by_period = self.periods > 1 and (self.has_tests or "person_time" not in self.table)
        return self.kind == "counts" and (by_period or "external_tested" in self.table)

    @property
    def has_tests(self) -> bool:
        return "tested" in self.table

    @property
    def has_own_total(self) -> bool:
        """Whether the table brings its total as a stratum, because its subgroups overlap."""
        return OVERALL in self.strata and len(self.strata) > 1

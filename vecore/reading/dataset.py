"""`Dataset`: a checked table, and where it came from."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Self

import pandas as pd

from vecore.analyses.bayesian.choices import PUBLISHED_CORRELATION, BayesChoices, published_choices
from vecore.analyses.over_time.choices import SeasonChoices
from vecore.reading.line_list import LineListFile
from vecore.reading.recipe import Recipe
from vecore.stats.case_control_ve import CASE_CONTROL_METHODS
from vecore.stats.cohort_ve import COHORT_METHODS
from vecore.stats.elicitation.meeting import Meeting, published_meeting
from vecore.stats.validation.model import VALIDATION_METHODS
from vecore.tables.checks import check_table
from vecore.tables.groups import plain_reference
from vecore.tables.line_list.histories import WEEK
from vecore.tables.line_list.weekly import DayLike, LineList, Weekly
from vecore.tables.samples import SAMPLES, SIMULATED, expert_answers, sample
from vecore.tables.schema import LINE_LIST_SCHEMAS, OVERALL, WHOLE_TABLE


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

    @classmethod
    @cache
    def of_sample(cls, name: str) -> Self:
        about = SAMPLES[name]
        if name != SIMULATED:
            return cls(about.title, about.kind, sample(name), sample=name)
        line_list = LineList(*(sample(f"simulated_{kind}") for kind in LINE_LIST_SCHEMAS))
        return replace(cls.of_line_list(about.title, line_list), sample=name)

    @classmethod
    def of_line_list(cls, name: str, line_list: LineList, assumed: tuple[str, ...] = ()) -> Self:
        empty = cls(name, "counts", pd.DataFrame(), assumed=assumed)
        return empty.recounted(*line_list.main_season(), lag_days=1, line_list=line_list)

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

    @property
    def is_recounted(self) -> bool:
        """Whether this is a sample's line list, over a season of the user's."""
        return self.sample is not None and self.counted != self.of_sample(self.sample).counted

    @property
    def warnings(self) -> tuple[str, ...]:
        """What a sample's authors warn of."""
        return SAMPLES[self.sample].warnings if self.sample else ()

    @cached_property
    def groups(self) -> list[str]:
        return list(self.table["group"].unique())

    @cached_property
    def strata(self) -> list[str]:
        return list(self.table["stratum"].unique()) if "stratum" in self.table else [WHOLE_TABLE]

    @cached_property
    def periods(self) -> int:
        return int(self.table["period"].nunique()) if "period" in self.table else 1

    @property
    def is_season(self) -> bool:
        """Whether it holds anything that only VE over a season can use."""
        by_period = self.periods > 1 and (self.has_tests or "person_time" not in self.table)
        return self.kind == "counts" and (by_period or "external_tested" in self.table)

    @property
    def has_tests(self) -> bool:
        return "tested" in self.table

    @property
    def methods(self) -> tuple[str, ...]:
        """The ways to combine this table's strata; the first is the default."""
        if OVERALL in self.strata and len(self.strata) > 1:
            return ()  # The table brings its own total, because its subgroups overlap.
        if self.kind == "case_control":
            return CASE_CONTROL_METHODS
        return VALIDATION_METHODS if self.has_tests else COHORT_METHODS

    @cached_property
    def default_bayes(self) -> BayesChoices:
        if self.sample and SAMPLES[self.sample].has_expert:
            return published_choices(expert_answers(self.sample))
        return BayesChoices()

    @cached_property
    def default_meeting(self) -> Meeting:
        if self.sample and SAMPLES[self.sample].has_expert:
            return published_meeting(expert_answers(self.sample), PUBLISHED_CORRELATION)
        return Meeting()

    @property
    def default_season(self) -> SeasonChoices:
        length = SAMPLES[self.sample].period_length if self.sample else None
        return SeasonChoices(
            plain_reference(self.groups), period_length=WEEK if self.weekly else length
        )

    @property
    def default_method(self) -> str | None:
        return next(iter(self.methods), None)

"""VE over a season: every group against the comparison group, from each source of tests."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.over_time.choices import SEASON_SLOT, SeasonChoices, compares_within_periods
from vecore.analyses.over_time.figures import CURVES, cumulative, weekly_curve
from vecore.analyses.over_time.methods import season_methods
from vecore.analyses.over_time.settings import SHARE_NAMES
from vecore.analyses.over_time.tables import curves_table, rates_table, side_by_side, tests_table
from vecore.analyses.over_time.within_periods import WithinPeriodsSection
from vecore.base import wording
from vecore.base.arrays import Index, Progress
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.notes import Caution, Note, merged
from vecore.display import snippets
from vecore.display.figure import Figure
from vecore.display.forest import grouped_forest
from vecore.display.period_curve import period_details
from vecore.display.phrases import beside_non_specific
from vecore.display.section import Details, Section, Table, Worksheet, stacked
from vecore.reading.dataset import Dataset
from vecore.stats.cohort_ve import cohort_ve
from vecore.stats.counts import CellKey
from vecore.stats.over_time.covariates import compare_groups
from vecore.stats.over_time.notes import EXTERNAL_AGREEMENT
from vecore.stats.over_time.rates import SeasonMethod
from vecore.stats.over_time.result import OverTimeResult
from vecore.stats.over_time.study import TEST_NAMES, SeasonStudy
from vecore.stats.result import CORRECTED, ve_heading
from vecore.tables.samples import SIMULATED
from vecore.tables.schema import LINE_LIST_SCHEMAS, OVERALL

MOST_CELLS = 400
_MOST_MAIN_ROWS = 6


class SeasonSection(Section):
    data: Dataset

    def __init__(self, analysis: Analysis, progress: Progress | None = None) -> None:
        self.data = data = analysis.table(SEASON_SLOT)
        self.choices, self.level = choices, level = analysis.of(SeasonChoices), analysis.level
        if (cells := len(data.strata) * len(data.groups)) > MOST_CELLS:
            raise InputError(
                f"The strata and groups make {cells:,} cells, and there is room for {MOST_CELLS}. "
                "Merge strata, or use over_time_ve in Python."
            )
        table = data.weekly.table if data.weekly else data.table
        self.study = SeasonStudy(table, None, choices.reference, not data.has_own_total)
        self.season = self.study.season
        compared = [self.season.groups[place] for place in self.study.pairs]
        self.reference = self.season.groups[self.study.reference]
        self.covariates = compare_groups(data.weekly, self.reference) if data.weekly else None
        unlike = self.covariates.unlike if self.covariates else ()
        first = min(compared, key=lambda group: group in unlike)
        self.group = choices.group if choices.group in compared else first
        columns = {"none": "cases", "internal": "tested", "all": "external_tested"}
        self.tests = [name for name, column in columns.items() if column in table]
        self.names = TEST_NAMES if "all" in self.tests else TEST_NAMES | {"internal": CORRECTED}
        self.leading = self.tests[min(1, len(self.tests) - 1)]
        self.share = choices.share if data.periods > 1 else "season"
        found = self.estimate([self._method(each, self.share) for each in self.tests], progress)
        self.results = dict(zip(self.tests, found, strict=True))

        self.notes, self.headline = self._notes(), self.results[self.leading].sentence(self.group)
        raw, main = (self.results[x].last_row(self.group) for x in ("none", self.leading))
        if self.leading != "none" and main["stratum"] == OVERALL and not math.isnan(main["ve"]):
            self.headline = beside_non_specific(
                self.headline, self.results[self.leading].closing, raw["ve"]
            )
        tables = {self.names[tests]: result.by_group for tests, result in self.results.items()}
        self.estimates = stacked(tables, level=level, **self.settings)
        named = self.settings | {"reference": self.season.names[self.study.reference]}
        self.caption = tuple(f"{name}: {value}" for name, value in named.items())
        self.tables = tables
        self.figure, self.table = self.picture_and_table(tables)

    def picture_and_table(self, tables: dict[str, pd.DataFrame]) -> tuple[Figure, Table]:
        """The table is as Table 5 of Halloran et al. (2007)."""
        shown = {
            ve_heading(name, self.level).replace("tests VE", "tests"): rows
            for name, rows in tables.items()
        }
        return (
            grouped_forest(tables, self.level, self.estimates, self.caption),
            Table(side_by_side(shown), "VE by group and stratum", labels=2),
        )

    @cached_property
    def main_rows(self) -> Index:
        """Those that a page opens with: each group's Overall, if there are many."""
        strata = self.results["none"].by_group["stratum"].to_numpy()
        is_long = len(strata) > _MOST_MAIN_ROWS and (strata == OVERALL).sum() > 1
        return np.flatnonzero((strata == OVERALL) | (not is_long))

    def in_brief(self, tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
        return {name: x.iloc[self.main_rows].reset_index(drop=True) for name, x in tables.items()}

    def by_period(self) -> Details:
        """From every case, since a period's own tests are too few to correct it."""
        table = self.data.weekly.table if self.data.weekly else self.data.table
        if self.data.periods < 2:
            return
        kept = "stratum", "period", "group", "people", "person_time", "cases"
        overall = None if self.data.has_own_total else "auto"
        found = cohort_ve(
            table.filter(kept),
            overall=overall,
            group=self.group,
            reference=self.reference,
            level=self.level,
        )
        if found.by_period is not None:
            if self.leading != "none":
                yield (
                    "This is VE against any illness. It is not corrected by the tests, so it "
                    "also rises and falls with the disease's share of all illness."
                )
            yield from period_details(found.by_period, self.level, (found.compared(),))

    @property
    def profile(self) -> list[float]:
        return self.choices.profile_for(self.data.periods)

    def arguments(self, tests: str, share: str) -> dict[str, Any]:
        """The keywords of `over_time_ve` that give one of the estimates."""
        choices = self.choices
        betas = choices.betas_in(self.data.strata, self.data.groups)
        return {
            "tests": tests,
            "share": self.profile if share == "profile" else share,
            "beta": 1.0 if set(betas.values()) == {1} else betas,
            "period_length": choices.period_length,
            "adjust_for_period": choices.adjust_for_period and self.data.periods > 1,
        }

    def method(self, tests: str, betas: dict[CellKey, float]) -> SeasonMethod:
        """At other β values than those chosen."""
        arguments = self.arguments(tests, self.share)
        arguments["beta"] = betas
        return self.study.method(**arguments)

    def _method(self, tests: str, share: str) -> SeasonMethod:
        return self.study.method(**self.arguments(tests, share))

    def estimate(
        self, methods: list[SeasonMethod], progress: Progress | None
    ) -> list[OverTimeResult]:
        choices = self.choices
        return self.study.estimate(
            methods, choices.resamples, choices.seed, self.level, progress, choices.interval
        )

    def _notes(self) -> list[Note]:
        notes: list[Note] = [*map(Caution, self.data.warnings)]
        if self.data.counted and not self.data.weekly:  # The rows' notes were saved with the table.
            notes += [Note(each) for each in self.data.assumed if not isinstance(each, Caution)]
        notes += self.covariates.notes if self.covariates else []
        subjects = {tests: {x.subject for x in each.notes} for tests, each in self.results.items()}
        # A note needs its estimate's name, unless it holds for every estimate from tests.
        shared = set.intersection(*(subjects[tests] for tests in self.tests[1:] or self.tests))
        shared.add(EXTERNAL_AGREEMENT)
        notes += [
            note if note.subject in shared or tests == "none" else note.prefixed(self.names[tests])
            for tests, result in self.results.items()
            for note in result.notes
        ]
        if self.leading != "none" and self.season.rates and not self.choices.period_length:
            text = "No time at risk was taken off for true cases: no length of a period is set."
            notes.append(Note(text))
        if self.share == "profile" and len(self.choices.profile) not in (0, self.data.periods):
            text = "Your profile is for another number of periods, so the published one is used."
            notes.append(Caution(text))
        return merged(notes)

    @property
    def settings(self) -> dict[str, str]:
        """The choices behind the numbers, for downloads."""
        arguments = self.arguments(self.leading, self.share)
        settings = {"reference": self.reference}
        if weekly := self.data.weekly:
            settings["season"] = f"{weekly.start} to {weekly.end}, lag in days {weekly.lag_days}"
        if self.leading != "none":
            betas = arguments["beta"].values() if arguments["beta"] != 1 else [1.0]
            settings["share of positive tests"] = SHARE_NAMES[self.share]
            settings["β"] = wording.listing(map(wording.number, betas), most=30)
        return settings | ({"adjusted for": "period"} if arguments["adjust_for_period"] else {})

    def more(self) -> Details:
        yield Worksheet("Over time", self.estimates)
        yield from self.rates()
        if self.leading != "none":
            yield from self.tests_by_source()
        if self.data.periods > 1:
            yield from self.curves()
            yield Worksheet("Curves", self._curves)
        if self.data.weekly:
            yield cumulative(self.data.weekly)
            yield from self.comparability()

    def rates(self) -> Details:
        size = "Person-periods" if self.data.periods > 1 else "People"
        if self.season.rates or self.choices.period_length:
            size = "Days at risk" if self.data.weekly else "Time at risk"
        main, unit = self.results[self.leading], " days" if self.data.weekly else ""
        yield Table(
            rates_table(self.results["none"], main, size, unit), "Cases and rates", labels=2
        )
        yield Worksheet("Rates", main.cells)

    def tests_by_source(self) -> Details:
        yield (
            "Internal tests come from the study's own cases. External ones come from similar "
            "people outside it, and add to the share of positives only."
        )
        yield Table(table := tests_table(self.season, self.tests), "Tests by source", labels=2)
        yield Worksheet("Tests", table)

    @cached_property
    def _curves(self) -> pd.DataFrame:
        return curves_table(self.study, self.results[self.leading].method, self.data.weekly)

    def curves(self) -> list[Figure]:
        drawn = (name for name in CURVES if name in self._curves)
        return [weekly_curve(self._curves, name, self.reference, self.caption) for name in drawn]

    def comparability(self) -> Details:
        if self.covariates:
            yield (
                "People by their group on the last day. ⚠ marks a difference from the comparison "
                "group of over 0.2 standard deviations that is also beyond random error. Any "
                "further column in the file of people appears here."
            )
            yield Table(self.covariates.table, "Covariates by group")
            yield Worksheet("Covariates", self.covariates.table)

    def by_share(self, progress: Progress | None = None) -> Details:
        found = self.estimate([self._method(self.leading, x) for x in SHARE_NAMES], progress)
        table = side_by_side({SHARE_NAMES[each.method.share]: each.by_group for each in found})
        yield f"VE from {TEST_NAMES[self.leading].lower()}, by the share of positive tests used."
        yield Table(table, "VE under each share of positive tests", labels=2)
        yield Worksheet("Shares", table)

    def methods(self) -> str:
        return season_methods(self.study, [*self.results.values()], self.choices, self.data.weekly)

    def code(self) -> str:
        choices, data = self.choices, self.data
        shared: dict[str, Any] = {"reference": self.reference, "resamples": choices.resamples}
        shared |= {"seed": choices.seed, "level": self.level}
        shared |= {"interval": choices.interval} if choices.interval != "auto" else {}
        shared |= {"overall": None} if data.has_own_total else {}
        names = {"none": "non_specific", "internal": "internal", "all": "with_external"}
        run = partial(snippets.run_estimator, function="over_time_ve")
        parts = (run(names[x], **self.arguments(x, self.share), **shared) for x in self.tests)
        return snippets.script(
            _line_list(data) if data.weekly else snippets.load_table(data), *parts
        )


def season_section(
    analysis: Analysis, progress: Progress | None = None
) -> SeasonSection | WithinPeriodsSection:
    if compares_within_periods(analysis):
        return WithinPeriodsSection(analysis)
    return SeasonSection(analysis, progress)


def _line_list(data: Dataset) -> str:
    assert data.weekly
    if data.sample == SIMULATED:
        calls = {
            kind: snippets.call("vecore.sample", f"simulated_{kind}") for kind in LINE_LIST_SCHEMAS
        }
    else:
        calls = {
            x.kind: snippets.call("vecore.read_table", x.name, x.kind, **x.arguments)
            for x in data.files
        }
    weekly = data.weekly
    season: dict[str, Any] = {
        "start": str(weekly.start),
        "end": str(weekly.end),
        "lag_days": weekly.lag_days,
    }
    counting = snippets.call(
        "vecore.weekly_table", **season | {kind: snippets.Variable(kind) for kind in calls}
    )
    return "\n".join([*(f"{kind} = {call}" for kind, call in calls.items()), f"table = {counting}"])

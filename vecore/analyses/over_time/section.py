"""What the page, the report and the terminal show of VE over a season."""

import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from vecore.analyses.over_time.choices import SeasonChoices
from vecore.base import wording
from vecore.base.arrays import Array, Progress, divide
from vecore.base.errors import InputError
from vecore.base.notes import Caution, Note, merged
from vecore.reading.dataset import Dataset
from vecore.stats.counts import Counts
from vecore.stats.over_time.covariates import compare_groups
from vecore.stats.over_time.notes import ALL_DEFINED, EXTERNAL_AGREEMENT
from vecore.stats.over_time.over_time_ve import TEST_NAMES, OverTimeResult, SeasonStudy
from vecore.stats.over_time.rates import SeasonMethod, published_profile
from vecore.stats.result import CORRECTED, estimates_as_text, ve_heading
from vecore.tables.line_list.histories import WEEK
from vecore.tables.schema import OVERALL

MOST_CELLS = 400
SHARE_NAMES = {
    "season": "One for the season",
    "period": "One for each period",
    "smoothed": "Smoothed over periods",
    "profile": "Season's times a profile",
}


class SeasonView:
    def __init__(
        self, data: Dataset, choices: SeasonChoices, level: float, progress: Progress | None = None
    ) -> None:
        self.data, self.choices, self.level = data, choices, level
        if (cells := len(data.strata) * len(data.groups)) > MOST_CELLS:
            raise InputError(
                f"The strata and groups make {cells:,} cells, and there is room for {MOST_CELLS}. "
                "Merge strata, or use over_time_ve in Python."
            )
        table = data.weekly.table if data.weekly else data.table
        self.study = SeasonStudy(table, None, choices.reference, data.default_method is not None)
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
        found = self._estimate([self._method(each, self.share) for each in self.tests], progress)
        self.results = dict(zip(self.tests, found, strict=True))

    @property
    def profile(self) -> list[float]:
        if len(self.choices.profile) == self.data.periods:
            return list(self.choices.profile)
        return list(published_profile(self.data.periods).round(3).tolist())

    def arguments(self, tests: str, share: str) -> dict[str, Any]:
        """For `over_time_ve`, to give one of the estimates."""
        choices = self.choices
        betas = choices.betas_in(self.data.strata, self.data.groups)
        return {
            "tests": tests,
            "share": self.profile if share == "profile" else share,
            "beta": 1.0 if set(betas.values()) == {1} else betas,
            "period_length": choices.period_length,
            "adjust_for_period": choices.adjust_for_period and self.data.periods > 1,
        }

    @property
    def counts_time(self) -> bool:
        """People at risk in several periods, or in one of a known length, are time at risk too."""
        return self.season.poisson or self.data.periods > 1 or bool(self.choices.period_length)

    @property
    def pairs(self) -> list[tuple[Counts, Array]]:
        """Each group beside the reference, with their β values."""
        beta, reference = self._method(self.leading, self.share).beta, self.study.reference
        return [(pair, beta[:, [place, reference]]) for place, pair in self.study.pairs.items()]

    def _method(self, tests: str, share: str) -> SeasonMethod:
        return self.study.method(**self.arguments(tests, share))

    def _estimate(
        self, methods: list[SeasonMethod], progress: Progress | None
    ) -> list[OverTimeResult]:
        choices = self.choices
        return self.study.estimate(methods, choices.resamples, choices.seed, self.level, progress)

    def _rows(self, result: OverTimeResult) -> pd.DataFrame:
        table = result.table.assign(group=result.table.get("group", result.group))
        return table[["group", "stratum", "ve", "lower", "upper"]]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {self.names[tests]: self._rows(result) for tests, result in self.results.items()}

    @cached_property
    def notes(self) -> list[Note]:
        notes: list[Note] = [*map(Caution, self.data.warnings)]
        notes += self.covariates.notes if self.covariates else []
        subjects = {tests: {x.subject for x in each.notes} for tests, each in self.results.items()}
        # A note needs its estimate's name, unless it holds for every estimate from tests.
        shared = set.intersection(*(subjects[tests] for tests in self.tests[1:] or self.tests))
        shared.add(EXTERNAL_AGREEMENT)
        all_defined = all(ALL_DEFINED in each for each in subjects.values())
        notes += [
            note if note.subject in shared or tests == "none" else note.prefixed(self.names[tests])
            for tests, result in self.results.items()
            for note in result.notes
            if all_defined or note.subject != ALL_DEFINED
        ]
        if self.leading != "none" and self.season.rates and not self.choices.period_length:
            text = "No time at risk was taken off for true cases: no length of a period is set."
            notes.append(Note(text))
        if self.share == "profile" and len(self.choices.profile) not in (0, self.data.periods):
            text = "Your profile is for another number of periods, so the published one is used."
            notes.append(Caution(text))
        return merged(notes)

    @property
    def headline(self) -> str:
        compared = f"{self.group} against {self.reference}"
        last = {
            tests: self._rows(result).query("group == @self.group").iloc[-1]
            for tests, result in self.results.items()
        }
        main = last[self.leading]
        if main["stratum"] != OVERALL or math.isnan(main["ve"]):
            return f"There is no overall estimate for {compared}. The table has each stratum's."
        figure = wording.with_level(main["ve"], main["lower"], main["upper"], self.level)
        if self.leading == "none":
            return f"Over the season, VE against the cases counted is {figure} for {compared}."
        random = self.arguments("none", "season")["beta"] == 1
        return (
            f"Over the season, VE against confirmed disease is {figure} for {compared}, "
            f"{'if testing was random' if random else 'at the β that was set'}; "
            f"counting every illness gives {wording.percent(last['none']['ve'])}."
        )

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

    @property
    def caption(self) -> tuple[str, ...]:
        return tuple(f"{name}: {value}" for name, value in self.settings.items())

    def numbers(self) -> pd.DataFrame:
        tables = [x.assign(estimate=name, level=self.level) for name, x in self.tables.items()]
        return pd.concat(tables, ignore_index=True).assign(**self.settings)

    def shown(self) -> pd.DataFrame:
        """As Table 5 of Halloran et al. (2007)."""
        return self._side_by_side(
            {
                ve_heading(name, self.level).replace("tests VE", "tests"): table
                for name, table in self.tables.items()
            }
        )

    def _side_by_side(self, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
        first = next(iter(tables.values()))
        labels = {
            "Group": first["group"].mask(first["group"].duplicated(), ""),
            "Stratum": first["stratum"],
        }
        return pd.DataFrame(labels | {name: estimates_as_text(x) for name, x in tables.items()})

    def shares_shown(self, progress: Progress | None = None) -> pd.DataFrame:
        """The leading estimate under each share of positive tests."""
        found = self._estimate([self._method(self.leading, x) for x in SHARE_NAMES], progress)
        tables = dict(zip(SHARE_NAMES.values(), map(self._rows, found), strict=True))
        return self._side_by_side(tables)

    @property
    def _size_heading(self) -> str:
        if self.data.weekly:
            return "Days at risk"
        if self.season.rates or self.choices.period_length:
            return "Time at risk"
        return "Person-periods" if self.data.periods > 1 else "People"

    def rates(self) -> pd.DataFrame:
        """As the paper's Table 3, with the estimated true cases."""
        cells, unit = self.results["none"].cells, " days" if self.data.weekly else ""
        table = {
            "Stratum": cells["stratum"],
            "Group": cells["group"],
            "Cases": cells["cases"],
            self._size_heading: cells["time"],
            f"Cases per 1,000{unit}": _column(1000 * cells["rate"]),
        }
        if self.leading != "none":
            true = self.results[self.leading].cells
            table["Estimated true cases"] = _column(true["estimated_cases"], "no tests")
            table[f"True cases per 1,000{unit}"] = _column(1000 * true["rate"])
        return pd.DataFrame(table)

    def tests_by_source(self) -> pd.DataFrame:
        """As the paper's Table 4."""
        inside, outside = (
            np.stack(pair).sum(axis=-1).reshape(2, -1)
            for pair in (self.season.observed[2:4], self.season.observed[4:6])
        )
        sources = {"Internal": inside} if "internal" in self.tests else {}
        if "all" in self.tests:
            sources |= {"External": outside, "Combined": inside + outside}
        return self.rates()[["Stratum", "Group"]].assign(
            **{
                f"{name}: positive of tested": [
                    f"{wording.count(positive)} of {wording.count(tested)}"
                    + (f" ({wording.percent(positive / tested)})" if tested else "")
                    for tested, positive in counts.T
                ]
                for name, counts in sources.items()
            }
        )

    def curves(self) -> pd.DataFrame:
        """Each group's cases, tests and estimated true cases in each period, over all strata."""
        method, observed = self._method(self.leading, self.share), self.season.observed
        tested, positive = (values.sum(axis=0) for values in method.tests_used(observed))
        columns = {"cases": observed.cases.sum(axis=0)}
        if self.leading != "none":
            columns |= {
                "tested": tested,
                "share_positive": divide(positive, tested),
                "estimated_true_cases": self.study.incidence(method).by_period.sum(axis=0),
            }
        periods = list(self.season.periods)
        if weekly := self.data.weekly:  # Each week by its first day.
            periods = np.arange(weekly.start, weekly.end + 1, WEEK).astype(str).tolist()
        labels = pd.MultiIndex.from_product([self.season.groups, periods])
        table = labels.to_frame(index=False, name=["group", "period"])
        return table.assign(**{name: values.ravel() for name, values in columns.items()})


def _column(values: "pd.Series[float]", missing: str = "") -> list[str]:
    """With one number of decimals, enough for three digits of a typical value."""
    typical = values[np.isfinite(values) & (values > 0)].median()
    decimals = min(max(2 - math.floor(math.log10(typical)), 0), 12) if typical > 0 else 0
    return [f"{value:,.{decimals}f}" if math.isfinite(value) else missing for value in values]

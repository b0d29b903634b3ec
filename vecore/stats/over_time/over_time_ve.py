"""`over_time_ve`: VE over a season, with bootstrap intervals."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Progress, divide
from vecore.base.errors import (
    InputError,
    check_choice,
    check_level,
    check_number,
    check_seed,
    check_whole,
)
from vecore.base.notes import Subject, notes_of
from vecore.base.wording import count, with_level
from vecore.stats.designs import cohort_study
from vecore.stats.over_time import bootstrap, rates
from vecore.stats.over_time.bootstrap import Resampled
from vecore.stats.over_time.few_cases import (
    SEASON_INTERVALS,
    exact_limits,
    with_few_cases,
    zero_notes,
)
from vecore.stats.over_time.notes import (
    exact_notes,
    external_agreement,
    group_notes,
    method_notes,
    resampling_notes,
)
from vecore.stats.over_time.rates import SHARES, TESTS, SeasonMethod
from vecore.stats.over_time.season import Season
from vecore.stats.ratios import Estimate
from vecore.stats.result import NON_SPECIFIC, Result, result_table
from vecore.stats.validation.arguments import PerCell, fixed_betas
from vecore.stats.validation.notes import testing_condition
from vecore.tables.groups import choose_groups, choose_reference
from vecore.tables.line_list.weekly import people_behind
from vecore.tables.schema import OVERALL

TEST_NAMES = {"none": NON_SPECIFIC, "internal": "Internal tests", "all": "All tests"}
RESAMPLE_LIMITS = (100, 100_000)
_MOST_RATIOS = 30_000_000


@dataclass(frozen=True, eq=False, repr=False)
class OverTimeResult(Result):
    """The `Result` of `over_time_ve`: VE over a season, for one group or several.

    Where several groups are compared, `table` begins with a column `group`, and the attribute
    `group` is None.

    Attributes
    ----------
    cells : pandas.DataFrame
        For each `stratum` and `group`: the `time` at risk, the `cases` counted, the
        `estimated_cases` of the outcome, and their `rate` per unit of time.
    external_p : float or None
        The p-value of the χ² test that internal and external tests have the same share of
        positives. None unless some cell has tests of both kinds, with results not all alike.
    """

    cells: pd.DataFrame
    external_p: float | None
    method: SeasonMethod
    has_exact_rows: bool

    @property
    def by_group(self) -> pd.DataFrame:
        """`table`, which begins with `group` even if there is only one."""
        table = self.table.assign(group=self.table.get("group", self.group))
        return table[["group", "stratum", "ve", "lower", "upper"]]

    def last_row(self, group: str) -> "pd.Series[Any]":
        return self.by_group[self.by_group["group"] == group].iloc[-1]

    def sentence(self, group: str | None = None) -> str:
        groups = self.by_group["group"].unique() if group is None else [group]
        return " ".join(map(self._finding_for, groups)) + self.closing

    def _finding_for(self, group: str) -> str:
        compared, last = self.compared(group), self.last_row(group)
        if last["stratum"] != OVERALL or math.isnan(last["ve"]):
            return f"There is no overall estimate for {compared}. The table has each stratum's."
        figure = with_level(last["ve"], last["lower"], last["upper"], self.level)
        return self.finding(compared, figure, self.method.beta)

    def finding(self, compared: str, figure: str, beta: Array) -> str:
        if self.method.tests == "none":
            return f"Over the season, VE against the cases counted is {figure} for {compared}."
        return (
            f"Over the season, VE against confirmed disease is {figure} for {compared}, "
            f"{testing_condition(beta)}."
        )


def over_time_ve(
    table: pd.DataFrame,
    *,
    tests: str = "internal",
    period_length: float | None = None,
    resamples: int = 2000,
    seed: int = 0,
    share: str | Sequence[float] = "season",
    beta: PerCell = 1.0,
    adjust_for_period: bool = False,
    overall: str | None = "standardized",
    group: str | None = None,
    reference: str | None = None,
    level: float = 0.95,
    progress: Progress | None = None,
    interval: str = "auto",
) -> OverTimeResult:
    """Estimate VE over a season, in which people may change group and only some are tested.

    A group's true cases are its cases in each period times a share that comes from the tests,
    which are taken as perfect. VE is one minus the ratio of their rates. Intervals are percentile
    bootstraps: a table from `weekly_table` has its people resampled, and any other its counts,
    which ignores repeat visits and so can be too narrow.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each `group`, in each `stratum` and `period` if there are any, with `cases` and
        `person_time` or `people`. Tests of those cases are `tested` and `positive`; tests from
        outside the study are `external_tested` and `external_positive`.
    tests : {"internal", "all", "none"}, default "internal"
        The tests that give the share: the study's own, or the external ones too. "none" counts
        every case, for VE against the non-specific outcome.
    period_length : float, optional
        The length of a period in the unit of `person_time`, such as 7 for weeks in days. Each
        estimated true case then loses half a period at risk, apart from positive tests, whose
        `person_time` is taken to have ended already. By default no time is taken off.
    resamples : int, default 2000
        The number of bootstrap resamples, from 100 to 100,000.
    seed : int, default 0
        The seed of the random numbers. The same seed repeats a result.
    share : {"season", "period", "smoothed", "profile"} or sequence of float, default "season"
        The share of positive tests that applies in a period. "season" is one share throughout;
        "period" is that period's own, or the season's if it has no tests; "smoothed" borrows from
        its neighbours and the season. "profile" multiplies the season's share by the published
        curve, which peaks in mid-season; a sequence gives your own multiplier for each period.
    beta : float or mapping, default 1.0
        β: how many times as likely a true case was to be tested as someone with another illness,
        given as in `validation_ve`. It applies to external tests too.
    adjust_for_period : bool, default False
        Whether to weight time at risk by the comparison group's incidence in each period. This
        matters when people were vaccinated while the epidemic rose or fell. A stratum borrows
        from the curve of all strata, unless its own cases clearly depart from that.
    overall : {"standardized", None}, default "standardized"
        "standardized" weights both groups' rates by their combined time in each stratum. None
        leaves Overall out, for subgroups that overlap.
    group : str, optional
        The vaccinated group. By default every other group is compared with `reference`.
    reference : str, optional
        The comparison group. By default, the one whose label plainly says so, such as
        "unvaccinated" or "placebo".
    level : float, default 0.95
        The confidence level of the intervals.
    progress : callable, optional
        A function that is called with the share of the resamples done.
    interval : {"auto", "bootstrap"}, default "auto"
        "auto" is the bootstrap, except in rows where a group has too few cases or positive tests
        for it. Those get an exact conditional interval, and a note names them.

    Returns
    -------
    OverTimeResult
        A `Result` that also has `cells` (time at risk, cases and rates) and `external_p`. If
        several groups are compared, its `table` begins with a column `group`.

    Raises
    ------
    InputError
        If the table or an argument cannot be used, or the table lacks the tests or periods that
        the options need.

    References
    ----------
    Halloran et al. (2007).

    Halloran and Longini (2001), equation 2.

    Examples
    --------
    The nasal vaccine in Texas in 2003-04, at ages 5-9, at 10-18 and overall:

    >>> import vecore
    >>> result = vecore.over_time_ve(vecore.sample("texas_2003"), tests="all", group="LAIV-T")
    >>> result.table["ve"].round(2).tolist()
    [0.6, 0.54, 0.56]
    """
    check_choice("overall", overall, ("standardized", None))
    study = SeasonStudy(table, group, reference, overall is not None)
    method = study.method(tests, share, beta, period_length, adjust_for_period)
    return study.estimate([method], resamples, seed, level, progress, interval)[0]


class SeasonStudy:
    """A season's table and the groups to compare, ready for one method or several."""

    def __init__(
        self, table: pd.DataFrame, group: object, reference: object, with_overall: bool
    ) -> None:
        self.season = season = Season.of(table, with_overall)
        self.people, of_people = people_behind(table, season.table)
        self.reading_notes = [
            type(note)(note, Subject("line list", (), (place,)))
            for place, note in enumerate(notes_of("", of_people))
        ]
        self.with_overall = with_overall
        if group is None:
            name = choose_reference(season.groups, reference)
            compared = [each for each in season.groups if each != name]
        else:
            *compared, name = choose_groups(season.groups, group, reference)
        self.reference = season.groups.index(name)
        self.pairs = {
            place: season.pair(place, self.reference)
            for place in map(season.groups.index, compared)
        }
        self._beta_notes: list[str] = []

    def method(
        self,
        tests: str,
        share: str | Sequence[float],
        beta: PerCell,
        period_length: float | None,
        adjust_for_period: bool,
    ) -> SeasonMethod:
        season = self.season
        check_choice("tests", tests, TESTS)
        if adjust_for_period not in (True, False):
            raise InputError(f"adjust_for_period must be True or False, not {adjust_for_period!r}.")
        needed = {"internal": "tested", "all": "external_tested"}.get(tests)
        if needed and needed not in season.table:
            other = "internal" if "tested" in season.table else "none"
            raise InputError(
                f'The table has no columns "{needed}" and '
                f'"{needed.replace("tested", "positive")}". Add them, or use tests="{other}".'
            )
        name, profile = _share(share, len(season.periods))
        if len(season.periods) == 1 and (name != "season" or adjust_for_period):
            raise InputError(
                'The table has one period only. Add a column "period", or use one share for the '
                "season and do not adjust for period."
            )
        if period_length is not None and check_number("period_length", period_length) <= 0:
            raise InputError(f"period_length must be above 0, not {period_length:g}.")
        betas = np.ones(season.observed.size.shape[:2])
        for place, pair in self.pairs.items():
            betas[:, [place, self.reference]], notes = fixed_betas(beta, pair, season.table)
            self._beta_notes += notes
        unit = 1.0 if season.rates or period_length is None else period_length
        method = SeasonMethod(
            tests, name, profile, betas, period_length, unit, adjust_for_period, self.reference
        )
        if ((self.incidence(method).time == 0) & season.observed.size.any(axis=-1)).any():
            raise InputError(
                f"With periods {count(period_length or 0)} long, the true cases would use up all "
                "of a group's time at risk. Give the length in the unit of person_time: a week is "
                "7 in days, and 0.0192 in years."
            )
        return method

    def incidence(self, method: SeasonMethod) -> rates.Incidence:
        observed = self.season.observed
        return rates.incidence(observed, method, method.feasible(observed))

    def estimate(
        self,
        methods: Sequence[SeasonMethod],
        resamples: int,
        seed: int,
        level: float,
        progress: Progress | None = None,
        interval: str = "auto",
    ) -> list[OverTimeResult]:
        check_choice("interval", interval, SEASON_INTERVALS)
        level, resamples = check_level(level), check_whole("resamples", resamples, *RESAMPLE_LIMITS)
        if resamples * methods[0].beta.size > _MOST_RATIOS:
            raise InputError(
                f"{resamples:,} resamples of {methods[0].beta.size:,} cells are too many. "
                "Ask for fewer, or merge strata."
            )
        seed = check_seed(seed)
        drawn = bootstrap.resample(self.season, self.people, methods, resamples, seed, progress)
        return [self._result(*each, level, interval) for each in zip(methods, drawn, strict=True)]

    def _result(
        self, method: SeasonMethod, drawn: Resampled, level: float, interval: str
    ) -> OverTimeResult:
        season, found = self.season, self.incidence(method)
        covered = bootstrap.covered(season.observed, method)
        ve = 1 - np.column_stack(
            [
                np.where(covered, rates.by_stratum(found, self.reference), np.nan),
                rates.overall(found, self.reference, covered),
            ]
        )
        lower, upper = bootstrap.limits(drawn.ratios, level)
        few = with_few_cases(season.observed, method) | (lower == upper)  # Or everyone fell ill.
        exact = few & ~np.isnan(ve) & (interval == "auto")
        if exact.any():
            limits = exact_limits(season.observed, method, found, level)
            lower, upper = (
                np.where(exact, limits.lower, lower),
                np.where(exact, limits.upper, upper),
            )
        # With no true case in one group, the estimate is at the end of the scale.
        lower, upper = np.where(np.isneginf(ve), ve, lower), np.where(ve == 1, ve, upper)
        values = np.where(np.isnan(ve), np.nan, [ve, lower, upper])

        tables, notes = [], [*self.reading_notes, *self._beta_notes * (method.tests != "none")]
        for place, pair in self.pairs.items():
            total = Estimate(*values[:, place, -1:]) if self.with_overall else None
            table = result_table(pair, Estimate(*values[:, place, :-1]), total)
            if len(self.pairs) > 1:
                table.insert(0, "group", pair.groups[0])
            tables.append(table)
            notes += group_notes(season, method, place, Estimate(*values[:, place]), total)
            notes += zero_notes(season, method, found, place) if self.with_overall else ()
        places = list(self.pairs)
        notes += method_notes(season, method, found, [*places, self.reference])
        notes += resampling_notes(
            season, method, drawn, places, np.where(exact, np.nan, ve), self.people is not None
        )
        notes += exact_notes(season, exact, places, self.with_overall)
        return OverTimeResult(
            pd.concat(tables, ignore_index=True),
            notes_of(TEST_NAMES[method.tests], notes),
            season.groups[places[0]] if len(places) == 1 else None,
            season.groups[self.reference],
            level,
            self._cells(found),
            external_agreement(season.observed).p,
            method,
            bool(exact[places].any()),
            study=cohort_study(
                season.counts_time(method.period_length),
                "adjusted for period" * bool(method.adjust_for_period),
            ),
            heading=season.heading,
        )

    def _cells(self, found: rates.Incidence) -> pd.DataFrame:
        season = self.season
        labels = pd.MultiIndex.from_product([season.strata, season.groups])
        columns = {
            "time": found.time,
            "cases": season.observed.cases.sum(axis=-1),
            "estimated_cases": found.cases,
            "rate": divide(found.cases, found.time),
        }
        cells = labels.to_frame(index=False, name=["stratum", "group"])
        return cells.assign(**{name: values.ravel() for name, values in columns.items()})


def _share(share: str | Sequence[float], periods: int) -> tuple[str, Array]:
    if isinstance(share, str | Mapping | Set) or not isinstance(share, Iterable):
        check_choice("share", share, SHARES)
        return share, rates.published_profile(periods)
    profile = np.array([check_number("Each number of the profile", each) for each in share])
    if len(profile) != periods:
        raise InputError(
            f"The profile has {len(profile)} numbers for {periods} periods. Give one for each."
        )
    if (profile < 0).any() or not profile.any():
        raise InputError("The profile must hold no negative number, and one above 0 at least.")
    return "profile", profile

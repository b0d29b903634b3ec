"""A season's table, estimated by one method or by several on the same resamples."""

from collections.abc import Iterable, Mapping, Sequence, Set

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
from vecore.base.wording import count
from vecore.people.line_list.weekly import people_behind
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
from vecore.stats.over_time.result import OverTimeResult
from vecore.stats.over_time.season import Season
from vecore.stats.ratios import Estimate
from vecore.stats.result import NON_SPECIFIC, result_table
from vecore.stats.validation.arguments import PerCell, fixed_betas
from vecore.tables.groups import choose_groups, choose_reference

TEST_NAMES = {"none": NON_SPECIFIC, "internal": "Internal tests", "all": "All tests"}
RESAMPLE_LIMITS = (100, 100_000)
_MOST_RATIOS = 30_000_000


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
                "adjusted for period" if method.adjust_for_period else "",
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

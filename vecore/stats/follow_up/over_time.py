"""VE of a followed cohort by time since the dose, and by calendar period."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask
from vecore.base.errors import InputError
from vecore.base.wording import listing, plural, quoted
from vecore.people.bands import band_names
from vecore.people.spells import NEVER, Spells
from vecore.stats.adjusted.cautions import penalty_note
from vecore.stats.adjusted.terms import USUAL_DF
from vecore.stats.adjusted.waning import fitted_curve, usual_starts
from vecore.stats.follow_up.model import CoxModel
from vecore.stats.follow_up.study import FollowUpStudy
from vecore.stats.regression.coefficients import as_ve

_STEP_LIMITS, _MOST_SPELLS = (8, 40), 2_000_000  # Of the curve.
_FEWEST_FOR_A_LINE, _FEWEST_FOR_A_CURVE = 10, 40  # Events in the group.
_LEAST_IN_LAST_BAND = 0.1  # Of the events after a dose.
_EVENTS_A_PERIOD, _MOST_PERIODS = 60, 4


class Parts(NamedTuple):
    """A row for each vaccinated group and part of the time."""

    rows: pd.DataFrame
    p: float  # Of VE being the same in all parts.
    notes: list[str]


def by_days_since(study: FollowUpStudy, starts: Sequence[float]) -> Parts:
    lag = study.cohort.lag_days
    if not starts:
        is_own = study.model.has_event & (study.model.spells.state > 0)
        days = (study.model.spells.stop[is_own] - 1 - study.dose[is_own]).astype(float)
        usual = usual_starts(days) if len(days) else []
        starts = [each for each in usual if np.mean(days >= each) >= _LEAST_IN_LAST_BAND]
    cuts = sorted({int(min(np.ceil(each), NEVER)) for each in starts if each > lag})
    names = band_names([lag, *cuts])[1:]
    spells = _since_dose(study, cuts)
    return _parts(study, spells, "days", names, [f"at {each} days" for each in names], False)


def _since_dose(study: FollowUpStudy, cuts: Sequence[int] | Index) -> Spells:
    spells = study.model.spells
    return spells.split(cuts, np.where(spells.state > 0, study.dose, np.int32(NEVER)))


def by_period(study: FollowUpStudy, starts: Sequence[str]) -> Parts | None:
    """None where the events are too few for two periods."""
    cohort = study.cohort
    cuts = sorted({cohort.clock.day("each period's start", x) - cohort.origin for x in starts})
    if outside := [cohort.shown(each) for each in cuts if not 0 < each < cohort.days]:
        raise InputError(
            f"A period cannot start on {listing(outside, 'or')}: follow-up runs from "
            f"{cohort.shown(0)} to {cohort.shown(cohort.days - 1)}. Give days within that."
        )
    if not (cuts := cuts or _usual_periods(study)):
        return None
    names = [
        f"{cohort.shown(x)} to {cohort.shown(y - 1)}" for x, y in pairwise([0, *cuts, cohort.days])
    ]
    spells = study.model.spells.split(cuts)
    return _parts(study, spells, "period", names, [f"from {each}" for each in names], True)


def _usual_periods(study: FollowUpStudy) -> list[int]:
    """With about as many events each, since the first after a dose; if it can, by months."""
    model, cohort, days = study.model, study.cohort, study.day_of_events()
    days = days[days >= days[model.spells.state[model.has_event] > 0].min(initial=NEVER)]
    if (count := min(len(days) // _EVENTS_A_PERIOD, _MOST_PERIODS)) < 2:
        return []
    cuts = np.quantile(days, np.arange(1, count) / count).astype(int)
    if cohort.clock.has_dates and np.diff([days.min(), *cuts, days.max()]).min() > 31:
        months = (cuts + cohort.origin + 15).astype("datetime64[D]").astype("datetime64[M]")
        cuts = months.astype("datetime64[D]").astype(int) - cohort.origin
    return sorted({int(each) for each in cuts if days.min() < each <= days.max()})


def _parts(
    study: FollowUpStudy,
    spells: Spells,
    label: str,
    names: list[str],
    phrases: list[str],
    is_calendar: bool,
) -> Parts:
    """A state of the `spells` is a group and a part."""
    count, groups = len(names), study.people.groups.names
    is_vaccinated = np.arange(len(groups) * count) >= count
    every = study.model.of_states(spells, is_vaccinated)
    cases, sizes = every.cases, every.sizes
    # A ratio without events on both sides is 0 or infinite, and its spells then bear on no other.
    compared = np.tile(cases[:count], len(groups)) if is_calendar else cases[:count].sum()
    is_wanted = is_vaccinated & (cases > 0) & (compared > 0)
    limits, p, notes = np.full((len(cases), 3), np.nan), np.nan, []
    if is_wanted.any():
        is_dropped = is_vaccinated & ~is_wanted & (sizes > 0)
        own = spells.where(~is_dropped[spells.state]) if is_dropped.any() else spells
        fit = study.fit(study.of_states(own, is_wanted, np.arange(len(cases)) // count))
        limits[is_wanted] = fit.limits(study.level)
        notes = penalty_note(fit, "the periods" if is_calendar else "the bands")
        if is_calendar:
            contrasts = _contrasts(np.flatnonzero(is_wanted) // count, fit.is_estimable)
            p = fit.coefficients.wald_p_value(contrasts) if len(contrasts) else np.nan
    for state in np.flatnonzero(is_vaccinated & (sizes > 0) & np.isnan(limits[:, 0])):
        cause = "on no day with an event can it be compared"
        if not cases[state]:
            cause = f"it has no events in {plural(int(every.days_at_risk[state]), 'day')} at risk"
        elif not is_wanted[state]:
            cause = f"the group {quoted(groups[0])} has no events then"
        notes.append(
            f"There is no VE for {quoted(groups[state // count])} {phrases[state % count]}: "
            f"{cause}. Join that {'period' if is_calendar else 'band'} to another."
        )
    labels = {"group": np.repeat(groups, count), label: names * len(groups)}
    counts = {"people": sizes, "cases": cases}
    at_risk = {"days_at_risk": every.days_at_risk.astype(int)}
    rows = pd.DataFrame(labels | counts | as_ve(limits) | at_risk)
    return Parts(rows[is_vaccinated & (sizes > 0)].reset_index(drop=True), p, notes)


def _contrasts(groups: Index, is_estimable: Mask) -> Array:
    """Each part against the one before it, within each group."""
    every = np.eye(len(groups))
    pairs = pairwise(np.flatnonzero(is_estimable))
    return np.array([every[y] - every[x] for x, y in pairs if groups[x] == groups[y]])


class Curve(NamedTuple):
    rows: pd.DataFrame
    p: float  # Of a flat curve.
    notes: list[str]
    step: int  # The days for which a spell keeps one value of the curve.


def curve(study: FollowUpStudy) -> Curve:
    model, lag, hazard = study.model, study.cohort.lag_days, study.cohort.cumulative_hazard
    _, start, stop, state = model.spells
    since = (stop - study.dose)[state > 0]
    span = max(int(np.quantile(since[:: len(since) // 100_000 | 1], 0.99)) - lag, 1)
    steps = int(np.clip(_MOST_SPELLS // len(since), *_STEP_LIMITS))
    step = -(-span // steps)
    starts = np.arange(lag, lag + span, step)
    spells, middles = _since_dose(study, starts[1:]), starts + (step - 1) / 2
    # Knots go where events could have happened, since where they did depends on the answer.
    _, start, stop, state = (each[:: len(spells.state) // 500_000 | 1] for each in spells)
    chances = np.bincount(state, hazard[stop] - hazard[start], len(model.exposure) * len(starts))
    forms = []
    for cases, own in zip(model.cases[1:], chances.reshape(-1, len(starts))[1:], strict=True):
        seen = np.repeat(middles, np.round(1000 * own / (own.sum() or 1)).astype(int))
        df = USUAL_DF if cases >= _FEWEST_FOR_A_CURVE else int(cases >= _FEWEST_FOR_A_LINE)
        forms.append((np.append(seen, seen[:1] - (step - 1) / 2), df))

    def model_of(exposure: Array) -> CoxModel:
        return replace(model, spells=spells, exposure=exposure, is_curve=True)

    codes = np.repeat(np.arange(len(model.exposure)), len(starts))
    days = np.tile(middles, len(model.exposure))
    return Curve(*fitted_curve(study, codes, days, forms, model_of), step)

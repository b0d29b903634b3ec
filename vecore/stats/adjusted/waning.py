"""VE by time since vaccination, in bands and as a curve, against one comparison group."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index
from vecore.base.wording import quoted
from vecore.people.bands import band_names
from vecore.stats.adjusted.cautions import penalty_note
from vecore.stats.adjusted.model import Model
from vecore.stats.adjusted.study import Study
from vecore.stats.adjusted.terms import USUAL_DF, indicators, natural_spline
from vecore.stats.regression.coefficients import as_ve

_FEWEST_FOR_A_CURVE = 30
_POINTS = 61
# Where bands start, for a study in which nearly everyone was vaccinated within so many days.
_USUAL_BANDS = {130: (30, 60, 90), 250: (60, 120, 180), 500: (90, 180, 270, 365)}
_YEARS = 1, 2, 3, 5, 10, 20


class Waning(NamedTuple):
    bands: pd.DataFrame
    curve: pd.DataFrame
    p: float  # Of VE being the same at all times, against the curve.
    notes: list[str]


def waning(study: Study, starts: Sequence[float], lag: int) -> Waning:
    days = np.asarray(study.people.days_since)
    bands, notes = _bands(study, days, starts or usual_starts(days), lag)
    curve, p, more = _curve(study, days)
    return Waning(bands, curve, p, notes + more)


def usual_starts(days: Array) -> list[float]:
    most_days = np.nanquantile(days, 0.95)
    years = tuple(round(365.25 * each) for each in _YEARS)
    starts = next((x for most, x in _USUAL_BANDS.items() if most_days <= most), years)
    return [each for each in starts if each < most_days]


def _bands(
    study: Study, days: Array, starts: Sequence[float], lag: int
) -> tuple[pd.DataFrame, list[str]]:
    people, level = study.people, study.level
    starts = [lag, *(each for each in starts if each > lag)]
    names, (codes, groups) = band_names(starts)[1:], people.groups
    cell = (codes - 1) * len(names) + np.searchsorted(starts, days, side="right") - 1
    exposure = indicators(np.where(codes > 0, cell, -1), (len(groups) - 1) * len(names))
    used = exposure.any(axis=0)
    fit = study.fit(Model(people, people.terms, exposure[:, used]))
    rows = pd.DataFrame(
        {
            "group": np.repeat(groups[1:], len(names)),
            "days": names * (len(groups) - 1),
            "people": exposure.sum(axis=0),
            "cases": exposure[people.outcome == 1].sum(axis=0),
        }
    )[used].assign(**as_ve(fit.limits(level)))
    notes = penalty_note(fit, "the bands of time since vaccination")
    if rows["ve"].isna().any():
        notes.append("A band has no estimate where its people have nobody to be compared with.")
    return rows.reset_index(drop=True), notes


def _curve(study: Study, days: Array) -> tuple[pd.DataFrame, float, list[str]]:
    people, (codes, names) = study.people, study.people.groups
    seen = [days[codes == code] for code in range(1, len(names))]
    dfs = [USUAL_DF if len(each) >= _FEWEST_FOR_A_CURVE else 0 for each in seen]

    def model_of(exposure: Array) -> Model:
        return Model(people, people.terms, exposure, is_curve=True)

    return fitted_curve(study, codes, days, list(zip(seen, dfs, strict=True)), model_of)


def fitted_curve(
    study: Study,
    codes: Index,
    days: Array,
    forms: Sequence[tuple[Array, int]],
    model_of: Callable[[Array], Model],
) -> tuple[pd.DataFrame, float, list[str]]:
    """`codes` and `days` are the group and the time since the dose in each row of the exposure.

    `forms` has each vaccinated group's days that place the knots, and its degrees of freedom.
    """
    level, blocks, grids, notes = study.level, [], [], []
    for code, (name, (seen, df)) in enumerate(zip(study.groups, forms, strict=True), 1):
        is_own = codes == code
        if not df or len(np.unique(seen)) < 4:
            notes.append(f"The group {quoted(name)} has too little data for a curve.")
            blocks.append(is_own[:, None].astype(float))
            grids.append((name, np.empty(0), np.empty((0, 1))))
            continue
        spline, own = natural_spline(seen, df), np.clip(days[is_own], seen.min(), seen.max())
        basis = np.column_stack([np.ones(len(own)), spline(own)])
        blocks.append(np.zeros((len(days), basis.shape[1])))
        blocks[-1][is_own] = basis
        # Beyond nearly all of the people, a curve shows only its own shape.
        at = np.unique(np.linspace(seen.min(), np.quantile(seen, 0.99), _POINTS).round())
        grids.append((name, at, np.column_stack([np.ones(len(at)), spline(at)])))
    fit = study.fit(model_of(np.hstack(blocks)))
    every, start, parts, slopes = np.eye(len(fit.is_penalised)), 0, [], []
    for name, at, basis in grids:
        own_columns = slice(start, start := start + basis.shape[1])
        if not fit.is_estimable[own_columns].all():
            notes.append(f"For {quoted(name)}, the terms leave no room for a curve over time.")
            at, basis = at[:0], basis[:0]
        else:
            slopes += list(every[own_columns][1:])
        limits = as_ve(fit.coefficients.limits(basis @ every[own_columns], level))
        parts.append(pd.DataFrame({"group": name, "days": at} | limits))
    if fit.penalty and slopes:
        notes.append(
            "The curve over time since vaccination uses Firth's penalty, with a Wald band."
        )
    return pd.concat(parts, ignore_index=True), fit.p_value(np.array(slopes)), notes

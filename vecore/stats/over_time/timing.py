"""Cautions where the groups were at risk, or were tested, in different parts of the epidemic."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from vecore.base.arrays import Array, Mask, divide
from vecore.base.notes import Caution, Subject
from vecore.base.wording import listing, percent
from vecore.stats.over_time import bootstrap, rates
from vecore.stats.over_time.rates import SeasonMethod
from vecore.stats.over_time.season import Season
from vecore.tables.periods import Blocks, moved_figures, moves, summed_and_within
from vecore.tables.schema import OVERALL

_CHANGE = 0.01  # The p-value below which the share tested differs between periods.
_MATERIAL_GAP = 0.2  # The share of cases in periods without tests.


def timing_notes(
    season: Season, method: SeasonMethod, place: int, ve: Array, with_overall: bool
) -> Iterator[str]:
    """`ve` has the strata, then Overall."""
    rows = [*season.strata, OVERALL]
    shown = _shown(season, with_overall)
    adjusted = (
        ve
        if method.adjust_for_period
        else _ve(season, replace(method, adjust_for_period=True), place)
    )
    within = _within_periods(season, method, place)
    # Few cases can hide that a stratum's epidemic is its own. The adjustment then falls short.
    short = shown & ~np.isnan(ve) & moves(adjusted, within) & moves(ve, within)
    if method.tests != "none" and not _fully_tested(season, method):
        short[:] = False
    short[-1] &= len(season.strata) == 1  # Otherwise the two weight the strata differently.
    outcome = "any illness" if method.tests == "none" else "confirmed disease"
    groups = f"The {season.names[place]} and {season.names[method.reference]} groups"
    if (moved := shown & ~short & moves(ve, adjusted)).any():
        figures = moved_figures(rows, ve, adjusted, ("unadjusted", "adjusted for period"), moved)
        yield Caution(
            f"{groups} were at risk in different parts of the epidemic, which the published "
            f"estimator ignores. In VE against {outcome}, {figures}. Prefer the adjusted figure.",
            Subject("timing", tuple(np.array(rows)[moved].tolist()), (place, method.tests)),
        )
    if short.any():
        figures = moved_figures(rows, ve, within, ("here", "within periods"), short)
        yield Caution(
            f"{groups} compare differently within each period, by the Mantel-Haenszel method. In "
            f"VE against {outcome}, {figures}. Adjusting for period does not close that gap: "
            "compare within periods, as cohort_ve does for a table of these cases without tests.",
            Subject("timing remains", tuple(np.array(rows)[short].tolist()), (place, method.tests)),
        )


def testing_change_notes(
    season: Season, method: SeasonMethod, place: int, ve: Array, with_overall: bool
) -> Iterator[str]:
    """One share of positives for the season leans toward the periods in which most were tested."""
    if method.tests == "none":
        return
    sides = [place, method.reference]
    cases, tested = (
        x[:, sides] for x in (season.observed.cases, method.tests_used(season.observed)[0])
    )
    expected = cases * np.nan_to_num(divide(tested.sum(axis=-1), cases.sum(axis=-1)))[..., None]
    terms = np.where(expected > 0, divide((tested - expected) ** 2, expected), 0)
    df = (expected > 0).sum() - (expected > 0).any(axis=-1).sum()
    if df < 1 or chdtrc(df, terms.sum()) > _CHANGE:
        return
    gaps = ~tested.any(axis=(0, 1)) & cases.any(axis=(0, 1))
    if (missed := cases[..., gaps].sum() / cases.sum()) > _MATERIAL_GAP:
        yield Caution(
            f"Nobody was tested in period {listing(np.array(season.periods)[gaps])}, with "
            f"{percent(missed)} of the cases. VE is wrong if the share of true cases was different "
            "then: compare it with VE without those periods.",
            Subject("periods without tests", (), (gaps.tobytes(), method.tests)),
        )
    if method.share == "period":
        return
    own, rows = _ve(season, replace(method, share="period"), place), [*season.strata, OVERALL]
    if (moved := _shown(season, with_overall) & moves(ve, own)).any():
        row, side = np.unravel_index(terms.sum(axis=-1).argmax(), terms.shape[:2])
        shares = 100 * divide(tested[row, side], cases[row, side])[cases[row, side] > 0]
        cell = season.pair(*sides).name_cell(int(row), int(side))
        figures = moved_figures(rows, ve, own, ("here", "with a share for each period"), moved)
        yield Caution(
            f"Tests for each 100 cases run from {shares.min():.0f} to {shares.max():.0f} over the "
            f"periods in {cell}, so a share of positives that spans periods can mislead. For "
            f'{season.names[place]}, {figures}. Choose a share for each period (share="period").',
            Subject(
                "testing changes", tuple(np.array(rows)[moved].tolist()), (place, method.tests)
            ),
        )


def _shown(season: Season, with_overall: bool) -> Mask:
    strata = np.full(len(season.strata), len(season.strata) > 1 or not with_overall)
    return np.append(strata, with_overall)


def _ve(season: Season, method: SeasonMethod, place: int) -> Array:
    observed, covered = season.observed, bootstrap.covered(season.observed, method)
    found = rates.incidence(observed, method, method.feasible(observed))
    rows = np.where(covered, rates.by_stratum(found, method.reference), np.nan)
    total = rates.overall(found, method.reference, covered)
    return np.asarray(1 - np.append(rows[place], total[place]))


def _fully_tested(season: Season, method: SeasonMethod) -> bool:
    return method.tests == "internal" and np.array_equal(
        season.observed.tested, season.observed.cases
    )


def _within_periods(season: Season, method: SeasonMethod, place: int) -> Array:
    """The Mantel-Haenszel VE of the cases, or of the positives, for the strata and then Overall."""
    groups = season.groups[place], season.groups[method.reference]
    blocks = Blocks.of(season.table, "period", season.strata, groups)
    if method.tests != "none":
        blocks = blocks._replace(cases=blocks.positive)
    within = summed_and_within(blocks, season.strata, odds=False, with_overall=True)[2]
    return np.resize(within, len(season.strata) + 1)

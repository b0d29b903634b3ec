"""VE from a cohort's cases as they were counted: risks or rates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vecore.base.arrays import divide
from vecore.base.errors import check_choice, check_level
from vecore.base.notes import Note, notes_of
from vecore.stats import ratios
from vecore.stats.counts import Counts, compare
from vecore.stats.ratios import Estimate
from vecore.stats.result import PLAIN, Result, result_table
from vecore.stats.strata_notes import (
    leaning_notes,
    mean_ratio_notes,
    strata_notes,
    table_notes,
    zero_case_notes,
)

COHORT_METHODS = ("standardized", "mantel_haenszel", "crude", "mean_ratio")


def cohort_ve(
    table: pd.DataFrame,
    *,
    overall: str | None = "standardized",
    group: str | None = None,
    reference: str | None = None,
    level: float = 0.95,
) -> Result:
    """VE against `cases` in a counts table, taking no account of tests.

    Risks (`people`) get the Katz interval, and rates (`person_time`) the exact conditional one.
    `overall` is "standardized", "mantel_haenszel", "crude", "mean_ratio", or None for no last row.
    """
    check_choice("overall", overall, (*COHORT_METHODS, None))
    level = check_level(level)
    counts = compare(table, "counts", group, reference, with_overall=overall is not None)
    rows = _by_stratum(counts, level)
    total = None if overall is None else _overall(counts, rows, overall, level)
    notes = list(_notes(counts, rows, overall))
    if overall is not None and len(counts.strata) > 1:
        methods = "crude", "standardized" if overall == "crude" else overall
        crude, adjusted = (_overall(counts, rows, each, level).ve.item() for each in methods)
        notes += strata_notes(counts, crude, adjusted, odds=False)
    return Result(result_table(counts, rows, total), notes_of(PLAIN, notes), *counts.groups, level)


def _by_stratum(counts: Counts, level: float) -> Estimate:
    risk = ratios.attack_rate(counts.cases, counts.size, counts.poisson)
    estimate = ratios.efficacy(risk, level, counts.poisson)
    if not counts.rates:
        return estimate
    whole = np.asarray((counts.cases % 1 == 0).all(axis=-1))
    return ratios.choose(whole, ratios.exact_rates(counts.cases, counts.size, level), estimate)


def _overall(counts: Counts, rows: Estimate, method: str, level: float) -> Estimate:
    if method == "crude":
        return _by_stratum(counts.collapsed(), level)
    covered = ~np.isnan(rows.ve) if method == "mean_ratio" else counts.comparable
    if covered.sum() <= 1:
        return _by_stratum(counts.take(covered).collapsed(), level)
    weights = ratios.overall_weights(counts.size, covered, method)
    risk = ratios.attack_rate(counts.cases, counts.size, counts.poisson)
    estimate = ratios.overall_efficacy(risk, weights, method, level, counts.poisson)
    if method == "mantel_haenszel" and -np.inf < estimate.ve < 1:
        variance = _greenland_robins(counts.take(covered))
        if variance > 0:
            return ratios.wald(1 - estimate.ve, np.asarray(variance), level)
    return estimate


def _greenland_robins(counts: Counts) -> float:
    """Variance of the log Mantel-Haenszel ratio, valid in sparse strata too (1985)."""
    (x1, x0), (n1, n0) = counts.cases.T, counts.size.T
    total = n1 + n0
    top = n1 * n0 * (x1 + x0) - (0 if counts.poisson else x1 * x0 * total)
    return float(divide((top / total**2).sum(), (x1 * n0 / total).sum() * (x0 * n1 / total).sum()))


def _notes(counts: Counts, rows: Estimate, overall: str | None) -> Iterator[str]:
    yield from table_notes(counts)
    yield from zero_case_notes(counts, rows.ve, counts.comparable)
    if (none := counts.comparable & (counts.cases == 0).all(axis=-1)).any():
        yield Note(
            f"No estimate for {counts.name_strata(none)}: neither group has a case.",
            counts.subject("no estimate", none),
        )
    every = (counts.cases == counts.size) & counts.comparable[:, None]
    if not counts.poisson and every.any():
        yield Note(
            f"Everyone fell ill in {counts.name_cells(every)}, so the interval is a score one.",
            counts.subject("all ill", every),
        )
    fractional = (counts.cases % 1 != 0).any(axis=-1) & (counts.cases > 0).all(axis=-1)
    if counts.rates and fractional.any():
        yield (
            Note(
                f"Cases are fractional in {counts.name_strata(fractional)}, so the interval there "
                "is Wald's and not the exact one.",
                counts.subject("fractional", fractional),
            )
        )
    if overall == "mean_ratio":
        yield from mean_ratio_notes(counts, rows.ve)
    if overall in ("standardized", "mean_ratio") and counts.comparable.sum() > 1:
        weights = ratios.overall_weights(counts.size, counts.comparable, overall)
        risk, half_case = divide(counts.cases, counts.size), divide(0.5, counts.size)
        yield from leaning_notes(counts, risk, half_case, weights)

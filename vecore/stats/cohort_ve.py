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
    """Estimate VE in a cohort or trial, as one minus the risk ratio or rate ratio.

    Every case counts as the disease, and tests are ignored. Within a stratum, risks get the Katz
    interval, or a score interval if nobody or everybody in a group fell ill. Rates get the exact
    conditional interval, or Wald's if cases are fractional. Nothing is added to zeros.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each `group`, in each `stratum` if there are any, with `cases` and either
        `people` or `person_time`. If it has both, `person_time` is used.
    overall : str or None, default "standardized"
        How strata are combined. "standardized" weights both groups by the combined size of
        each stratum; "mantel_haenszel" estimates a ratio common to all strata; "crude" adds the
        strata together; "mean_ratio" is the size-weighted mean of their ratios. None leaves
        Overall out, for subgroups that overlap.
    group : str, optional
        The vaccinated group. Needed only if several could be compared with `reference`.
    reference : str, optional
        The comparison group. By default, the one whose label plainly says so, such as
        "unvaccinated" or "placebo".
    level : float, default 0.95
        The confidence level of the intervals.

    Returns
    -------
    Result
        VE and its interval for each stratum and overall, with notes.

    Raises
    ------
    InputError
        If the table or an argument cannot be used, or it is unclear which groups to compare.

    See Also
    --------
    validation_ve : Correct a non-specific case definition with a tested sample.

    References
    ----------
    Halloran, Longini and Struchiner (2010), chapter 8.

    Examples
    --------
    >>> import vecore
    >>> texas = vecore.sample("texas_2000")  # The cases are any respiratory illness.
    >>> overall = vecore.cohort_ve(texas, overall="mean_ratio").table.iloc[-1]
    >>> print(f"{overall.ve:.2f} ({overall.lower:.2f}, {overall.upper:.2f})")
    0.18 (0.11, 0.24)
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

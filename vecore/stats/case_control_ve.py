"""VE from a case-control or test-negative study: one minus the odds ratio."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, divide
from vecore.base.errors import check_choice, check_level
from vecore.base.notes import Note, notes_of
from vecore.stats import ratios
from vecore.stats.counts import Counts, compare
from vecore.stats.ratios import Estimate
from vecore.stats.result import PLAIN, Result, result_table
from vecore.stats.strata_notes import strata_notes, table_notes

CASE_CONTROL_METHODS = ("mantel_haenszel", "crude")


def case_control_ve(
    table: pd.DataFrame,
    *,
    overall: str | None = "mantel_haenszel",
    group: str | None = None,
    reference: str | None = None,
    level: float = 0.95,
) -> Result:
    """Estimate VE in a case-control or test-negative study, as one minus the odds ratio.

    Each stratum gets Woolf's interval, or Cornfield's score interval if a count is zero. Nothing
    is added to zeros.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each `group`, in each `stratum` if there are any, with `cases` and `controls`.
        In a test-negative study, these are the people who tested positive and negative.
    overall : {"mantel_haenszel", "crude", None}, default "mantel_haenszel"
        How strata are combined: by the Mantel-Haenszel odds ratio, with the
        Robins-Breslow-Greenland variance, or by adding them together. None leaves Overall out,
        for subgroups that overlap.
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

    Examples
    --------
    >>> import pandas as pd
    >>> import vecore
    >>> table = pd.DataFrame(
    ...     {
    ...         "stratum": ["children", "children", "adults", "adults"],
    ...         "group": ["vaccinated", "unvaccinated"] * 2,
    ...         "cases": [40, 160, 55, 240],
    ...         "controls": [210, 390, 260, 610],
    ...     }
    ... )
    >>> overall = vecore.case_control_ve(table).table.iloc[-1]
    >>> print(f"{overall.ve:.2f} ({overall.lower:.2f}, {overall.upper:.2f})")
    0.49 (0.35, 0.61)
    """
    check_choice("overall", overall, (*CASE_CONTROL_METHODS, None))
    level = check_level(level)
    counts = compare(table, "case_control", group, reference, with_overall=overall is not None)
    rows = _mantel_haenszel(counts.cases[:, None], counts.size[:, None], level)
    total, notes = None, list(_notes(counts, rows))
    if overall is not None:
        crude, adjusted = (
            _mantel_haenszel(parts.cases[None], parts.size[None], level)
            for parts in (counts.collapsed(), counts)
        )
        total = crude if overall == "crude" else adjusted
        notes += strata_notes(counts, crude.ve.item(), adjusted.ve.item(), odds=True)
    return Result(result_table(counts, rows, total), notes_of(PLAIN, notes), *counts.groups, level)


def _mantel_haenszel(cases: Array, size: Array, level: float) -> Estimate:
    """The common odds ratio of sets of strata, on the axes (set, stratum, group).

    The variance is that of Robins, Breslow and Greenland (1986), which for one stratum is Woolf's.
    """
    (a, c), (b, d) = np.moveaxis(cases, -1, 0), np.moveaxis(size - cases, -1, 0)
    total = np.where(size.sum(axis=-1) > 0, size.sum(axis=-1), 1.0)
    top, bottom, diagonal = a * d / total, b * c / total, (a + d) / total
    tops, bottoms = top.sum(axis=-1), bottom.sum(axis=-1)
    variance = (
        divide((diagonal * top).sum(axis=-1), tops**2)
        + divide((diagonal * bottom + (1 - diagonal) * top).sum(axis=-1), tops * bottoms)
        + divide(((1 - diagonal) * bottom).sum(axis=-1), bottoms**2)
    ) / 2
    ratio = divide(tops, bottoms)
    estimate = ratios.wald(ratio, variance, level)
    if (extreme := (ratio == 0) | np.isinf(ratio)).any():
        bounded = _cornfield(cases[extreme], size[extreme], ratio[extreme], level)
        estimate.lower[extreme], estimate.upper[extreme] = bounded.lower, bounded.upper
    return estimate


def _cornfield(cases: Array, size: Array, ratio: Array, level: float) -> Estimate:
    """The score interval for an odds ratio that is 0 or infinite."""
    # Swapping the groups turns an infinite ratio into a zero, where the arithmetic is stable.
    swap = np.isinf(ratio)[:, None, None]
    cases, size = (np.where(swap, values[..., ::-1], values) for values in (cases, size))
    (a, c), (b, d) = np.moveaxis(cases, -1, 0), np.moveaxis(size - cases, -1, 0)

    def score(log_ratio: Array) -> Array:
        odds = np.exp(log_ratio)[:, None]
        # How far the fitted table lies from the observed one, in which a or d is 0.
        linear = a + d + odds * (b + c)
        root = np.sqrt(np.maximum(linear**2 + 4 * (1 - odds) * odds * b * c, 0))
        shift = np.nan_to_num(divide(2 * odds * b * c, linear + root))
        fitted = np.maximum([a + shift, b - shift, c - shift, d + shift], 0)
        variance = divide(1.0, divide(1.0, fitted).sum(axis=0))
        return divide(-shift.sum(axis=-1), np.sqrt(variance.sum(axis=-1)))

    most = 1 - ratios.invert_score(score, np.zeros(len(ratio)), level).lower
    zero = ratio == 0
    return Estimate(1 - ratio, np.where(zero, 1 - most, -np.inf), np.where(zero, 1, 1 - 1 / most))


def _notes(counts: Counts, rows: Estimate) -> Iterator[str]:
    yield from table_notes(counts)
    if (none := counts.comparable & np.isnan(rows.ve)).any():
        yield Note(
            f"No estimate for {counts.name_strata(none)}: there are no cases, or no controls.",
            counts.subject("no estimate", none),
        )
    if (extreme := (rows.ve == 1) | np.isinf(rows.ve)).any():
        yield (
            Note(
                f"A count of 0 in {counts.name_strata(extreme)} puts VE at 100% or minus infinity. "
                "Nothing is added to the counts, and the interval there is a one-sided score one.",
                counts.subject("zero", extreme),
            )
        )

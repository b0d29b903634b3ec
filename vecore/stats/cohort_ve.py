"""VE from a cohort's cases as they were counted: risks or rates."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vecore.base.arrays import divide
from vecore.base.errors import InputError, check_choice, check_level
from vecore.base.notes import Note, Subject, notes_of
from vecore.stats import ratios
from vecore.stats.bias.biases import BETA, RECORD, checked_biases
from vecore.stats.bias.model import BiasModel
from vecore.stats.bias.result import BiasResult, corrected
from vecore.stats.cohort_ratios import greenland_robins, plain_ratio
from vecore.stats.counts import Counts, compare_checked
from vecore.stats.designs import cohort_study, summed_cohort_study
from vecore.stats.prevented import prevented_table
from vecore.stats.random_effects import RANDOM_EFFECTS, RandomEffects, over_strata
from vecore.stats.ratios import Estimate
from vecore.stats.result import PLAIN, result_table
from vecore.stats.strata_notes import (
    mean_ratio_notes,
    strata_notes,
    table_notes,
    zero_case_notes,
    zero_cell_notes,
)
from vecore.stats.validation.arguments import PerCell
from vecore.stats.within_periods import WithinPeriods
from vecore.tables.checks import check_table
from vecore.tables.periods import moved_cautions, moved_figures, moves, period_order

COHORT_METHODS = ("standardized", "mantel_haenszel", "crude", "mean_ratio", RANDOM_EFFECTS)


@dataclass(frozen=True, eq=False, repr=False)
class CohortResult(BiasResult):
    """The `Result` of `cohort_ve`, which also has `tipping_points()` and `e_values`.

    Attributes
    ----------
    by_period : pandas.DataFrame or None
        The `ve`, `lower` and `upper` of each `period`, in order, by Mantel-Haenszel over the
        strata; NaN where a period has no case in a stratum with both groups at risk. None without
        periods, under a correction for bias, and for overlapping subgroups
        (`overall=None`) of which none is called "Overall".
    within_periods : bool
        Whether `table` compares the groups within periods.
    prevented : pandas.DataFrame or None
        Cases prevented, and the number needed to vaccinate.
    """

    by_period: pd.DataFrame | None = None
    within_periods: bool = False

    @property
    def prevented(self) -> pd.DataFrame | None:
        """As `ValidationResult.prevented`. None for rates, periods, or a risk outside 0 to 1."""
        counts = self.model.counts
        if (
            counts.poisson
            or counts.periods
            or self.model.below_zero(self.biases).any()
            or ((risk := self.model.risk(self.biases)).value > 1).any()
        ):
            return None
        names, moves = self.table["stratum"], self.biases.has(RECORD)
        return prevented_table(
            names, counts, risk, counts.comparable, self.level, moves_people=moves
        )


def cohort_ve(
    table: pd.DataFrame,
    *,
    overall: str | None = "auto",
    within_periods: bool = True,
    beta: PerCell = 1.0,
    record_sensitivity: PerCell = 1.0,
    record_specificity: PerCell = 1.0,
    group: str | None = None,
    reference: str | None = None,
    level: float = 0.95,
) -> CohortResult:
    """Estimate VE in a cohort or trial, as one minus the risk ratio or rate ratio.

    Every case counts as the disease, and tests are ignored. Within a stratum, risks get the Katz
    interval, or a score interval if nobody or everybody in a group fell ill. Rates get the exact
    conditional interval, or Wald's if cases are fractional. Nothing is added to zeros.

    With periods, a stratum gets the Mantel-Haenszel ratio over its periods, with the variance of
    Greenland and Robins, or an exact limit if a group has no case.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each `group`, in each `stratum` if there are any, with `cases` and either
        `people` or `person_time`. If it has both, `person_time` is used. With a `period`
        column, `people` are those at risk in each period; if that table has tests too, it is for
        `over_time_ve`.
    overall : str or None, default "auto"
        How strata are combined. "standardized" weights both groups by the combined size of
        each stratum; "mantel_haenszel" estimates a ratio common to all strata; "crude" adds the
        strata and any periods together; "mean_ratio" is the size-weighted mean of the strata's
        ratios; "random_effects" lets VE differ between strata, such as sites or trials, and gives
        the result its `heterogeneity`. "auto" is "mantel_haenszel" within periods, and otherwise
        "standardized". None leaves Overall out, for subgroups that overlap.
    within_periods : bool, default True
        Whether to compare the groups within each period, if the table has periods. False adds
        the periods up, which misleads when coverage and incidence both change over time; a
        caution names the rows that it moves.
    beta : float or mapping, default 1.0
        How likely a true case was to be counted. A number, or a mapping from a group or from
        (stratum, group). For VE, only the ratio of the two groups' values matters; `prevented`
        takes each as the share of true cases that were counted.
    record_sensitivity : float or mapping, default 1.0
        The chance that a vaccinated person is recorded as vaccinated: a number, or a mapping from
        "cases" and "controls", who are everyone else.
    record_specificity : float or mapping, default 1.0
        The chance that an unvaccinated person is recorded as unvaccinated, in the same form.
    group : str, optional
        The vaccinated group. Needed only if several could be compared with `reference`.
    reference : str, optional
        The comparison group. By default, the one whose label plainly says so, such as
        "unvaccinated" or "placebo".
    level : float, default 0.95
        The confidence level of the intervals.

    Returns
    -------
    CohortResult
        A `Result` with VE and its interval for each stratum and overall, that also has
        `by_period` (VE in each period).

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
    check_choice("overall", overall, ("auto", *COHORT_METHODS, None))
    if within_periods not in (True, False):
        raise InputError(f"within_periods must be True or False, not {within_periods!r}.")
    level, table = check_level(level), check_table(table, "counts")
    counts = compare_checked(table, group, reference, overall is not None)
    within = bool(counts.periods and within_periods and overall != "crude")
    if overall == "auto":
        overall = "mantel_haenszel" if within else "standardized"
    is_random, overall = (
        overall == RANDOM_EFFECTS,
        "mantel_haenszel" if overall == RANDOM_EFFECTS else overall,
    )
    rows = _by_stratum(counts, level)
    total = None if overall is None else _overall(counts, rows, overall, level)
    found, by_period = result_table(counts, rows, total), None
    notes = [] if within else list(_summed_notes(counts, rows, overall, level))
    if counts.periods:
        periods = WithinPeriods(counts, counts.periods, level)
        method = "mantel_haenszel" if overall == "crude" else overall
        adjusted = result_table(counts, periods.rows, periods.overall(method) if method else None)
        notes[:0] = _period_notes(counts, found, adjusted, within, overall)
        by_period = periods.by_period(period_order(table), overall is not None)
        if within:
            found, notes = adjusted, [*periods.notes(overall), *notes]
    heterogeneity = None
    if is_random:
        model = over_strata(counts, odds=False, level=level)
        if within:
            blocks = periods.blocks
            model = RandomEffects(
                counts, blocks.cases, blocks.size, blocks.stratum, odds=False, level=level
            )
        heterogeneity, notes = model.applied(found, notes)
    only_scales = heterogeneity or (within and overall in ("standardized", "mean_ratio"))
    corrections = BiasModel(
        counts,
        found[["ve", "lower", "upper"]].to_numpy().T,
        False,
        overall if len(found) > len(counts.strata) else None,
        BETA if only_scales else (*BETA, *RECORD),
        within,
    )
    result = CohortResult(
        found,
        notes_of(PLAIN, notes),
        *counts.groups,
        level,
        by_period,
        within,
        study=cohort_study(counts.poisson, "within periods")
        if within
        else summed_cohort_study(counts),
        heading=counts.heading,
        heterogeneity=heterogeneity,
        model=corrections,
    )
    record = record_sensitivity, record_specificity
    result = corrected(result, *checked_biases(counts, table, beta, (1.0, 1.0), record))
    return replace(result, by_period=None) if result.biases.has() else result


def _period_notes(
    counts: Counts, summed: pd.DataFrame, adjusted: pd.DataFrame, within: bool, overall: str | None
) -> Iterator[str]:
    """What adding up the periods did, or would have done."""
    rows, before, after = (
        summed["stratum"].tolist(),
        summed["ve"].to_numpy(),
        adjusted["ve"].to_numpy(),
    )
    if not within:
        what, remedy = f"VE for {' against '.join(counts.names)}", "Compare within periods."
        if overall == "crude":
            what += " (Overall adds up the strata too)" if len(counts.strata) > 1 else ""
            remedy = "Compare within periods, by the Mantel-Haenszel method."
        yield from moved_cautions(rows, before, after, what, remedy)
    elif (moved := moves(before, after) & ~np.isnan(after)).any():
        figures = moved_figures(rows, after, before, ("within periods", "added up"), moved)
        yield Note(
            f"The periods are kept apart, and that matters: {figures}.",
            Subject("summing avoided", tuple(summed["stratum"][moved])),
        )


def _summed_notes(
    counts: Counts, rows: Estimate, overall: str | None, level: float
) -> Iterator[str]:
    yield from _notes(counts, rows, overall)
    if overall is not None and len(counts.strata) > 1:
        methods = "crude", "standardized" if overall in ("crude", "mean_ratio") else overall
        crude, adjusted = (_overall(counts, rows, each, level).ve.item() for each in methods)
        yield from strata_notes(counts, crude, adjusted, odds=False)


def _by_stratum(counts: Counts, level: float) -> Estimate:
    return plain_ratio(counts.cases, counts.size, counts, level)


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
        cases, size = counts.cases[covered], counts.size[covered]
        row = np.zeros(len(size), np.intp)
        variance = greenland_robins(cases, size, row, 1, counts.poisson)[1].item()
        if variance > 0:
            return ratios.wald(1 - estimate.ve, np.asarray(variance), level)
    return estimate


def _notes(counts: Counts, rows: Estimate, overall: str | None) -> Iterator[str]:
    yield from table_notes(counts, with_overall=overall is not None)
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
        yield from zero_cell_notes(counts, risk, half_case, weights, overall)

"""Notes that more than one estimator gives."""

from collections.abc import Iterator

import numpy as np
from scipy.special import chdtrc

from vecore.base.arrays import Array, Mask, divide
from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import p_value, percent
from vecore.stats.counts import Counts
from vecore.stats.ratios import Estimate, critical_value, overall_ratio, weighted_sum
from vecore.tables.schema import OVERALL

_MATERIAL_RISE = 0.25


def table_notes(
    counts: Counts, *, summed: bool = True, with_overall: bool = True
) -> Iterator[Note]:
    with_overall = with_overall and bool(counts.comparable.any())
    if not counts.comparable.all():
        yield Caution(
            f"No estimate for {counts.name_strata(~counts.comparable)}: one of the two groups has "
            "nobody in it." + (" Overall covers the other strata only." if with_overall else ""),
            counts.subject("empty group", ~counts.comparable),
        )
    if counts.poisson and not counts.rates:
        yield Caution(
            f"Cases outnumber people in {counts.name_cells(counts.outnumbered)}. Cases are "
            "taken to count repeat visits throughout, with the Poisson variance. If they do not, "
            "check whether the two columns are swapped.",
            counts.subject("repeat visits", counts.outnumbered),
        )
    if counts.periods and summed:
        yield Note(
            "Cases and time at risk were added up over the periods."
            if counts.rates
            else "Cases and people were added up over the periods, so a person counts once in "
            "each, and the risks are those of one period.",
            Subject("summed periods"),
        )


def zero_case_notes(counts: Counts, ve: Array, plain: Mask) -> Iterator[str]:
    """Notes on cells without cases. `plain` strata have no other reason for a special interval."""
    empty = (counts.cases == 0) & (plain & ~np.isnan(ve))[:, None]
    if empty.any():
        yield (
            Note(
                f"No cases in {counts.name_cells(empty)}. Nothing is added to the counts, and the "
                f"interval there is {'an exact' if counts.poisson else 'a score'} one.",
                counts.subject("no cases", empty),
            )
        )
    if np.isneginf(ve).any():
        yield Caution(
            f"The comparison group has no disease in {counts.name_strata(np.isneginf(ve))}, so VE "
            "there is minus infinity, and only its upper limit says anything.",
            counts.subject("minus infinity", np.isneginf(ve)),
        )


def zero_cell_notes(
    counts: Counts,
    risk: Array,
    half_case: Array,
    weights: Array,
    method: str,
    ending: str = "Its interval does not allow for that. Merge strata, or use Mantel-Haenszel.",
    kind: type[Note] = Caution,
) -> Iterator[str]:
    """Name the zero that Overall takes at face value, if half a case there would change much."""
    total = weighted_sum(risk, weights)
    zero = (risk == 0) & (weights > 0) & (total > 0)
    rise = np.where(zero, divide(weights * np.where(zero, half_case, 0), total), 0.0)
    if rise.max() <= _MATERIAL_RISE:
        return
    leaning = rise == rise.max()
    first = np.arange(rise.size).reshape(rise.shape) == rise.argmax()
    before, after = (
        1 - float(overall_ratio(each, weights, method))
        for each in (risk, np.where(first, half_case, risk))
    )
    if np.isfinite(before) and differ_much(before, after):
        yield kind(
            f"Overall depends on the zero in {counts.name_cells(leaning)}: half a true case "
            f"{'there' if leaning.sum() == 1 else 'in one of them'} would move it from "
            f"{percent(before)} to {percent(after)}. {ending}",
            counts.subject("leaning", leaning),
        )


def differ_much(crude: float, adjusted: float) -> bool:
    """Whether two VEs differ by over a tenth in the ratio, and by over two points."""
    least, most = sorted((1 - crude, 1 - adjusted))
    return bool(most > 1.1 * least and most > least + 0.02)


def strata_notes(counts: Counts, crude: float, adjusted: float, *, odds: bool) -> Iterator[str]:
    """Say when the strata confound the crude VE, and when they disagree with each other."""
    if differ_much(crude, adjusted):
        yield Caution(
            f"Crude VE is {percent(crude)}, but {percent(adjusted)} adjusted for the strata. The "
            "groups have different mixes of strata, so the crude figure misleads.",
            Subject("confounding", (OVERALL,)),
        )
    yield from _heterogeneity_notes(_homogeneity(counts, 1 - adjusted, odds))


def disagreement_notes(rows: Estimate, level: float) -> Iterator[str]:
    """Cochran's Q for adjusted strata, each weighted as its interval implies."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs, most, least = np.log(1 - np.array(rows))
        weights = (2 * critical_value(level) / (most - least)) ** 2
    usable = np.isfinite(logs) & np.isfinite(weights) & (weights > 0)
    if usable.sum() > 1:
        yield from _heterogeneity_notes(_cochran(logs[usable], weights[usable]))


def _heterogeneity_notes(chance: float) -> Iterator[str]:
    if chance < 0.05:
        yield Caution(
            "VE differs between the strata by more than random error (Cochran's Q, "
            f"{p_value(chance)}). Report them separately as well as overall. If they are sites, "
            "seasons or trials, the random-effects method allows for that in a cohort or unmatched "
            "case-control table without tests.",
            Subject("heterogeneity", (OVERALL,)),
        )


def _homogeneity(counts: Counts, ratio: float, odds: bool) -> float:
    """The p-value of Cochran's Q, where the strata's common ratio is about `ratio`."""
    informative = counts.comparable & (counts.cases > 0).any(axis=-1)
    if not counts.poisson:
        informative &= (counts.cases < counts.size).any(axis=-1)
    if informative.sum() < 2 or not 0 < ratio < np.inf:
        return 1.0
    cases, size = counts.cases[informative], counts.size[informative]
    # For this test alone, a stratum with a zero gets one more case, shared out as the common
    # ratio expects. Halves would set unequal groups far apart.
    zero = ((cases == 0) | (odds & (cases == size))).any(axis=-1, keepdims=True)
    shares = size / size.sum(axis=-1, keepdims=True)
    expected = shares * [ratio, 1]
    added = zero * expected / expected.sum(axis=-1, keepdims=True)
    cases, size = cases + added, size + (0 if counts.poisson else added + zero * shares)
    base = size - cases if odds else size
    variances = 1 / cases + (0 if counts.poisson else 1 / base if odds else -1 / base)
    return _cochran(np.log(cases / base) @ [1, -1], 1 / variances.sum(axis=-1))


def _cochran(logs: Array, weights: Array) -> float:
    return float(chdtrc(len(logs) - 1, weights @ (logs - np.average(logs, weights=weights)) ** 2))


def mean_ratio_notes(counts: Counts, ve: Array) -> Iterator[str]:
    if len(ve) == 1:
        return
    if np.isneginf(ve).any() and (~np.isnan(ve)).sum() > 1:
        yield Caution(
            "No overall estimate: a mean of ratios does not exist when a comparison group has no "
            "disease. Choose the standardized method.",
            Subject("no mean ratio", (OVERALL,)),
        )
    elif np.isnan(ve).any():
        yield Note(
            f"Overall leaves out {counts.name_strata(np.isnan(ve))}: it has no ratio.",
            counts.subject("no ratio", np.isnan(ve)),
        )

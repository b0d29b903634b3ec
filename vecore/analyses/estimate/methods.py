"""The methods paragraph for a cohort, case-control or validation table."""

import math
from collections.abc import Iterator

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.choices import EstimateChoices, betas_of, groups_of
from vecore.base.wording import listing, quoted_group, round_percent
from vecore.display.phrases import (
    BOOK,
    COMBINING,
    curve_sentence,
    joined,
    moved_betas,
    selection_sentence,
    within_periods_sentences,
)
from vecore.stats.cohort_ve import CohortResult
from vecore.stats.counts import compare
from vecore.stats.random_effects import RANDOM_EFFECTS
from vecore.stats.result import Result
from vecore.stats.validation.validation_ve import ValidationResult


def estimate_methods(analysis: Analysis, result: Result) -> str:
    """`analysis` must be the one that was run: see `as_run`."""
    data, level = analysis.data, round_percent(analysis.level)
    method = analysis.of(EstimateChoices).overall
    if method == RANDOM_EFFECTS and not result.heterogeneity:
        method = "mantel_haenszel"  # Too few strata have cases.
    counts = compare(data.table, data.kind, *groups_of(analysis), with_overall=False)
    is_odds = data.kind == "case_control"
    ratio = "odds" if is_odds else "rate" if counts.poisson else "risk"
    combined = len(data.strata) > 1 and method
    # Where the ratio is 0 or infinite, no interval on its log exists.
    extreme = not -math.inf < result.table["ve"].iloc[-1] < 1
    compared = (
        f"of the {quoted_group(counts.names[0])} to the {quoted_group(counts.names[1])} group"
    )
    opening = f"VE was estimated as one minus the {ratio} ratio {compared}."
    summed = counts.periods is not None and (
        f"Cases and {'time' if counts.rates else 'people'} at risk were added up over the periods."
    )
    has_curve = isinstance(result, CohortResult) and result.by_period is not None
    curve = has_curve and curve_sentence(len(data.strata) > 1 and bool(method))
    if "set" in data.table and method != "crude":
        return joined(opening, *_matched(method, level, len(data.strata) > 1))
    overall = len(data.strata) > 1 and COMBINING[method]
    if isinstance(result, CohortResult) and result.within_periods:
        return within_periods_methods(
            opening, counts.poisson, level, len(data.strata), method, curve
        )
    if isinstance(result, ValidationResult):
        return joined(
            opening,
            summed,
            *_correction(analysis, result),
            overall,
            *_corrected_intervals(analysis, result),
        )
    at_zero = "an exact conditional one" if counts.poisson else "a score interval"
    if is_odds:
        rows = "Woolf's, or a score interval where a count is zero"
    elif counts.rates:
        fractional = (counts.cases % 1).any()
        rows = "exact, conditional on the total of cases" + (
            ", or Wald's where cases are fractional" if fractional else ""
        )
    elif counts.poisson:
        rows = f"Wald's with the Poisson variance, or {at_zero} where a group has no case"
    else:
        rows = f"Katz's, or {at_zero} where nobody or everybody in a group fell ill"
    if method == "crude" or (not is_odds and counts.comparable.sum() < 2):
        total = "of the same kind, from the summed counts"
    elif extreme:
        total = at_zero
    elif method == "mantel_haenszel":
        authors = "Robins, Breslow and Greenland" if is_odds else "Greenland and Robins"
        total = f"based on the variance of {authors}"
    else:
        total = "from the delta method on the log ratio"
    return joined(
        opening,
        summed,
        "set" in data.table and "The matching was ignored.",
        f"The {level} interval{' in each stratum' if len(data.strata) > 1 else ''} is {rows}.",
        overall,
        combined and method != RANDOM_EFFECTS and f"Its interval is {total}.",
        curve,
    )


def within_periods_methods(
    opening: str, rates: bool, level: str, strata: int, method: str | None, curve: str | bool
) -> str:
    overall = COMBINING[method]
    if method == "mantel_haenszel":
        overall = "The overall estimate is the same ratio over all strata and periods."
    elif method not in (None, RANDOM_EFFECTS):
        overall += (
            " It starts from each group's Mantel-Haenszel weighted mean over the periods, and its "
            "interval is from the delta method on the log ratio, where that is finite."
        )
    return joined(
        opening, *within_periods_sentences(rates, level, strata > 1), strata > 1 and overall, curve
    )


def _matched(method: str | None, level: str, stratified: bool) -> Iterator[str]:
    if method == "mantel_haenszel":
        yield (
            f"It is the Mantel-Haenszel ratio over the matched sets. The {level} interval is based "
            "on the variance of Robins, Breslow and Greenland, or is a score interval where the "
            "ratio is 0 or infinite."
        )
    else:
        yield (
            "It maximises the conditional likelihood of the matched sets, as conditional logistic "
            f"regression does. The {level} interval is Wald's, or a one-sided profile likelihood "
            "one where the ratio is 0 or infinite."
        )
    if stratified:
        yield "Each stratum's estimate uses its own sets."
        yield "The overall estimate uses them all." if method else COMBINING[None]


def _correction(analysis: Analysis, result: ValidationResult) -> Iterator[str]:
    model, beta = result.model, result.betas
    yield (
        "Each group's cases were multiplied by its share of true cases, estimated from a tested "
        "sample of them (Halloran and Longini 2001)."
    )
    yield selection_sentence(betas_of(analysis), result.heading)
    parts = [(model.cells, beta), *[(model.parts, model.beta_of_parts(beta))] * model.pools]
    for cells, given in parts:
        yield moved_betas(cells, given)
        if cells.corrected.any():
            yield (
                f"In {cells.counts.name_strata(cells.corrected)}, where one group had no positive "
                "test, 0.5 was added to the tested and the positive of both groups."
            )
    if not model.accuracy.perfect:
        accuracy = listing(
            f"{round_percent(sensitivity)} and {round_percent(specificity)} in the "
            f"{quoted_group(group)} group"
            for sensitivity, specificity, group in zip(
                *model.accuracy, model.counts.names, strict=True
            )
        )
        yield f"The test's sensitivity and specificity were taken as {accuracy}."


def _corrected_intervals(analysis: Analysis, result: ValidationResult) -> Iterator[str]:
    model, level = result.model, round_percent(analysis.level)
    jeffreys = (
        "percentiles under Jeffreys priors for the attack rates and the shares of positive tests"
    )
    mover = (
        "small-sample limits for each group's attack rate and share of true cases, joined by the "
        "method of variance estimates recovery (MOVER; Zou and Donner 2008)"
    )
    if model.row_interval != "delta":
        yield f"The {level} intervals are {mover if model.interval == 'mover' else jeffreys}."
        return
    if model.takes_mover:
        yield (
            f"As the strata are sparse, the overall estimate has no 0.5 added, and its {level} "
            f"interval comes from {mover}."
        )
    whose = "strata's" if model.takes_mover else level
    yield f"The {whose} intervals come from the delta method on the log ratio {BOOK}."
    cells = model.cells
    if (
        cells.beyond_delta | (cells.has_ratio & (cells.share == 0).any(axis=-1))
    ).any() or model.parts.beyond_delta.any():
        plain = "exact" if model.counts.poisson else "score"
        yield (
            "It does not apply where a group's share of true cases is estimated as 0 or 1. There, "
            f"intervals are {jeffreys}; or {plain} intervals, if no true case could have been "
            "missed."
        )

"""The methods paragraph for a cohort, case-control or validation table."""

import math
from collections.abc import Iterator

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.choices import EstimateChoices, betas_of, groups_of
from vecore.base.wording import listing, round_percent
from vecore.display.phrases import BOOK, COMBINING, joined, moved_betas, selection_sentence
from vecore.stats.counts import compare
from vecore.stats.result import Result
from vecore.stats.validation.validation_ve import ValidationResult


def estimate_methods(analysis: Analysis, result: Result) -> str:
    """`analysis` must be the one that was run: see `as_run`."""
    data, level = analysis.data, round_percent(analysis.level)
    method = analysis.of(EstimateChoices).overall
    counts = compare(data.table, data.kind, *groups_of(analysis), with_overall=False)
    is_odds = data.kind == "case_control"
    ratio = "odds" if is_odds else "rate" if counts.poisson else "risk"
    combined = len(data.strata) > 1 and method
    # Where the ratio is 0 or infinite, no interval on its log exists.
    extreme = not -math.inf < result.table["ve"].iloc[-1] < 1
    compared = f"of the {result.group} to the {result.reference} group"
    opening = f"VE was estimated as one minus the {ratio} ratio {compared}."
    overall = len(data.strata) > 1 and COMBINING[method]
    if isinstance(result, ValidationResult):
        return joined(
            opening,
            *_correction(analysis, result),
            overall,
            *_corrected_intervals(analysis, result),
        )
    at_zero = "an exact conditional one" if counts.poisson else "a score interval"
    if is_odds:
        rows = "Woolf's, or a score interval where a count is zero"
    elif counts.rates:
        fractional = (counts.cases % 1).any()
        rows = (
            "exact, conditional on the total of cases"
            + ", or Wald's where cases are fractional" * bool(fractional)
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
        f"The {level} interval{' in each stratum' * (len(data.strata) > 1)} is {rows}.",
        overall,
        combined and f"Its interval is {total}.",
    )


def _correction(analysis: Analysis, result: ValidationResult) -> Iterator[str]:
    model, beta = result.model, result.betas
    yield (
        "Each group's cases were multiplied by its share of true cases, estimated from a tested "
        "sample of them (Halloran and Longini 2001)."
    )
    yield selection_sentence(betas_of(analysis))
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
            f"{round_percent(sensitivity)} and {round_percent(specificity)} in the {group} group"
            for sensitivity, specificity, group in zip(
                *model.accuracy, groups_of(analysis), strict=True
            )
        )
        yield f"The test's sensitivity and specificity were taken as {accuracy}."


def _corrected_intervals(analysis: Analysis, result: ValidationResult) -> Iterator[str]:
    model, level = result.model, round_percent(analysis.level)
    jeffreys = (
        "percentiles under Jeffreys priors for the attack rates and the shares of positive tests"
    )
    if analysis.of(EstimateChoices).interval == "jeffreys":
        yield f"The {level} intervals are {jeffreys}."
        return
    yield f"The {level} intervals come from the delta method on the log ratio {BOOK}."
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

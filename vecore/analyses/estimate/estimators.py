"""Calling the estimators with an analysis's choices."""

from collections.abc import Callable
from typing import Any

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.bias_choices import biases_of
from vecore.analyses.estimate.choices import (
    EstimateChoices,
    betas_of,
    can_compare_periods,
    groups_of,
    one_beta_per_group,
)
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.display import snippets
from vecore.reading.dataset import Dataset
from vecore.stats.bias.biases import TEST
from vecore.stats.bias.result import BiasResult
from vecore.stats.case_control_ve import case_control_ve
from vecore.stats.cohort_ve import cohort_ve
from vecore.stats.validation.validation_ve import ValidationResult, validation_ve


def uncorrected(analysis: Analysis) -> BiasResult:
    return _plain_estimator(analysis.data)(analysis.data.table, **plain_arguments(analysis))


def corrected(analysis: Analysis) -> ValidationResult:
    return validation_ve(analysis.data.table, **_corrected_arguments(analysis))


def bias_fields(analysis: Analysis) -> tuple[str, ...]:
    """The biases among `BiasChoices` that this table and its overall method allow."""
    try:
        groups_of(analysis)
        return TEST if analysis.data.has_tests else uncorrected(analysis).model.fields
    except InputError:
        return ()


def as_run(analysis: Analysis) -> tuple[Analysis, list[str]]:
    """The analysis; standardized, with a caution, if it asks for pooling and cannot have it."""
    if analysis.of(EstimateChoices).overall != "pooled" or one_beta_per_group(analysis):
        return analysis, []
    return analysis.choosing(EstimateChoices, overall="standardized"), [
        Caution(
            "Overall is standardized here, not pooled: pooling takes one β for each group. "
            'To pool, switch on "One β for all strata" on the Sensitivity page.'
        )
    ]


def estimate_code(analysis: Analysis, *more: str, **biases: Any) -> str:
    data = analysis.data
    name = "non_specific" if data.has_tests else "result"
    parts = [
        snippets.run_estimator(
            name, _plain_estimator(data).__name__, **plain_arguments(analysis), **biases
        )
    ]
    if data.has_tests:
        arguments = _corrected_arguments(analysis)
        if set(arguments["beta"].values()) == {1}:
            del arguments["beta"]
        parts.append(snippets.run_estimator("result", "validation_ve", **arguments))
    return snippets.script(snippets.load_table(data), *parts, *more)


def _plain_estimator(data: Dataset) -> Callable[..., BiasResult]:
    return case_control_ve if data.kind == "case_control" else cohort_ve


def plain_arguments(analysis: Analysis) -> dict[str, Any]:
    data, arguments = analysis.data, _shared_arguments(analysis)
    if data.periods > 1:  # Beside a corrected estimate, which adds them up, this one does too.
        within = analysis.of(EstimateChoices).within_periods and can_compare_periods(data)
        arguments["within_periods"] = within and arguments["overall"] != "crude"
    return arguments


def _shared_arguments(analysis: Analysis) -> dict[str, Any]:
    choices = analysis.of(EstimateChoices)
    # With nothing to correct, pooling the strata is what the crude method does.
    overall = "crude" if choices.overall == "pooled" else choices.overall
    group, reference = choices.groups
    return {"overall": overall, "group": group, "reference": reference, "level": analysis.level}


def _corrected_arguments(analysis: Analysis) -> dict[str, Any]:
    choices = analysis.of(EstimateChoices)
    return _shared_arguments(analysis) | {
        "overall": choices.overall,
        "beta": betas_of(analysis),
        "interval": choices.interval,
        "correction": choices.correction,
        **biases_of(analysis).arguments(TEST),
    }

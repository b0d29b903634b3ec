"""The names of the estimate's choices, and when each applies."""

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.choices import (
    INTERVAL_NAMES,
    METHOD_NAMES,
    EstimateChoices,
    can_compare_periods,
    overall_methods,
)
from vecore.analyses.settings import Setting, by_group, has_cell
from vecore.base.wording import number
from vecore.stats.counts import CellKey
from vecore.stats.validation.beta_range import BetaRange


def is_compared(analysis: Analysis, group: str) -> bool:
    choices = analysis.of(EstimateChoices)
    return group in (choices.group, choices.reference)


def _beta_text(beta: BetaRange) -> str:
    if beta.value != 1:
        return number(beta.value)
    return f"1 (slider from {number(beta.lower)} to {number(beta.upper)})"


def _uses_beta(analysis: Analysis, cell: CellKey) -> bool:
    return analysis.data.has_tests and is_compared(analysis, cell[1])


def _has_tests(analysis: Analysis, *_: object) -> bool:
    return analysis.data.has_tests


SETTINGS = (
    Setting(
        "reference",
        "Comparison group",
        fits=lambda x, data: x in data.groups,
        is_proposed=True,
        is_assumption=True,
    ),
    Setting("group", "Vaccinated group", fits=lambda x, data: x in data.groups, is_proposed=True),
    Setting(
        "overall",
        "Overall method",
        METHOD_NAMES.__getitem__,
        fits=lambda x, data: x in overall_methods(data) or (x is None and len(data.strata) > 1),
        is_assumption=True,
    ),
    Setting("interval", "Interval", INTERVAL_NAMES.__getitem__, is_used=_has_tests),
    Setting("correction", "Adding 0.5", is_used=_has_tests),
    Setting(
        "beta.ranges",
        by_group("β"),
        _beta_text,
        BetaRange(),
        has_cell,
        _uses_beta,
        is_assumption=True,
    ),
    Setting("beta.tied", "Tied strata", is_used=_has_tests),
    Setting(
        "within_periods",
        "Comparing within periods",
        is_used=lambda analysis, *_: can_compare_periods(analysis.data),
        is_assumption=True,
    ),
)

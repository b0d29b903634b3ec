"""What if testing was selective, or the test or the record was wrong?"""

from vecore.analyses.analysis import Analysis, AnalysisType
from vecore.analyses.estimate import bias_choices
from vecore.analyses.estimate.betas import BetaChoices
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.analyses.sensitivity.bias_section import BiasSection
from vecore.analyses.sensitivity.section import SensitivitySection
from vecore.display.section import Section


def _section(analysis: Analysis) -> Section:
    return (SensitivitySection if analysis.data.has_tests else BiasSection)(analysis)


def _has_moved_a_bias(analysis: Analysis) -> bool:
    if analysis.data.has_tests:
        return analysis.of(EstimateChoices).beta != BetaChoices()
    return bool(analysis.of(bias_choices.BiasChoices).values)


SENSITIVITY = AnalysisType(
    "sensitivity",
    "Sensitivity",
    _section,
    choices=bias_choices.BiasChoices,
    carry_over=bias_choices.carry_biases,
    check=bias_choices.check_biases,
    is_worked_on=_has_moved_a_bias,
)

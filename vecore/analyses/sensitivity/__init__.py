"""What if testing was selective, or the test or the record was wrong?"""

from vecore.analyses.analysis import Analysis
from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.estimate import bias_choices
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.analyses.sensitivity.bias_section import BiasSection
from vecore.analyses.sensitivity.section import SensitivitySection
from vecore.analyses.sensitivity.settings import SETTINGS
from vecore.display.section import Section
from vecore.stats.validation.beta_range import BetaRange


def _section(analysis: Analysis) -> Section:
    return (SensitivitySection if bias_target(analysis).has_tests else BiasSection)(analysis)


def _has_moved_a_bias(analysis: Analysis) -> bool:
    if bias_target(analysis).has_tests:
        return any(x != BetaRange() for x in analysis.of(EstimateChoices).beta.ranges.values())
    choices = analysis.of(bias_choices.BiasChoices)
    return bool(
        bias_target(analysis).betas or choices.values or choices.negative_control or choices.doubted
    )


SENSITIVITY = AnalysisType(
    "sensitivity",
    "Sensitivity",
    _section,
    choices=bias_choices.BiasChoices,
    settings=SETTINGS,
    depends_on=("level", "threshold", "estimate"),
    follows=lambda analysis: bias_target(analysis).follows,
    ignores=lambda analysis: bias_target(analysis).ignores,
    check=lambda analysis: bias_choices.check_biases(analysis.of(bias_choices.BiasChoices)),
    is_worked_on=_has_moved_a_bias,
)

"""What if testing was selective?"""

from vecore.analyses.analysis import Analysis, AnalysisType
from vecore.analyses.estimate.betas import BetaChoices
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.analyses.sensitivity.section import SensitivitySection


def _has_moved_beta(analysis: Analysis) -> bool:
    return analysis.data.has_tests and analysis.of(EstimateChoices).beta != BetaChoices()


SENSITIVITY = AnalysisType(
    "sensitivity", "Sensitivity", SensitivitySection, is_worked_on=_has_moved_beta
)

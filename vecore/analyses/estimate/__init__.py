"""What is the VE in this table?"""

from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.estimate import choices, flags
from vecore.analyses.estimate.section import EstimateSection
from vecore.analyses.estimate.settings import SETTINGS
from vecore.analyses.flags import Flags

_BIASES = "sensitivity.betas", "sensitivity.values", "sensitivity.apart"

ESTIMATE = AnalysisType(
    "estimate",
    "Estimate",
    EstimateSection,
    choices=choices.EstimateChoices,
    settings=SETTINGS,
    depends_on=("level", *_BIASES),
    ignores=lambda analysis: () if analysis.data.has_tests else _BIASES,
    start=choices.start_estimate,
    defaults=choices.default_estimate,
    settle=choices.with_pair_of_groups,
    check=choices.check_estimate,
    flags=Flags(flags.apply, flags.add),
)

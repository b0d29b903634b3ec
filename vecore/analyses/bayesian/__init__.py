"""Given what is believed about testing, what is the VE?"""

from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.bayesian import choices
from vecore.analyses.bayesian.settings import (
    ACCURACY_SETTINGS,
    ESTIMATE_SETTINGS,
    SETTINGS,
    ignored,
)
from vecore.analyses.bayesian.without_tests import bayesian_section
from vecore.analyses.bias_targets import bias_target

BAYESIAN = AnalysisType(
    "bayesian",
    "Bayesian",
    bayesian_section,
    choices=choices.BayesChoices,
    settings=SETTINGS,
    depends_on=(
        "level",
        "threshold",
        *ESTIMATE_SETTINGS,
        "sensitivity.betas",
        "sensitivity.doubted",
        *ACCURACY_SETTINGS,
    ),
    follows=lambda analysis: bias_target(analysis).follows,
    ignores=ignored,
    start=choices.start_bayesian,
    settle=choices.with_possible_source,
    check=choices.check_bayesian,
    is_worked_on=choices.has_bayesian_changes,
)

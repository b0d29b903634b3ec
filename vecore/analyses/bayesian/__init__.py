"""Given what is believed about testing, what is the VE?"""

from vecore.analyses.analysis import AnalysisType
from vecore.analyses.bayesian import choices
from vecore.analyses.bayesian.without_tests import bayesian_section

BAYESIAN = AnalysisType(
    "bayesian",
    "Bayesian",
    bayesian_section,
    choices=choices.BayesChoices,
    start=choices.start_bayesian,
    carry_over=choices.carry_bayesian,
    check=choices.check_bayesian,
    is_worked_on=choices.has_bayesian_changes,
)

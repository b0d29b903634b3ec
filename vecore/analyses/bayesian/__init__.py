"""Given what is believed about testing, what is the VE?"""

from vecore.analyses.analysis import AnalysisType
from vecore.analyses.bayesian.choices import (
    BayesChoices,
    carry_bayesian,
    check_bayesian,
    has_bayesian_changes,
    start_bayesian,
)
from vecore.analyses.bayesian.section import BayesianSection

BAYESIAN = AnalysisType(
    "bayesian",
    "Bayesian",
    BayesianSection,
    choices=BayesChoices,
    start=start_bayesian,
    carry_over=carry_bayesian,
    check=check_bayesian,
    is_worked_on=has_bayesian_changes,
)

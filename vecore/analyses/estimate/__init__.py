"""What is the VE in this table?"""

from vecore.analyses.analysis import AnalysisType
from vecore.analyses.estimate.choices import (
    EstimateChoices,
    carry_estimate,
    check_estimate,
    start_estimate,
)
from vecore.analyses.estimate.section import EstimateSection

ESTIMATE = AnalysisType(
    "estimate",
    "Estimate",
    EstimateSection,
    choices=EstimateChoices,
    start=start_estimate,
    carry_over=carry_estimate,
    check=check_estimate,
)

"""What is the VE in this table?"""

from vecore.analyses.analysis import AnalysisType
from vecore.analyses.estimate import choices
from vecore.analyses.estimate.section import EstimateSection

ESTIMATE = AnalysisType(
    "estimate",
    "Estimate",
    EstimateSection,
    choices=choices.EstimateChoices,
    start=choices.start_estimate,
    carry_over=choices.carry_estimate,
    check=choices.check_estimate,
)

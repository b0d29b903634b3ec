"""What is the VE, adjusted for age, site and time?"""

from vecore.analyses.adjusted import choices
from vecore.analyses.adjusted.section import AdjustedSection
from vecore.analyses.analysis import AnalysisType

ADJUSTED = AnalysisType(
    "adjusted",
    "Adjusted",
    AdjustedSection,
    choices.PEOPLE_SLOT,
    choices.AdjustedChoices,
    start=choices.start_adjusted,
    carry_over=choices.carry_adjusted,
    check=choices.check_adjusted,
    is_worked_on=choices.is_worked_on,
)

"""What do the experts believe about testing?"""

from vecore.analyses.analysis import AnalysisType
from vecore.analyses.elicitation import choices
from vecore.analyses.elicitation.section import ElicitationSection
from vecore.stats.elicitation.meeting import Meeting

ELICITATION = AnalysisType(
    "elicitation",
    "Elicitation",
    ElicitationSection,
    choices=Meeting,
    start=choices.start_meeting,
    carry_over=choices.carry_meeting,
    check=lambda analysis: choices.check_meeting(analysis.of(Meeting)),
    is_worked_on=choices.is_worked_on,
)

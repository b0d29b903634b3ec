"""What do the experts believe about testing?"""

from vecore.analyses.analysis import AnalysisType
from vecore.analyses.elicitation.choices import (
    carry_meeting,
    check_meeting,
    has_own_meeting,
    start_meeting,
)
from vecore.analyses.elicitation.section import ElicitationSection
from vecore.stats.elicitation.meeting import Meeting

ELICITATION = AnalysisType(
    "elicitation",
    "Elicitation",
    ElicitationSection,
    choices=Meeting,
    start=start_meeting,
    carry_over=carry_meeting,
    check=lambda analysis: check_meeting(analysis.of(Meeting)),
    is_worked_on=lambda analysis: analysis.data.has_tests and has_own_meeting(analysis),
)

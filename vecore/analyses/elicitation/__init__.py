"""What do the experts believe about testing?"""

from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.bayesian.settings import ACCURACY_SETTINGS, ESTIMATE_SETTINGS, ignored
from vecore.analyses.elicitation import choices
from vecore.analyses.elicitation.section import ElicitationSection
from vecore.stats.elicitation.meeting import Meeting

ELICITATION = AnalysisType(
    "elicitation",
    "Elicitation",
    ElicitationSection,
    choices=Meeting,
    depends_on=(
        *("level", "threshold", "bayesian.model", "bayesian.draws", "bayesian.seed"),
        *("bayesian.saved_accuracy", *ESTIMATE_SETTINGS[:-1], *ACCURACY_SETTINGS),
    ),
    ignores=ignored,
    start=choices.start_meeting,
    carry_over=choices.carry_meeting,
    check=lambda analysis: choices.check_meeting(analysis.of(Meeting)),
    is_worked_on=choices.is_worked_on,
)

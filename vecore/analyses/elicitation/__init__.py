"""What do the experts believe about testing?"""

from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.bayesian.settings import ACCURACY_SETTINGS, ESTIMATE_SETTINGS, ignored
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.elicitation import choices
from vecore.analyses.elicitation.example import start_meeting
from vecore.analyses.elicitation.section import ElicitationSection
from vecore.stats.elicitation.meeting import Meeting

ELICITATION = AnalysisType(
    "elicitation",
    "Elicitation",
    ElicitationSection,
    choices=Meeting,
    depends_on=(
        *("level", "threshold", "bayesian.model", "bayesian.draws", "bayesian.seed"),
        *(
            "bayesian.saved_accuracy",
            "sensitivity.doubted",
            *ESTIMATE_SETTINGS[:-1],
            *ACCURACY_SETTINGS,
        ),
    ),
    follows=lambda analysis: bias_target(analysis).follows,
    ignores=ignored,
    start=start_meeting,
    outlasts_table=lambda meeting: meeting.is_own,
    is_worked_on=choices.is_worked_on,
)

"""What is the VE, from cases and coverage alone?"""

from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.screening import choices
from vecore.analyses.screening.section import ScreeningSection
from vecore.analyses.screening.settings import SETTINGS

SCREENING = AnalysisType(
    "screening",
    "Screening",
    ScreeningSection,
    choices.SCREENING_SLOT,
    choices.ScreeningChoices,
    SETTINGS,
    depends_on=("level", "threshold"),
    check=choices.check_screening_choices,
)

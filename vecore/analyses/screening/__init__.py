"""What is the VE, from cases and coverage alone?"""

from vecore.analyses.analysis import AnalysisType
from vecore.analyses.screening import choices
from vecore.analyses.screening.section import ScreeningSection

SCREENING = AnalysisType(
    "screening",
    "Screening",
    ScreeningSection,
    choices.SCREENING_SLOT,
    choices.ScreeningChoices,
    carry_over=lambda old, _: choices.ScreeningChoices(row=old.row),
    check=choices.check_screening_choices,
)

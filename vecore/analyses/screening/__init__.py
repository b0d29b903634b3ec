"""What is the VE, from cases and coverage alone?"""

from vecore.analyses.analysis import AnalysisType
from vecore.analyses.screening.choices import (
    SCREENING_SLOT,
    ScreeningChoices,
    check_screening_choices,
)
from vecore.analyses.screening.section import ScreeningSection

SCREENING = AnalysisType(
    "screening",
    "Screening",
    ScreeningSection,
    SCREENING_SLOT,
    ScreeningChoices,
    carry_over=lambda choices, _: ScreeningChoices(row=choices.row),
    check=check_screening_choices,
)

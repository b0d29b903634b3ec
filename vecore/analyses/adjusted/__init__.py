"""What is the VE, adjusted for age, site and time?"""

from vecore.analyses.adjusted import choices, flags
from vecore.analyses.adjusted.follow_up_section import adjusted_section
from vecore.analyses.adjusted.settings import SETTINGS
from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.flags import Flags

ADJUSTED = AnalysisType(
    "adjusted",
    "Adjusted",
    adjusted_section,
    choices.PEOPLE_SLOT,
    choices.AdjustedChoices,
    SETTINGS,
    depends_on=("level", "threshold"),
    start=choices.start_adjusted,
    defaults=choices.default_adjusted,
    settle=choices.without_reference_as_group,
    check=choices.check_adjusted,
    is_worked_on=choices.is_worked_on,
    flags=Flags(flags.apply, flags.add),
)

"""What is the VE, when people were vaccinated during the season?"""

from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.flags import Flags
from vecore.analyses.over_time import choices, flags
from vecore.analyses.over_time.section import season_section
from vecore.analyses.over_time.settings import SETTINGS, season_choices

OVER_TIME = AnalysisType(
    "over_time",
    "Over time",
    season_section,
    choices.SEASON_SLOT,
    choices.SeasonChoices,
    SETTINGS,
    start=choices.start_season,
    table_choices=season_choices,
    check=choices.check_season,
    suits=lambda data: data.is_season or data.periods > 1,
    flags=Flags(flags.apply),
)

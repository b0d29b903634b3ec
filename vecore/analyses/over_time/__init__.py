"""What is the VE, when people were vaccinated during the season?"""

from vecore.analyses.analysis import AnalysisType
from vecore.analyses.over_time import choices
from vecore.analyses.over_time.section import season_section

OVER_TIME = AnalysisType(
    "over_time",
    "Over time",
    season_section,
    choices.SEASON_SLOT,
    choices.SeasonChoices,
    start=choices.start_season,
    carry_over=choices.carry_season,
    check=choices.check_season,
    suits=lambda data: data.is_season or data.periods > 1,
)

"""What is the VE, when people were vaccinated during the season?"""

from vecore.analyses.analysis import AnalysisType
from vecore.analyses.over_time.choices import (
    SEASON_SLOT,
    SeasonChoices,
    carry_season,
    check_season,
    start_season,
)
from vecore.analyses.over_time.section import SeasonSection

OVER_TIME = AnalysisType(
    "over_time",
    "Over time",
    SeasonSection,
    SEASON_SLOT,
    SeasonChoices,
    start=start_season,
    carry_over=carry_season,
    check=check_season,
)

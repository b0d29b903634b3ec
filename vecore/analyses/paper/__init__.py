"""What goes into the paper?"""

from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.flags import Flags
from vecore.analyses.paper import choices, flags
from vecore.analyses.paper.section import PaperSection

PAPER = AnalysisType(
    "paper",
    "Paper",
    PaperSection,
    PEOPLE_SLOT,
    choices.PaperChoices,
    choices.SETTINGS,
    depends_on=("level", "adjusted.model", "adjusted.group"),
    start=choices.start_paper,
    defaults=choices.default_paper,
    check=choices.check_paper,
    is_worked_on=choices.is_worked_on,
    flags=Flags(add=flags.add),
)

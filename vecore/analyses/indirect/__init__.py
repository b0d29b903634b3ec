"""What does the vaccine do for others, in a community or a household?"""

from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.flags import Flags
from vecore.analyses.indirect import choices, flags
from vecore.analyses.indirect.section import IndirectSection

INDIRECT = AnalysisType(
    "indirect",
    "Indirect",
    IndirectSection,
    choices.INDIRECT_SLOT,
    choices.IndirectChoices,
    choices.SETTINGS,
    check=choices.check_indirect_choices,
    flags=Flags(add=flags.add, apply_alone=flags.apply),
)

"""What do the published estimates of several sites or seasons say together?"""

from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.pooled.section import ESTIMATES_SLOT, PooledSection

POOLED = AnalysisType("pooled", "Pooled", PooledSection, ESTIMATES_SLOT)

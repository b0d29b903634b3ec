"""The results that can be doubted, and the one that the user has chosen."""

from vecore.analyses.adjusted.doubted import DoubtedAdjusted
from vecore.analyses.analysis import Analysis
from vecore.analyses.doubted import Doubted
from vecore.analyses.estimate.bias_choices import BiasChoices
from vecore.analyses.indirect.doubted import DoubtedEffect

RESULTS = (
    Doubted,
    DoubtedAdjusted,
    DoubtedEffect,
)  # Until the user chooses, the last that is offered.


def offered(analysis: Analysis) -> dict[str, Doubted]:
    return {x.name: x for x in (kind(analysis) for kind in RESULTS) if x.is_offered}


def doubted(analysis: Analysis) -> Doubted:
    results = offered(analysis)
    return results.get(analysis.of(BiasChoices).doubted or "", [*results.values()][-1])

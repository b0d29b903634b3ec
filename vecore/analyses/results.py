"""The results that can be doubted, and the one that the user has chosen."""

from vecore.analyses.adjusted.doubted import AdjustedBiasTarget
from vecore.analyses.analysis import Analysis
from vecore.analyses.doubted import BiasTarget
from vecore.analyses.estimate.bias_choices import BiasChoices
from vecore.analyses.indirect.doubted import EffectBiasTarget

RESULTS = (
    BiasTarget,
    AdjustedBiasTarget,
    EffectBiasTarget,
)  # Until the user chooses, the last that is offered.


def offered(analysis: Analysis) -> dict[str, BiasTarget]:
    return {x.name: x for x in (kind(analysis) for kind in RESULTS) if x.is_offered}


def doubted(analysis: Analysis) -> BiasTarget:
    results = offered(analysis)
    return results.get(analysis.of(BiasChoices).doubted or "", [*results.values()][-1])

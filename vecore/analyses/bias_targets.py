"""The results whose biases can be explored, and the one that the user has chosen."""

from vecore.analyses.adjusted.bias_target import AdjustedBiasTarget
from vecore.analyses.analysis import Analysis
from vecore.analyses.bias_target import BiasTarget
from vecore.analyses.estimate.bias_choices import BiasChoices
from vecore.analyses.indirect.bias_target import EffectBiasTarget

# Until the user chooses, the last that is offered is used.
BIAS_TARGETS = BiasTarget, AdjustedBiasTarget, EffectBiasTarget


def offered(analysis: Analysis) -> dict[str, BiasTarget]:
    return {x.name: x for x in (kind(analysis) for kind in BIAS_TARGETS) if x.is_offered}


def bias_target(analysis: Analysis) -> BiasTarget:
    results = offered(analysis)
    return results.get(analysis.of(BiasChoices).doubted or "", [*results.values()][-1])

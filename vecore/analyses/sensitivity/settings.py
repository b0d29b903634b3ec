"""The names of the biases that can be set, and when each applies."""

from typing import Any

from vecore.analyses.analysis import Analysis
from vecore.analyses.bias_targets import BIAS_TARGETS, bias_target
from vecore.analyses.estimate.bias_choices import EVERYONE, Bias, BiasChoices, biases_of
from vecore.analyses.estimate.settings import is_compared
from vecore.analyses.settings import Setting, by_group, has_cell
from vecore.base.wording import number
from vecore.reading.dataset import Dataset
from vecore.stats.bias.biases import RECORD, BiasParameter
from vecore.stats.bias.result import shown


def _name(bias: Bias) -> str:
    name = BiasParameter(bias.field).name(("", "")).capitalize()
    return f"{name}, {bias.whom}" if bias.whom else name


class _OfBias(Setting):
    def text_of(self, key: Bias, value: Any) -> str:
        """A value, or the ends of a range."""
        each = value if isinstance(value, tuple) else (value,)
        return " to ".join(shown(BiasParameter(key.field), x) for x in each)


def _fits(bias: Bias, data: Dataset) -> bool:
    return bias.field in RECORD or bias.whom in (EVERYONE, *data.groups)


def _uses_beta(analysis: Analysis, group: str) -> bool:
    is_own = bias_target(analysis).name == BIAS_TARGETS[0].name and not analysis.data.has_tests
    return is_own and is_compared(analysis, group)


def _uses_value(analysis: Analysis, bias: Bias) -> bool:
    if bias.field not in bias_target(analysis).fields:
        return False
    chosen = biases_of(analysis)
    own = [chosen.bias(each) for each in chosen.parameters((bias.field,))]
    return bias in own or (not bias.whom and not set(own) <= set(chosen.choices.values))


def _uses_range(analysis: Analysis, bias: Bias) -> bool:
    if not _uses_value(analysis, bias):
        return False
    chosen = biases_of(analysis)
    return any(chosen.bias(x) == bias and chosen.range(x) for x in chosen.parameters((bias.field,)))


def _is_offered(analysis: Analysis, _: None) -> bool:
    return bias_target(analysis).name == analysis.of(BiasChoices).doubted


def _has_control(analysis: Analysis, _: None) -> bool:
    return analysis.of(BiasChoices).negative_control in bias_target(analysis).negative_controls


_TITLES = {each.name: each.title for each in BIAS_TARGETS}
SETTINGS = (
    Setting("betas", by_group("β"), number, 1, has_cell, _uses_beta, is_assumption=True),
    _OfBias("values", _name, fits=_fits, is_used=_uses_value, is_assumption=True),
    _OfBias(
        "ranges",
        lambda bias: f"{_name(bias)}, 90% range",
        fits=_fits,
        is_used=_uses_range,
        is_assumption=True,
    ),
    Setting("apart", "Accuracy by group"),
    Setting("axes", "The contours' axes", lambda _: "changed"),
    Setting("doubted", "Result", lambda name: _TITLES.get(name, name), is_used=_is_offered),
    Setting("negative_control", "Negative control", str, is_used=_has_control),
)

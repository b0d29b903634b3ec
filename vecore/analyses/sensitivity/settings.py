"""The names of the biases that can be set, and when each applies."""

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.bias_choices import EVERYONE, Bias, biases_of
from vecore.analyses.estimate.estimators import bias_fields
from vecore.analyses.estimate.settings import is_compared
from vecore.analyses.settings import Setting, by_group, has_cell
from vecore.base.wording import number, round_percent
from vecore.reading.dataset import Dataset
from vecore.stats.bias.biases import RECORD, Doubt


def _name(bias: Bias) -> str:
    name = Doubt(bias.field).name(("", "")).capitalize()
    return f"{name}, {bias.whom}" if bias.whom else name


def _fits(bias: Bias, data: Dataset) -> bool:
    return bias.field in RECORD or bias.whom in (EVERYONE, *data.groups)


def _uses_beta(analysis: Analysis, group: str) -> bool:
    return not analysis.data.has_tests and is_compared(analysis, group)


def _uses_value(analysis: Analysis, bias: Bias) -> bool:
    if bias.field not in bias_fields(analysis):
        return False
    chosen = biases_of(analysis)
    own = [chosen.bias(each) for each in chosen.doubts((bias.field,))]
    return bias in own or (not bias.whom and not set(own) <= set(chosen.choices.values))


def _uses_range(analysis: Analysis, bias: Bias) -> bool:
    if not _uses_value(analysis, bias):
        return False
    chosen = biases_of(analysis)
    return any(chosen.bias(x) == bias and chosen.range(x) for x in chosen.doubts((bias.field,)))


SETTINGS = (
    Setting("betas", by_group("β"), number, 1, has_cell, _uses_beta, is_assumption=True),
    Setting("values", _name, round_percent, None, _fits, _uses_value, is_assumption=True),
    Setting(
        "ranges",
        lambda bias: f"{_name(bias)}, 90% range",
        lambda ends: " to ".join(map(round_percent, ends)),
        fits=_fits,
        is_used=_uses_range,
        is_assumption=True,
    ),
    Setting("apart", "Accuracy by group"),
    Setting("axes", "The contours' axes", lambda _: "changed"),
)

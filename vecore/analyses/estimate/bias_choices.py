"""What the user assumes about the test, the record, a confounder, and β without tests."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, NamedTuple

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.choices import groups_of
from vecore.base.errors import expect
from vecore.base.limits import Between
from vecore.stats.bias.biases import (
    BETA,
    CONFOUNDER,
    OUTCOMES,
    RECORD,
    SHARE,
    STRENGTH,
    TEST,
    Biases,
    BiasParameter,
)
from vecore.stats.validation.arguments import BETA_LIMITS

EVERYONE = ""
_AXES = {
    BiasParameter(x, side).key
    for x in (*BETA, *TEST, *RECORD, *CONFOUNDER)
    for side in (None, 0, 1)
} - {"beta"}


class Bias(NamedTuple):
    """An accuracy of the test or of the record, or a trait of a confounder."""

    field: str
    whom: str = EVERYONE  # A group; or for the record, "cases" or "controls".


@dataclass(frozen=True)
class BiasChoices:
    # β by group, and the other biases. Where none is given, each is its `BiasParameter.usual`.
    betas: Mapping[str, Annotated[float, Between(*BETA_LIMITS)]] = field(default_factory=dict)
    values: Mapping[Bias, Annotated[float, Between(0.01, 100)]] = field(default_factory=dict)
    # A 90% range makes a value the best guess of a prior. β's priors are among BayesChoices.
    ranges: Mapping[Bias, tuple[float, float]] = field(default_factory=dict)
    apart: bool = False  # Whether accuracy differs by group, and between cases and controls.
    axes: tuple[str, str] = (
        "beta 0",
        "beta 1",
    )  # Of the contours, each by its `BiasParameter.key`.
    doubted: str | None = None  # A result, by its name. None is the most adjusted.
    negative_control: str | None = None


class ChosenBiases(NamedTuple):
    """The choices as they apply to the two groups that are compared."""

    choices: BiasChoices
    groups: tuple[str, str]

    def parameters(self, fields: tuple[str, ...]) -> list[BiasParameter]:
        return [
            BiasParameter(x, side)
            for x in fields
            for side in (
                (0, 1) if x in (*BETA, SHARE) or (self.choices.apart and x != STRENGTH) else (None,)
            )
        ]

    def bias(self, parameter: BiasParameter) -> Bias:
        sides = OUTCOMES if parameter.field in RECORD else self.groups
        return Bias(parameter.field, EVERYONE if parameter.side is None else sides[parameter.side])

    def value(self, parameter: BiasParameter) -> float:
        if parameter.is_beta:
            return self.choices.betas.get(self.bias(parameter).whom, 1.0)
        values = self.choices.values
        return values.get(self.bias(parameter), values.get(Bias(parameter.field), parameter.usual))

    def range_as_set(self, parameter: BiasParameter) -> tuple[float, float] | None:
        return self.choices.ranges.get(self.bias(parameter))

    def range(self, parameter: BiasParameter) -> tuple[float, float] | None:
        """None too while the value lies outside it."""
        ends = self.range_as_set(parameter)
        return ends if ends and ends[0] <= self.value(parameter) <= ends[1] else None

    def with_value(self, parameter: BiasParameter, value: float) -> BiasChoices:
        bias = self.bias(parameter)
        if parameter.is_beta:
            betas = {**self.choices.betas, bias.whom: value}
            return replace(self.choices, betas={x: y for x, y in betas.items() if y != 1})
        values = {x: y for x, y in self.choices.values.items() if x != bias}
        # A group's value needs no entry where it is that of everyone.
        values |= (
            {} if value == values.get(Bias(parameter.field), parameter.usual) else {bias: value}
        )
        return replace(self.choices, values=values)

    def biases(self, fields: tuple[str, ...]) -> Biases:
        biases = Biases()
        for parameter in self.parameters(fields):
            biases = biases.at(parameter, self.value(parameter))
        return biases

    def arguments(self, fields: tuple[str, ...], *, priors: bool = False) -> dict[str, Any]:
        """The estimators' keywords for the biases that are set."""

        def given(parameter: BiasParameter) -> object:
            ends = self.range(parameter) if priors else None
            return (self.value(parameter), *ends) if ends else self.value(parameter)

        found = {}
        for name in fields:
            own = {self.bias(each).whom: given(each) for each in self.parameters((name,))}
            if set(own.values()) != {1} or name == SHARE:
                found[name] = own.get(EVERYONE, own)
        if STRENGTH not in found:
            found.pop(SHARE, None)
        return found


def biases_of(analysis: Analysis) -> ChosenBiases:
    return ChosenBiases(analysis.of(BiasChoices), groups_of(analysis))


def check_biases(choices: BiasChoices) -> None:
    expect(set(choices.axes) <= _AXES, "axes")
    for name, whom in (*choices.values, *choices.ranges):
        is_record = name in RECORD and whom in (EVERYONE, *OUTCOMES)
        expect(name in (*TEST, *CONFOUNDER) or is_record, "values")
    expect(all(y <= 1 or x.field == STRENGTH for x, y in choices.values.items()), "values")
    for bias, (lower, upper) in choices.ranges.items():
        expect(0 < lower < upper < (101 if bias.field == STRENGTH else 1), "ranges")

"""What the user assumes about bias, beyond the β and the test of a validation table's estimate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from vecore.analyses.analysis import Analysis, TableChange
from vecore.base.errors import expect
from vecore.stats.bias.biases import BETA, OUTCOMES, RECORD, TEST, Biases, Doubt
from vecore.stats.validation.arguments import BETA_LIMITS

_KEYS = {Doubt(x, side).key for x in (*BETA, *TEST, *RECORD) for side in (None, 0, 1)} - {"beta"}


@dataclass(frozen=True)
class BiasChoices:
    """Each bias is named by its `Doubt.key`."""

    values: Mapping[str, float] = field(default_factory=dict)  # 1 where none is given.
    # A 90% range makes a value the best guess of a prior. β's priors are among BayesChoices.
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    apart: bool = False  # Whether accuracy differs by group, and between cases and controls.
    axes: tuple[str, str] = ("beta 0", "beta 1")  # Of the contours.

    def doubts(self, fields: tuple[str, ...]) -> list[Doubt]:
        return [
            Doubt(x, side)
            for x in fields
            for side in ((0, 1) if self.apart or x in BETA else (None,))
        ]

    def value(self, doubt: Doubt) -> float:
        return self.values.get(doubt.key, self.values.get(doubt.field, 1.0))

    def range(self, doubt: Doubt) -> tuple[float, float] | None:
        return self.ranges.get(doubt.key)

    def with_value(self, doubt: Doubt, value: float) -> Self:
        """A range that no longer holds the value is widened to it, or at 100% dropped."""
        ranges = dict(self.ranges)
        if (ends := ranges.pop(doubt.key, None)) and value < 1:
            ranges[doubt.key] = min(ends[0], value), max(ends[1], value)
        return replace(self, values={**self.values, doubt.key: value}, ranges=ranges)

    def following(self, before: Sequence[str | None], after: Sequence[str | None]) -> Self:
        """When other groups are compared, what was set for a group stays with it, or goes."""

        def moved(settings: Mapping[str, Any]) -> dict[str, Any]:
            kept = {}
            for key, value in settings.items():
                field, side = Doubt.of(key)
                if side is None or field in RECORD:
                    kept[key] = value
                elif before[side] in after:
                    kept[Doubt(field, after.index(before[side])).key] = value
            return kept

        return replace(self, values=moved(self.values), ranges=moved(self.ranges))

    def biases(self, fields: tuple[str, ...]) -> Biases:
        biases = Biases()
        for doubt in self.doubts(fields):
            biases = biases.at(doubt, self.value(doubt))
        return biases

    def arguments(
        self, fields: tuple[str, ...], groups: tuple[str, str], *, priors: bool = False
    ) -> dict[str, Any]:
        """The estimators' keywords for the biases that are set."""

        def given(doubt: Doubt) -> object:
            ends = self.range(doubt) if priors else None
            return (self.value(doubt), *ends) if ends else self.value(doubt)

        found = {}
        for name in fields:
            if set(own := [*map(given, self.doubts((name,)))]) != {1}:
                sides = OUTCOMES if name in RECORD else groups
                found[name] = dict(zip(sides, own, strict=True)) if len(own) > 1 else own[0]
        return found


def carry_biases(choices: BiasChoices, change: TableChange) -> BiasChoices:
    return choices if change.same_study else BiasChoices()


def check_biases(analysis: Analysis) -> None:
    choices = analysis.of(BiasChoices)
    expect({*choices.values, *choices.ranges, *choices.axes} <= _KEYS, "values")
    for key, value in choices.values.items():
        least, most = BETA_LIMITS if Doubt.of(key).is_beta else (0.01, 1)
        expect(least <= value <= most, "values")
    expect(all(0 < x < y < 1 for x, y in choices.ranges.values()), "ranges")

"""The β that the user has set for each cell, and the range to explore around it."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, field, replace
from statistics import geometric_mean
from typing import Self

import pandas as pd

from vecore.errors import InputError
from vecore.validation.arguments import check_beta
from vecore.wording import number

Cell = tuple[str, str]  # (stratum, group)


@dataclass(frozen=True)
class Dial:
    value: float = 1.0
    lower: float = 0.2
    upper: float = 5.0

    def turned_to(self, value: float) -> "Dial":
        """The dial at `value`, with its range widened if need be."""
        return Dial(value, min(self.lower, value), max(self.upper, value))


@dataclass(frozen=True)
class BetaChoices:
    dials: Mapping[Cell, Dial] = field(default_factory=dict)
    tied: bool = False  # One dial a group, for all strata.

    def dial(self, cell: Cell) -> Dial:
        return self.dials.get(cell, Dial())

    def values(self, cells: Iterable[Cell]) -> dict[Cell, float]:
        return {cell: self.dial(cell).value for cell in cells}

    def with_values(self, values: Mapping[Cell, object]) -> Self:
        turned = {
            cell: self.dial(cell).turned_to(check_beta(f"β for {', '.join(cell)}", value))
            for cell, value in values.items()
        }
        return replace(self, dials={**self.dials, **turned})

    def rounded(self) -> Self:
        """To three digits, as the sliders show them."""
        dials = {
            cell: Dial(*(float(number(x)) for x in astuple(dial)))
            for cell, dial in self.dials.items()
        }
        return replace(self, dials=dials)

    def random_testing(self, cells: Iterable[Cell]) -> Self:
        """Every β at 1, with at least the usual room on either side."""
        usual = Dial()
        opened = {
            cell: self.dial(cell).turned_to(usual.lower).turned_to(usual.upper).turned_to(1.0)
            for cell in cells
        }
        return replace(self, dials={**self.dials, **opened})

    def with_ranges(self, ranges: Mapping[Cell, tuple[object, object]]) -> Self:
        """New ranges. A β that falls outside its range moves to the nearer end."""
        dials = dict(self.dials)
        for cell, ends in ranges.items():
            place = ", ".join(cell)
            lower, upper = (check_beta(f"Each end of the range for {place}", end) for end in ends)
            if upper < lower * 1.01:
                raise InputError(
                    f"The range for {place} runs from {number(lower)} to {number(upper)}. "
                    "Make its upper end larger than its lower end."
                )
            dials[cell] = Dial(min(max(self.dial(cell).value, lower), upper), lower, upper)
        return replace(self, dials=dials)

    def tie(self, cells: Iterable[Cell]) -> Self:
        """Give each group the geometric mean of its β values, over all of its ranges."""
        by_group: dict[str, list[Cell]] = {}
        for cell in cells:
            by_group.setdefault(cell[1], []).append(cell)
        dials = dict(self.dials)
        for members in by_group.values():
            own = [self.dial(cell) for cell in members]
            values = {dial.value for dial in own}
            mean = float(number(geometric_mean(dial.value for dial in own)))
            span = Dial(1, min(dial.lower for dial in own), max(dial.upper for dial in own))
            dials |= dict.fromkeys(
                members, span.turned_to(mean if len(values) > 1 else min(values))
            )
        return replace(self, dials=dials, tied=True)


def expert_choices(answers: pd.DataFrame) -> BetaChoices:
    """An expert's best guesses, each with their range."""
    dials = answers[["used_best", "used_lower", "used_upper"]].to_numpy(float).tolist()
    cells = zip(answers["stratum"], answers["group"], strict=True)
    return BetaChoices({cell: Dial(*dial) for cell, dial in zip(cells, dials, strict=True)})

"""The β that the user has set for each cell, and the range to explore around it."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, field, replace
from statistics import geometric_mean
from typing import Self

import pandas as pd

from vecore.base.errors import InputError
from vecore.base.wording import number
from vecore.stats.counts import CellKey
from vecore.stats.validation.arguments import check_beta
from vecore.stats.validation.beta_range import BetaRange


@dataclass(frozen=True)
class BetaChoices:
    dials: Mapping[CellKey, BetaRange] = field(default_factory=dict)
    tied: bool = False  # One dial a group, for all strata.

    def beta_range(self, cell: CellKey) -> BetaRange:
        return self.dials.get(cell, BetaRange())

    def values(self, cells: Iterable[CellKey]) -> dict[CellKey, float]:
        return {cell: self.beta_range(cell).value for cell in cells}

    def with_values(self, values: Mapping[CellKey, object]) -> Self:
        turned = {
            cell: self.beta_range(cell).moved_to(check_beta(f"β for {', '.join(cell)}", value))
            for cell, value in values.items()
        }
        return replace(self, dials={**self.dials, **turned})

    def rounded(self) -> Self:
        """To three digits, as the sliders show them."""
        dials = {
            cell: BetaRange(*(float(number(x)) for x in astuple(beta_range)))
            for cell, beta_range in self.dials.items()
        }
        return replace(self, dials=dials)

    def random_testing(self, cells: Iterable[CellKey]) -> Self:
        """Every β at 1, with at least the usual room on either side."""
        usual = BetaRange()
        opened = {
            cell: self.beta_range(cell).moved_to(usual.lower).moved_to(usual.upper).moved_to(1.0)
            for cell in cells
        }
        return replace(self, dials={**self.dials, **opened})

    def with_ranges(self, ranges: Mapping[CellKey, tuple[object, object]]) -> Self:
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
            dials[cell] = BetaRange(
                min(max(self.beta_range(cell).value, lower), upper), lower, upper
            )
        return replace(self, dials=dials)

    def tie(self, cells: Iterable[CellKey]) -> Self:
        """Give each group the geometric mean of its β values, over all of its ranges."""
        by_group: dict[str, list[CellKey]] = {}
        for cell in cells:
            by_group.setdefault(cell[1], []).append(cell)
        dials = dict(self.dials)
        for members in by_group.values():
            own = [self.beta_range(cell) for cell in members]
            values = {beta_range.value for beta_range in own}
            mean = float(number(geometric_mean(beta_range.value for beta_range in own)))
            span = BetaRange(
                1,
                min(beta_range.lower for beta_range in own),
                max(beta_range.upper for beta_range in own),
            )
            dials |= dict.fromkeys(members, span.moved_to(mean if len(values) > 1 else min(values)))
        return replace(self, dials=dials, tied=True)


def expert_choices(answers: pd.DataFrame) -> BetaChoices:
    """An expert's best guesses, each with their range."""
    dials = answers[["used_best", "used_lower", "used_upper"]].to_numpy(float).tolist()
    cells = zip(answers["stratum"], answers["group"], strict=True)
    return BetaChoices(
        {cell: BetaRange(*beta_range) for cell, beta_range in zip(cells, dials, strict=True)}
    )

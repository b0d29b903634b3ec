"""The β that the user has set for each cell, and the range to explore around it."""

from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, geometric_mean
from vecore.base.errors import InputError, expect
from vecore.base.wording import number
from vecore.stats.counts import CellKey
from vecore.stats.validation.arguments import BETA_LIMITS, check_beta
from vecore.stats.validation.beta_range import BetaRange


@dataclass(frozen=True)
class BetaChoices:
    ranges: Mapping[CellKey, BetaRange] = field(default_factory=dict)
    tied: bool = False  # One slider a group, for all strata.

    def beta_range(self, cell: CellKey) -> BetaRange:
        return self.ranges.get(cell, BetaRange())

    def _with(self, ranges: Mapping[CellKey, BetaRange]) -> Self:
        changed = {**self.ranges, **ranges}
        return replace(self, ranges={x: y for x, y in changed.items() if y != BetaRange()})

    def values(self, cells: Iterable[CellKey]) -> dict[CellKey, float]:
        return {cell: self.beta_range(cell).value for cell in cells}

    def with_values(self, values: Mapping[CellKey, object]) -> Self:
        turned = {
            cell: self.beta_range(cell).moved_to(check_beta(f"β for {', '.join(cell)}", value))
            for cell, value in values.items()
        }
        return self._with(turned)

    def rounded(self) -> Self:
        """The β values to three digits, as the sliders show them."""
        ranges = {
            cell: BetaRange(*(float(number(x)) for x in astuple(beta_range)))
            for cell, beta_range in self.ranges.items()
        }
        return replace(self, ranges=ranges)

    def random_testing(self, cells: Iterable[CellKey]) -> Self:
        """Every β at 1, with at least the usual room on either side."""
        usual = BetaRange()
        opened = {
            cell: self.beta_range(cell).moved_to(usual.lower).moved_to(usual.upper).moved_to(1.0)
            for cell in cells
        }
        return self._with(opened)

    def with_ranges(self, limits: Mapping[CellKey, tuple[object, object]]) -> Self:
        """The choices with new ranges. A β that falls outside its range moves to the nearer end."""
        ranges = dict(self.ranges)
        for cell, ends in limits.items():
            place = ", ".join(cell)
            lower, upper = (check_beta(f"Each end of the range for {place}", end) for end in ends)
            if upper < lower * 1.01:
                raise InputError(
                    f"The range for {place} runs from {number(lower)} to {number(upper)}. "
                    "Make its upper end larger than its lower end."
                )
            ranges[cell] = BetaRange(
                min(max(self.beta_range(cell).value, lower), upper), lower, upper
            )
        return self._with(ranges)

    def tie(self, cells: Iterable[CellKey]) -> Self:
        """Give each group the geometric mean of its β values, over all of its ranges."""
        by_group: dict[str, list[CellKey]] = {}
        for cell in cells:
            by_group.setdefault(cell[1], []).append(cell)
        ranges = dict(self.ranges)
        for members in by_group.values():
            own = [self.beta_range(cell) for cell in members]
            values = {beta_range.value for beta_range in own}
            mean = float(number(float(geometric_mean(np.array([each.value for each in own])))))
            span = BetaRange(
                1,
                min(beta_range.lower for beta_range in own),
                max(beta_range.upper for beta_range in own),
            )
            ranges |= dict.fromkeys(
                members, span.moved_to(mean if len(values) > 1 else min(values))
            )
        return replace(self._with(ranges), tied=True)


def expert_choices(answers: pd.DataFrame) -> BetaChoices:
    """An expert's best guesses, each with their range."""
    ranges = answers[["used_best", "used_lower", "used_upper"]].to_numpy(float).tolist()
    cells = zip(answers["stratum"], answers["group"], strict=True)
    return BetaChoices(
        {cell: BetaRange(*beta_range) for cell, beta_range in zip(cells, ranges, strict=True)}
    )


def check_ranges(ranges: Iterable[BetaRange], place: str) -> None:
    inside = all(0 < each.lower <= each.value <= each.upper for each in ranges)
    expect(inside, place, "has a β outside its range")


def ranges_table(ranges: Mapping[CellKey, BetaRange], middle: str) -> pd.DataFrame:
    rows = [(*cell, *map(number, astuple(each))) for cell, each in ranges.items()]
    return pd.DataFrame(rows, columns=["Stratum", "Group", middle, "From", "To"])


def typical(betas: Array) -> float:
    """A group's β, as its slider shows it."""
    return float(betas[0] if (betas == betas[0]).all() else f"{geometric_mean(betas):.3g}")


def scaled_together(betas: Array, values: Array) -> Array:
    """A group's β values scaled together, to three digits, so that `typical` is each value."""
    if (betas == betas[0]).all():
        return np.repeat(values[:, None], len(betas), axis=1)
    scaled = np.clip(values[:, None] * betas / geometric_mean(betas), *BETA_LIMITS)
    rounded = np.array([float(f"{each:.3g}") for each in scaled.ravel()]).reshape(scaled.shape)
    return np.where(values[:, None] == typical(betas), betas, rounded)

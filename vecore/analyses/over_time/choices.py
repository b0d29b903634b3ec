"""What the user has chosen for VE over a season."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product

from vecore.stats.counts import CellKey


@dataclass(frozen=True)
class SeasonChoices:
    reference: str | None = None
    group: str | None = None  # The one in the sentence and the curves; by default the first.
    share: str = "season"
    profile: tuple[float, ...] = ()  # If it does not fit the periods, the published one is used.
    period_length: float | None = None
    adjust_for_period: bool = False
    betas: Mapping[CellKey, float] = field(default_factory=dict)
    resamples: int = 2000
    seed: int = 0

    def betas_in(self, strata: Sequence[str], groups: Sequence[str]) -> dict[CellKey, float]:
        """For every cell; 1 where none is set."""
        return {cell: self.betas.get(cell, 1.0) for cell in product(strata, groups)}

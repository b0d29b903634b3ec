"""What the user has chosen for VE over a season."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from vecore.validation.choices import Cell


@dataclass(frozen=True)
class SeasonChoices:
    reference: str | None = None
    group: str | None = None  # The one in the sentence and the curves; by default the first.
    share: str = "season"
    profile: tuple[float, ...] = ()  # If it does not fit the periods, the published one is used.
    period_length: float | None = None
    adjust_for_period: bool = False
    betas: Mapping[Cell, float] = field(default_factory=dict)
    resamples: int = 2000
    seed: int = 0

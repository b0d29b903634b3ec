"""What the user has chosen for the Bayesian analysis."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from vecore.base.errors import InputError
from vecore.base.wording import listing, number
from vecore.stats.bayesian.prior import (
    BetaPrior,
    PooledPrior,
    central_range,
    fit_prior,
    joint_prior,
    log_normal,
)
from vecore.stats.counts import CellKey
from vecore.stats.validation.beta_range import BetaRange

RANDOM_TESTING, FIXED_BETA, OWN_PRIOR, EXPERT_POOL = "random", "fixed", "prior", "pool"
PUBLISHED_CORRELATION = 0.9
_VAGUE = BetaRange(1.0, 0.5, 2.0)
_LOPSIDED = 1.05  # An end of a range that has to move by this factor is worth a word.


@dataclass(frozen=True)
class BayesChoices:
    source: str = RANDOM_TESTING  # Of β. FIXED is the values on the sensitivity page.
    beliefs: Mapping[CellKey, BetaRange] = field(
        default_factory=dict
    )  # A best guess and a 90% range.
    correlation: float = PUBLISHED_CORRELATION
    pool: PooledPrior | None = None  # From an elicitation meeting.
    model: str = "auto"  # The published model, unless it drifts from the neutral one.
    draws: int = 100_000
    seed: int = 0
    shortest: bool = False  # Show highest-density intervals.

    def belief(self, cell: CellKey) -> BetaRange:
        return self.beliefs.get(cell, _VAGUE)

    def with_beliefs(self, beliefs: Mapping[CellKey, BetaRange]) -> Self:
        problems = []
        for cell, belief in beliefs.items():
            try:
                _fitted(belief)
            except InputError as error:
                problems.append(f"{', '.join(cell)}: {error}")
        if problems:
            raise InputError(*problems)
        return replace(self, beliefs={**self.beliefs, **beliefs})

    def prior(self, cells: Iterable[CellKey]) -> BetaPrior:
        return joint_prior({cell: _fitted(self.belief(cell)) for cell in cells}, self.correlation)

    def misfits(self, cells: Iterable[CellKey]) -> Iterator[str]:
        used = {cell: central_range(*log_normal(_fitted(self.belief(cell)))) for cell in cells}
        moved = [
            f"{number(lower)} to {number(upper)} for {', '.join(cell)}"
            for cell, (lower, upper) in used.items()
            if abs(math.log(lower / self.belief(cell).lower)) > math.log(_LOPSIDED)
        ]
        if moved:
            yield (
                "A range is lopsided on the log scale, so one just as wide, centred on the best "
                f"guess, was used: {listing(moved, most=3)}."
            )


def _fitted(belief: BetaRange) -> BetaPrior:
    return fit_prior(belief.value, belief.lower, belief.upper)


def published_choices(answers: pd.DataFrame) -> BayesChoices:
    """The prior as a paper prints it: by the mean and standard deviation of log β."""
    columns = (answers[name] for name in ("stratum", "group", "log_mean", "log_sd"))
    beliefs = {
        (stratum, group): BetaRange(math.exp(mean), *central_range(mean, sd))
        for stratum, group, mean, sd in zip(*columns, strict=True)
    }
    return BayesChoices(OWN_PRIOR, beliefs)

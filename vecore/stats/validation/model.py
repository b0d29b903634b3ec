"""VE by stratum and overall as a function of β, with the delta interval."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vecore.base.arrays import Array, Mask, divide
from vecore.stats import ratios
from vecore.stats.counts import Counts
from vecore.stats.ratios import Estimate
from vecore.stats.validation.cells import Accuracy, CellRisks

VALIDATION_METHODS = ("standardized", "crude", "mean_ratio", "pooled")


@dataclass(frozen=True, eq=False)
class ValidationModel:
    """A table with every choice made except β, which each method takes as an array."""

    counts: Counts
    accuracy: Accuracy
    correction: bool
    method: str | None
    level: float

    @cached_property
    def cells(self) -> CellRisks:
        return CellRisks.of(self.counts, self.accuracy, self.correction)

    @property
    def pools(self) -> bool:
        return self.method == "pooled" and len(self.counts.strata) > 1

    @cached_property
    def parts(self) -> CellRisks:
        """The cells that Overall is made of."""
        if self.pools:
            return CellRisks.of(self.counts.collapsed(), self.accuracy, self.correction)
        return self.cells

    @cached_property
    def weights(self) -> Array:
        covered = self.parts.has_ratio if self.method == "mean_ratio" else self.parts.covered
        return ratios.overall_weights(self.parts.counts.size, covered, str(self.method))

    @property
    def weighted(self) -> Mask:
        return np.asarray(self.weights[:, 0] > 0)

    def beta_of_parts(self, beta: Array) -> Array:
        return beta[..., :1, :] if self.pools else beta

    def by_stratum(self, beta: Array) -> Estimate:
        return ratios.efficacy(self.cells.risk(beta), self.level, self.counts.poisson)

    def overall(self, beta: Array) -> Estimate:
        risk = self.parts.risk(self.beta_of_parts(beta))
        return ratios.overall_efficacy(
            risk, self.weights, str(self.method), self.level, self.counts.poisson
        )

    def bounds(self) -> tuple[Array, Array]:
        """The lowest and highest VE that any β allows: a row a stratum, and Overall."""
        extremes = _extremes(self.cells)
        by_stratum = 1 - divide(extremes[..., 0], extremes[..., 1])
        weights, method = self.weights, str(self.method)
        if method != "mean_ratio":  # Bounds need no tests, so they cover untested strata too.
            counts = self.parts.counts
            weights = ratios.overall_weights(counts.size, counts.comparable, method)
        overall = 1 - ratios.overall_ratio(_extremes(self.parts), weights, method)
        # Where one extreme is 0/0, the other is the only VE that the counts allow.
        by_stratum, overall = (np.where(np.isnan(x), x[::-1], x) for x in (by_stratum, overall))
        return by_stratum.T, overall


def _extremes(cells: CellRisks) -> Array:
    """The risks that are worst for the vaccine, and those that are best."""
    least, most = cells.risk_bounds()
    vaccinated = np.array([True, False])
    return np.stack([np.where(vaccinated, most, least), np.where(vaccinated, least, most)])

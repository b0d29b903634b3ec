"""VE by stratum and overall as a function of β, with the delta or the MOVER interval."""

from dataclasses import dataclass

import numpy as np

from vecore.base.arrays import Array, Mask, divide
from vecore.base.caching import cached_property
from vecore.stats import ratios
from vecore.stats.counts import Counts
from vecore.stats.ratios import Estimate
from vecore.stats.validation import mover
from vecore.stats.validation.cells import Accuracy, CellRisks
from vecore.stats.validation.sparseness import too_sparse

VALIDATION_METHODS = ("standardized", "crude", "mean_ratio", "pooled")
INTERVALS = ("auto", "delta", "mover", "jeffreys")


@dataclass(frozen=True, eq=False)
class ValidationModel:
    """A table with every choice made except β, which each method takes as an array.

    Jeffreys limits are too slow for arrays of β, so the methods give the delta's in their place.
    For simulations, `overall` also takes counts that have an axis of studies first.
    """

    counts: Counts
    accuracy: Accuracy
    correction: bool
    method: str | None
    level: float
    interval: str = "delta"

    @cached_property
    def cells(self) -> CellRisks:
        return CellRisks.of(self.counts, self.accuracy, self.correction)

    @cached_property
    def uncorrected(self) -> CellRisks:
        """The cells without the 0.5."""
        if not self.cells.corrected.any():
            return self.cells
        return CellRisks.of(self.counts, self.accuracy, False)

    @cached_property
    def takes_mover(self) -> Mask:
        """Whether Overall has the MOVER interval."""
        if self.interval == "auto" and self.method in ("standardized", "crude"):
            return too_sparse(self.uncorrected)
        return np.asarray(self.interval == "mover")

    @property
    def row_interval(self) -> str:
        return "delta" if self.interval == "auto" else self.interval

    @property
    def overall_interval(self) -> str:
        return "mover" if self.takes_mover else self.row_interval

    @property
    def pools(self) -> bool:
        return self.method == "pooled" and len(self.counts.strata) > 1

    @cached_property
    def parts(self) -> CellRisks:
        """The cells that Overall is made of."""
        if self.pools:
            return CellRisks.of(self.counts.collapsed(), self.accuracy, self.correction)
        return self.uncorrected if self.takes_mover.all() else self.cells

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
        if self.interval == "mover":
            return mover.by_stratum(self.cells, beta, self.level)
        return ratios.efficacy(self.cells.risk(beta), self.level, self.counts.poisson)

    def overall(self, beta: Array) -> Estimate:
        beta = self.beta_of_parts(beta)
        if self.takes_mover.all():
            return mover.overall(self.parts, beta, self.weights, self.level)
        delta = ratios.overall_efficacy(
            self.parts.risk(beta), self.weights, str(self.method), self.level, self.counts.poisson
        )
        if not self.takes_mover.any():
            return delta
        sparse = mover.overall(self.uncorrected, beta, self.weights, self.level)
        return ratios.choose(self.takes_mover, sparse, delta)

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

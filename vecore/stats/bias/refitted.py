"""The biases of any estimate. Some only scale its ratio, and for the others it is fitted again."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field

import numpy as np

from vecore.base.arrays import Array
from vecore.base.caching import cached_property
from vecore.stats.bias.biases import BETA, Biases
from vecore.stats.bias.model import BiasModel
from vecore.stats.bias.surrogate import Surrogate
from vecore.stats.ratios import Estimate

_FEW_POINTS = 6


@dataclass(frozen=True, eq=False)
class RefittedModel(BiasModel):
    """Its `counts` name the rows. Their totals tell which accuracies are ruled out."""

    refitted: tuple[str, ...] = ()  # The fields that need a new fit.
    # VE and its limits on the axes of `plain`, under one value of each of those fields.
    refit: Callable[[Biases], Array] | None = None
    obstacles: Mapping[str, str] = field(default_factory=dict)  # Why a field does not apply.
    # The cases by (stratum, group) of a tally, for a β that was given for its strata.
    cases: Mapping[Hashable, float] = field(default_factory=dict)
    known: dict[bytes, Array] = field(default_factory=dict)  # Its copies share these exact ratios.
    surrogates: list[Surrogate] = field(default_factory=list)

    @property
    def takes_cells(self) -> bool:
        return False

    @property
    def work(self) -> int:
        return 1

    @cached_property
    def _totals(self) -> Array:
        """Every row stands for the whole, since one small subgroup must not rule a value out."""
        table = self._blocks[0]
        return np.broadcast_to(table.sum(axis=0), table.shape)

    def least_betas(self, biases: Biases) -> Array:
        least = super().least_betas(biases)
        return 0 * least if BETA[0] in self.refitted else least

    def estimate(self, biases: Biases, error_multiple: Array | float = 1.0) -> Estimate:
        """Exact at a single value of the biases."""
        shape = np.broadcast_shapes(*(each.shape[:-2] for each in biases))
        is_lost = np.broadcast_to(self.ruled_out(biases), shape)
        found = np.broadcast_to(1 - self.plain, (*shape, *self.plain.shape))
        if biases.has(self.refitted):
            sides = [getattr(biases, each)[..., 0, :] for each in self.refitted]
            own = np.broadcast_shapes(*(each.shape for each in sides))
            points = np.concatenate([np.broadcast_to(x, own) for x in sides], axis=-1)
            found = np.full((*own[:-1], *self.plain.shape), np.nan)
            is_possible = ~self.ruled_out(self._as_biases(points))
            found[is_possible] = self._ratios_at(points[is_possible])
        bias = biases.confounding * (1 if BETA[0] in self.refitted else biases.selection)
        factor = np.where(is_lost, np.nan, 1 / bias)[..., None]
        ratio, *limits = np.moveaxis(found, -2, 0)
        with np.errstate(all="ignore"):
            stretched = (
                x if np.all(error_multiple == 1) else ratio * (x / ratio) ** error_multiple
                for x in limits
            )
            return Estimate(*(1 - factor * each for each in (ratio, *stretched)))

    def _as_biases(self, points: Array) -> Biases:
        sides = np.split(points[..., None, :], len(self.refitted), axis=-1)
        return Biases(**dict(zip(self.refitted, sides, strict=True)))

    def _exact(self, point: Array) -> Array:
        assert self.refit is not None
        if (point == 1).all():
            return 1 - self.plain
        if (found := self.known.get(point.tobytes())) is None:
            found = 1 - self.refit(self._as_biases(point))
            if len(self.known) > 2000:
                self.known.clear()
            self.known[point.tobytes()] = found
        return found

    def _ratios_at(self, points: Array) -> Array:
        if not len(points):
            return np.empty((0, *self.plain.shape))
        if (points == points[0]).all():
            return np.broadcast_to(self._exact(points[0]), (len(points), *self.plain.shape))
        surrogate = next((each for each in self.surrogates if each.covers(points)), None)
        if surrogate is None and len(points) <= _FEW_POINTS:
            return np.array([self._exact(each) for each in points])
        if surrogate is None:
            surrogate = Surrogate(points, self._exact, in_logs=BETA[0] in self.refitted)
            self.surrogates.append(surrogate)
        return surrogate(points)

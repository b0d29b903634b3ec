"""One-dimensional densities on grids that find their own way: integrals, quantiles and draws.

Everything is in logs and works on many densities at once, one a row.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from vecore.base.arrays import Array, Index, Mask

NEGLIGIBLE = 18.0  # A density this many logs below its peak holds about 1e-8 of the mass.
SCORES = np.linspace(-5, 5, 81)  # The normal scores at which quantiles are kept.
_SEARCH_POINTS, _FINE_POINTS = 41, 129

# A log density, of points on the axes (row, point) and the rows that they belong to.
LogDensity = Callable[[Array, Index], Array]


@cache
def _spacing(points: int) -> tuple[Array, Array]:
    """Fractions of a range, crowded at its ends where a density may have a cliff; and weights."""
    angle = np.linspace(0, np.pi, points)
    return (1 - np.cos(angle)) / 2, np.sin(angle) * np.pi / (2 * (points - 1))


@dataclass(frozen=True, eq=False)
class Densities:
    points: Array
    logs: Array

    @classmethod
    def find(cls, log_density: LogDensity, ends: Array, loose: Mask) -> "Densities":
        """Grids over each density's mass, closing in from its `ends` where those are `loose`."""
        ends, rows = ends.copy(), np.flatnonzero(loose)
        for _ in range(30):
            if not len(rows):
                break
            points = _between(ends[rows], _SEARCH_POINTS)
            logs = log_density(points, rows)
            held = logs >= logs.max(axis=1, keepdims=True) - NEGLIGIBLE
            first = np.maximum(held.argmax(axis=1) - 1, 0)
            last = np.minimum(_SEARCH_POINTS - held[:, ::-1].argmax(axis=1), _SEARCH_POINTS - 1)
            closer = np.take_along_axis(points, np.column_stack([first, last]), axis=1)
            shrinking = np.diff(closer)[:, 0] < 0.9 * np.diff(ends[rows])[:, 0]
            ends[rows] = closer
            rows = rows[shrinking]
        points = _between(ends, _FINE_POINTS)
        return cls(points, log_density(points, np.arange(len(ends))))

    def _heights(self) -> Array:
        relative = np.exp(self.logs - self.logs.max(axis=1, keepdims=True))
        return np.asarray(relative * _spacing(_FINE_POINTS)[1])

    def log_integrals(self) -> Array:
        width = self.points[:, -1] - self.points[:, 0]
        return np.asarray(self.logs.max(axis=1) + np.log(self._heights().sum(axis=1) * width))

    def quantiles(self) -> Array:
        """Each density's quantiles at `SCORES`, on the axes (row, score)."""
        heights = self._heights()
        below = (heights.cumsum(axis=1) - heights / 2) / heights.sum(axis=1, keepdims=True)
        # Rows are laid end to end, so that one interpolation serves them all.
        offsets = 20.0 * np.arange(len(below))[:, None]
        scores = ndtri(np.clip(below, 1e-15, 1 - 1e-15)) + offsets
        return np.asarray(np.interp(SCORES + offsets, scores.ravel(), self.points.ravel()))


def _between(ends: Array, points: int) -> Array:
    return np.asarray(ends[:, :1] + np.diff(ends) * _spacing(points)[0])


class Curve:
    """A function known at nodes, to which more are added wherever a straight line would not do.

    `evaluate` gives a row of values for each point. The first is a log density, and only it is
    checked.
    """

    def __init__(self, evaluate: Callable[[Array], Array], nodes: Array, tolerance: float) -> None:
        self.evaluate, self.tolerance = evaluate, tolerance
        self.nodes = np.unique(nodes)
        self.values = evaluate(self.nodes)
        self.checked = np.zeros(len(self.nodes) - 1, dtype=bool)  # Whether each gap has passed.

    @property
    def logs(self) -> Array:
        return self.values[:, 0]

    def refine(self, matters: Callable[[], Mask], most_nodes: int = 3000) -> bool:
        """Halve the gaps that matter until they pass. False if that took too many nodes."""
        while len(gaps := np.flatnonzero(matters() & ~self.checked)):
            if len(self.nodes) > most_nodes:
                return False
            left, right = self.nodes[gaps], self.nodes[gaps + 1]
            middles = (left + right) / 2
            values = self.evaluate(middles)
            error = np.abs(values[:, 0] - (self.logs[gaps] + self.logs[gaps + 1]) / 2)
            passed = (error < self.tolerance) | (right - left < 1e-11 * (1 + np.abs(middles)))
            self.checked[gaps] = passed
            self.checked = np.insert(self.checked, gaps + 1, passed)
            self.nodes = np.insert(self.nodes, gaps + 1, middles)
            self.values = np.insert(self.values, gaps + 1, values, axis=0)
        return True

    def near_peaks(self) -> Mask:
        """The gaps that hold mass, or might hide it beside a local peak."""
        padded = np.pad(self.logs, 1, constant_values=-np.inf)
        peak = (self.logs >= padded[:-2]) & (self.logs >= padded[2:])
        counts = (self.logs > self.logs.max() - NEGLIGIBLE) | (
            peak & (self.logs > self.logs.max() - 1e3)
        )
        return np.asarray(counts[:-1] | counts[1:])

    def position(self, points: Array) -> Array:
        """Where points lie among the nodes, as fractional indices."""
        return np.asarray(np.interp(points, self.nodes, np.arange(len(self.nodes))))

    def _masses(self) -> tuple[Array, Array]:
        """For each gap, its mass relative to the peak's height, and how far its log falls."""
        logs = self.logs - self.logs.max()
        drop = np.maximum(np.abs(np.diff(logs)), 1e-9)
        top = np.exp(np.maximum(logs[:-1], logs[1:]))
        return np.diff(self.nodes) * top * -np.expm1(-drop) / drop, drop

    def log_integral(self) -> float:
        return float(self.logs.max() + np.log(self._masses()[0].sum()))

    def draw_positions(self, chances: Array) -> Array:
        """Quantiles of the density whose log is straight between nodes, as fractional indices."""
        (mass, drop), rise = self._masses(), np.diff(self.logs)
        below = np.concatenate([[0], mass.cumsum() / mass.sum()])
        gap = np.minimum(np.searchsorted(below, chances, side="right") - 1, len(mass) - 1)
        within = np.clip((chances - below[gap]) / np.diff(below)[gap], 1e-12, 1 - 1e-12)
        from_top = -np.log1p(within * np.expm1(-drop)[gap]) / drop[gap]
        return np.asarray(gap + np.where(rise[gap] > 0, 1 - from_top, from_top))


def draw(quantiles: Array, position: Array | None, scores: NDArray[np.float32]) -> Array:
    """Rows of quantiles at normal `scores`, blending the two rows around each `position`."""
    step = SCORES[1] - SCORES[0]
    along = scores / np.float32(step)
    along += np.float32(-SCORES[0] / step)
    np.clip(along, 0, len(SCORES) - 1.001, out=along)
    index = along.astype(np.intp)
    along -= index
    flat = quantiles.ravel()
    slopes = np.diff(flat, append=0)
    if position is None or len(quantiles) == 1:
        return np.asarray(flat[index] + along * slopes[index])
    row = np.minimum(position.astype(np.intp), len(quantiles) - 2)
    index += row * len(SCORES)
    near = flat[index] + along * slopes[index]
    index += len(SCORES)
    return np.asarray(near + (position - row) * (flat[index] + along * slopes[index] - near))

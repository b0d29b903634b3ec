"""A quick stand-in for a slow, smooth function of a few biases, made from some exact values."""

from collections.abc import Callable
from typing import Any

import numpy as np

from vecore.base.arrays import Array

# From a point to the ratio, and its upper and lower limit, on the axes (those three, row).
Exact = Callable[[Array], Array]

_TOLERANCE = 0.002  # In the ratio, and so in VE.
_MOST_CANDIDATES = 1200
_HIGHEST = 2.0  # Of the ratios whose error counts. A higher one is off every axis.


class Surrogate:
    """Radial basis functions. Nodes are added where two kinds disagree, until a new one was known.

    Where a correction nearly empties a count, the ratio goes to 0 in a straight line while its log
    has no bound. So the ratio is interpolated, unless the points are `in_logs`, as β is.
    """

    def __init__(self, points: Array, exact: Exact, *, in_logs: bool) -> None:
        self._exact, self._in_logs = exact, in_logs
        points = points[:: -(-len(points) // _MOST_CANDIDATES) | 1]
        self._base, self._least, self._most = points[0], points.min(axis=0), points.max(axis=0)
        # Columns that are equal, as both groups' sensitivity often is, make one dimension.
        self._same = np.array([(x == points.T).all(axis=1).argmax() for x in points.T])
        self._free = np.unique(self._same[self._most > self._least])
        self._nodes, self._values = list[Array](), list[Array]()
        self._choose_nodes(points)

    def covers(self, points: Array) -> bool:
        """A few draws from a prior's tails may lie outside."""
        is_fixed, sample = self._most == self._least, points[:: len(points) // 2000 | 1]
        if (sample[:, is_fixed] != self._base[is_fixed]).any():
            return False
        inside = (sample >= self._least - 1e-9) & (sample <= self._most + 1e-9)
        return bool((sample == sample[:, self._same]).all() and inside.all(axis=1).mean() > 0.98)

    def __call__(self, points: Array) -> Array:
        """On the axes (point, the ratio and its limits, row)."""
        rows = range(self._values[0].shape[1])
        return np.stack([self._row(self._scaled(points), row) for row in rows], axis=-1)

    def _scaled(self, points: Array) -> Array:
        scale = np.log if self._in_logs else np.asarray
        least, most, own = (scale(x[..., self._free]) for x in (self._least, self._most, points))
        return np.asarray((own - least) / (most - least))

    def _choose_nodes(self, points: Array) -> None:
        scaled, size = self._scaled(points), len(self._free)
        first = (size + 1) * (size + 2) // 2 + size + 1  # A few more than a quadratic needs.
        gaps, hits = np.linalg.norm(scaled - scaled.mean(axis=0), axis=1), 0
        place, is_spent = int(gaps.argmin()), np.zeros(len(points), dtype=bool)
        gaps, guess = np.full(len(points), np.inf), np.full(3, np.nan)
        while hits < 2 and len(self._nodes) < first + 8 + 4 * size and not is_spent.all():
            self._nodes.append(scaled[place])
            self._values.append(self._exact(points[place]))
            error = np.abs(np.minimum([guess, self._values[-1][:, -1]], _HIGHEST))
            hits = hits + 1 if np.ptp(error, axis=0).max() < _TOLERANCE else 0
            gaps = np.minimum(gaps, np.linalg.norm(scaled - scaled[place], axis=1))
            is_spent = gaps == 0
            place = int(gaps.argmax())
            if len(self._nodes) >= first:
                best, other = (np.minimum(self._row(scaled, -1, x), _HIGHEST) for x in (2, 1))
                # Beside a node that has no value, only distance says where to look.
                parameter = np.nan_to_num(np.abs(best - other).max(axis=1), nan=0.01)
                place = int((parameter * gaps).argmax())
                guess = best[place]

    def _row(self, scaled: Array, row: int, degree: int = 2) -> Array:
        from scipy.interpolate import RBFInterpolator  # Slow to import.
        from scipy.spatial import KDTree

        nodes, values = np.array(self._nodes), np.array(self._values)[..., row]
        is_known = np.asarray((np.isfinite(values) & (values > 0)).all(axis=1))
        logs = np.log(values[is_known])
        scale = 1 if self._in_logs else values[is_known, :1]
        smooth = np.column_stack([logs[:, :1] if self._in_logs else scale, np.diff(logs) * scale])
        kernel: Any = "quintic" if degree == 2 else "cubic"
        try:
            found = RBFInterpolator(nodes[is_known], smooth, kernel=kernel, degree=degree)(scaled)
        except (ValueError, np.linalg.LinAlgError):  # Too few nodes have a value.
            if degree == 2:
                return self._row(scaled, row, 1)
            return np.full((len(scaled), 3), np.nan)
        if not self._in_logs:
            ratio = np.where(found[:, :1] > 0, found[:, :1], np.nan)
            found = np.column_stack([np.log(ratio), found[:, 1:] / ratio])
        if not is_known.all():
            found[~is_known[KDTree(nodes).query(scaled)[1]]] = np.nan
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(np.cumsum(found, axis=1)))

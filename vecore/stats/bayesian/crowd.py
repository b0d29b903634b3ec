"""The direct sampler for a pool of many priors, which share each cell's likelihood.

A cell's log β is its prior's quantile at the score z = √ρ·f + √(1 − ρ)·e. The factor f and each z
lie on one fixed grid of scores, whatever the prior, so a part costs a few array operations.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from scipy.special import logsumexp

from vecore.base.arrays import Array, Index, Mask
from vecore.base.progress import reporting
from vecore.stats.bayesian.cell_likelihood import CellLikelihood, cell_likelihood
from vecore.stats.bayesian.direct import CELL_TOLERANCE, LOG_BETA_NODES, cell_risks
from vecore.stats.bayesian.grids import NEGLIGIBLE, Curve
from vecore.stats.bayesian.prior import CellPriors
from vecore.stats.bayesian.scores import independent_scores
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.counts import Counts

_GRID, _STEP = np.linspace(-8, 8, 321, retstep=True)
_AT_EDGE = np.abs(_GRID) > 7.5
_MOST_AT_EDGE = 1e-4  # Of the posterior. With more, the counts are too far from the priors.
_WIDEST_STEP = 0.15  # In log β.


@lru_cache(maxsize=8)
def _given_factor(correlation: float) -> Array:
    """The prior chance of each z, on the axes (f, z)."""
    logs = -((_GRID - correlation**0.5 * _GRID[:, None]) ** 2) / (2 * max(1 - correlation, 1e-9))
    heights = np.exp(logs - logs.max(axis=1, keepdims=True))
    heights[heights < 1e-100] = 0  # Arithmetic on smaller numbers is slow.
    return np.asarray(heights / heights.sum(axis=1, keepdims=True))


def _curve(cell: CellLikelihood, log_beta: Array) -> tuple[Curve, bool]:
    """A cell's likelihood, and whether it is accurate wherever these values of log β count."""
    curve = Curve(cell.given_beta, LOG_BETA_NODES, CELL_TOLERANCE)

    def matters() -> Mask:
        nodes, logs = curve.nodes, curve.logs
        peak = (np.interp(log_beta, nodes, logs) - _GRID**2 / 2).max()
        is_reached = (nodes[1:] >= log_beta.min()) & (nodes[:-1] <= log_beta.max())
        return np.asarray(is_reached & (np.maximum(logs[:-1], logs[1:]) > peak - NEGLIGIBLE))

    return curve, curve.refine(matters)


class MultiPriorSampler:
    def __init__(self, counts: Counts, priors: Sequence[CellPriors], published: bool) -> None:
        self.counts, self.correlations = counts, [each.correlation for each in priors]
        self.doing = f"The {'published' if published else 'neutral'} model, for each prior"
        every = SplitNormal.stacked(each.split for each in priors)
        self.priors = SplitNormal(*(each.reshape(-1, len(priors)) for each in every))
        log_beta = SplitNormal(*(each[..., None] for each in self.priors)).at(_GRID)
        cells = zip(counts.cases.flat, counts.tested.flat, counts.positive.flat, strict=True)
        found = [
            _curve(cell_likelihood(*x, published), y) for x, y in zip(cells, log_beta, strict=True)
        ]
        self.curves, self._is_refined = [x for x, _ in found], all(y for _, y in found)
        self._steps = np.diff(log_beta).max(axis=(0, 2))
        logs = np.stack(
            [np.interp(y, x.nodes, x.logs) for x, y in zip(self.curves, log_beta, strict=True)], 1
        )
        peaks = logs.max(axis=-1, keepdims=True)
        # The likelihood, relative to its peak, on the axes (part, cell, z).
        self.heights = np.exp(np.maximum(logs - peaks, -200))
        given = np.array(
            [x @ _given_factor(y).T for x, y in zip(self.heights, self.correlations, strict=True)]
        )
        joint = np.log(given).sum(axis=1) - _GRID**2 / 2
        self.factor = np.exp(joint - logsumexp(joint, axis=1, keepdims=True))
        # With the same constant left out as in `DirectSampler.log_evidence`.
        self.log_evidence = logsumexp(joint, axis=1) - logsumexp(-(_GRID**2) / 2)
        self.log_evidence += peaks.sum(axis=(1, 2))
        self._outside = self.factor @ _AT_EDGE + np.array(
            [
                ((x * _AT_EDGE) @ _given_factor(y).T / whole @ factor).max()
                for x, y, whole, factor in zip(
                    self.heights, self.correlations, given, self.factor, strict=True
                )
            ]
        )

    @property
    def misfits(self) -> Mask:
        """The parts that the grid does not hold: too wide, or too far from the counts."""
        is_floored = self.heights[..., len(_GRID) // 2].min(axis=1) < np.exp(-100)
        is_off = (self._outside > _MOST_AT_EDGE) | (self._steps > _WIDEST_STEP) | is_floored
        return np.asarray(is_off | (not self._is_refined))

    def strata(self, part: Index, random: np.random.Generator) -> Iterator[tuple[Array, Array]]:
        """As `DirectSampler.strata`, with each draw under the prior that `part` names."""
        bins = np.empty((len(self.curves), len(part)), dtype=np.int16)
        for _, place in reporting(np.unique(part).tolist(), self.doing):
            own = np.flatnonzero(part == place)
            factor = random.choice(len(_GRID), len(own), p=self.factor[place])
            used, among = np.unique(factor, return_inverse=True)
            prior = _given_factor(self.correlations[place])[used]
            for cell, heights in enumerate(self.heights[place]):
                below = (prior * heights).cumsum(axis=1)
                # Rows are laid end to end, so that one search serves them all.
                ends = (below / below[:, -1:] + np.arange(len(used))[:, None]).ravel()
                bins[cell, own] = ends.searchsorted(among + random.random(len(own))) % len(_GRID)
        scores = independent_scores(len(part), random)
        for row in range(len(self.counts.strata)):
            risks, betas = np.empty((2, 2, len(part)))
            for side in (0, 1):
                cell = 2 * row + side
                z = _GRID[bins[cell]] + _STEP * (random.random(len(part)) - 0.5)
                log_beta = SplitNormal(*(each[cell, part] for each in self.priors)).at(z)
                curve, betas[side] = self.curves[cell], np.exp(log_beta)
                position = curve.position(log_beta)
                risks[side] = cell_risks(
                    self.counts, (row, side), curve, position, betas[side], scores
                )
            yield risks, betas

"""Draws from the posterior, with no Markov chain.

With log β = μ + σ(√ρ·f + √(1 − ρ)·e), the cells are independent given the factor f. So f is drawn
from its marginal posterior, each log β given f, and each q given its β, all from grids.

An asymmetric prior is drawn as if both its sides were the wider one. The likelihood, and the
result, then squeeze the other side back toward the median.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import expit, ndtr

from vecore.base.arrays import Array, Index, Mask
from vecore.stats.bayesian.cell_likelihood import (
    CellLikelihood,
    cell_likelihood,
    log_attack_quantiles,
)
from vecore.stats.bayesian.grids import SCORES, Curve, Densities, draw
from vecore.stats.bayesian.prior import CellPriors
from vecore.stats.bayesian.scores import Scores
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.counts import Counts
from vecore.stats.validation.cells import true_case_share

_LOG_BETA_LIMIT = 100.0
_ABOVE_ZERO = np.concatenate([np.arange(0, 3, 0.2), [3, 4, 6, 10, 30, _LOG_BETA_LIMIT]])
LOG_BETA_NODES = np.concatenate([-_ABOVE_ZERO, _ABOVE_ZERO])
_FACTOR_NODES = np.concatenate([np.arange(0, 7, 0.5), 8 * 4.0 ** np.arange(8)])
# Errors allowed in a log density. A cell's are smaller, since they add up over the cells.
CELL_TOLERANCE, _FACTOR_TOLERANCE = 0.004, 0.04
_MOST_ROUNDS = 20
_LOG_ROOT_TAU = np.log(2 * np.pi) / 2


def _squeezed(asymmetric: SplitNormal | None, even: Array) -> Array:
    if asymmetric is None:
        return even
    return asymmetric.at((even - asymmetric.median) / max(asymmetric.below, asymmetric.above))


def _given_even(cell: CellLikelihood, asymmetric: SplitNormal | None, even: Array) -> Array:
    """Rounding brings a pool's priors back to the same values of log β, which the cell keeps."""
    return cell.given_beta(_squeezed(asymmetric, even).round(10) if asymmetric else even)


@dataclass(frozen=True, eq=False)
class _Part:
    """One cell, whose log β is normal around mean + loading·f, with standard deviation `spread`."""

    likelihood: Curve
    mean: float
    loading: float
    spread: float
    asymmetric: SplitNormal | None
    at_one: float  # The value that `_squeezed` takes to a log β of 0.

    @classmethod
    def of(cls, cell: CellLikelihood, prior: SplitNormal, correlation: float) -> "_Part":
        mean, sd = prior.median, max(prior.below, prior.above)
        sd, at_one = sd if sd > 1e-7 else 0.0, 0.0
        nodes = LOG_BETA_NODES if sd else np.array([mean])
        asymmetric = prior if sd and prior.below != prior.above else None
        if asymmetric:
            stretched = np.clip(mean + sd * prior.score(nodes), -_LOG_BETA_LIMIT, _LOG_BETA_LIMIT)
            at_one, nodes = stretched[0], np.append(stretched, mean)
        likelihood = Curve(partial(_given_even, cell, asymmetric), nodes, CELL_TOLERANCE)

        def might_hold_mass() -> Mask:
            """Gaps where this cell alone may have mass, if the likelihood is monotone in each."""
            at, logs = likelihood.nodes, likelihood.logs
            nearest = np.clip(mean, at[:-1], at[1:])
            most = np.maximum(logs[:-1], logs[1:]) - ((nearest - mean) / sd) ** 2 / 2
            return np.asarray(most > (logs - ((at - mean) / sd) ** 2 / 2).max() - 14)

        if sd:
            likelihood.refine(might_hold_mass)
        spread = sd * (1 - correlation) ** 0.5
        spread = spread if spread > 1e-7 else 0.0
        return cls(likelihood, mean, sd * correlation**0.5, spread, asymmetric, at_one)

    def _log_likelihood(self, log_beta: Array) -> Array:
        return np.asarray(np.interp(log_beta, self.likelihood.nodes, self.likelihood.logs))

    def _centres(self, factor: Array) -> Array:
        return np.clip(self.mean + self.loading * factor, -_LOG_BETA_LIMIT, _LOG_BETA_LIMIT)

    def _given(self, factor: Array) -> Densities:
        centres = self._centres(factor)

        def log_density(log_beta: Array, rows: Index) -> Array:
            prior = -0.5 * ((log_beta - centres[rows, None]) / self.spread) ** 2
            return prior + self._log_likelihood(log_beta)

        # Feasibility pulls log β toward 0, and the published model's factor pushes it outward.
        half_width = 6.5 * self.spread + self.spread**2
        least, most = (
            np.minimum(centres - half_width, self.at_one),
            np.maximum(centres + half_width, self.at_one),
        )
        ends = np.column_stack([least, most])
        return Densities.find(log_density, ends, np.ones(len(ends), dtype=bool))

    def log_evidence(self, factor: Array) -> Array:
        if not self.spread:
            return self._log_likelihood(self._centres(factor))
        return np.asarray(self._given(factor).log_integrals() - np.log(self.spread) - _LOG_ROOT_TAU)

    def quantiles(self, factor: Array) -> Array:
        """Quantiles of log β given each f, on the axes (f, score)."""
        if not self.spread:
            return np.repeat(self._centres(factor)[:, None], len(SCORES), axis=1)
        return np.clip(self._given(factor).quantiles(), -_LOG_BETA_LIMIT, _LOG_BETA_LIMIT)

    def refine(self, least: float, most: float) -> bool:
        def matters() -> Mask:
            nodes = self.likelihood.nodes
            return np.asarray((nodes[1:] >= least) & (nodes[:-1] <= most))

        return self.likelihood.refine(matters)


class DirectSampler:
    def __init__(self, counts: Counts, priors: CellPriors, published: bool) -> None:
        self.counts = counts
        cells = zip(counts.cases.flat, counts.tested.flat, counts.positive.flat, strict=True)
        self.parts = [
            _Part.of(cell_likelihood(*cell, published), SplitNormal(*prior), priors.correlation)
            for cell, *prior in zip(cells, *(each.flat for each in priors.split), strict=True)
        ]
        self.accurate = any(self._solve() for _ in range(_MOST_ROUNDS))

    def _solve(self) -> bool:
        """Find the posterior; True if every likelihood was already accurate where it lies."""
        self.factor: Curve | None = None
        self.first, nodes, settled = 0, np.zeros(1), True
        if linked := [part for part in self.parts if part.loading]:

            def log_posterior(factor: Array) -> Array:
                return (-(factor**2) / 2 + sum(part.log_evidence(factor) for part in linked))[
                    :, None
                ]

            both_sides = np.concatenate([-_FACTOR_NODES, _FACTOR_NODES])
            self.factor = Curve(log_posterior, both_sides, _FACTOR_TOLERANCE)
            settled = self.factor.refine(self.factor.near_peaks, most_nodes=600)
            ends = self.factor.draw_positions(np.array([1e-7, 1 - 1e-7]))
            self.first = int(ends[0])
            nodes = self.factor.nodes[self.first : int(ends[1]) + 2]
        self.quantiles = [part.quantiles(nodes) for part in self.parts]
        weights = self.factor.logs[self.first :][: len(nodes)] if self.factor else np.zeros(1)
        # The tails of log β count for less under an f that is itself in its tail.
        joint = (weights - weights.max())[:, None] - SCORES**2 / 2
        for part, quantiles in zip(self.parts, self.quantiles, strict=True):
            reached, before = quantiles[joint > -10], len(part.likelihood.nodes)
            settled &= part.refine(reached.min(), reached.max())
            settled &= len(part.likelihood.nodes) == before
        return settled

    def log_evidence(self) -> float:
        """The log of the marginal likelihood, up to a constant that is the same for every prior."""
        alone = sum(part.log_evidence(np.zeros(1))[0] for part in self.parts if not part.loading)
        return float(alone + (self.factor.log_integral() - _LOG_ROOT_TAU if self.factor else 0))

    def strata(self, draws: int, scores: Scores) -> Iterator[tuple[Array, Array]]:
        """For each stratum, draws of its two risks and of its two β values."""
        position = None
        if self.factor is not None:
            position = (
                self.factor.draw_positions(ndtr(next(scores).astype(np.float64))) - self.first
            )
            np.clip(position, 0, len(self.quantiles[0]) - 1, out=position)
        for row in range(len(self.counts.strata)):
            risks, betas = np.empty((2, 2, draws))
            for side in (0, 1):
                part, quantiles = self.parts[2 * row + side], self.quantiles[2 * row + side]
                log_beta, among_nodes = np.array([part.mean]), None
                if part.loading or part.spread:
                    log_beta = draw(quantiles, position, next(scores))
                    among_nodes = part.likelihood.position(log_beta)
                betas[side] = np.exp(_squeezed(part.asymmetric, log_beta))
                risks[side] = cell_risks(
                    self.counts, (row, side), part.likelihood, among_nodes, betas[side], scores
                )
            yield risks, betas


def cell_risks(
    counts: Counts,
    cell: tuple[int, int],
    likelihood: Curve,
    position: Array | None,
    beta: Array,
    scores: Scores,
) -> Array:
    """Draws of a cell's risk, given its β and where that lies among the likelihood's nodes."""
    logit = draw(likelihood.values[:, 1:], position, next(scores))
    attack = log_attack_quantiles(counts.size[cell], counts.cases[cell], counts.poisson)
    return np.asarray(
        np.exp(draw(attack[None], None, next(scores))) * true_case_share(expit(logit), beta)
    )

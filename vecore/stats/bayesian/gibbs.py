"""The data-augmentation sampler of Scharfstein et al. (2006, supplement, part B).

All chains and cells move together, on the axes (chain, cell). The chains move `even`, which is
log β with both sides of an asymmetric prior stretched to the wider one.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from vecore.base.arrays import Array, Progress
from vecore.base.errors import InputError
from vecore.stats.bayesian.prior import CellPriors
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.counts import Counts

_CANDIDATES = 4


@dataclass(frozen=True)
class Chains:
    count: int
    burn_in: int
    thin: int


class GibbsSampler:
    def __init__(
        self, counts: Counts, priors: CellPriors, chains: Chains, progress: Progress | None
    ) -> None:
        whole = np.stack([counts.cases, counts.tested, counts.positive]) % 1 == 0
        if not whole.all():
            raise InputError(
                "The Gibbs sampler gives each untested case a status, so it needs whole numbers, "
                f"and {counts.name_cells(~whole.all(axis=0))} has a fractional count. "
                "Use the direct sampler."
            )
        self.counts, self.chains, self.progress = counts, chains, progress
        self.positive = counts.positive.ravel()
        self.negative = (counts.tested - counts.positive).ravel()
        self.untested = (counts.cases - counts.tested).ravel().astype(np.int64)
        self.mean, sd = priors.log_mean.ravel(), priors.log_sd.ravel()
        self.sides = None if priors.sides is None else priors.sides.reshape(2, -1)
        self.loading = sd * priors.correlation**0.5
        self.spread = sd * (1 - priors.correlation) ** 0.5
        self.precision = np.where(self.spread > 0, 1 / np.maximum(self.spread, 1e-100) ** 2, 0)

    def strata(self, draws: int, random: np.random.Generator) -> Iterator[tuple[Array, Array]]:
        """For each stratum, draws of its two risks and two β values, one chain after another."""
        with np.errstate(divide="ignore", invalid="ignore"):
            shares, log_betas = self._run(draws // self.chains.count, random)
        counts = self.counts
        for row in range(len(counts.strata)):
            size, cases = counts.size[row, :, None], counts.cases[row, :, None]
            if counts.poisson:
                attack = random.gamma(cases + 1, 1 / size, (2, draws))
            else:
                attack = random.beta(cases + 1, size - cases + 1, (2, draws))
            share, log_beta = (
                each[2 * row : 2 * row + 2].reshape(2, -1) for each in (shares, log_betas)
            )
            yield attack * share, np.exp(log_beta)

    def _run(self, length: int, random: np.random.Generator) -> tuple[Array, Array]:
        """Draws of p and log β, on the axes (cell, chain, draw)."""
        self.random, shape = random, (self.chains.count, len(self.mean))
        # The chains start far apart, so that R-hat can tell whether they have met.
        self.factor = random.standard_normal((shape[0], 1))
        self._move_to(self._centre() + self.spread * random.standard_normal(shape))
        self.share = random.beta(self.positive + 1, self.negative + 1, shape)
        tested = random.beta(self.positive + self.negative + 1, self.untested + 1, shape)
        self.log_eta = np.log(tested) - np.maximum(self.log_beta, 0)

        kept = np.empty((2, *shape[::-1], length), dtype=np.float32)
        burn_in, thin = self.chains.burn_in, self.chains.thin
        total = burn_in + length * thin
        for sweep in range(total):
            self._sweep()
            if sweep >= burn_in:
                kept[..., (sweep - burn_in) // thin] = self.share.T, self.log_beta.T
            if self.progress and (sweep + 1) * 50 // total > sweep * 50 // total:
                self.progress((sweep + 1) / total)
        return kept[0], kept[1]

    def _centre(self) -> Array:
        return np.asarray(self.mean + self.loading * self.factor)

    def _log_beta(self, even: Array) -> Array:
        return (
            even if self.sides is None else SplitNormal(self.mean, *self.sides).at(even - self.mean)
        )

    def _move_to(self, even: Array) -> None:
        self.even, self.log_beta = even, self._log_beta(even)

    def _sweep(self) -> None:
        random = self.random
        # The supplement leaves (1 - βη) to its slice variable; without that, it belongs here.
        true = self.share * -np.expm1(self.log_beta + self.log_eta)
        other = (1 - self.share) * -np.expm1(self.log_eta)
        missed: Array = random.binomial(self.untested, true / (true + other)).astype(float)
        spared = self.untested - missed
        self.share = random.beta(self.positive + missed + 1, self.negative + spared + 1)

        def of_eta(log_eta: Array) -> Array:
            true_tested = _binomial(self.log_beta + log_eta, self.positive, missed)
            return np.asarray(true_tested + _binomial(log_eta, self.negative + 1, spared))

        def of_beta(even: Array) -> Array:
            # max(β, 1) is the density of η's uniform prior.
            log_beta = self._log_beta(even)
            tested = _binomial(log_beta + self.log_eta, self.positive, missed)
            return np.asarray(tested + np.maximum(log_beta, 0))

        widths = _log_spread(self.positive, missed), _log_spread(self.negative, spared)
        self.log_eta = self._slice(of_eta, self.log_eta, 6 * np.minimum(*widths))
        if self.spread.any():
            centre = self._centre()
            stretch = 1 if self.sides is None else 1 / self.sides.mean(axis=0)
            even = self._slice(
                lambda at: of_beta(at) - self.precision * (at - centre) ** 2 / 2,
                self.even,
                6 * np.minimum(widths[0] * stretch, self.spread),
            )
            self._move_to(even)
            precision = 1 + (self.loading**2 * self.precision).sum()
            pull = (self.even - self.mean) @ (self.loading * self.precision)
            self.factor = random.normal(pull / precision, precision**-0.5)[:, None]
        elif self.loading.any():  # With a correlation of 1, the factor is all that β has.
            self.factor = self._slice(
                lambda at: (
                    of_beta(self.mean + self.loading * at).sum(-1, keepdims=True) - at**2 / 2
                ),
                self.factor,
                6 * (1 + ((self.loading / widths[0]) ** 2).sum(-1, keepdims=True)) ** -0.5,
            )
            self._move_to(self._centre())

    def _slice(self, log_density: Callable[[Array], Array], now: Array, width: Array) -> Array:
        """A slice update with shrinkage (Neal 2003). It stays put if no candidate is accepted.

        Shrinkage does not depend on the density, so all candidates are judged in one call.
        """
        chances = self.random.random((_CANDIDATES + 2, *now.shape))
        steps = np.zeros((_CANDIDATES + 1, *now.shape))
        left = -chances[-1]
        right = left + 1
        for place in range(_CANDIDATES):
            step = steps[place] = left + chances[place] * (right - left)
            left, right = np.where(step < 0, step, left), np.where(step < 0, right, step)
        points = now + width * steps
        logs = log_density(points)
        inside = logs >= logs[-1] + np.log(chances[-2])
        inside[-1] = True
        return np.asarray(inside.argmax(axis=0).choose(points))


def _binomial(log_chance: Array, hits: Array, misses: Array) -> Array:
    """The log likelihood; NaN, which no slice accepts, for a chance above 1."""
    return np.asarray(hits * log_chance + misses * np.log1p(-np.exp(log_chance)))


def _log_spread(hits: Array, misses: Array) -> Array:
    """The approximate standard deviation of the log of a binomial chance."""
    return np.asarray(np.sqrt((misses + 1) / ((hits + 1) * (hits + misses + 2))))

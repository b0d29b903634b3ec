"""Independent draws from the hierarchical model, in which a group's strata share information.

In each group, a stratum's share of positive tests is q ~ Beta(mκ, (1 − m)κ). κ is drawn from its
marginal posterior and m given κ, both from grids, and then each q from its Beta. β is drawn from
its prior and kept feasible, so no factor of the model multiplies over cells and moves it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, gammaln, log_expit

from vecore.base.arrays import Array, Index
from vecore.stats.bayesian.grids import Curve, Densities, draw
from vecore.stats.bayesian.prior import CellPriors
from vecore.stats.counts import Counts
from vecore.stats.validation.cells import feasible_beta, true_case_share

_LOG_KAPPA_NODES = np.array([-9.0, -5, -3, -1, 0, 1, 2, 3, 4, 6, 8, 11, 14, 18])
_WIDEST_LOGIT = 36.0
_TOLERANCE = 0.1  # The error allowed in the log density of log κ, before its last halving.
_LEAST = 1e-12  # A Beta with a tiny shape underflows to 0, and a ratio of two zeros is NaN.


def allowed_beta(counts: Counts) -> tuple[Array, Array]:
    """Each cell's feasible range of β. A cell without tests allows any."""
    least, most = feasible_beta(counts.cases, counts.tested, counts.positive)
    return np.where(counts.tested > 0, least, 0.0), np.where(counts.tested > 0, most, np.inf)


class _SharedPrior:
    """The posterior of one group's m and κ, given m ~ Beta(½, ½) and 1/(κ + 1) ~ Beta(1, 3)."""

    def __init__(self, tested: Array, positive: Array) -> None:
        # Small counts repeat, so the cost of the likelihood hardly grows with the strata.
        self.positive, self.negative, self.tested = (
            np.unique(each[each > 0], return_counts=True)
            for each in (positive, tested - positive, tested)
        )
        self.curve = Curve(self._given_kappa, _LOG_KAPPA_NODES, _TOLERANCE)
        self.curve.refine(self.curve.near_peaks)

    def _given_kappa(self, log_kappa: Array) -> Array:
        """A row for each log κ: its log posterior density, then the quantiles of logit m."""
        kappa = np.exp(log_kappa)

        def log_density(logit: Array, rows: Index) -> Array:
            logs = (log_expit(logit) + log_expit(-logit)) / 2
            logs += _log_rising(kappa[rows, None] * expit(logit), *self.positive)
            return np.asarray(logs + _log_rising(kappa[rows, None] * expit(-logit), *self.negative))

        ends = np.tile([-_WIDEST_LOGIT, _WIDEST_LOGIT], (len(kappa), 1))
        of_m = Densities.find(log_density, ends, np.ones(len(kappa), dtype=bool))
        prior = 3 * log_expit(log_kappa) + log_expit(-log_kappa)
        logs = prior + of_m.log_integrals() - _log_rising(kappa, *self.tested)
        return np.column_stack([logs, of_m.quantiles()])

    def shapes(self, draws: int, random: np.random.Generator) -> Array:
        """Draws of mκ and (1 − m)κ."""
        position, nodes = self.curve.draw_positions(random.random(draws)), self.curve.nodes
        kappa = np.exp(np.interp(position, np.arange(len(nodes)), nodes))
        logit = draw(self.curve.values[:, 1:], position, random, draws)
        return np.asarray(kappa * expit([logit, -logit]))


def _log_rising(start: Array, steps: Array, repeats: Index) -> Array:
    """The sum over cells of log Γ(start + step)/Γ(start): a part of the beta-binomial's log."""
    total = -repeats.sum() * gammaln(start)
    for step, times in zip(steps, repeats, strict=True):
        total += times * gammaln(start + step)
    return np.asarray(total)


@dataclass(frozen=True, eq=False)
class HierarchicalSampler:
    counts: Counts
    priors: Sequence[CellPriors]  # One, or the parts of a pool.
    prior_weights: Array
    draws: int
    seed: int

    def risks(self, weights: Array) -> Iterator[tuple[Array, Array]]:
        """For each stratum, draws of its two risks: for its own row, and for Overall.

        `weights` are those of Overall. The half case of Jeffreys' prior is shared out by them.
        """
        counts, random = self.counts, np.random.default_rng(self.seed)
        shapes = np.full((2, 2, 1), 0.5)
        if len(counts.strata) > 1:
            groups = map(_SharedPrior, counts.tested.T, counts.positive.T)
            shapes = np.array([each.shapes(self.draws, random) for each in groups])
        for row, beta in enumerate(self._betas()):
            tested, positive = counts.tested[row, :, None], counts.positive[row, :, None]
            share = random.beta(
                shapes[:, 0] + positive, shapes[:, 1] + (tested - positive), (2, self.draws)
            )
            share = true_case_share(np.maximum(share, _LEAST), beta)
            own = for_overall = self._attack(row, weights[row, :, None] / 2, random)
            # With a sliver of a case, a cell without any would claim a risk of exactly 0.
            if (empty := counts.cases[row, :, None] == 0).any():
                own = np.where(empty, self._attack(row, np.array(0.5), random), own)
            yield own * share, for_overall * share

    def beta_draws(self) -> NDArray[np.float32]:
        """The β values behind `risks`, on the axes (stratum, group, draw)."""
        every = np.empty((*self.counts.size.shape, self.draws), dtype=np.float32)
        for row, beta in enumerate(self._betas()):
            every[row] = beta
        return every

    def _attack(self, row: int, added: Array, random: np.random.Generator) -> Array:
        size, cases = self.counts.size[row, :, None], self.counts.cases[row, :, None]
        if self.counts.poisson:
            attack = random.gamma(cases + added, 1 / size, (2, self.draws))
        else:
            attack = random.beta(cases + added, size - cases + added, (2, self.draws))
        return np.maximum(attack, _LEAST / size)

    def _betas(self) -> Iterator[Array]:
        """Each stratum's two β values. They have a stream of their own, to be drawn again."""
        random = np.random.default_rng([self.seed, 1])
        part = np.zeros(1, dtype=int)
        if len(self.priors) > 1:
            part = random.choice(len(self.priors), self.draws, p=self.prior_weights)
        means = np.stack([each.log_mean for each in self.priors], axis=-1)
        sds = np.stack([each.log_sd for each in self.priors], axis=-1)
        correlation = np.array([each.correlation for each in self.priors])[part]
        common = correlation**0.5 * random.standard_normal(self.draws)
        alone = (1 - correlation) ** 0.5
        for mean, sd, least, most in zip(means, sds, *allowed_beta(self.counts), strict=True):
            logs = mean[:, part]
            if sd.any():
                scores = common + alone * random.standard_normal((2, self.draws))
                logs = logs + sd[:, part] * scores
            yield np.clip(np.exp(logs), least[:, None], most[:, None])

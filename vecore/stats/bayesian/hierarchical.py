"""Draws from the hierarchical model, in which a group's strata share information.

In each group, a stratum's share of positive tests is q ~ Beta(mκ, (1 − m)κ). κ is drawn from its
marginal posterior and m given κ, both from grids, and then each q from its Beta. Many strata are
first put in bands by their amount of illness, each with its own m. β is drawn from its prior and
kept feasible, so no factor of the model multiplies over cells and moves it.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv, expit, gammaincinv, gammaln, log_expit, ndtr

from vecore.base.arrays import Array, Index, divide
from vecore.stats.bayesian.grids import SCORES, Curve, Densities, draw
from vecore.stats.bayesian.prior import CellPriors
from vecore.stats.bayesian.scores import DIMENSIONS, Scores, normal_scores
from vecore.stats.bayesian.share_priors import SharePrior, drawn
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.bias.biases import Biases, BiasParameter
from vecore.stats.counts import Counts
from vecore.stats.validation.cells import Accuracy, CellRisks, true_case_share

_LOG_KAPPA_NODES = np.array([-9.0, -5, -3, -1, 0, 1, 2, 3, 4, 6, 8, 11, 14, 18])
_WIDEST_LOGIT = 36.0
_LOG_SHAPES = np.linspace(-8, 22, 601)
_OF_BETA, _OTHERS = DIMENSIONS[::4], tuple(x for x in DIMENSIONS if x % 4)
_TOLERANCE = 0.1  # The error allowed in the log density of log κ, before its last halving.
_BAND, _MOST_BANDS = 10, 5  # Five remove most of a trend's bias (Cochran 1968).
_LEAST = 1e-12  # A Beta with a tiny shape underflows to 0, and a ratio of two zeros is NaN.


def allowed_beta(counts: Counts, test: Biases) -> tuple[Array, Array]:
    """Each cell's feasible range of β. A cell without tests allows any."""
    cells = CellRisks.of(counts, Accuracy(test.sensitivity[0], test.specificity[0]), False)
    least, most = cells.beta_min, cells.beta_max
    return np.where(counts.tested > 0, least, 0.0), np.where(counts.tested > 0, most, np.inf)


class _SharedPrior:
    """The posterior of one group's κ and of each band's m, given 1/(κ + 1) ~ Beta(1, 3).

    m ~ Beta(a, a), where the bands share Jeffreys' a of ½, so that it does not add up.
    """

    def __init__(self, tested: Array, positive: Array, bands: Array) -> None:
        # Small counts repeat, so the cost of the likelihood hardly grows with the strata.
        self.bands = [
            [
                np.unique(each[(each > 0) & (bands == band)], return_counts=True)
                for each in (positive, tested - positive, tested)
            ]
            for band in range(bands.max() + 1)
        ]
        self.curve = Curve(self._given_kappa, _LOG_KAPPA_NODES, _TOLERANCE)
        self.curve.refine(self.curve.near_peaks)

    def _given_kappa(self, log_kappa: Array) -> Array:
        """A row for each log κ: its log posterior density, then each logit m's quantiles."""
        kappa, quantiles = np.exp(log_kappa), []

        def log_density(band: int, logit: Array, rows: Index) -> Array:
            positive, negative, _ = self.bands[band]
            logs = (log_expit(logit) + log_expit(-logit)) / (2 * len(self.bands))
            logs += _log_rising(kappa[rows, None] * expit(logit), *positive)
            return np.asarray(logs + _log_rising(kappa[rows, None] * expit(-logit), *negative))

        ends = np.tile([-_WIDEST_LOGIT, _WIDEST_LOGIT], (len(kappa), 1))
        logs = 3 * log_expit(log_kappa) + log_expit(-log_kappa)
        for band, (_, _, tested) in enumerate(self.bands):
            of_m = Densities.find(partial(log_density, band), ends, np.ones(len(kappa), dtype=bool))
            logs = logs + of_m.log_integrals() - _log_rising(kappa, *tested)
            quantiles.append(of_m.quantiles())
        return np.column_stack([logs, *quantiles])

    def shapes(self, scores: Scores) -> list[Array]:
        """For each band, draws of mκ and (1 − m)κ."""
        position = self.curve.draw_positions(ndtr(next(scores).astype(np.float64)))
        nodes, tables = self.curve.nodes, np.split(self.curve.values[:, 1:], len(self.bands), 1)
        kappa = np.exp(np.interp(position, np.arange(len(nodes)), nodes))
        logits = (draw(each, position, next(scores)) for each in tables)
        return [np.asarray(kappa * expit([each, -each])) for each in logits]


@lru_cache(maxsize=4)
def _shared_prior(*columns: tuple[float, ...]) -> _SharedPrior:
    return _SharedPrior(*map(np.array, columns))


def _bands(counts: Counts) -> Index:
    """Each cell's band within its group, by its weight in Overall's count of illness.

    The share of true cases goes with the attack rate, of which they are a part. Drawn toward one
    mean, many small samples would lose that. Within a band the cells weigh much the same, so what
    one gains another loses.
    """
    weight = counts.size.sum(axis=1, keepdims=True)
    illness, bands = np.nan_to_num(divide(counts.cases, counts.size)) * weight, []
    for own, tested in zip(illness.T, counts.tested.T, strict=True):
        known = np.sort(own[tested > 0])
        number = int(np.clip(len(known) // _BAND, 1, _MOST_BANDS))
        cuts = known[np.arange(1, number) * len(known) // number - 1]
        # Equal cells share a band, so the order of the rows has no say.
        bands.append(np.searchsorted(np.unique(cuts[cuts < known.max(initial=0)]), own))
    return np.column_stack(bands)


@cache
def _log_gamma_quantiles() -> Array:
    """On the axes (one of `_LOG_SHAPES`, score)."""
    shape, chances = np.exp(_LOG_SHAPES)[:, None], ndtr(SCORES)
    near_zero = (np.log(chances) + gammaln(shape + 1)) / shape
    exact = np.log(np.maximum(gammaincinv(shape, chances), 1e-300))
    return np.asarray(np.where(near_zero < -30, near_zero, exact))


def _log_gamma(shape: Array, scores: Scores) -> Array:
    """Draws from a table, since a Gamma's own quantiles are slow where each draw has its shape."""
    first, last = _LOG_SHAPES[[0, -1]]
    logs = np.log(np.maximum(shape, 1e-300))
    position = (np.clip(logs, first, last) - first) / (_LOG_SHAPES[1] - first)
    return np.asarray(
        draw(_log_gamma_quantiles(), position, next(scores)) + np.maximum(logs - last, 0)
    )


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
    block: int
    test: Biases  # The test's accuracy, at its best guess.
    test_priors: Mapping[BiasParameter, SharePrior]

    def risks(self, weights: Array) -> Iterator[tuple[Array, Array]]:
        """For each stratum, draws of its two risks: for its own row, and for Overall.

        `weights` are those of Overall. The half case of Jeffreys' prior is shared out by them.
        """
        counts, scores = self.counts, self._scores(for_beta=False)
        bands, shapes = _bands(counts), [[np.full((2, 1), 0.5)]] * 2
        if len(counts.strata) > 1:
            columns = (map(tuple, each.T) for each in (counts.tested, counts.positive, bands))
            shapes = [_shared_prior(*each).shapes(scores) for each in zip(*columns, strict=True)]
        test = drawn(self.test, self.test_priors, scores, counts)
        false, youden = 1 - test.specificity, test.sensitivity + test.specificity - 1
        for row, beta in enumerate(self._betas()):
            own, for_overall = np.empty((2, 2, self.draws))
            for side in (0, 1):
                a, b = shapes[side][bands[row, side]]
                tested, positive = counts.tested[row, side], counts.positive[row, side]
                logit = _log_gamma(a + positive, scores) - _log_gamma(b + tested - positive, scores)
                share = (expit(logit) - false[..., 0, side]) / np.maximum(
                    youden[..., 0, side], _LEAST
                )
                share = true_case_share(np.clip(share, _LEAST, 1), beta[side])
                attack = partial(self._attack, row, side, next(scores))
                for_overall[side] = share * attack(weights[row, side] / 2)
                # With a sliver of a case, a cell without any would claim a risk of exactly 0.
                own[side] = for_overall[side] if counts.cases[row, side] else share * attack(0.5)
            yield own, for_overall

    def beta_draws(self) -> NDArray[np.float32]:
        """The β values behind `risks`, on the axes (stratum, group, draw)."""
        every = np.empty((*self.counts.size.shape, self.draws), dtype=np.float32)
        for row, beta in enumerate(self._betas()):
            every[row] = beta
        return every

    def parts(self) -> Index:
        return drawn_parts(self.prior_weights, self._scores(for_beta=True))

    def _attack(self, row: int, side: int, scores: NDArray[np.float32], added: float) -> Array:
        size, cases = self.counts.size[row, side], self.counts.cases[row, side]
        if self.counts.poisson:
            quantiles = gammaincinv(cases + added, ndtr(SCORES)) / size
        else:
            quantiles = betaincinv(cases + added, size - cases + added, ndtr(SCORES))
        return np.asarray(np.maximum(draw(quantiles[None], None, scores), _LEAST / size))

    def _scores(self, *, for_beta: bool) -> Scores:
        """β has dimensions of its own, so that it can be drawn again without the rest."""
        return normal_scores(self.draws, self.seed, self.block, _OF_BETA if for_beta else _OTHERS)

    def _betas(self) -> Iterator[Array]:
        """Each stratum's two β values."""
        betas = prior_betas(self.priors, self.prior_weights, self._scores(for_beta=True))
        for beta, least, most in zip(betas, *allowed_beta(self.counts, self.test), strict=True):
            yield np.clip(beta, least[:, None], most[:, None])


def drawn_parts(weights: Array, scores: Scores) -> Index:
    """For each draw, the part of a pool that it comes from."""
    if len(weights) == 1:
        return np.zeros(1, dtype=np.intp)
    return np.searchsorted(weights.cumsum()[:-1], ndtr(next(scores)))


def prior_betas(priors: Sequence[CellPriors], weights: Array, scores: Scores) -> Iterator[Array]:
    """Draws of each stratum's two β values, from one prior or from a pool's parts."""
    part = drawn_parts(weights, scores)
    every = SplitNormal.stacked(each.split for each in priors)
    correlation = np.array([each.correlation for each in priors])[part]
    common, alone = correlation**0.5 * next(scores), (1 - correlation) ** 0.5
    for stratum in zip(*every, strict=True):
        own = SplitNormal(*(each[:, part] for each in stratum))
        if not np.any(stratum[1:]):
            yield np.exp(own.median)
        else:
            yield np.exp(own.at(common + alone * np.array([next(scores), next(scores)])))

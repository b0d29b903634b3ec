"""Whether chains have converged (Vehtari et al. 2021). Arrays are on the axes (chain, draw)."""

import numpy as np
from scipy.special import ndtri

from vecore.base.arrays import Array

WORST_R_HAT, FEWEST_EFFECTIVE = 1.05, 400


def convergence(rows: Array, chains: int) -> Array:
    """R-hat and effective size of rows of draws, one chain after another: (measure, row)."""
    by_chain = (row.reshape(chains, -1) for row in rows)
    return np.array([(r_hat(each), effective_size(each)) for each in by_chain]).T


def r_hat(chains: Array) -> float:
    """The larger of the split R-hats of the ranks, and of the ranks of distance from the median."""
    ratios = []
    for values in (chains, np.abs(chains - np.median(chains))):
        within, total = _variances(_halves(_normal_scores(values)))
        ratios.append(total / within)
    return float(np.sqrt(max(ratios)))


def effective_size(chains: Array, *, ranked: bool = True) -> float:
    halves = _halves(_normal_scores(chains) if ranked else chains)
    length = halves.shape[1]
    spectrum = np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2)[:, :length].mean(axis=0) / length
    within, total = _variances(halves)
    correlation = 1 - (within - covariance) / total
    # Geyer's sums of neighbouring lags, for as long as they are positive and falling.
    pairs = np.minimum.accumulate(correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1))
    return float(halves.size / max(2 * pairs[pairs > 0].sum() - 1, 1))


def _normal_scores(values: Array) -> Array:
    ranks = np.empty(values.size)
    ranks[values.argsort(axis=None)] = np.arange(1, values.size + 1)
    return np.asarray(ndtri((ranks - 0.375) / (values.size + 0.25))).reshape(values.shape)


def _halves(chains: Array) -> Array:
    return chains[:, : chains.shape[1] // 2 * 2].reshape(2 * len(chains), -1)


def _variances(chains: Array) -> tuple[float, float]:
    within, length = chains.var(axis=1, ddof=1).mean(), chains.shape[1]
    return within, within * (length - 1) / length + chains.mean(axis=1).var(ddof=1)

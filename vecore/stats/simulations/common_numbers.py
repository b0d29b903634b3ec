"""Counts drawn from fixed random numbers, so that a small change of chance moves them little.

NumPy's own samplers use more or fewer numbers as the chance changes, and then start afresh.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from vecore.base.arrays import Array

Counts = NDArray[np.int64]
_SMOOTH = 9  # The variance above which the expansion's distribution is within about 0.001.


def binomial(random: np.random.Generator, size: Counts, chance: Array) -> Counts:
    """By inversion: exact for small counts, and by the Cornish-Fisher expansion for large ones."""
    size, chance = np.broadcast_arrays(size, chance)
    uniform, flipped = random.random(size.shape), chance > 0.5
    p, uniform = np.where(flipped, 1 - chance, chance), np.where(flipped, 1 - uniform, uniform)
    variance, z = size * p * (1 - p), ndtri(np.clip(uniform, 1e-12, 1 - 1e-12))
    found = np.clip(
        np.floor(size * p + z * variance**0.5 + (1 - 2 * p) * (z**2 - 1) / 6 + 0.5), 0, size
    )
    small = np.flatnonzero(variance <= _SMOOTH)
    n, p, left = size.flat[small], p.flat[small], uniform.flat[small]
    term, count = (1 - p) ** n, 0
    while len(small):
        found.flat[small], left = count, left - term
        going = (left > 0) & (count < n)
        small, n, p, left, term = (each[going] for each in (small, n, p, left, term))
        term, count = term * (n - count) / (count + 1) * p / (1 - p), count + 1
    return np.asarray(np.where(flipped, size - found, found), np.int64)


def multinomial_with_sample(
    random: np.random.Generator, trials: int, size: int, chances: Array, sampled: float
) -> tuple[Counts, Counts]:
    """The counts in each class, and those in a random sample, on the axes (trial, class)."""
    gaps = random.standard_exponential((trials, size + 1)).cumsum(axis=1)
    edges = np.append(0, chances.cumsum()[:-1] / chances.sum())
    # The running sums are each trial's uniform numbers, already in order.
    cuts = np.array([np.append(np.searchsorted(x[:-1], edges * x[-1]), size) for x in gaps])
    taken = np.pad((random.random((trials, size)) < sampled).cumsum(axis=1), ((0, 0), (1, 0)))
    return np.diff(cuts), np.diff(np.take_along_axis(taken, cuts, axis=1))

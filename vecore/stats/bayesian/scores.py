"""Quasi-random normal scores, which are worth many times as many independent ones.

The draws come in blocks. Each block is one scrambled Sobol set under a random digital shift of its
own, so the blocks are independent estimates, and their spread gives the Monte Carlo error.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

Scores = Iterator[NDArray[np.float32]]

_BITS, _FEWEST_BLOCKS, _LARGEST_BLOCK = 30, 8, 2**13
_MOST_KEPT = 100_000  # Draws whose scores are kept, for the next prior that is tried.
DIMENSIONS = tuple(range(48))  # With more, quasi-random points gain little.


def block_size(draws: int) -> int:
    return min(1 << ((draws // _FEWEST_BLOCKS).bit_length() - 1), _LARGEST_BLOCK)


@lru_cache(maxsize=4)
def _points(block: int, seed: int) -> NDArray[np.uint32]:
    from scipy.stats import qmc  # Slow to import, and most analyses never come here.

    sobol = qmc.Sobol(len(DIMENSIONS), bits=_BITS, seed=np.random.default_rng(seed))
    return np.ascontiguousarray(sobol.random(block).T * 2**_BITS, dtype=np.uint32)


def _scores(draws: int, seed: int, block: int, dimension: int) -> NDArray[np.float32]:
    random = np.random.default_rng([seed, 2, dimension])
    shifts = (random.random(-(-draws // block)) * 2**_BITS).astype(np.uint32)
    points = (_points(block, seed)[dimension] ^ shifts[:, None]).ravel()[:draws]
    return np.asarray(ndtri((points + 0.5) / 2**_BITS), np.float32)


_kept_scores = lru_cache(maxsize=96)(_scores)


def normal_scores(
    draws: int, seed: int, block: int, dimensions: tuple[int, ...] = DIMENSIONS
) -> Scores:
    """An endless supply of arrays of `draws` scores.

    With the same seed and `block`, fewer draws are the first of more.
    """
    for dimension in dimensions:
        yield (_kept_scores if draws <= _MOST_KEPT else _scores)(draws, seed, block, dimension)
    yield from independent_scores(draws, np.random.default_rng([seed, 3, dimensions[0]]))


def independent_scores(draws: int, random: np.random.Generator) -> Scores:
    while True:
        yield random.standard_normal(draws, dtype=np.float32)

"""The posterior under a pool, without each of its priors in turn."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.stats.bayesian.posterior import Posterior

_LEAST_SHARE = 0.25  # Of the draws. If fewer are left, the rest of the pool is drawn anew.


def without_each(main: Posterior, level: float, seed: int) -> pd.DataFrame:
    """ve, lower and upper of the last row, by the place of each part that has weight.

    The draws from a pool's other parts are draws from the pool without that one.
    """
    weights = np.array([weight for weight, _ in main.problem.pool])
    if main.get_part is None or np.count_nonzero(weights) < 2:
        return pd.DataFrame(columns=["ve", "lower", "upper"])
    order = np.argsort(main.ve[-1])
    ve, part = main.ve[-1, order], main.get_part()[order]

    def summary(place: int) -> list[float]:
        if len(rest := ve[part != place]) < _LEAST_SHARE * len(ve):
            rest = np.sort(
                _drawn_again(main, np.where(np.arange(len(weights)) == place, 0, weights), seed)
            )
        chances = np.array([0.5, (1 - level) / 2, (1 + level) / 2])
        median, lower, upper = rest[(chances * (len(rest) - 1)).round().astype(int)]
        return [median if main.gives_median[-1] else rest.mean(), lower, upper]

    places = np.flatnonzero(weights).tolist()
    return pd.DataFrame([*map(summary, places)], index=places, columns=["ve", "lower", "upper"])


def _drawn_again(main: Posterior, weights: Array, seed: int) -> Array:
    pool = tuple(zip(weights / weights.sum(), (x for _, x in main.problem.pool), strict=True))
    return np.asarray(
        replace(main.problem, pool=pool).posterior(main.model, main.ve.shape[1], seed).ve[-1]
    )

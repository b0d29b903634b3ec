"""The small-sample interval: percentiles of VE under Jeffreys posteriors for each cell."""

from functools import cache

import numpy as np
from scipy import special

from vecore.base.arrays import Array, Mask, divide
from vecore.stats.ratios import Estimate
from vecore.stats.validation.cells import ADDED, CellRisks, true_case_share

_POINTS_LOG2 = 15
_NODES = np.linspace(-5.5, 5.5, 111)  # Normal scores at which quantiles are worked out exactly.


def by_stratum(cells: CellRisks, beta: Array, level: float, chosen: Mask) -> Array:
    """Lower and upper limits for the chosen strata; NaN for the others."""
    bounds = np.full((len(chosen), 2), np.nan)
    beta = cells.nearest_feasible(beta)
    for row in np.flatnonzero(chosen).tolist():
        own, other = _risks(cells, row, beta[row])
        bounds[row] = _percentiles(divide(own, other), level)
    return bounds


def overall(cells: CellRisks, beta: Array, weights: Array, method: str, level: float) -> Array:
    beta = cells.nearest_feasible(beta)
    counts = cells.counts
    # Strata are taken in an order of their own, so that the table's order cannot matter.
    order = np.lexsort(
        np.hstack([beta, counts.size, counts.cases, counts.tested, counts.positive]).T
    )
    shuffle = np.random.default_rng(0)
    total = np.zeros((2, 2**_POINTS_LOG2))
    for row in order[weights[order, 0] > 0].tolist():
        # All strata use the same points; shuffling them makes the strata independent.
        risks = _risks(cells, row, beta[row])[:, shuffle.permutation(total.shape[1])]
        total += weights[row, :, None] * (
            divide(risks, risks[1]) if method == "mean_ratio" else risks
        )
    return _percentiles(divide(total[0], total[1]), level)


def around(ve: Array, bounds: Array) -> Estimate:
    """An estimate with these bounds, one-sided where the estimate is itself at an extreme."""
    lower = np.where(np.isneginf(ve), ve, bounds[..., 0])
    upper = np.where(ve == 1, ve, bounds[..., 1])
    return Estimate(ve, *(np.where(np.isnan(ve), np.nan, bound) for bound in (lower, upper)))


def _percentiles(ratio: Array, level: float) -> Array:
    return np.asarray(1 - np.quantile(ratio, [(1 + level) / 2, (1 - level) / 2]))


@cache
def _normal_scores() -> Array:
    """Evenly spread points, which give steadier percentiles than random ones."""
    from scipy.stats import qmc  # Slow to import, and most analyses never come here.

    points = qmc.Sobol(4, scramble=False).random_base2(_POINTS_LOG2) + 0.5 / 2**_POINTS_LOG2
    return np.asarray(special.ndtri(points.T)).reshape(2, 2, -1)


def _risks(cells: CellRisks, row: int, beta: Array) -> Array:
    """Draws of both groups' risks in one stratum."""
    counts, chances = cells.counts, special.ndtr(_NODES)
    risks = []
    for side, (attack_scores, share_scores) in enumerate(_normal_scores()):
        size, cases = counts.size[row, side], counts.cases[row, side]
        if counts.poisson:
            attack = special.gammaincinv(cases + ADDED, chances) / size
        else:
            attack = special.betaincinv(cases + ADDED, size - cases + ADDED, chances)
        risk = _at_scores(attack_scores, attack)
        if cases > 0:
            positive = counts.positive[row, side]
            share = _true_share_quantiles(
                (positive + ADDED, counts.tested[row, side] - positive + ADDED),
                (1 - cells.accuracy.specificity[side], cells.accuracy.sensitivity[side]),
                chances,
            )
            risk = risk * _at_scores(share_scores, true_case_share(share, beta[side]))
        risks.append(risk)
    return np.array(risks)


def _at_scores(scores: Array, quantiles: Array) -> Array:
    position = (scores - _NODES[0]) / (_NODES[1] - _NODES[0])
    node = position.astype(np.intp)
    logs = np.log(np.maximum(quantiles, 1e-100))
    return np.asarray(np.exp(logs[node] + (position - node) * np.diff(logs)[node]))


def _true_share_quantiles(
    shape: tuple[float, float], allowed: tuple[float, float], chances: Array
) -> Array:
    """Quantiles of a Beta share of positives within what the test allows, as true shares."""
    (a, b), (least, most) = shape, allowed
    if a / (a + b) < least:  # Mirrored, since only the lower tail keeps its precision.
        return 1 - _true_share_quantiles((b, a), (1 - most, 1 - least), 1 - chances)
    start, end = special.betainc(a, b, [least, most])
    if end > 1e-250:
        share = special.betaincinv(a, b, start + chances * (end - start))
    else:  # So far out in the tail that the density falls away exponentially from the limit.
        share = most + np.log(chances) / ((a - 1) / most - (b - 1) / (1 - most))
    return np.asarray(np.clip((share - least) / (most - least), 0, 1))

"""The MOVER interval, which allows for small samples once a group and not once a cell.

A group's risk is its attack rate times its share of true cases. Each factor gets limits from the
one sample that would be as precise as all the strata together, and the four pairs of limits are
joined by the method of variance estimates recovery (Zou and Donner 2008).
"""

import numpy as np
from scipy import special

from vecore.base.arrays import Array, divide
from vecore.stats.ratios import Estimate, weighted_sum
from vecore.stats.validation.cells import Accuracy, CellRisks, selection, true_case_share
from vecore.stats.validation.sparseness import thinly_tested

# Added to the count for the lower limit, the median and the upper limit. Jeffreys adds ½ to all
# three, and Clopper and Pearson 0 and 1 to the limits.
_ADDED = np.array([1 / 3, 1 / 2, 2 / 3])


def by_stratum(cells: CellRisks, beta: Array, level: float) -> Estimate:
    """Each stratum alone. `cells` must be without the 0.5, here and below."""
    counts, beta = cells.counts, cells.nearest_feasible(beta)
    attack = _attack_limits(cells.attack.value, counts.size, counts.poisson, level)
    tested = _share_limits(cells.share, counts.tested, cells.accuracy, level)
    share = np.where((counts.cases > 0)[..., None], true_case_share(tested, beta[..., None]), 1.0)
    risk = cells.attack.value * true_case_share(cells.share, beta)
    return _joined(risk, attack, share)


def overall(cells: CellRisks, beta: Array, weights: Array, level: float) -> Estimate:
    """The ratio of the two groups' weighted risks."""
    counts, beta = cells.counts, cells.nearest_feasible(beta)
    rate = weighted_sum(cells.attack.value, weights)
    spread = rate if counts.poisson else rate * (1 - rate)
    variance = weighted_sum(cells.attack.variance, weights**2)
    even = divide(1.0, weighted_sum(divide(1.0, counts.size), weights**2))
    size = np.where(variance > 0, divide(spread, variance), even)
    attack = _attack_limits(rate, size, counts.poisson, level)

    # Each cell's part of its group's cases.
    part = np.nan_to_num(divide(weights * cells.attack.value, rate[..., None, :]))
    share = np.clip(weighted_sum(true_shares(cells, beta), part), 0, 1)
    # The bias is allowed for only where it matters, and never in a cell that stands alone, whose
    # limits are exact under any β.
    allowed = (1 - part) * thinly_tested(cells)[..., None, :]
    each = share_bias(counts.tested, counts.positive, beta, cells.accuracy)
    bias = weighted_sum(each * allowed, part)
    centre = share - np.clip(bias, (share - 1) / 2, share / 2)
    typical = np.exp(weighted_sum(np.log(beta), part))
    among_tested = true_case_share(centre, 1 / typical)
    inflation = 1 + allowed * _curvature(cells, beta, among_tested[..., None, :])
    tests = divide(1.0, weighted_sum(divide(inflation, counts.tested), part**2))
    tested = _share_limits(among_tested, tests, cells.accuracy, level)
    limits = np.where((rate > 0)[..., None], true_case_share(tested, typical[..., None]), 1.0)
    return _joined(np.where(rate == 0, 0.0, rate * share), attack, limits)


def true_shares(cells: CellRisks, beta: Array) -> Array:
    """Each cell's share of true cases, which an imperfect test can put outside 0 to 1.

    Only their mean is cut to that range: cutting each would bias it, however many there are.
    """
    shares = _uncut_share(cells.positive_share, beta, cells.accuracy)
    return np.where(cells.counts.cases == 0, 0.0, shares)


def _uncut_share(positive_share: Array, beta: Array, accuracy: Accuracy) -> Array:
    """`true_case_share`, carried on along its tangents below 0 and above 1."""
    inside = accuracy.true_share(positive_share)
    beyond = (positive_share - (1 - accuracy.specificity)) / accuracy.youden - inside
    beyond = np.where(np.abs(beyond) < 1e-13, 0.0, beyond)
    return true_case_share(inside, beta) + beyond * np.where(beyond < 0, 1 / beta, beta)


def share_bias(tested: Array, positive: Array, beta: Array, accuracy: Accuracy) -> Array:
    """The jackknife's bias of each share of true cases, a curve in the tests away from β = 1."""
    if (beta == 1).all():
        return np.zeros(np.broadcast_shapes(tested.shape, beta.shape))
    others, share = np.where(tested >= 2, tested - 1, np.nan), divide(positive, tested)
    without_positive, without_negative = (
        _uncut_share(left / others, beta, accuracy) for left in (positive - 1, positive)
    )
    mean = without_negative + share * (without_positive - without_negative)
    return np.asarray(np.nan_to_num(others * (mean - _uncut_share(share, beta, accuracy))))


def _curvature(cells: CellRisks, beta: Array, share: Array) -> Array:
    """Each cell's second-order variance, relative to the first order, at its group's share."""
    accuracy = cells.accuracy
    positive = 1 - accuracy.specificity + share * accuracy.youden
    variance = positive * (1 - positive) / np.maximum(cells.counts.tested - 1, 1)
    return np.asarray(2 * ((beta - 1) / selection(share, beta) / accuracy.youden) ** 2 * variance)


def _chances(level: float) -> Array:
    return np.array([(1 - level) / 2, 0.5, (1 + level) / 2])


def _beta_shapes(share: Array, size: Array) -> tuple[Array, Array]:
    return (share * size)[..., None] + _ADDED, ((1 - share) * size)[..., None] + 1 - _ADDED


def _attack_limits(rate: Array, size: Array, poisson: bool, level: float) -> Array:
    """The lower limit, the median and the upper limit, on a new last axis."""
    if poisson:
        cases = special.gammaincinv((rate * size)[..., None] + _ADDED, _chances(level))
        return divide(cases, size[..., None])
    return np.asarray(special.betaincinv(*_beta_shapes(rate, size), _chances(level)))


def _share_limits(share: Array, tests: Array, accuracy: Accuracy, level: float) -> Array:
    """The same three for the share of true cases among the tested."""
    if accuracy.perfect:
        return np.asarray(special.betaincinv(*_beta_shapes(share, tests), _chances(level)))
    least, most = 1 - accuracy.specificity, accuracy.sensitivity
    a, b = _beta_shapes(least + share * accuracy.youden, tests)
    chances = _chances(level) * np.ones(a.shape)
    # The median is of what the test can give, and so never 0. A limit may be.
    chances[..., 1] = sum(special.betainc(a[..., 1], b[..., 1], x) for x in (least, most)) / 2
    positive = special.betaincinv(a, b, chances)
    return np.asarray(np.clip((positive - least[:, None]) / accuracy.youden[:, None], 0, 1))


def _joined(risk: Array, attack: Array, share: Array) -> Estimate:
    ratio = divide(risk[..., 0], risk[..., 1])
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        logs = np.log(np.stack(np.broadcast_arrays(attack, share)))
        middle = logs[..., 1].sum(axis=0)
        down, up = (((logs[..., end] - logs[..., 1]) ** 2).sum(axis=0) for end in (0, 2))
        centre = middle[..., 0] - middle[..., 1]
        most = np.exp(centre + np.sqrt(up[..., 0] + down[..., 1]))
        least = np.exp(centre - np.sqrt(down[..., 0] + up[..., 1]))
    # The interval reaches the estimate, so a zero risk makes it one-sided.
    return Estimate(1 - ratio, 1 - np.maximum(most, ratio), 1 - np.minimum(least, ratio))

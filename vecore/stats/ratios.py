"""From two groups' risks to VE and its interval, by stratum and overall.

Arrays end in the axes (stratum, group) and may have any others before them, so a point, a curve
and a contour grid are the same call.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import betaincinv, ndtri

from vecore.base.arrays import Array, Mask, bisect, divide

LOG_RATIO_LIMIT = 80.0
ESTIMATE_COLUMNS = ["ve", "lower", "upper"]


class Risk(NamedTuple):
    value: Array
    variance: Array
    # The number observed, which bounds a risk that has no variance. NaN where it does not.
    size: Array


class Estimate(NamedTuple):
    ve: Array
    lower: Array
    upper: Array


def critical_value(level: float) -> float:
    return float(ndtri((1 + level) / 2))


def attack_rate(cases: Array, size: Array, poisson: bool) -> Risk:
    rate = divide(cases, size)
    return Risk(rate, divide(rate if poisson else rate * (1 - rate), size), size)


def wald(ratio: Array, log_variance: Array, level: float) -> Estimate:
    """VE with the interval that is symmetric in the log of the ratio."""
    with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
        spread = np.exp(critical_value(level) * np.sqrt(log_variance))
        return Estimate(1 - ratio, 1 - ratio * spread, 1 - ratio / spread)


def efficacy(risk: Risk, level: float, poisson: bool) -> Estimate:
    """VE with its Wald interval, or a score or exact one where a risk has no variance."""
    value, variance, size = np.broadcast_arrays(*risk)
    ratio = divide(value[..., 0], value[..., 1])
    log_variance = divide(variance, value**2).sum(axis=-1)
    estimate = Estimate(*map(np.array, wald(ratio, log_variance, level)))

    stuck = ((value == 0) | (variance == 0)).any(axis=-1) & ~np.isnan(ratio)
    if stuck.any():
        value, variance, size = value[stuck], variance[stuck], size[stuck]
        # The plain cohort that would estimate each risk just as precisely.
        spread = value if poisson else value * (1 - value)
        size = np.where((variance > 0) & (spread > 0), divide(spread, variance), size)
        bounded = (exact_rates if poisson else score_risks)(value * size, size, level)
        known = ~np.isnan(size).any(axis=-1)
        estimate.lower[stuck] = np.where(known, bounded.lower, np.nan)
        estimate.upper[stuck] = np.where(known, bounded.upper, np.nan)
    return estimate


def exact_rates(cases: Array, time: Array, level: float) -> Estimate:
    """VE from two rates, with the exact interval conditional on the total of cases."""
    own, other = cases[..., 0], cases[..., 1]
    tail = (1 - level) / 2
    # Clopper-Pearson limits for each group's share of the cases.
    least, least_other = _least_share(np.stack([own, other]), np.stack([other, own]), tail)
    scale = np.where(
        (own + other > 0) & (time > 0).all(-1), divide(time[..., 1], time[..., 0]), np.nan
    )
    odds = divide(own, other), divide(1 - least_other, least_other), divide(least, 1 - least)
    return Estimate(*(1 - scale * each for each in odds))


def _least_share(own: Array, other: Array, tail: float) -> Array:
    """The lower Clopper-Pearson limit of a share. It is slow, so repeated counts share one call."""
    same, pairs = pd.factorize((own + 1j * other).ravel(), use_na_sentinel=False)
    least = np.where(pairs.real > 0, betaincinv(pairs.real, pairs.imag + 1, tail), 0.0)
    return np.asarray(least[same].reshape(own.shape))


def score_risks(cases: Array, people: Array, level: float) -> Estimate:
    """VE from two risks, with the score interval of Koopman (1984)."""
    x1, x0, n1, n0 = cases[..., 0], cases[..., 1], people[..., 0], people[..., 1]
    observed = divide(cases, people)

    def score(log_ratio: Array) -> Array:
        ratio = np.exp(log_ratio)
        linear = ratio * (n1 + x0) + x1 + n0
        root = np.sqrt(np.maximum(linear**2 - 4 * ratio * (n1 + n0) * (x1 + x0), 0))
        risk0 = 2 * (x1 + x0) / (linear + root)
        risk1 = ratio * risk0
        variance = risk1 * (1 - risk1) / n1 + ratio**2 * risk0 * (1 - risk0) / n0
        return divide(observed[..., 0] - ratio * observed[..., 1], np.sqrt(np.maximum(variance, 0)))

    return invert_score(score, divide(observed[..., 0], observed[..., 1]), level)


def invert_score(score: Callable[[Array], Array], ratio: Array, level: float) -> Estimate:
    """VE with the limits at which a score, which falls as the log ratio rises, is significant."""
    z = critical_value(level)
    limit = np.full(ratio.shape, LOG_RATIO_LIMIT)
    with np.errstate(divide="ignore"):
        start = np.clip(np.log(ratio), -limit, limit)
    least = np.exp(bisect(lambda at: ~(score(at) > z), start, -limit))
    most = np.exp(bisect(lambda at: ~(score(at) < -z), start, limit))
    return Estimate(
        1 - ratio,
        np.where(np.isinf(ratio), -np.inf, 1 - most),
        np.where(ratio == 0, 1.0, 1 - least),
    )


def overall_weights(size: Array, covered: Mask, method: str) -> Array:
    """Each cell's weight in its group's overall risk. Strata that are not covered get none."""
    total = size.sum(axis=-1, keepdims=True)
    if method == "crude":
        weights = size
    elif method == "mantel_haenszel":
        weights = divide(size.prod(axis=-1, keepdims=True), total)
    else:
        weights = total
    weights = np.where(covered[..., None], weights, 0.0) * np.ones(2)
    return np.nan_to_num(divide(weights, weights.sum(axis=-2, keepdims=True)))


def weighted_sum(values: Array, weights: Array) -> Array:
    """The sum over strata, in which a stratum without weight cannot spread a NaN."""
    total = (np.where(weights > 0, values, 0.0) * weights).sum(axis=-2)
    return np.where((weights > 0).any(axis=-2), total, np.nan)


def weighted_risk(risk: Risk, weights: Array) -> Risk:
    return Risk(
        weighted_sum(risk.value, weights),
        weighted_sum(risk.variance, weights**2),
        divide(1.0, weighted_sum(divide(1.0, risk.size), weights**2)),
    )


def overall_ratio(risk: Array, weights: Array, method: str) -> Array:
    if method == "mean_ratio":
        return weighted_sum(divide(risk[..., :1], risk[..., 1:]), weights[..., :1])[..., 0]
    total = weighted_sum(risk, weights)
    return divide(total[..., 0], total[..., 1])


def overall_efficacy(
    risk: Risk, weights: Array, method: str, level: float, poisson: bool
) -> Estimate:
    """VE over all strata that have weight, with its delta-method interval."""
    of_sums = efficacy(weighted_risk(risk, weights), level, poisson)
    if method != "mean_ratio":
        return of_sums
    ratio = overall_ratio(risk.value, weights, method)
    own, other = risk.value[..., :1], risk.value[..., 1:]
    variances = divide(
        risk.variance[..., :1] * other**2 + risk.variance[..., 1:] * own**2, other**4
    )
    variance = weighted_sum(variances, weights[..., :1] ** 2)[..., 0]
    mean = wald(np.where(np.isinf(ratio), np.nan, ratio), divide(variance, ratio**2), level)
    # With no variance every stratum has the same ratio, and the ratio of sums equals their mean.
    return choose((ratio == 0) | (variance == 0), of_sums, mean)


def choose(condition: Mask, where_true: Estimate, otherwise: Estimate) -> Estimate:
    return Estimate(
        *(np.where(condition, a, b) for a, b in zip(where_true, otherwise, strict=True))
    )

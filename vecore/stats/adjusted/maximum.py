"""Maximising a likelihood, with or without Firth's (1993) penalty; and profile intervals."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vecore.base.arrays import Array, Mask
from vecore.base.errors import InputError
from vecore.stats.adjusted.likelihoods import Likelihood

Objective = Callable[[Array], tuple[float, Array]]  # A log likelihood and its gradient.

_SETTLED = 1e-3  # Columns are scaled to about 1, so this is a change in the log ratio.
_HUGE_VARIANCE = 1e6
_NO_MAXIMUM = (
    "The model did not converge, even with Firth's penalty. Adjust for fewer terms, or merge "
    "rare categories."
)


class Maximum(NamedTuple):
    coefficients: Array
    value: float
    inverse: Array  # Of the information.
    diverging: Mask  # Coefficients that have no finite maximum: the terms separate the outcome.


def ordinary_maximum(likelihood: Likelihood) -> Maximum:
    objective = _plain(likelihood)

    def checked(at: Array) -> tuple[Maximum, float]:
        """Near a maximum, Newton's next step is nothing. Under separation it stays near 1."""
        value, score = objective(at)
        inverse = _inverse(likelihood.information(at))
        step = inverse @ score
        is_settled = (np.abs(step) < _SETTLED) & (np.diag(inverse) < _HUGE_VARIANCE)
        found = Maximum(at + step * is_settled.all(), value, inverse, ~is_settled)
        return found, float(step @ score)

    with np.errstate(all="ignore"):
        found, gain = checked(likelihood.rough_maximum())
        for _ in range(3):
            if gain < 1e-9:
                break
            inverse = _inverse(likelihood.information(likelihood.start))
            at = found.coefficients if np.isfinite(found.value) else likelihood.start
            found, gain = checked(_climbed(objective, at, inverse)[0])
    return found


def firth_maximum(likelihood: Likelihood) -> Maximum:
    objective, at = _penalised(likelihood), likelihood.start
    with np.errstate(all="ignore"):
        inverse = _inverse(likelihood.information(at))
        for _ in range(4):
            at, value, slope = _climbed(objective, at, inverse)
            inverse = _inverse(likelihood.information(at))
            if slope @ inverse @ slope < 1e-7:
                return Maximum(at, value, inverse, np.zeros(len(at), dtype=bool))
    raise InputError(_NO_MAXIMUM)


def restricted_value(
    likelihood: Likelihood, top: Maximum, basis: Array, *, penalised: bool = False
) -> float:
    """The maximum among the coefficients that the columns of `basis` span."""
    objective = (_penalised if penalised else _plain)(likelihood)

    def restricted(at: Array) -> tuple[float, Array]:
        value, slope = objective(basis @ at)
        return value, slope @ basis

    start = likelihood.start if top.diverging.any() else top.coefficients
    with np.errstate(all="ignore"):
        information = likelihood.information(start)
        inverse = _inverse(basis.T @ information @ basis)
        return _climbed(restricted, inverse @ basis.T @ information @ start, inverse)[1]


def profile_limit(likelihood: Likelihood, top: Maximum, column: int, z: float) -> float:
    """Where the penalised profile likelihood has fallen by z²/2, on the side of z's sign."""
    objective, own = _penalised(likelihood), top.inverse[column]
    direction, others = own / own[column], np.arange(len(own)) != column
    inverse = (top.inverse - np.outer(own, direction))[np.ix_(others, others)]
    at, best, side = top.coefficients.copy(), top.coefficients[column], np.sign(z)
    inside, outside, distance = 0.0, np.inf, min(abs(z) * np.sqrt(own[column]), 5.0)

    def restricted(rest: Array) -> tuple[float, Array]:
        at[others] = rest
        value, slope = objective(at)
        slopes.append(slope[column])
        return value, slope[others]

    with np.errstate(all="ignore"):
        for _ in range(60):
            slopes: list[float] = []
            at = at + direction * (best + side * distance - at[column])
            value = _climbed(restricted, at[others], inverse)[1]
            # Newton's method on the root of the deviance, which is nearly a straight line.
            root = np.sqrt(2 * max(top.value - value, 1e-12))
            inside, outside = (distance, outside) if root < abs(z) else (inside, distance)
            step = (abs(z) - root) * root / (-side * slopes[-1])
            if abs(step) < 1e-4 or outside - inside < 1e-7:
                return float(best + side * (distance + step * (abs(step) < 1e-4)))
            distance += step
            if not inside < distance < min(outside, 3 * inside + 5):
                distance = min((inside + outside) / 2, 2 * inside + 1)
    raise InputError(_NO_MAXIMUM)


def _plain(likelihood: Likelihood) -> Objective:
    return lambda at: (likelihood.value(at), likelihood.score(at))


def _penalised(likelihood: Likelihood) -> Objective:
    def objective(at: Array) -> tuple[float, Array]:
        information = likelihood.information(at)
        if not np.isfinite(information).all():
            return -np.inf, np.zeros(len(at))
        slope = likelihood.information_slope(at, _inverse(information))
        value = likelihood.value(at) + np.linalg.slogdet(information)[1] / 2
        return value, likelihood.score(at) + slope / 2

    return objective


def _climbed(objective: Objective, start: Array, inverse: Array) -> tuple[Array, float, Array]:
    """The maximum, with its value and gradient. Steps are in standard errors, by `inverse`."""
    from scipy.optimize import minimize  # Slow to import.

    value, slope = objective(start)
    if not len(start) or slope @ inverse @ slope < 1e-14:
        return start, value, slope
    sizes, axes = np.linalg.eigh(inverse)
    scale = axes * np.sqrt(np.abs(sizes))

    def falling(step: Array) -> tuple[float, Array]:
        height, gradient = objective(start + scale @ step)
        if not np.isfinite(height + gradient.sum()):
            return 1e12, np.zeros(len(step))
        return -height, -gradient @ scale

    # A smaller gradient than this cannot be told from rounding error in the likelihood.
    least = np.sqrt(1e-14 * (1 + abs(value))) if np.isfinite(value) else 1e-6
    found = minimize(
        falling, np.zeros(len(start)), jac=True, method="BFGS", options={"gtol": least}
    )
    end = start + scale @ found.x
    return end, *objective(end)


def _inverse(information: Array) -> Array:
    """A direction without information gets a huge variance, and spoils no other."""
    if not np.isfinite(information).all():
        return np.full(information.shape, np.nan)
    sizes, axes = np.linalg.eigh(information)
    return np.asarray((axes / np.maximum(sizes, 1e-15 * max(sizes.max(initial=0), 1))) @ axes.T)

"""Maximising a likelihood, with or without Firth's (1993) penalty; and profile intervals."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vecore.base.arrays import Array, Mask
from vecore.base.errors import InputError
from vecore.stats.regression.likelihoods import Likelihood, Objective

_WithGradient = Callable[[Array], tuple[float, Array]]

_SETTLED = 1e-3  # Columns are scaled to about 1, so this is a change in the log ratio.
_HUGE_VARIANCE, _LARGE_VALUE = 1e6, 2e4
_MOST_STEPS = 100
_NO_CONVERGENCE = (
    "The model did not converge. Adjust for fewer terms, merge rare categories, or check the "
    "numbers for extreme values."
)
_NO_MAXIMUM = (
    "The model did not converge, even with Firth's penalty. Adjust for fewer terms, or merge "
    "rare categories."
)


class Maximum(NamedTuple):
    coefficients: Array
    value: float
    inverse: Array  # Of the information.
    diverging: Mask  # Coefficients that have no finite maximum: the terms separate the outcome.


def ordinary_maximum(objective: Objective, start: Array | None = None) -> Maximum:
    """By Newton's method. Near a maximum its step is nothing; under separation it stays near 1."""
    at = objective.start if start is None else start
    with np.errstate(all="ignore"):
        value, last_gain = objective.value(at), np.inf
        for _ in range(_MOST_STEPS):
            score, inverse = objective.score(at), inverted(objective.information(at))
            step = inverse @ score
            # In a large study, a small step gains hardly more than the value's rounding error.
            is_done = abs(value) > _LARGE_VALUE and (np.abs(step) < _SETTLED).all()
            if not (gain := float(step @ score)) > 1e-9 * (abs(value) if is_done else 1):
                break
            # Along a separating direction, each step gains about 1/e of what the last one did.
            is_crawling = 0.2 * last_gain < gain < 1
            moved, higher = _line_search(objective, at, step, value, is_crawling)
            if not higher > value:
                break
            at, value, last_gain = moved, higher, gain
        else:
            raise InputError(_NO_CONVERGENCE)
    if not np.isfinite(value + gain):
        raise InputError(_NO_CONVERGENCE)
    is_settled = (np.abs(step) < _SETTLED) & (np.diag(inverse) < _HUGE_VARIANCE)
    return Maximum(at + step * is_settled.all(), value, inverse, ~is_settled)


def _line_search(
    objective: Objective, at: Array, step: Array, value: float, may_lengthen: bool
) -> tuple[Array, float]:
    for _ in range(40):
        if (found := objective.value(at + step)) > value:
            break
        step, may_lengthen = step / 2, False
    for _ in range(3 if may_lengthen else 0):
        if not (further := objective.value(at + 2 * step)) > found:
            break
        step, found = 2 * step, further
    return at + step, found


class _Restricted:
    """An objective among the coefficients that the columns of `basis` span."""

    def __init__(self, whole: Objective, basis: Array) -> None:
        self.whole, self.basis, self.start = whole, basis, basis.T @ whole.start

    def value(self, coefficients: Array) -> float:
        return self.whole.value(self.basis @ coefficients)

    def score(self, coefficients: Array) -> Array:
        return self.whole.score(self.basis @ coefficients) @ self.basis

    def information(self, coefficients: Array) -> Array:
        return self.basis.T @ self.whole.information(self.basis @ coefficients) @ self.basis


def firth_maximum(likelihood: Likelihood) -> Maximum:
    objective, at = _penalised(likelihood), likelihood.start
    with np.errstate(all="ignore"):
        inverse = inverted(likelihood.information(at))
        for _ in range(4):
            at, value, slope = _climbed(objective, at, inverse)
            inverse = inverted(likelihood.information(at))
            if slope @ inverse @ slope < 1e-7:
                return Maximum(at, value, inverse, np.zeros(len(at), dtype=bool))
    raise InputError(_NO_MAXIMUM)


def restricted_value(
    likelihood: Likelihood, top: Maximum, basis: Array, *, penalised: bool = False
) -> float:
    """The maximum among the coefficients that the orthonormal columns of `basis` span."""
    if not penalised:
        return ordinary_maximum(_Restricted(likelihood, basis)).value
    objective = _penalised(likelihood)

    def restricted(at: Array) -> tuple[float, Array]:
        value, slope = objective(basis @ at)
        return value, slope @ basis

    start = top.coefficients
    with np.errstate(all="ignore"):
        information = likelihood.information(start)
        inverse = inverted(basis.T @ information @ basis)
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


def _penalised(likelihood: Likelihood) -> _WithGradient:
    def objective(at: Array) -> tuple[float, Array]:
        information = likelihood.information(at)
        if not np.isfinite(information).all():
            return -np.inf, np.zeros(len(at))
        slope = likelihood.information_slope(at, inverted(information))
        value = likelihood.value(at) + np.linalg.slogdet(information)[1] / 2
        return value, likelihood.score(at) + slope / 2

    return objective


def _climbed(objective: _WithGradient, start: Array, inverse: Array) -> tuple[Array, float, Array]:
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


def inverted(information: Array) -> Array:
    """A direction without information gets a huge variance, and spoils no other."""
    if not np.isfinite(information).all():
        return np.full(information.shape, np.nan)
    sizes, axes = np.linalg.eigh(information)
    sizes = np.abs(sizes)  # Where a likelihood is not concave, Newton's step must still climb.
    return np.asarray((axes / np.maximum(sizes, 1e-15 * max(sizes.max(initial=0), 1))) @ axes.T)

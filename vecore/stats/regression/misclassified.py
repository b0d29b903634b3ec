"""A logistic likelihood for an outcome, and perhaps a vaccination status, recorded with error.

With V true vaccination and D true disease, logit P(V) = x·g and logit P(D) = x·b + θV. A person's
likelihood is the sum over V of P(V) · P(record | V) · P(test | V). The coefficients are b, θ and g.
"""

from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit

from vecore.base.arrays import Array, Index


class Status(NamedTuple):
    """One vaccination status that the people may truly have. Each array has a value for each."""

    sensitivity: Array  # Of the test.
    specificity: Array
    record: Array  # The chance of their record, given this status.


class _Parts(NamedTuple):
    value: float
    terms_score: Array  # Each person's slope along x·b, θ and x·g.
    exposure_score: Array
    status_score: Array
    information: tuple[Array, ...]  # Minus the second derivatives: bb, bθ, θθ, bg, θg and gg.


class Misclassified:
    """With one status, `exposure` is the recorded one. With two, it is that of the second."""

    def __init__(self, outcome: Array, terms: Array, exposure: Array, *statuses: Status) -> None:
        self.outcome, self.terms, self.exposure, self.statuses = outcome, terms, exposure, statuses
        self._size = terms.shape[1] + exposure.shape[1]
        self.start = np.zeros(self._size + terms.shape[1] * (len(statuses) - 1))
        self._last: tuple[bytes, _Parts] | None = None

    def of(self, rows: Index) -> Self:
        statuses = (Status(*(each[rows] for each in status)) for status in self.statuses)
        return type(self)(self.outcome[rows], self.terms[rows], self.exposure[rows], *statuses)

    def _test(self, linear: Array, status: Status) -> tuple[Array, Array, Array]:
        """The chance of each result, and its log's slope and curvature."""
        diseased, youden = expit(linear), status.sensitivity + status.specificity - 1
        healthy, sign = expit(-linear), 2 * self.outcome - 1
        positive = 1 - status.specificity + youden * diseased
        chance = np.where(self.outcome > 0, positive, 1 - status.sensitivity + youden * healthy)
        chance = np.maximum(chance, 1e-300)
        slope = sign * youden * diseased * healthy / chance
        return chance, slope, slope * (slope - healthy + diseased)

    def _parts(self, at: Array) -> _Parts:
        if self._last is None or self._last[0] != at.tobytes():
            self._last = at.tobytes(), self._worked_out(at)
        return self._last[1]

    def _worked_out(self, at: Array) -> _Parts:
        b, theta, g = np.split(at, [self.terms.shape[1], self._size])
        linear = self.terms @ b
        chance1, slope1, curvature1 = self._test(linear + self.exposure @ theta, self.statuses[-1])
        if len(self.statuses) == 1:
            return _Parts(float(np.log(chance1).sum()), slope1, slope1, slope1, (curvature1,) * 3)
        chance0, slope0, curvature0 = self._test(linear, self.statuses[0])
        uptake = expit(self.terms @ g)
        joint1 = uptake * self.statuses[1].record * chance1
        total = np.maximum(joint1 + (1 - uptake) * self.statuses[0].record * chance0, 1e-300)
        share, gap = joint1 / total, slope1 - slope0  # The chance that they are truly vaccinated.
        status_variance = share * (1 - share)
        information = (
            curvature0 + share * (curvature1 - curvature0) - status_variance * gap**2,
            share * curvature1 - status_variance * gap * slope1,
            share * curvature1 - status_variance * slope1**2,
            -status_variance * gap,
            -status_variance * slope1,
            uptake * (1 - uptake) - status_variance,
        )
        slopes = slope0 + share * gap, share * slope1, share - uptake
        return _Parts(float(np.log(total).sum()), *slopes, information)

    @property
    def _blocks(self) -> list[Array]:
        return [self.terms, self.exposure, self.terms][: len(self.statuses) + 1]

    def value(self, coefficients: Array) -> float:
        return self._parts(coefficients).value

    def score(self, coefficients: Array) -> Array:
        slopes = self._parts(coefficients)[1:4]
        return np.concatenate([x @ y for x, y in zip(slopes, self._blocks, strict=False)])

    def scores(self, coefficients: Array) -> Array:
        slopes = self._parts(coefficients)[1:4]
        return np.hstack([y * x[:, None] for x, y in zip(slopes, self._blocks, strict=False)])

    def information(self, coefficients: Array) -> Array:
        blocks, information = self._blocks, iter(self._parts(coefficients).information)
        found: dict[tuple[int, int], Array] = {}
        for column, right in enumerate(blocks):
            for row, left in enumerate(blocks[: column + 1]):
                found[row, column] = left.T @ (right * next(information)[:, None])
                found[column, row] = found[row, column].T
        places = range(len(blocks))
        return np.block([[found[row, column] for column in places] for row in places])

    def information_of(self, rows: Index, coefficients: Array) -> Array:
        return self.of(rows).information(coefficients)

    def information_slope(self, coefficients: Array, inverse: Array) -> Array:
        raise NotImplementedError("Firth's penalty is never used with this likelihood.")

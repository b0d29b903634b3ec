"""What a likelihood has to give; and the logistic and Poisson ones.

statsmodels has both. Clusters, imputations and the choice of a curve need hundreds of fits from a
warm start, for which its checks of the data cost more than the fit.
"""

from typing import Protocol, Self

import numpy as np
from scipy.special import expit

from vecore.base.arrays import Array, Index


class Objective(Protocol):
    start: Array

    def value(self, coefficients: Array) -> float: ...

    def score(self, coefficients: Array) -> Array: ...

    def information(self, coefficients: Array) -> Array: ...


class Likelihood(Objective, Protocol):
    def scores(self, coefficients: Array) -> Array:
        """Each row's part of the score."""

    def of(self, rows: Index) -> Self:
        """The likelihood of these rows alone."""

    def information_of(self, rows: Index, coefficients: Array) -> Array:
        """These rows' part of the information."""

    def information_slope(self, coefficients: Array, inverse: Array) -> Array:
        """The gradient of the log determinant of the information, given its `inverse`."""


class Regression:
    """Logistic, or with an `offset` Poisson. The first column is the intercept."""

    def __init__(self, outcome: Array, columns: Array, offset: Array | None = None) -> None:
        self.outcome, self.columns, self.offset = outcome, columns, offset
        self.start = np.zeros(columns.shape[1])
        others = len(outcome) - outcome.sum() if offset is None else np.exp(offset).sum()
        self.start[0] = np.log(max(outcome.sum(), 0.5) / (others or 0.5))

    def of(self, rows: Index) -> Self:
        offset = None if self.offset is None else self.offset[rows]
        return type(self)(self.outcome[rows], self.columns[rows], offset)

    def means(self, coefficients: Array) -> Array:
        linear = self.columns @ coefficients
        return np.asarray(expit(linear) if self.offset is None else np.exp(linear + self.offset))

    def value(self, coefficients: Array) -> float:
        linear = self.columns @ coefficients
        if self.offset is not None:
            return float(self.outcome @ linear - np.exp(linear + self.offset).sum())
        totals = np.maximum(linear, 0) + np.log1p(np.exp(-np.abs(linear)))
        return float(self.outcome @ linear - totals.sum())

    def score(self, coefficients: Array) -> Array:
        return np.asarray((self.outcome - self.means(coefficients)) @ self.columns)

    def scores(self, coefficients: Array) -> Array:
        return np.asarray(self.columns * (self.outcome - self.means(coefficients))[:, None])

    def information(self, coefficients: Array) -> Array:
        mean = self.means(coefficients)
        variance = mean * (1 - mean) if self.offset is None else mean
        weighted = self.columns * np.sqrt(variance)[:, None]
        return np.asarray(weighted.T @ weighted)

    def information_of(self, rows: Index, coefficients: Array) -> Array:
        return self.of(rows).information(coefficients)

    def information_by(self, clusters: Index, coefficients: Array) -> Array:
        """Each cluster's part, all at once."""
        mean = self.means(coefficients)
        weighted = self.columns.T * (mean * (1 - mean) if self.offset is None else mean)
        sums = [[np.bincount(clusters, x * y) for x in weighted] for y in self.columns.T]
        return np.transpose(sums)

    def information_slope(self, coefficients: Array, inverse: Array) -> Array:
        mean = self.means(coefficients)
        skew = mean * (1 - mean) * (1 - 2 * mean) if self.offset is None else mean
        leverage = np.einsum("ij,ij->i", self.columns @ inverse, self.columns)
        return np.asarray((skew * leverage) @ self.columns)

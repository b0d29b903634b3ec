"""The logistic and Poisson likelihoods, from statsmodels, in the form that `maximum` works on."""

import warnings
from typing import Any, Protocol

import numpy as np

from vecore.base.arrays import Array

_NEWTON_STEPS = 20
_ROWS_FOR_A_START = 10_000


class Likelihood(Protocol):
    start: Array

    def rough_maximum(self) -> Array: ...

    def value(self, coefficients: Array) -> float: ...

    def score(self, coefficients: Array) -> Array: ...

    def information(self, coefficients: Array) -> Array: ...

    def information_slope(self, coefficients: Array, inverse: Array) -> Array:
        """The gradient of the log determinant of the information, given its `inverse`."""


class Regression:
    """Logistic, or with an `offset` Poisson. The first column is the intercept."""

    def __init__(self, outcome: Array, columns: Array, offset: Array | None = None) -> None:
        from statsmodels.discrete.discrete_model import Logit, Poisson  # Slow to import.

        self.outcome, self.columns, self.offset = outcome, columns, offset
        # The rank is known, and checking it again would take as long as the fit.
        known = {"check_rank": False, "hasconst": True}
        self.start = np.zeros(columns.shape[1])
        self.model: Any
        if offset is None:
            self.model = Logit(outcome, columns, **known)
            self.start[0] = np.log(outcome.mean() / (1 - outcome.mean()))
        else:
            self.model = Poisson(outcome, columns, offset=offset, **known)
            self.start[0] = np.log(outcome.sum() / np.exp(offset).sum())

    def rough_maximum(self) -> Array:
        """Where statsmodels' fit ends. It may not have converged, which the caller checks."""
        start, step = self.start, len(self.outcome) // _ROWS_FOR_A_START
        if step > 3 and min(self.outcome[::step].sum(), (self.outcome[::step] == 0).sum()) > 100:
            offset = None if self.offset is None else self.offset[::step]
            found = Regression(self.outcome[::step], self.columns[::step], offset).rough_maximum()
            start = found if np.abs(found - start).max() < 6 else start
        with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
            try:
                fitted = self.model.fit(
                    start, maxiter=_NEWTON_STEPS, tol=1e-5, disp=False, callback=lambda _: None
                )
            except np.linalg.LinAlgError:
                return self.start
            is_better = self.value(fitted.params) >= self.value(self.start)
        return np.asarray(fitted.params) if is_better else self.start

    def means(self, coefficients: Array) -> Array:
        return np.asarray(self.model.predict(coefficients))

    def value(self, coefficients: Array) -> float:
        return float(self.model.loglike(coefficients))

    def score(self, coefficients: Array) -> Array:
        return np.asarray(self.model.score(coefficients))

    def information(self, coefficients: Array) -> Array:
        return np.asarray(-self.model.hessian(coefficients))

    def information_slope(self, coefficients: Array, inverse: Array) -> Array:
        mean = self.means(coefficients)
        skew = mean * (1 - mean) * (1 - 2 * mean) if self.offset is None else mean
        leverage = np.einsum("ij,ij->i", self.columns @ inverse, self.columns)
        return np.asarray((skew * leverage) @ self.columns)

"""Estimated coefficients, whatever their variance came from: their intervals and tests."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, fdtrc, stdtrit

from vecore.base.arrays import Array, divide


@dataclass(frozen=True, eq=False)
class Coefficients:
    values: Array
    covariance: Array
    df: float = np.inf  # Of the covariance, in complete data.
    between: Array | None = None  # The part of the covariance that is due to imputation.
    imputations: int = 0

    def variances(self, contrasts: Array, of: Array | None = None) -> Array:
        matrix = self.covariance if of is None else of
        return np.asarray(np.maximum(((contrasts @ matrix) * contrasts).sum(axis=1), 0))

    def degrees_of_freedom(self, contrasts: Array) -> Array:
        """After imputation, those of Barnard and Rubin (1999)."""
        if self.between is None:
            return np.full(len(contrasts), self.df)
        share = divide(self.variances(contrasts, self.between), self.variances(contrasts))
        share = np.nan_to_num(share)
        observed = self.df * (1 - 2 / (self.df + 3)) * np.maximum(1 - share, 1e-9)
        with np.errstate(divide="ignore"):
            return np.asarray(1 / (share**2 / (self.imputations - 1) + 1 / observed))

    def limits(self, contrasts: Array, level: float) -> Array:
        """For each contrast: its value, then its highest and its lowest."""
        quantile = stdtrit(self.degrees_of_freedom(contrasts), (1 + level) / 2)
        spread = quantile * np.sqrt(self.variances(contrasts))
        return np.asarray((contrasts @ self.values)[:, None] + np.outer(spread, [0, 1, -1]))

    def wald_p_value(self, contrasts: Array) -> float:
        """Of all being 0. With finite degrees of freedom, by Hotelling's T²."""
        found, count = contrasts @ self.values, len(contrasts)
        statistic = found @ np.linalg.pinv(contrasts @ self.covariance @ contrasts.T) @ found
        if np.isinf(df := self.degrees_of_freedom(contrasts).mean()):
            return float(chdtrc(count, statistic))
        rest = df - count + 1
        return float(fdtrc(count, rest, statistic * rest / (df * count))) if rest > 0 else np.nan


def as_ve(log_ratios: Array) -> dict[str, Array]:
    """Rows as `limits` gives them, as the columns of a result's table."""
    with np.errstate(over="ignore"):
        return dict(zip(("ve", "lower", "upper"), 1 - np.exp(log_ratios.T), strict=True))

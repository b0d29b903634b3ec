"""The Mantel-Haenszel odds ratio of 2×2 tables: strata, or matched sets."""

import numpy as np

from vecore.base.arrays import Array, Index, divide
from vecore.stats import ratios
from vecore.stats.ratios import Estimate
from vecore.tables.periods import totals


def mantel_haenszel(cases: Array, size: Array, row: Index, rows: int, level: float) -> Estimate:
    """VE from the common odds ratio of the tables in each row. Arrays are (table, group).

    The variance is that of Robins, Breslow and Greenland (1986), which for one table is Woolf's.
    """
    (a, c), (b, d) = cases.T, (size - cases).T
    total = np.where(size.sum(axis=-1) > 0, size.sum(axis=-1), 1.0)
    top, bottom, diagonal = a * d / total, b * c / total, (a + d) / total
    tops, bottoms = totals(top, row, rows), totals(bottom, row, rows)
    variance = (
        divide(totals(diagonal * top, row, rows), tops**2)
        + divide(totals(diagonal * bottom + (1 - diagonal) * top, row, rows), tops * bottoms)
        + divide(totals((1 - diagonal) * bottom, row, rows), bottoms**2)
    ) / 2
    ratio = divide(tops, bottoms)
    estimate = ratios.wald(ratio, variance, level)
    if (extreme := (ratio == 0) | np.isinf(ratio)).any():
        used = extreme[row]
        among = (np.cumsum(extreme) - 1)[row[used]]
        bounded = _cornfield(cases[used], size[used], among, ratio[extreme], level)
        # Cornfield's variance is too small in many tables of a few people. Sato's (1990) is not.
        spread = totals(
            (diagonal + 1 / total) * bottom + (1 - diagonal + 1 / total) * top, row, rows
        )
        most = divide(ratios.critical_value(level) ** 2 * spread, (tops + bottoms) ** 2)[extreme]
        is_many = totals(1.0 * (top + bottom > 0), row, rows)[extreme] > 1
        is_zero = ratio[extreme] == 0
        estimate.lower[extreme] = np.fmin(
            bounded.lower, np.where(is_many & is_zero, 1 - most, np.nan)
        )
        estimate.upper[extreme] = np.fmax(
            bounded.upper, np.where(is_many & ~is_zero, 1 - 1 / most, np.nan)
        )
    return estimate


def _cornfield(cases: Array, size: Array, row: Index, ratio: Array, level: float) -> Estimate:
    """The score interval for an odds ratio that is 0 or infinite."""
    # Swapping the groups turns an infinite ratio into a zero, where the arithmetic is stable.
    swap, rows = np.isinf(ratio)[row, None], len(ratio)
    cases, size = (np.where(swap, values[:, ::-1], values) for values in (cases, size))
    (a, c), (b, d) = cases.T, (size - cases).T

    def score(log_ratio: Array) -> Array:
        odds = np.exp(log_ratio)[row]
        # How far the fitted table lies from the observed one, in which a or d is 0.
        linear = a + d + odds * (b + c)
        root = np.sqrt(np.maximum(linear**2 + 4 * (1 - odds) * odds * b * c, 0))
        shift = np.nan_to_num(divide(2 * odds * b * c, linear + root))
        fitted = np.maximum([a + shift, b - shift, c - shift, d + shift], 0)
        variance = divide(1.0, divide(1.0, fitted).sum(axis=0))
        return divide(-totals(shift, row, rows), np.sqrt(totals(variance, row, rows)))

    most = 1 - ratios.invert_score(score, np.zeros(rows), level).lower
    zero = ratio == 0
    return Estimate(1 - ratio, np.where(zero, 1 - most, -np.inf), np.where(zero, 1, 1 - 1 / most))

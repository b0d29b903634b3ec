"""Risk and rate ratios with their intervals: of one pair of counts, or common to several."""

import numpy as np

from vecore.base.arrays import Array, Index, Mask, bisect, divide
from vecore.stats import ratios
from vecore.stats.counts import Counts
from vecore.stats.ratios import Estimate
from vecore.tables.periods import totals


def plain_ratio(cases: Array, size: Array, counts: Counts, level: float) -> Estimate:
    """VE in each row of `cases` and `size`, which are risks or rates as in `counts`."""
    estimate = ratios.efficacy(
        ratios.attack_rate(cases, size, counts.poisson), level, counts.poisson
    )
    if not counts.rates:
        return estimate
    whole = np.asarray((cases % 1 == 0).all(axis=-1))
    return ratios.choose(whole, ratios.exact_rates(cases, size, level), estimate)


def greenland_robins(
    cases: Array, size: Array, row: Index, rows: int, poisson: bool
) -> tuple[Array, Array]:
    """Each row's Mantel-Haenszel ratio, and its log's variance, valid in sparse data too (1985)."""
    (x1, x0), (n1, n0) = cases.T, size.T
    total = n1 + n0
    spread = n1 * n0 * (x1 + x0) - (0 if poisson else x1 * x0 * total)
    top, bottom = totals(x1 * n0 / total, row, rows), totals(x0 * n1 / total, row, rows)
    return divide(top, bottom), divide(totals(spread / total**2, row, rows), top * bottom)


def common_ratio(
    cases: Array, size: Array, row: Index, rows: int, counts: Counts, level: float
) -> Estimate:
    """Mantel-Haenszel VE over the pairs of counts in each row. Every size must be above 0."""
    ratio, variance = greenland_robins(cases, size, row, rows, counts.poisson)
    if (certain := variance <= 0).any():  # Everyone fell ill. Poisson's variance errs wide.
        variance = np.where(certain, greenland_robins(cases, size, row, rows, True)[1], variance)
    estimate = ratios.wald(ratio, variance, level)
    if (extreme := (ratio == 0) | np.isinf(ratio)).any():
        used = extreme[row] & cases.any(axis=-1)
        most = _exact_limit(cases[used], size[used], row[used], rows, level)
        lower = np.where(ratio == 0, 1 - most, -np.inf)
        bounded = Estimate(estimate.ve, lower, np.where(ratio == 0, 1.0, 1 - 1 / most))
        estimate = ratios.choose(extreme, bounded, estimate)
    if (alone := np.bincount(row, minlength=rows) == 1).any():
        plain = plain_ratio(cases[alone[row]], size[alone[row]], counts, level)
        for values, own in zip(estimate, plain, strict=True):
            values[row[alone[row]]] = own
    return estimate


def _exact_limit(cases: Array, size: Array, row: Index, rows: int, level: float) -> Array:
    """The ratio at which it becomes too unlikely that every case fell in the one group.

    This is exact for rates, given the total of cases, and a little wide for risks.
    """
    ill = cases.sum(axis=-1)
    sizes = np.where(cases[:, 0] == 0, size[:, 0] / size[:, 1], size[:, 1] / size[:, 0])

    def is_likely(log_ratio: Array) -> Mask:
        surprise = totals(ill * np.log1p(np.exp(log_ratio)[row] * sizes), row, rows)
        return np.asarray(surprise < -np.log((1 - level) / 2))

    limit = np.full(rows, ratios.LOG_RATIO_LIMIT)
    return np.exp(bisect(is_likely, -limit, limit))

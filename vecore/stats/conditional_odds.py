"""The odds ratio that maximises the likelihood of matched sets, given each set's margins."""

import numpy as np
from scipy.special import gammaln

from vecore.base.arrays import Array, Index, Mask, bisect, divide
from vecore.base.errors import InputError
from vecore.stats import ratios
from vecore.stats.ratios import Estimate
from vecore.tables.periods import totals

_LOG_RATIO_LIMIT = 40.0
_MOST_OUTCOMES = 2_000_000


def conditional_odds(cases: Array, size: Array, row: Index, rows: int, level: float) -> Estimate:
    """VE from the sets in each row. Each set must have cases, controls and both groups.

    The interval is Wald's, or a one-sided profile one where the ratio is 0 or infinite.
    """
    if not len(row):
        return Estimate(*np.full((3, rows), np.nan))
    sets = _Likelihood(cases, size, row, rows)
    limit = np.full(rows, _LOG_RATIO_LIMIT)
    best = bisect(lambda at: sets.at(at)[1] > 0, -limit, limit)
    # Whether any set could have had fewer vaccinated cases, or more.
    fewer, more = (totals(cases * (size - cases)[:, ::-1], row, rows) > 0).T
    ratio = np.where(fewer & more, np.exp(best), divide(1.0 * fewer, 1.0 * more))
    estimate = ratios.wald(ratio, divide(1.0, sets.at(best)[2]), level)
    if (extreme := fewer != more).any():

        def is_likely(log_ratio: Array) -> Mask:  # At the extreme, the likelihood is 1.
            return np.asarray(-2 * sets.at(log_ratio)[0] < ratios.critical_value(level) ** 2)

        start = np.where(fewer, limit, -limit)
        end = 1 - np.exp(bisect(is_likely, start, -start))
        bounded = Estimate(estimate.ve, np.where(fewer, -np.inf, end), np.where(fewer, end, 1.0))
        estimate = ratios.choose(extreme, bounded, estimate)
    return estimate


class _Likelihood:
    """Given its margins, a set's number of vaccinated cases is noncentral hypergeometric."""

    def __init__(self, cases: Array, size: Array, row: Index, rows: int) -> None:
        # Most sets are like many others, and are worked out once.
        kinds, self.times = np.unique(
            np.column_stack([row, cases, size]), axis=0, return_counts=True
        )
        self.row, self.rows = kinds[:, 0].astype(np.intp), rows
        seen, other, vaccinated, unvaccinated = kinds[:, 1:].T
        ill = seen + other
        least = np.maximum(ill - unvaccinated, 0)
        widths = (np.minimum(ill, vaccinated) - least + 1).astype(np.intp)
        if widths.sum() > _MOST_OUTCOMES:
            raise InputError(
                "The sets are too large for the conditional likelihood. Choose the "
                'Mantel-Haenszel method (overall="mantel_haenszel"), which suits large sets.'
            )
        self.starts = np.cumsum(widths) - widths
        self.kind = kind = np.repeat(np.arange(len(widths)), widths)
        possible = least[kind] + np.arange(len(kind)) - self.starts[kind]

        def log_ways(x: Array, at: Index | slice) -> Array:
            cells = x, vaccinated[at] - x, ill[at] - x, unvaccinated[at] - ill[at] + x
            return np.asarray(-gammaln(np.array(cells) + 1).sum(axis=0))

        # Both against what was seen, whose own term is then 1.
        self.excess = possible - seen[kind]
        self.log_ways = log_ways(possible, kind) - log_ways(seen, slice(None))[kind]

    def at(self, log_ratio: Array) -> tuple[Array, Array, Array]:
        """Each row's log likelihood, score and information."""
        logs = self.log_ways + self.excess * log_ratio[self.row][self.kind]
        top = np.maximum.reduceat(logs, self.starts)
        terms = np.exp(logs - top[self.kind])
        total = np.add.reduceat(terms, self.starts)
        mean = np.add.reduceat(terms * self.excess, self.starts) / total
        squares = terms * (self.excess - mean[self.kind]) ** 2
        return (
            self._by_row(-top - np.log(total)),
            self._by_row(-mean),
            self._by_row(np.add.reduceat(squares, self.starts) / total),
        )

    def _by_row(self, values: Array) -> Array:
        return totals(self.times * values, self.row, self.rows)

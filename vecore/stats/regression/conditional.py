"""The exact conditional likelihood of matched sets, with any number of cases in a set.

statsmodels has this model, but loops over the sets in Python and lacks the derivatives that
Firth's penalty needs. Here all sets of one shape are taken at once.
"""

from typing import NamedTuple, Self

import numpy as np

from vecore.base.arrays import Array, Index

_MOST_NUMBERS = 4_000_000  # In one array of a batch of sets.


class _Sets(NamedTuple):
    columns: Array  # On the axes (set, person, term).
    cases: int
    firsts: Index  # The first row of each set.


class Conditional:
    def __init__(self, outcome: Array, columns: Array, sets: Index) -> None:
        self.outcome, self.columns, self.sets = outcome, columns, sets
        self.start, self.observed = np.zeros(columns.shape[1]), outcome @ columns
        order = np.argsort(sets, kind="stable")
        sizes, cases = np.bincount(sets), np.bincount(sets, outcome).astype(int)
        firsts = np.cumsum(sizes) - sizes
        self.batches = []
        for size, count in np.unique(np.column_stack([sizes, cases])[sizes > 0], axis=0):
            own = firsts[(sizes == size) & (cases == count)]
            most = max(1, _MOST_NUMBERS // ((count + 1) * columns.shape[1] ** 2))
            for part in np.array_split(own, -(-len(own) // most)):
                rows = order[part[:, None] + np.arange(size)]
                self.batches.append(_Sets(columns[rows], count, rows[:, 0]))

    def of(self, rows: Index) -> Self:
        sets = np.unique(self.sets[rows], return_inverse=True)[1]
        return type(self)(self.outcome[rows], self.columns[rows], sets)

    def scores(self, coefficients: Array) -> Array:
        """Only their sums over whole sets have a meaning."""
        scores = self.columns * self.outcome[:, None]
        for each in self.batches:
            scores[each.firsts] -= _cumulants(each, coefficients, 1, None)
        return scores

    def information_of(self, rows: Index, coefficients: Array) -> Array:
        return self.of(rows).information(coefficients)

    def value(self, coefficients: Array) -> float:
        return float(self.observed @ coefficients - self._cumulant(coefficients, 0))

    def score(self, coefficients: Array) -> Array:
        return self.observed - self._cumulant(coefficients, 1)

    def information(self, coefficients: Array) -> Array:
        return self._cumulant(coefficients, 2)

    def information_slope(self, coefficients: Array, inverse: Array) -> Array:
        return self._cumulant(coefficients, 3, inverse)

    def _cumulant(self, coefficients: Array, order: int, inverse: Array | None = None) -> Array:
        """Of the cases' sum of terms, over every choice of cases within each set."""
        parts = (_cumulants(each, coefficients, order, inverse) for each in self.batches)
        return np.asarray(sum(each.sum(axis=0) for each in parts))


def _cumulants(sets: _Sets, coefficients: Array, order: int, inverse: Array | None) -> Array:
    """Parts that add up along the first axis. For the mean, there is one for each set."""
    return (_one_case if sets.cases == 1 else _several_cases)(sets, coefficients, order, inverse)


def _one_case(sets: _Sets, coefficients: Array, order: int, inverse: Array | None) -> Array:
    linear = sets.columns @ coefficients
    totals = np.logaddexp.reduce(linear, axis=1, keepdims=True)
    if order == 0:
        return np.asarray(totals[:, 0])
    chances = np.exp(linear - totals)
    means = chances[:, None, :] @ sets.columns
    if order == 1:
        return np.asarray(means[:, 0])
    centred, chances = (sets.columns - means).reshape(-1, len(coefficients)), chances.ravel()
    if inverse is None:
        return np.asarray((centred.T * chances) @ centred)[None]
    return np.asarray((chances * np.einsum("ij,ij->i", centred @ inverse, centred)) @ centred)[None]


def _several_cases(sets: _Sets, coefficients: Array, order: int, inverse: Array | None) -> Array:
    """People are added one by one. With each, the choices of m cases are a mixture of those that
    include the person and those that do not, whose cumulants follow from the two parts'.
    """
    count, size, terms = sets.columns.shape
    shape = count, sets.cases + 1
    log_total = np.full(shape, -np.inf)
    log_total[:, 0] = 0
    mean, third = np.zeros((*shape, terms)), np.zeros((*shape, terms))
    variance = np.zeros((*shape, terms, terms) if order > 1 else 0)
    for person in range(size):
        most, row = min(person + 1, sets.cases), sets.columns[:, person, None]
        fewer, same = np.s_[:, :most], np.s_[:, 1 : most + 1]
        included = log_total[fewer] + row @ coefficients
        log_total[same] = np.logaddexp(included, log_total[same])
        share = np.exp(included - log_total[same])[..., None]
        gap, spread = mean[fewer] + row - mean[same], share * (1 - share)
        if order > 1:
            change = variance[fewer] - variance[same]
            if inverse is not None:
                turned = gap @ inverse
                scale = (1 - 2 * share) * (turned * gap).sum(-1, keepdims=True)
                scale += (change * inverse).sum((-1, -2))[..., None]
                across = scale * gap + 2 * (change @ turned[..., None])[..., 0]
                third[same] += share * (third[fewer] - third[same]) + spread * across
            outer = gap[..., :, None] * gap[..., None, :]
            variance[same] += share[..., None] * change + spread[..., None] * outer
        mean[same] += share * gap
    return np.asarray((log_total, mean, variance, third)[order][:, -1])

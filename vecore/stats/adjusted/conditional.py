"""The exact conditional likelihood of matched sets, with any number of cases in a set.

statsmodels has this model, but loops over the sets in Python and lacks the derivatives that
Firth's penalty needs. Here all sets of one shape are taken at once.
"""

from typing import NamedTuple

import numpy as np

from vecore.base.arrays import Array, Index

_MOST_NUMBERS = 4_000_000  # In one array of a batch of sets.


class _Sets(NamedTuple):
    columns: Array  # On the axes (set, person, term).
    cases: int


class Conditional:
    def __init__(self, outcome: Array, columns: Array, sets: Index) -> None:
        self.start, self.observed = np.zeros(columns.shape[1]), outcome @ columns
        order = np.argsort(sets, kind="stable")
        sizes, cases = np.bincount(sets), np.bincount(sets, outcome).astype(int)
        firsts = np.cumsum(sizes) - sizes
        self.batches = []
        for size, count in np.unique(np.column_stack([sizes, cases])[sizes > 0], axis=0):
            own = firsts[(sizes == size) & (cases == count)]
            most = max(1, _MOST_NUMBERS // ((count + 1) * columns.shape[1] ** 2))
            for part in np.array_split(own, -(-len(own) // most)):
                self.batches.append(_Sets(columns[order[part[:, None] + np.arange(size)]], count))

    def rough_maximum(self) -> Array:
        return self.start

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
        return np.asarray(
            sum(
                (_one_case if each.cases == 1 else _several_cases)(
                    each, coefficients, order, inverse
                )
                for each in self.batches
            )
        )


def _one_case(sets: _Sets, coefficients: Array, order: int, inverse: Array | None) -> Array:
    linear = sets.columns @ coefficients
    totals = np.logaddexp.reduce(linear, axis=1, keepdims=True)
    if order == 0:
        return np.asarray(totals.sum())
    chances = np.exp(linear - totals)
    means = chances[:, None, :] @ sets.columns
    if order == 1:
        return np.asarray(means.sum(axis=(0, 1)))
    centred, chances = (sets.columns - means).reshape(-1, len(coefficients)), chances.ravel()
    if inverse is None:
        return np.asarray((centred.T * chances) @ centred)
    return np.asarray((chances * np.einsum("ij,ij->i", centred @ inverse, centred)) @ centred)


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
    return np.asarray((log_total, mean, variance, third)[order][:, -1].sum(axis=0))

"""A cohort in which only some of the ill were tested: each positive stands for several.

A cell is a group within a stratum. The weights' own uncertainty enters the sandwich variance
(Halloran, Longini and Struchiner 2010, section 8.2.3).
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from vecore.base.arrays import Array, Index, Mask, divide, sums_by
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, number, quoted
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.terms import Term
from vecore.stats.validation.cells import feasible_beta

FEW_TESTS = 10
_UNEVEN_TESTING = 1e-4  # A p-value. It is strict, since a β alone makes testing a little uneven.


class TestedCells:
    """Arrays are flat, with the groups of a stratum side by side."""

    def __init__(self, people: People) -> None:
        assert people.strata is not None
        self.is_ill, self.is_negative = np.asarray(people.ill), np.asarray(people.negative)
        self.people = people
        groups, strata = people.groups, people.strata
        self.cell: Index = strata.codes * len(groups.names) + groups.codes
        self.names = [
            f"{stratum} ({group})" if len(strata.names) > 1 else group
            for stratum in strata.names
            for group in groups.names
        ]
        self.ill, self.negative = self._sums(self.is_ill), self._sums(self.is_negative)
        self.positive = self._sums(people.outcome)
        self.tested = self.negative + self.positive
        if (untested := (self.ill > 0) & (self.tested == 0)).any():
            raise InputError(
                f"None of the ill were tested in {self._named(untested)}, so nothing tells how "
                "many had the disease. Use fewer strata of testing."
            )

    def _sums(self, values: Array | Mask) -> Array:
        return sums_by(self.cell, values, len(self.names))

    def _named(self, cells: Mask) -> str:
        return listing(self.names[each] for each in np.flatnonzero(cells))

    def feasible(self, beta: Array) -> Array:
        least, most = feasible_beta(self.ill, self.tested, self.positive)
        return np.asarray(np.clip(beta.ravel(), least, most))

    def weights(self, beta: Array) -> Array:
        """How many true cases a positive of each cell stands for."""
        weights = divide(self.ill, self.feasible(beta) * self.negative + self.positive)
        return np.where(self.ill > 0, weights, 1.0)

    def influence_of_weights(self, beta: Array, columns: Array) -> tuple[Array, Array]:
        """A row for each cell and a number for each person, whose product joins x(y − μ)."""
        beta, weights, positive = self.feasible(beta), self.weights(beta), self.people.outcome
        sums = np.column_stack([self._sums(column * positive) for column in columns.T])
        tested = beta[self.cell] * self.is_negative + positive
        own = (self.is_ill - tested * weights[self.cell]) / np.maximum(self.ill, 1)[self.cell]
        return sums * weights[:, None], own

    def notes(self, beta: Array) -> Iterator[str]:
        used, partly = self.feasible(beta), self.tested < self.ill
        if (moved := partly & ~np.isclose(used, beta.ravel(), rtol=1e-9, atol=0)).any():
            values = (f"{number(used[x])} in {self.names[x]}" for x in np.flatnonzero(moved))
            yield Caution(
                "The counts rule out this β in some cells, so the nearest that they allow was "
                f"used: {listing(values)}."
            )
        one_sided = (self.positive == 0) | (self.negative == 0)
        if (sparse := partly & ((self.tested < FEW_TESTS) | one_sided)).any():
            yield Caution(
                f"There are fewer than {FEW_TESTS} tests, or only one kind of result, in "
                f"{self._named(sparse)}. The interval can then be too narrow. Use fewer "
                "strata of testing."
            )
        for term in filter(self._testing_varies_with, self.people.terms):
            yield Caution(
                f"Within a group and stratum, the share of the ill who were tested differs by "
                f"{quoted(term.name)}. Tests stand for their whole stratum, so this can bias VE, "
                "above all in subgroups. Add it to the strata of testing."
            )
        if not partly.any() and (beta != 1).any():
            yield "Everyone who fell ill was tested, so β changes nothing."

    def _testing_varies_with(self, term: Term) -> bool:
        """By Pearson's χ², over each cell's ill people. A number is split at its median."""
        numbers = np.asarray(term.numbers)
        codes = term.levels.codes if term.levels else np.sign(numbers - np.median(numbers)) + 1
        parts, cells = pd.factorize((codes.astype(int) * len(self.names) + self.cell)[self.is_ill])
        cells = cells % len(self.names)
        tested = np.bincount(parts, (self.is_negative | (self.people.outcome == 1))[self.is_ill])
        share, ill = divide(self.tested, self.ill)[cells], np.bincount(parts)
        variance = ill * share * (1 - share)
        used = variance > 2
        freedom = used.sum() - len(np.unique(cells[used]))
        statistic = ((tested - ill * share)[used] ** 2 / variance[used]).sum()
        return bool(freedom > 0 and chdtrc(freedom, statistic) < _UNEVEN_TESTING)

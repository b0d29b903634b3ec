"""The columns of one regression: the terms, and then those of vaccination."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vecore.base.arrays import Array, Index, Mask, sums_by
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.people.columns import Levels
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.terms import Matrix, Term, indicators, model_matrix
from vecore.stats.bias.biases import RECORD, Biases
from vecore.stats.regression.conditional import Conditional
from vecore.stats.regression.likelihoods import Likelihood, Regression
from vecore.stats.regression.misclassified import Misclassified, Status
from vecore.tables.schema import COHORT

MOST_NUMBERS = 60_000_000  # In the model's matrix, of which a fit holds two copies.


@dataclass(frozen=True, eq=False)
class Model:
    people: People
    terms: Sequence[Term]
    exposure: Array | Mask  # A column for each log ratio that is wanted.
    subgroups: Index | None = None  # Each person's, where the ratios are within subgroups.
    is_curve: bool = False  # Whether the exposure's columns have a meaning only together.

    def within(self, subgroups: Levels) -> Self:
        """With a ratio for each group in each subgroup."""
        (codes, names), count = self.people.groups, len(subgroups.names)
        exposure = indicators((codes - 1) * count + subgroups.codes, (len(names) - 1) * count)
        return replace(self, exposure=exposure, subgroups=subgroups.codes)

    def counts_within(self, subgroups: Levels) -> tuple[Array, Array]:
        """People and cases, on the axes (group, subgroup)."""
        (codes, names), count = self.people.groups, len(subgroups.names)
        cell, size = codes * count + subgroups.codes, len(names) * count
        people, cases = (sums_by(cell, x, size) for x in (None, self.people.outcome))
        return people.reshape(-1, count), cases.reshape(-1, count)

    @property
    def is_robust(self) -> bool:
        """Whether the likelihood only gives the estimate, and the sandwich its variance."""
        return self.people.design == COHORT

    def score_slopes(self, likelihood: Likelihood, coefficients: Array) -> Array:
        """How each person's score follows the weight of their outcome."""
        return self.matrix.columns

    def likelihood(self, weights: Array | float = 1.0, unit: Array | float = 1.0) -> Likelihood:
        people, columns = self.people, self.matrix.columns
        if people.sets is not None:
            return Conditional(people.outcome, columns, people.sets)
        if people.accuracy:
            return self._misclassified(people.accuracy)
        if people.design != COHORT:
            return Regression(people.outcome, columns)
        time = people.person_time
        offset = np.zeros(len(columns)) if time is None else np.log(time)
        return Regression(people.outcome * weights / unit, columns, offset - np.log(unit))

    def _misclassified(self, errors: Biases) -> Misclassified:
        outcome, kept = self.people.outcome, self.matrix.kept
        terms, exposure = np.split(self.matrix.columns, [kept[: len(self.owners)].sum()], axis=1)
        is_vaccinated, by_outcome = self.people.groups.codes > 0, (outcome == 0).astype(int)

        def status(truly: Mask, recorded_so: Array) -> Status:
            side = (~truly).astype(int)
            record = np.where(is_vaccinated, recorded_so, 1 - recorded_so)
            return Status(errors.sensitivity[0, side], errors.specificity[0, side], record)

        if not errors.has(RECORD):
            return Misclassified(
                outcome, terms, exposure, status(is_vaccinated, is_vaccinated.astype(float))
            )
        everyone = np.ones(len(outcome), dtype=bool)
        within = 0 * by_outcome if self.subgroups is None else self.subgroups
        own = indicators(within, self.exposure.shape[1])
        exposure = own[:, kept[len(self.owners) :]].astype(float)
        statuses = (
            status(~everyone, 1 - errors.record_specificity[0, by_outcome]),
            status(everyone, errors.record_sensitivity[0, by_outcome]),
        )
        return Misclassified(outcome, terms, exposure, *statuses)

    @property
    def sides(self) -> Index:
        """Each person's group within their subgroup."""
        codes, names = self.people.groups
        return codes if self.subgroups is None else codes + self.subgroups * len(names)

    @property
    def smallest_sides(self) -> Index:
        """For each ratio, the people of the smaller of the two sides that it compares."""
        sides, groups = self.sides, len(self.people.groups.names)
        sizes, own = np.bincount(sides), sides[self.exposure.argmax(axis=0)]
        return np.asarray(np.minimum(sizes[own], sizes[own - own % groups]))

    @cached_property
    def owners(self) -> list[str | None]:
        """The term of each column before the exposure's. The intercept has none."""
        return self._built[1]

    @property
    def matrix(self) -> Matrix:
        return self._built[0]

    @cached_property
    def _built(self) -> tuple[Matrix, list[str | None]]:
        people = len(self.exposure)
        check_size(people, sum(each.width for each in self.terms) + self.exposure.shape[1])
        blocks: dict[str | None, Array | Mask] = {None: np.ones((people, 1))}
        blocks = (blocks if self.people.sets is None else {}) | {
            each.name: each.columns() for each in self.terms
        }
        owners = [name for name, block in blocks.items() for _ in range(block.shape[1])]
        return model_matrix([*blocks.values(), self.exposure], self.people.sets), owners

    @property
    def size(self) -> int:
        """The number of coefficients, without the intercept."""
        return int(self.matrix.kept.sum()) - (self.people.sets is None)

    @cached_property
    def events(self) -> int:
        """How many have the rarer outcome. A set whose people are all alike has no say."""
        outcome, sets = self.people.outcome, self.people.sets
        if sets is not None:
            differs = (np.abs(self.matrix.columns) > 1e-9).any(axis=1)
            outcome = outcome[np.bincount(sets, differs)[sets] > 0]
        cases = int(outcome.sum())
        return cases if self.people.design == COHORT else min(cases, len(outcome) - cases)

    @property
    def is_estimable(self) -> Mask:
        return ~self.matrix.unclear[len(self.owners) :]

    @property
    def selector(self) -> Array:
        """Takes the model's coefficients to those of the exposure's columns; 0 for one dropped."""
        kept = self.matrix.kept
        return np.eye(len(kept))[len(self.owners) :, kept]


def check_size(people: int, width: int) -> None:
    if people * width > MOST_NUMBERS:
        raise InputError(
            f"A model of {width:,} coefficients for {people:,} people needs too much memory. "
            "Merge categories, or make a factor of numbers or dates a smooth."
        )

"""The columns of one regression: the terms, and then those of vaccination."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vecore.base.arrays import Array, Index, Mask
from vecore.base.errors import InputError
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.terms import Matrix, Term, model_matrix
from vecore.tables.schema import COHORT

_MOST_NUMBERS = 60_000_000  # In the model's matrix, of which a fit holds two copies.


@dataclass(frozen=True, eq=False)
class Model:
    people: People
    terms: Sequence[Term]
    exposure: Array | Mask  # A column for each log ratio that is wanted.
    subgroups: Index | None = None  # Each person's, where the ratios are within subgroups.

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
        widths = (len(x.levels.names) - 1 if x.levels else 3 for x in self.terms)
        if people * (width := sum(widths) + self.exposure.shape[1]) > _MOST_NUMBERS:
            raise InputError(
                f"A model of {width:,} coefficients for {people:,} people needs too much memory. "
                "Merge categories, or make a factor of numbers or dates a smooth."
            )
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

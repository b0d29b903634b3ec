"""The columns of a Cox model: people's terms, and the exposure of each state."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from vecore.base.arrays import Array, Index, Mask, sums_by
from vecore.base.caching import cached_property
from vecore.people.columns import Levels
from vecore.people.follow_up.cohort import Cohort
from vecore.people.spells import Spells
from vecore.stats.adjusted.model import Model, check_size
from vecore.stats.adjusted.terms import Matrix, Term, independent_columns
from vecore.stats.regression.cox import Cox
from vecore.stats.regression.likelihoods import Likelihood


@dataclass(frozen=True, eq=False)
class CoxModel(Model):
    """`exposure` has a row for each state of the `spells`."""

    cohort: Cohort = field(kw_only=True)
    spells: Spells = field(kw_only=True)
    # The factor each of whose values has a baseline of its own, while it is among the terms.
    stratified_by: str | None = field(kw_only=True, default=None)
    start: Array | None = field(kw_only=True, default=None)  # Near the maximum.
    # Its copies share these, since most have the same terms.
    _last_columns: dict[tuple[Term, ...], tuple[Array, list[str]]] = field(
        kw_only=True, default_factory=dict
    )

    def of_states(self, spells: Spells, is_wanted: Mask) -> Self:
        """With a ratio for each wanted state, against all the others."""
        return replace(self, spells=spells, exposure=np.eye(len(is_wanted))[:, is_wanted])

    @cached_property
    def has_event(self) -> Mask:
        """Whether each spell ends in a case. An illness that was not confirmed only ends it."""
        has_event = self.cohort.ends_in_event(self.spells)
        if self.people.ill is not None:
            has_event[has_event] = self.people.outcome[self.spells.person[has_event]] > 0
        return has_event

    @cached_property
    def cases(self) -> Index:
        return np.bincount(self.spells.state[self.has_event], minlength=len(self.exposure))

    @cached_property
    def sizes(self) -> Index:
        return self.spells.people(len(self.exposure))

    @cached_property
    def days_at_risk(self) -> Array:
        _, start, stop, state = self.spells
        return sums_by(state.astype(np.intp), (stop - start).astype(float), len(self.exposure))

    def within(self, subgroups: Levels) -> Self:
        count, (person, _, _, state) = len(subgroups.names), self.spells
        spells = self.spells._replace(
            state=(state * count + subgroups.codes[person]).astype(np.int32)
        )
        return self.of_states(spells, np.arange(len(self.exposure) * count) >= count)

    def counts_within(self, subgroups: Levels) -> tuple[Array, Array]:
        model, shape = self.within(subgroups), (-1, len(subgroups.names))
        return model.sizes.reshape(shape).astype(float), model.cases.reshape(shape).astype(float)

    @property
    def is_robust(self) -> bool:
        return self.people.ill is not None

    def score_slopes(self, likelihood: Likelihood, coefficients: Array) -> Array:
        assert isinstance(likelihood, Cox)
        return likelihood.schoenfeld_residuals(coefficients)

    def likelihood(self, weights: Array | float = 1.0, unit: Array | float = 1.0) -> Cox:
        """One unit serves all, since the calendar is shared."""
        weights = np.broadcast_to(weights / np.mean(unit), self.people.outcome.shape)
        return self._whole[0].using(self.matrix.kept, weights)

    @cached_property
    def _whole(self) -> tuple[Cox, list[str | None]]:
        """With every column that is offered."""
        spells, count = self.spells, len(self.people.outcome)
        terms = [each for each in self.terms if each.name != self.stratified_by]
        if strata := next((x.levels for x in self.terms if x.name == self.stratified_by), None):
            # On a calendar of its own, a stratum shares no risk set with another.
            later = (strata.codes * self.cohort.days).astype(np.int32).take(spells.person)
            spells = spells._replace(start=spells.start + later, stop=spells.stop + later)
        if (found := self._last_columns.get(key := tuple(terms))) is None:
            check_size(count, sum(each.width for each in terms))
            blocks = [each.columns() for each in terms]
            owners = [x.name for x, y in zip(terms, blocks, strict=True) for _ in range(y.shape[1])]
            columns = np.concatenate([np.empty((count, 0)), *blocks], axis=1, dtype=np.float64)
            self._last_columns.clear()
            self._last_columns[key] = found = columns, owners
        columns, owners = found
        cox = Cox(columns, np.asarray(self.exposure, float), spells, self.has_event)
        if self.start is not None and len(self.start) == len(cox.start):
            cox.start = self.start
        return cox, [*owners]

    @cached_property
    def _built(self) -> tuple[Matrix, list[str | None]]:
        cox, owners = self._whole
        sizes = np.diag(cox.second_moments(cox.start))
        found = independent_columns(cox.information(cox.start), sizes)
        return Matrix(cox.terms, *found), owners

    @property
    def smallest_sides(self) -> Index:
        compared = self.sizes[~self.exposure.any(axis=1)].sum()
        return np.asarray(np.minimum(self.sizes @ (self.exposure != 0), compared))

    @property
    def size(self) -> int:
        return int(self.matrix.kept.sum())

    @cached_property
    def events(self) -> int:
        return int(self.cases.sum())

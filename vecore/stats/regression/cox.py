"""Cox's partial likelihood, with late entry and Efron's (1977) rule for ties.

A spell's weight is added on its first day and taken off after its last, so one cumulative sum gives
every risk set. Terms belong to people and exposures to states, so no matrix has a row a spell.
The libraries at hand go through the risk sets one by one, which takes minutes for a registry.
"""

from collections.abc import Iterator
from copy import copy
from typing import Any, Self

import numpy as np
import scipy

from vecore.base.arrays import Array, Index, Mask
from vecore.base.caching import cached_property
from vecore.people.spells import Spells, Whole

_CHUNK = 30_000  # Rows. What is worked out from so few stays in the processor's cache.


def _chunks(rows: int) -> Iterator[slice]:
    return (slice(start, start + _CHUNK) for start in range(0, rows, _CHUNK))


class Cox:
    """Its rows are people. `terms` has a row for each, and `exposure` one for each state."""

    def __init__(self, terms: Array, exposure: Array, spells: Spells, has_event: Mask) -> None:
        # Only the days with an event matter, and they are numbered from 0.
        counts = np.bincount(spells.stop[has_event], minlength=spells.stop.max(initial=0) + 1)
        passed = np.cumsum(counts > 0, dtype=np.int32)
        spells = spells._replace(start=passed.take(spells.start), stop=passed.take(spells.stop))
        if not (is_used := spells.stop > spells.start).all():
            spells, has_event = spells.where(is_used), has_event[is_used]
        self.spells, self.ties = spells, counts[counts > 0]
        self.ends = np.zeros(len(terms) + 1, dtype=np.int32)  # Of each person's spells.
        np.cumsum(np.bincount(spells.person, minlength=len(terms)), out=self.ends[1:])
        events = np.flatnonzero(has_event)
        self.events = events[np.argsort(spells.stop[events], kind="stable")]
        self.day = spells.stop[self.events] - 1
        self.firsts = np.cumsum(self.ties) - self.ties  # Of each day's events.
        self.share = (np.arange(len(events)) - self.firsts[self.day]) / self.ties[self.day]
        self.set_columns(terms, exposure, np.ones(len(terms)))

    def set_columns(self, terms: Array, exposure: Array, weights: Array) -> None:
        self.terms, self.exposure, self._weights = terms, exposure, weights
        self.start = np.zeros(terms.shape[1] + exposure.shape[1])
        self.event_columns = self.columns(self.events)
        self.event_weights = weights[self.spells.person[self.events]]
        self.tied_weights = (self.by_day(self.event_weights) / self.ties)[self.day]
        self._last: _RiskSets | None = None

    def using(self, kept: Mask, weights: Array) -> Self:
        """With only some columns, and with each person's event standing for so many."""
        if kept.all() and np.array_equal(weights, self._weights):
            return self
        new, (of_terms, of_exposure) = copy(self), np.split(kept, [self.terms.shape[1]])
        terms = self.terms if of_terms.all() else np.ascontiguousarray(self.terms[:, of_terms])
        new.set_columns(terms, self.exposure[:, of_exposure], weights)
        return new

    def of(self, rows: Index) -> Self:
        own, has_event = self._spells_of(rows), np.zeros(len(self.spells.person), dtype=bool)
        has_event[self.events] = True
        person = np.repeat(np.arange(len(rows), dtype=np.int32), np.diff(self.ends)[rows])
        spells = self.spells.where(own)._replace(person=person)
        new = type(self)(self.terms[rows], self.exposure, spells, has_event[own])
        return new.using(np.ones(len(self.start), dtype=bool), self._weights[rows])

    def _spells_of(self, rows: Index) -> Index:
        first, counts = self.ends[rows], self.ends[rows + 1] - self.ends[rows]
        skipped: Index = np.repeat(first - (np.cumsum(counts) - counts), counts)
        return skipped + np.arange(len(skipped))

    def columns(self, spells: Index | slice) -> Array:
        person, state = self.spells.person[spells], self.spells.state[spells]
        return np.hstack([self.terms.take(person, axis=0), self.exposure.take(state, axis=0)])

    def by_day(self, of_events: Array) -> Array:
        return np.add.reduceat(of_events, self.firsts) if len(of_events) else of_events

    def by_person(self, values: Array, labels: Whole, count: int) -> Any:
        """A sparse matrix with each spell's value at its person's row and its label's column."""
        return scipy.sparse.csr_array((values, labels, self.ends), shape=(len(self.terms), count))

    def _at(self, coefficients: Array) -> "_RiskSets":
        if (last := self._last) is None or not np.array_equal(last.coefficients, coefficients):
            self._last = last = None  # Its arrays are freed before the next ones are made.
            self._last = last = _RiskSets(copy(self), coefficients.copy())
        return last

    def forget(self) -> None:
        """Frees the memory of the last risk sets."""
        self._last = None

    def value(self, coefficients: Array) -> float:
        at = self._at(coefficients)
        own = self.event_weights @ (self.event_columns @ coefficients - at.shift)
        return float(own - self.tied_weights @ np.log(at.totals))

    def score(self, coefficients: Array) -> Array:
        expected = self.tied_weights @ self._at(coefficients).means
        return np.asarray(self.event_weights @ self.event_columns - expected)

    def second_moments(self, coefficients: Array) -> Array:
        return self._at(coefficients).second_moments

    def information(self, coefficients: Array) -> Array:
        at = self._at(coefficients)
        return np.asarray(at.second_moments - (at.means.T * self.tied_weights) @ at.means)

    def schoenfeld_residuals(self, coefficients: Array) -> Array:
        """Each event's columns less their mean in its risk set; 0 for a person without one."""
        means = self.by_day(self._at(coefficients).means) / self.ties[:, None]
        residuals = np.zeros((len(self.terms), len(coefficients)))
        residuals[self.spells.person[self.events]] = self.event_columns - means[self.day]
        return residuals

    def scores(self, coefficients: Array) -> Array:
        at, spells = self._at(coefficients), self.spells
        scores = self.schoenfeld_residuals(coefficients)
        scores *= self._weights[:, None]
        expected = self.by_person(at.expected, spells.state, len(self.exposure))
        scores[:, : self.terms.shape[1]] -= self.terms * expected.sum(axis=1)[:, None]
        scores[:, self.terms.shape[1] :] -= expected @ self.exposure
        sums, spared = at.cumulative(at.means)
        scores += self.by_person(at.risks, spells.stop, len(sums)) @ sums
        scores -= self.by_person(at.risks, spells.start, len(sums)) @ sums
        scores[spells.person[self.events]] -= at.risks[self.events, None] * spared
        return scores

    def information_of(self, rows: Index, coefficients: Array) -> Array:
        """About the means of all the rows, and without the rule for ties."""
        at, own = self._at(coefficients), self._spells_of(rows)
        (hazard, sums), (_, start, stop, _) = at.daily, self.spells.where(own)
        columns, risks = self.columns(own), at.risks[own]
        squares = (columns.T * (risks * (hazard[stop] - hazard[start]))) @ columns
        crossed = (columns.T * risks) @ (sums[stop] - sums[start])
        come, go = (np.bincount(x, risks, len(hazard)) for x in (start, stop))
        steps = np.diff(sums, axis=0)
        of_means = (steps.T * (np.cumsum(come - go)[:-1] / np.diff(hazard))) @ steps
        return np.asarray(squares - crossed - crossed.T + of_means)

    def information_slope(self, coefficients: Array, inverse: Array) -> Array:
        at, spells = self._at(coefficients), self.spells
        sums, spared = at.cumulative(at.means)

        def part(columns: Array, expected: Array | float, means: Array) -> Array:
            turned = columns @ inverse
            leverage, crossed = (np.einsum("ij,ij->i", turned, x) for x in (columns, means))
            return np.asarray((expected * leverage - 2 * crossed) @ columns - leverage @ means)

        of_means = np.einsum("ij,ij->i", at.means @ inverse, at.means)
        slope = 2 * (self.tied_weights * of_means) @ at.means
        slope += part(self.event_columns, 0.0, -at.risks[self.events, None] * spared)
        for own in _chunks(len(at.risks)):
            means = at.risks[own, None] * (sums[spells.stop[own]] - sums[spells.start[own]])
            slope += part(self.columns(own), at.expected[own], means)
        return np.asarray(slope)


class _RiskSets:
    """At some coefficients. Of tied events, each has a set from which all are partly gone."""

    def __init__(self, cox: Cox, coefficients: Array) -> None:
        self.cox, self.coefficients, spells = cox, coefficients, cox.spells
        of_terms, of_exposure = np.split(coefficients, [cox.terms.shape[1]])
        people, states = cox.terms @ of_terms, cox.exposure @ of_exposure
        highest = people.max(), states.max()
        self.shift = sum(highest)  # So that no risk overflows.
        people, states = (
            np.exp(np.subtract(x, y, out=x), out=x)
            for x, y in zip((people, states), highest, strict=True)
        )
        self.risks = np.empty(len(spells.person))
        for rows in _chunks(len(self.risks)):
            self.risks[rows] = people.take(spells.person[rows]) * states.take(spells.state[rows])
        come, go = (
            scipy.sparse.coo_array(
                (self.risks, (x, spells.state)), (len(cox.ties) + 1, len(states))
            ).toarray()
            for x in (spells.start, spells.stop)
        )
        self._by_state = np.cumsum(come - go, axis=0)[:-1]
        own = cox.by_day(self.risks[cox.events])
        # Rounding in the cumulative sum must not leave a set smaller than its events.
        total = np.maximum(self._by_state.sum(axis=1), own)
        self.totals = total[cox.day] - cox.share * own[cox.day]

    @cached_property
    def means(self) -> Array:
        cox = self.cox
        come, go = (
            cox.by_person(self.risks, x, len(cox.ties) + 1).T @ cox.terms
            for x in (cox.spells.start, cox.spells.stop)
        )
        sums = np.hstack([np.cumsum(come - go, axis=0)[:-1], self._by_state @ cox.exposure])
        own = cox.by_day(cox.event_columns * self.risks[cox.events, None])
        sums, own = (np.repeat(x, cox.ties, axis=0) for x in (sums, own))
        return np.asarray((sums - cox.share[:, None] * own) / self.totals[:, None])

    def cumulative(self, values: Array) -> tuple[Array, Array]:
        """The sum of values times hazard before each day; and what each tied event is spared."""
        cox = self.cox
        steps = (values.T * (cox.tied_weights / self.totals)).T
        sums = np.cumsum(cox.by_day(steps), axis=0)
        spared = cox.by_day((steps.T * cox.share).T)[cox.day]
        return np.concatenate([np.zeros((1, *values.shape[1:])), sums]), spared

    @cached_property
    def daily(self) -> tuple[Array, Array]:
        return self.cumulative(np.ones(len(self.totals)))[0], self.cumulative(self.means)[0]

    @cached_property
    def expected(self) -> Array:
        """Each spell's expected number of events."""
        cox, (hazard, spared) = self.cox, self.cumulative(np.ones(len(self.totals)))
        (_, start, stop, _), expected = cox.spells, np.empty(len(self.risks))
        for rows in _chunks(len(expected)):
            expected[rows] = self.risks[rows] * (hazard.take(stop[rows]) - hazard.take(start[rows]))
        expected[cox.events] -= spared * self.risks[cox.events]
        return expected

    @cached_property
    def second_moments(self) -> Array:
        cox = self.cox
        terms, exposure = cox.terms, cox.exposure
        expected = cox.by_person(self.expected, cox.spells.state, len(exposure))
        of_people = expected @ np.ones(len(exposure))
        hazard, spared = self.cumulative(np.ones(len(self.totals)))
        of_states = np.diff(hazard) @ self._by_state
        np.subtract.at(of_states, cox.spells.state[cox.events], spared * self.risks[cox.events])
        squares = np.zeros((terms.shape[1],) * 2)
        for own in _chunks(len(terms)):
            squares += terms[own].T @ (terms[own] * of_people[own, None])
        crossed = exposure.T @ (expected.T @ terms)
        return np.block([[squares, crossed.T], [crossed, (exposure.T * of_states) @ exposure]])

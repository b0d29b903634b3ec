"""What each person adds to the weekly table, kept so that people can be resampled.

People who add the same are one *history*. A resample is then a count for each history, and its
table a product with a sparse matrix.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import scipy
from numpy.random import Generator

from vecore.base.arrays import Array, Index, Mask
from vecore.people.line_list.records import NEGATIVE, POSITIVE

WEEK = 7
_RARE = 8  # Histories with fewer people are quicker to draw one person at a time.


class FollowUp(NamedTuple):
    """Each person's time at risk. A cell is a stratum and group as one number; days start at 0."""

    first_cell: Index
    second_cell: Index
    start: Index  # The first day at risk.
    switch: Index  # The first day in the second cell.
    stop: Index  # The first day not at risk.

    @property
    def is_followed(self) -> Mask:
        return self.stop > self.start


class WeeklyCases(NamedTuple):
    """Each case's person, cell, week and result, in the order of person and then of week."""

    person: Index
    cell: Index
    week: Index
    result: Index


@dataclass(frozen=True, eq=False)
class Histories:
    shape: tuple[int, int, int]  # Strata, groups and weeks.
    days: int
    people: Index  # How many have each history; the rare ones come first.
    # (cell and day, history): +1 on entering a cell, and -1 on leaving it.
    moves: "scipy.sparse.csr_array"
    cases: "scipy.sparse.csr_array"  # (cell and week and result, history)

    @classmethod
    def of(
        cls, follow_up: FollowUp, cases: WeeklyCases, strata: int, groups: int, days: int
    ) -> Self:
        weeks, cells = -(-days // WEEK), strata * groups
        if not (followed := follow_up.is_followed).all():  # The others are not resampled.
            cases = cases._replace(person=(followed.cumsum() - 1)[cases.person])
            follow_up = FollowUp(*(values[followed] for values in follow_up))
        first, second, start, switch, stop = follow_up
        kind = (cases.cell * weeks + cases.week) * 3 + cases.result
        span = ((first * cells + second) * (days + 1) + switch) * (days + 1) + stop
        history = _numbered(pd.factorize(span)[0] * (days + 1) + start, cases.person, kind)
        people = np.bincount(history)
        order = np.argsort(people >= _RARE, kind="stable")
        example = np.empty(len(people), np.intp)
        example[history] = np.arange(len(history))
        example = example[order]

        first, second, start, switch, stop = (values[example] for values in follow_up)
        first, second = first * (days + 1), second * (days + 1)
        at = np.concatenate([first + start, first + switch, second + switch, second + stop])
        signs, columns = np.repeat([1.0, -1, 1, -1], len(order)), np.tile(np.arange(len(order)), 4)
        column = np.full(len(history), -1)
        column[example] = np.arange(len(order))
        own = column[cases.person] >= 0
        return cls(
            (strata, groups, weeks),
            days,
            people[order],
            scipy.sparse.csr_array((signs, (at, columns)), shape=(cells * (days + 1), len(order))),
            scipy.sparse.csr_array(
                (np.ones(own.sum()), (kind[own], column[cases.person][own])),
                shape=(cells * weeks * 3, len(order)),
            ),
        )

    @property
    def width(self) -> int:
        """The most numbers that one resample holds in one array."""
        return int(max(self.moves.shape[0], len(self.people) * 2))

    def observed(self) -> list[Array]:
        return [values[0] for values in self._tallied(self.people[:, None].astype(float))]

    def resampled(self, batch: int, random: Generator) -> list[Array]:
        """Tallies of `batch` resamples, each of as many people as there are, with replacement."""
        rare, everyone = self.people[self.people < _RARE], self.people.sum()
        shares = np.append(self.people[len(rare) :], rare.sum()) / everyone
        common = random.multinomial(everyone, shares, batch)
        counts = np.empty((len(self.people), batch))
        counts[len(rare) :] = common[:, :-1].T
        if len(rare):
            owner = np.repeat(np.arange(len(rare)) * batch, rare)
            drawn = owner[random.integers(len(owner), size=common[:, -1].sum(), dtype=np.int32)]
            drawn += np.repeat(np.arange(batch), common[:, -1])
            counts[: len(rare)] = np.bincount(drawn, minlength=len(rare) * batch).reshape(-1, batch)
        return self._tallied(counts)

    def _tallied(self, counts: Array) -> list[Array]:
        """Time at risk, cases, tested and positive, each as (resample, stratum, group, week)."""
        batch = counts.shape[1]
        at_risk = (self.moves @ counts).reshape(-1, self.days + 1, batch)[:, :-1].cumsum(axis=1)
        time = np.add.reduceat(at_risk, np.arange(0, self.days, WEEK), axis=1)
        cases = (self.cases @ counts).reshape(-1, 3, batch)
        tallies = time, cases.sum(axis=1), cases[:, NEGATIVE:].sum(axis=1), cases[:, POSITIVE]
        return [np.moveaxis(each.reshape(*self.shape, batch), -1, 0) for each in tallies]


def _numbered(span: Index, person: Index, kind: Index) -> Index:
    """A number for each person, equal where both their time at risk and their cases are."""
    history, distinct = pd.factorize(span)
    unused = len(distinct)
    rank = np.arange(len(person)) - np.searchsorted(person, person)
    for nth in range(rank.max(initial=-1) + 1):  # At most one round for each week.
        who = person[rank == nth]
        longer, distinct = pd.factorize(history[who] * (kind.max() + 1) + kind[rank == nth])
        history[who], unused = longer + unused, unused + len(distinct)
    return np.asarray(pd.factorize(history)[0])

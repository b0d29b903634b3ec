"""Follow-up as spells: runs of whole days that one person spends in one state."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from vecore.base.arrays import Array, Index, Mask

Whole = NDArray[np.int32]  # Millions of people have tens of millions of spells.
NEVER = 10**7  # The day of a change that does not happen.


def edges(
    start: Index | Whole, stop: Index | Whole, changes: Sequence[Index | Whole | int]
) -> Whole:
    """A row a person: their first day, the first of each later state, and the day after their last.

    A change before entry holds from entry, and one after the exit never happens.
    """
    inner = (np.clip(each, start, stop) for each in changes)
    return np.stack([start, *inner, stop], axis=1, dtype=np.int32)


class Spells(NamedTuple):
    """In the order of person, and then of time."""

    person: Whole
    start: Whole
    stop: Whole  # The first day that is not in it.
    state: Whole

    @classmethod
    def between(cls, edges: Whole) -> Self:
        """The state counts the changes so far."""
        changes = edges.shape[1] - 1
        places = np.flatnonzero(edges[:, 1:] > edges[:, :-1])
        person = places // changes
        start, stop = (edges.ravel().take(places + person + x) for x in (0, 1))
        state = places - person * changes
        return cls(person.astype(np.int32), start, stop, state.astype(np.int32))

    def where(self, rows: Mask | Index) -> Self:
        places = np.flatnonzero(rows) if rows.dtype == bool else rows
        return type(self)(*(each.take(places) for each in self))

    def split(self, cuts: Sequence[int] | Index, origin: Whole | int = 0) -> Self:
        """Cut at so many days after each spell's `origin`, in rising order.

        Each state becomes one more state than there are cuts.
        """
        origin = np.broadcast_to(np.asarray(origin, np.int32), self.start.shape)
        first, last = (_passed(cuts, x - origin) for x in (self.start, self.stop - 1))
        counts = last - first + 1
        piece = np.repeat(first - (np.cumsum(counts, dtype=np.int32) - counts), counts)
        piece += np.arange(len(piece), dtype=np.int32)
        person, start, stop, state, origin = (np.repeat(x, counts) for x in (*self, origin))
        limits = np.array([-3 * NEVER, *cuts, 3 * NEVER], dtype=np.int32)
        np.maximum(start, limits[:-1].take(piece) + origin, out=start)
        np.minimum(stop, limits[1:].take(piece) + origin, out=stop)
        return type(self)(person, start, stop, state * np.int32(len(cuts) + 1) + piece)

    def at_risk(self, states: int, days: int, weights: Array | None = None) -> Array:
        """How many are in each state on each day."""
        first = self.state.astype(np.intp) * (days + 1)
        come, go = (np.bincount(first + x, weights, states * (days + 1)) for x in self[1:3])
        return np.asarray((come - go).reshape(states, -1).cumsum(axis=1, dtype=float)[:, :-1])

    def people(self, states: int) -> Index:
        """How many spend some time in each state. Nobody returns to one."""
        is_new = np.ones(len(self.state), dtype=bool)
        is_new[1:] = (np.diff(self.person) != 0) | (np.diff(self.state) != 0)
        return np.bincount(self.state[is_new], minlength=states)


def _passed(cuts: Sequence[int] | Index, days: Whole) -> Whole:
    """How many of the cuts each day has reached. A table is far quicker than a search."""
    if not len(cuts):
        return np.zeros(len(days), dtype=np.int32)
    table = np.searchsorted(cuts, np.arange(cuts[0] - 1, cuts[-1] + 1), side="right")
    return table.astype(np.int32).take(days - np.int32(cuts[0] - 1), mode="clip")

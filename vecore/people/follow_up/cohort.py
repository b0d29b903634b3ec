"""`Cohort`: people's checked dates, from which every kind of spell is cut."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from vecore.base.arrays import Array, Index, Mask
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.wording import quoted
from vecore.people.columns import Column, Levels
from vecore.people.follow_up.clock import Clock
from vecore.people.follow_up.doses import Status, doses_of
from vecore.people.follow_up.time_at_risk import time_at_risk
from vecore.people.preparation import FollowUpDates
from vecore.people.selection import Selection
from vecore.people.spells import NEVER, Spells, Whole, edges

WEEK = 7
_MOST_PERIODS = 160


@dataclass(frozen=True, eq=False)
class Cohort:
    """Days count from `origin`. Someone who was left out has no time."""

    clock: Clock
    origin: int
    start: Whole
    stop: Whole  # The first day not at risk.
    has_event: Mask  # On the last day at risk.
    doses: Whole  # On the axes (person, doses so far): the day of the last. NEVER for none.
    codes: Whole  # On the same axes: the place among `statuses`.
    statuses: list[Status]
    lag_days: int

    def of(self, rows: Mask | Index) -> Self:
        if rows.dtype == bool and rows.all():
            return self
        own = {x: getattr(self, x)[rows] for x in ("start", "stop", "has_event", "doses", "codes")}
        return replace(self, **own)

    @cached_property
    def days(self) -> int:
        return int(self.stop.max())

    def _by_dose(self) -> tuple[Spells, Whole]:
        spells = Spells.between(edges(self.start, self.stop, list(self.doses.T[1:])))
        places = spells.person.astype(np.intp) * self.doses.shape[1] + spells.state
        return spells._replace(state=self.codes.take(places)), self.doses.take(places)

    @cached_property
    def counted(self) -> tuple[Spells, Whole]:
        """By status, without the days just after a dose. With each spell comes its dose's day."""
        spells, dose = self._by_dose()
        start = np.where(
            spells.state > 0, np.maximum(spells.start, dose + self.lag_days), spells.start
        )
        rows = np.flatnonzero(spells.stop > start)
        return spells._replace(start=start).where(rows), dose.take(rows)

    def until_protected(self, status: int) -> Spells:
        """State 0 is the time that is counted in a status, and 1 the days after the next dose."""
        doses = self.statuses[status].doses
        following, next_but_one, *_ = *self.doses.T[doses + 1 :], NEVER, NEVER
        start = (
            np.maximum(self.start, self.doses[:, doses] + self.lag_days) if doses else self.start
        )
        stop = np.where(self.codes[:, doses] == status, self.stop, 0)
        stop = np.minimum(np.minimum(stop, following + self.lag_days), next_but_one)
        return Spells.between(edges(start, np.maximum(start, stop), [following]))

    def ends_in_event(self, spells: Spells) -> Mask:
        return np.asarray(spells.stop == self._after_event.take(spells.person))

    @cached_property
    def _after_event(self) -> Whole:
        return np.where(self.has_event, self.stop, np.int32(-1))

    @cached_property
    def cumulative_hazard(self) -> Array:
        """Nelson and Aalen's, of everyone together, before each day."""
        come, go = (np.bincount(x, minlength=self.days + 1) for x in (self.start, self.stop))
        events = np.bincount(self.stop[self.has_event] - 1, minlength=self.days)
        return np.append(0, np.cumsum(events / np.maximum(np.cumsum(come - go)[:-1], 1)))

    def period_starts(self) -> Index:
        """Weeks from the first event to the last; or in a long study, runs of weeks."""
        if not len(events := self.stop[self.has_event] - 1):
            return np.zeros(0, dtype=np.intp)
        first = events.min() - (events.min() + self.origin + 3) % WEEK * self.clock.has_dates
        step = WEEK * -(-int(events.max() + 1 - first) // (WEEK * _MOST_PERIODS))
        starts = np.arange(first, events.max() + step + 1, step)
        return starts[(starts > 0) & (starts < self.days)]

    def shown(self, day: float) -> str:
        return self.clock.shown(day + self.origin)


def followed_cohort(
    column: Callable[[str], Column],
    dates: FollowUpDates,
    groups: Levels | None,
    is_ill: Mask | None,
    selection: Selection,
) -> Cohort:
    """Those whose dates cannot be used are left out of the `selection`."""
    if not dates.vaccinated_on:
        raise InputError(
            "Follow-up needs the day of each dose. If everyone had theirs on entering, choose the "
            "column of entry for both."
        )
    if not dates.event_on and is_ill is None:
        raise InputError("Follow-up needs the day of each event. Choose its column.")
    if twice := {*dates.vaccinated_on, dates.entered_on} & {dates.event_on, *dates.left_on} - {
        None
    }:
        raise InputError(f"{quoted(twice.pop())} is chosen for two things. Choose another for one.")
    clock = Clock.of([*map(column, dates.times)])
    followed = time_at_risk(column, dates, clock, is_ill, selection)
    doses = doses_of(column, dates, clock, groups, followed, selection)
    kept = selection.kept
    origin = int(followed.first.min(where=kept, initial=np.inf))

    def whole(days: Array, otherwise: int) -> Whole:
        return np.where(kept & ~np.isnan(days), days - origin, otherwise).astype(np.int32)

    none = np.zeros(len(kept), dtype=np.int32)
    return Cohort(
        clock,
        origin,
        whole(followed.first, 0),
        whole(followed.last + 1, 0),
        followed.has_event & kept,
        np.stack([none + NEVER, *(whole(each, NEVER) for each in doses.days)], axis=1),
        np.stack([none, *doses.codes], axis=1, dtype=np.int32),
        doses.statuses,
        dates.lag_days,
    )

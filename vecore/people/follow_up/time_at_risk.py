"""Each person's first and last day at risk, and whether it ended in an event."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vecore.base.arrays import Array, Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, plural, quoted
from vecore.people import timing
from vecore.people.columns import NUMBERS, Column
from vecore.people.follow_up.clock import Clock
from vecore.people.preparation import FollowUpDates
from vecore.people.selection import Selection

_CORRECT = "Correct the dates in the file."
FEW_GAPS = 0.05  # More empty cells than this mean the study's own first or last day.
_HOW = "on the page, with --{0}, or as {0}= in Python"


class TimeAtRisk(NamedTuple):
    first: Array
    last: Array
    has_event: Mask


def time_at_risk(
    column: Callable[[str], Column],
    dates: FollowUpDates,
    clock: Clock,
    is_ill: Mask | None,
    selection: Selection,
) -> TimeAtRisk:
    """Without `is_ill`, a date makes the event. With it, a well person's date is an exit."""
    none = np.full(len(selection.kept), np.nan)
    start, end = (
        np.nan if given is None else clock.day(f"the study's {name} day", given)
        for name, given in (("first", dates.start), ("last", dates.end))
    )
    if end < start:
        raise InputError(f"The study ends on {dates.end}, before it starts on {dates.start}.")
    entry, event = (
        clock.days(column(x), selection) if x else none for x in (dates.entered_on, dates.event_on)
    )
    left = none
    for name in dates.left_on:
        left = np.fmin(left, clock.days(column(name), selection, is_exit=True))
    if dates.days_followed:
        since = np.where(np.isnan(entry), start, entry)
        left = np.fmin(left, since + _lengths(column(dates.days_followed)) - 1)
    if is_ill is not None:
        is_dated = selection.kept & ~is_ill & ~np.isnan(event)
        if is_dated.sum() < (selection.kept & ~is_ill).sum() / 2:
            selection.note_on(
                is_dated,
                lambda among, rows: Caution(
                    f"In {among.named(rows)}, {quoted(dates.event_on)} has a day, but the person "
                    "is not a case. Their follow-up ended on that day, without an event."
                ),
            )
        left = np.where(is_ill, left, np.fmin(left, event))
        event = np.where(is_ill, event if dates.event_on else left, np.nan)
        remedy = "Leaving out only the ill biases VE, so fill it in."
        reason = "they fell ill, but the day is missing"
        selection.leave_out(is_ill & np.isnan(event), reason, remedy, is_fault=True)
    _check_span(dates, np.isnan(entry), np.isnan(left) & np.isnan(event), selection)

    entered, exited, fell_ill = (
        listing(map(quoted, filter(None, names)), "or") or otherwise
        for names, otherwise in (
            ([dates.entered_on], "the entry"),
            ([*dates.left_on, dates.days_followed], "the exit"),
            ([dates.event_on], "the event"),
        )
    )
    faults = {
        f"{exited} is before {entered}": left < entry,
        f"{fell_ill} is before {entered}": event < entry,
    }
    if clock.has_dates:
        faults[f"{fell_ill} is years from the other dates"] = timing.outlying_dates(
            event, selection.kept
        )
    for reason, rows in faults.items():
        selection.leave_out(rows, reason, _CORRECT, is_fault=True)
    first, last = np.fmax(entry, start), np.fmin(np.fmin(left, end), event)
    selection.leave_out(event < start, "their event came before the study's first day")
    selection.leave_out(last < first, "they were not followed within the study's days")
    selection.note_on(
        event > left,
        lambda among, rows: Caution(
            f"In {among.named(rows)}, {fell_ill} is after {exited}. Follow-up ended at the exit, "
            f"so {plural(among.count(rows), 'event was', 'events were')} not counted. Check both."
        ),
    )
    selection.note_on(
        (event > end) & ~(event > left),
        lambda among, rows: (
            f"{plural(among.count(rows), 'event')} after the study's last day did not count."
        ),
    )
    return TimeAtRisk(first, last, event == last)


def _lengths(column: Column) -> Array:
    if column.holds != NUMBERS:
        raise InputError(f"{quoted(column.name)} holds no numbers of days. Choose another column.")
    return np.ceil(column.values.numbers)


def _check_span(dates: FollowUpDates, no_entry: Mask, no_exit: Mask, selection: Selection) -> None:
    ends = {
        "start": (dates.start, no_entry, [dates.entered_on], "first", "entry"),
        "end": (dates.end, no_exit, [*dates.left_on, dates.days_followed], "last", "exit"),
    }
    needs = []
    for keyword, (given, lacking, names, which, what) in ends.items():
        if given is not None or not (lacking := lacking & selection.kept).any():
            continue
        remedy = f"Give the study's {which} day: {_HOW.format(keyword)}."
        if lacking.sum() <= FEW_GAPS * selection.kept.sum():
            selection.leave_out(lacking, f"they have no {what}", remedy, is_fault=True)
        elif any(names):
            needs.append(f"There is no day of {what} in {selection.named(lacking)}. {remedy}")
        else:
            needs.append(f"The list has no day of {what}. {remedy}")
    if needs:
        raise InputError(*needs[: 1 if dates.days_followed else 2])

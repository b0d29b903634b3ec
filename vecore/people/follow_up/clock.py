"""Times of follow-up as whole days, whether they are written as dates or as days since a start."""

import re
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask
from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.people.columns import DATES, FEW_NUMBERS, LABELS, NUMBERS, Column, is_unknown
from vecore.people.dates import as_day, says_no_date
from vecore.people.line_list.follow_up_dates import STILL_FOLLOWED
from vecore.people.selection import Selection

_NEVER = re.compile(r"(?i)inf(inity)?|[29]999-.*|.*[/.-][29]999")  # As databases write it.
_MOST_DAYS = 50_000
_FEWEST_DAYS = 60  # Times with fractions that end before this are years or months.


def has_no_time(label: str) -> bool:
    """Whether a cell says that the thing never happened."""
    return says_no_date(label) or _NEVER.fullmatch(label) is not None


def holds_times(column: Column) -> bool:
    """Whether it has dates or days, and not a status."""
    kind = kind_of_times(column)
    return kind == DATES or (kind == NUMBERS and len(column.distinct) > FEW_NUMBERS)


class Clock(NamedTuple):
    has_dates: bool

    @classmethod
    def of(cls, columns: Sequence[Column]) -> Self:
        kinds = {
            kind: listing(quoted(x.name) for x in columns if kind_of_times(x) == kind)
            for kind in (LABELS, DATES, NUMBERS)
        }
        if kinds[LABELS]:
            raise InputError(
                f"There are neither dates nor numbers of days in {kinds[LABELS]}. Choose a column "
                "with dates such as 2024-01-31."
            )
        if kinds[DATES] and kinds[NUMBERS]:
            raise InputError(
                f"There are dates in {kinds[DATES]}, but numbers in {kinds[NUMBERS]}. Give every "
                "time as a date, or every time as the days since one start."
            )
        return cls(not kinds[NUMBERS])

    def day(self, name: str, given: str) -> int:
        if self.has_dates:
            return int(as_day(name, given).astype(int))
        if not re.fullmatch(r"-?\d{1,5}", given):
            raise InputError(
                f"The list counts days, so {name} must be a whole number, not {quoted(given)}."
            )
        return int(given)

    def written(self, day: float) -> str:
        """As `day` takes it."""
        return str(np.datetime64(int(day), "D") if self.has_dates else int(day))

    def shown(self, day: float) -> str:
        return self.written(day) if self.has_dates else f"day {int(day)}"

    def days(self, column: Column, selection: Selection, *, is_exit: bool = False) -> Array:
        """NaN where there is none. Those whose cell cannot be read are left out."""
        if kind_of_times(column) is None:
            return np.full(len(column.cells), np.nan)
        days, unreadable, notes = column.days if self.has_dates else column.values
        name = quoted(column.name)
        for note in notes:
            selection.note(note)
        if _is_text(column):
            never = [
                has_no_time(x) or (is_exit and bool(STILL_FOLLOWED.fullmatch(x)))
                for x in column.distinct
            ]
            unreadable = np.isnan(days) & ~np.array(never)[column.codes]
        elif not self.has_dates:
            unreadable = np.zeros(len(days), dtype=bool)  # An infinite time is none.
        elif unreadable.any():
            unreadable = unreadable & ~_is_far_ahead(column)
        if not self.has_dates:
            unreadable = unreadable | (np.abs(days) > _MOST_DAYS)
            days = _whole(days, name, selection)
        what = "date" if self.has_dates else "number of days"
        remedy = "Correct it in the file. An empty cell means that there was none."
        selection.leave_out(unreadable, f"{name} is not a possible {what}", remedy, is_fault=True)
        return np.where(unreadable, np.nan, days) if unreadable.any() else days


def _is_text(column: Column) -> bool:
    types, cells = pd.api.types, column.cells
    return not (types.is_numeric_dtype(cells) or types.is_datetime64_any_dtype(cells))


def kind_of_times(column: Column) -> str | None:
    """None for a column without any time."""
    if not _is_text(column):
        return column.holds if column.cells.notna().any() else None
    if column.holds != LABELS or column.is_unique:
        return column.holds
    timed = [x for x in column.distinct if not (has_no_time(x) or is_unknown(x))]
    timed = [x for x in timed if not STILL_FOLLOWED.fullmatch(x)]
    return Column(column.name, pd.Series(timed, dtype=object)).holds if timed else None


def _is_far_ahead(column: Column) -> Mask:
    is_dated = pd.api.types.is_datetime64_any_dtype(column.cells)
    return np.asarray(column.cells.dt.year > 2100 if is_dated else column.cells >= 29990000)


def _whole(days: Array, name: str, selection: Selection) -> Array:
    whole = np.floor(days)
    if not (days > whole).any():
        return days
    if np.nanmax(days) < _FEWEST_DAYS:
        raise InputError(
            f"{name} holds small numbers with fractions, as years or months would be. Give the "
            "times in days."
        )
    selection.note(f"Fractions of a day in {name} were dropped.")
    return np.asarray(whole)

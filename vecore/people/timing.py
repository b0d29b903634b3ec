"""Dates in a list of people: those that cannot be right, and the time since vaccination."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import plural, quoted
from vecore.people.columns import DATES, Column
from vecore.people.headings import BIRTH, says
from vecore.people.selection import Selection

_LONGEST_GAP = 550  # Days. A gap between two seasons is shorter.
_STRAY_SHARE, _STRAY_PEOPLE = 0.05, 3
_CORRECT = "Correct the dates in the file."


def birth_dates(columns: Iterable[Column]) -> Column | None:
    """A column that was not chosen must not stop the analysis, so one that is unclear is none."""
    for column in columns:
        with suppress(InputError):
            if says(BIRTH, column.name) and column.holds == DATES and column.days:
                return column
    return None


def leave_out_bad_dates(column: Column, selection: Selection, birth: Column | None) -> None:
    """For a date of illness: one that is impossible, before birth, or years from the others."""
    days, name = column.days.numbers, quoted(column.name)
    leave_out_unreadable(column, selection)
    if birth is not None and not birth.has_short_years:
        reason = f"{name} is before {quoted(birth.name)}"
        selection.leave_out(days < birth.days.numbers, reason, _CORRECT, is_fault=True)
    reason = f"{name} is years from the other dates"
    selection.leave_out(outlying_dates(days, selection.kept), reason, _CORRECT, is_fault=True)


def leave_out_unreadable(column: Column, selection: Selection, among: Mask | bool = True) -> None:
    if np.isnan(column.days.numbers).all():
        raise InputError(
            f"{quoted(column.name)} holds no dates. Choose a column with dates such as 2024-01-31."
        )
    for note in column.days.notes:
        selection.note(note)
    reason = f"{quoted(column.name)} is not a possible date"
    selection.leave_out(column.days.unreadable & among, reason, _CORRECT, is_fault=True)


def outlying_dates(days: Array, kept: Mask) -> Mask:
    known = days[kept & ~np.isnan(days)].astype(np.intp)
    counts = np.bincount(known - (first := known.min(initial=0)))
    distinct, people = np.flatnonzero(counts) + first, counts[counts > 0]
    cluster = np.cumsum(np.diff(distinct, prepend=distinct[:1]) > _LONGEST_GAP)
    sizes = np.bincount(cluster, people)
    is_small = (sizes <= max(_STRAY_SHARE * people.sum(), _STRAY_PEOPLE)) & (
        sizes < sizes.max(initial=0) / 4
    )
    far = distinct[is_small[cluster]]
    return np.isin(days, far) if len(far) else np.zeros(len(days), dtype=bool)


def with_case_dates(days: Array, outcome: Array, sets: Index) -> Array:
    """A control has no onset, so one without a date takes that of its set's first case."""
    cases = pd.Series(np.where(outcome == 1, days, np.nan))
    of_set = cases.groupby(sets).transform("min").to_numpy()
    return np.where(np.isnan(days) & (outcome == 0), of_set, days)


def days_since_vaccination(
    onset: Array,
    names: tuple[str, str],
    vaccination: Column,
    groups: Index,
    lag_days: int,
    selection: Selection,
) -> tuple[Array, Index]:
    """The days, and the groups with those vaccinated after onset in group 0, the comparison.

    `names` are those of the onset's column and of the comparison group.
    """
    onset_name, reference = map(quoted, names)
    name, days = quoted(vaccination.name), onset - vaccination.days.numbers
    leave_out_unreadable(vaccination, selection, groups > 0)
    selection.leave_out(
        np.isnan(onset), f"{onset_name} is missing", "Fill in the dates, or use no dates."
    )
    selection.leave_out(
        (groups > 0) & np.isnan(days),
        f"they were vaccinated, but {name} is missing",
        "Fill in the dates, or use no dates.",
    )
    dates, dated = vaccination.days.numbers, selection.kept & (groups > 0)
    future = np.sort(
        dates[dated & (dates > (last := onset.max(where=selection.kept, initial=-np.inf)))]
    )
    # A campaign can go on after the study, but not start again years later.
    first_stray = future[np.diff(future, prepend=last) > _LONGEST_GAP].min(initial=np.inf)
    reason = f"{name} is years after every {onset_name}"
    selection.leave_out(dated & (dates >= first_stray), reason, _CORRECT, is_fault=True)
    selection.note_on(
        dated & (days > 0) & outlying_dates(days, selection.kept & dated),
        lambda among, rows: Caution(
            f"In {among.named(rows)}, {name} is years further from {onset_name} than for the "
            "others. They were kept, so check those dates."
        ),
    )
    compared = selection.kept & (groups == 0)
    if (dated := compared & (days >= 0)).sum() > compared.sum() / 2:
        selection.note(
            f"Most of the comparison group, {reference}, have a date in {name} too, as for a "
            "placebo or an earlier dose. Their dates were not used."
        )
    else:
        selection.leave_out(
            dated,
            f"their group is {reference}, but {name} is on or before {onset_name}",
            "Correct the group or the date.",
            is_fault=True,
        )
    selection.leave_out(
        (groups > 0) & (days >= 0) & (days < lag_days),
        f"they were vaccinated fewer than {lag_days} days before {onset_name}",
    )
    selection.note_on(
        later := selection.kept & (groups > 0) & (days < 0),
        lambda among, rows: (
            f"Counted {plural(among.count(rows), 'person', 'people')} as {reference}: they were "
            f"vaccinated after {onset_name}."
        ),
    )
    groups = np.where(later, 0, groups)
    return np.where(groups > 0, days, np.nan), groups

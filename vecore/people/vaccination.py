"""Each person's vaccination status on the day that they fell ill."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask
from vecore.base.errors import InputError
from vecore.base.wording import plural, quoted
from vecore.people import timing
from vecore.people.columns import Column, Levels
from vecore.people.preparation import Vaccination
from vecore.people.selection import Selection
from vecore.people.table import Columns
from vecore.tables.groups import plain_reference

LAST_DOSE = "last dose"


class AtOnset(NamedTuple):
    groups: Levels
    dose: Column  # The date of the last dose before onset; or else of the first after it.


def status_at_onset(
    columns: Columns,
    wanted: Vaccination,
    groups: Levels,
    outcome: Array,
    sets: Index | None,
    selection: Selection,
) -> AtOnset:
    onset, doses = columns[wanted.onset], [columns[each] for each in wanted.doses]
    if wanted.onset in wanted.doses:
        raise InputError(
            f"{quoted(wanted.onset)} is chosen for both dates. Choose another for one."
        )
    birth = timing.birth_dates(columns[each] for each in columns.table.dates.birth)
    timing.leave_out_bad_dates(onset, selection, birth)
    days = (
        onset.days.numbers
        if sets is None
        else timing.with_case_dates(onset.days.numbers, outcome, sets)
    )
    dose, given = doses[0], None
    if len(doses) > 1:
        for each in doses:
            timing.leave_out_unreadable(each, selection)
        dates = np.array([each.days.numbers for each in doses])
        given = (dates <= days).sum(axis=0)
        before: Array = np.fmax.reduce(np.where(dates <= days, dates, np.nan))
        first: Array = np.fmin.reduce(dates)
        last = np.where(given, before, first)
        dose = Column(LAST_DOSE, pd.Series(last.astype("datetime64[D]"), onset.cells.index))
    names = _reference_first(groups, ~np.isnan(dose.days.numbers))
    codes = np.array([*map(names.index, groups.names), -1])[groups.codes]
    _, codes = timing.days_since_vaccination(
        days, (onset.name, names[0]), dose, codes, wanted.lag_days, selection
    )
    if given is not None and len(names) == 2:
        codes = np.where(codes > 0, given, codes)
        names = [names[0], *(plural(count + 1, "dose") for count in range(len(doses)))]
    return AtOnset(Levels(codes, names), dose)


def _reference_first(groups: Levels, is_dated: Mask) -> list[str]:
    """Where the labels do not say, the comparison group is the one with the fewest dates."""
    size = len(groups.names) + 1
    dated, people = (np.bincount(groups.codes + 1, x, size)[1:] for x in (is_dated, None))
    shares = np.where(people > 0, dated / np.maximum(people, 1), np.inf)
    present = [name for name, count in zip(groups.names, people, strict=True) if count]
    first = plain_reference(present) or groups.names[int(shares.argmin())]
    return [first, *(each for each in groups.names if each != first)]

"""How the groups differ at the end of the season, as in Table 2 of Halloran et al. (2007)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, divide
from vecore.base.notes import Caution, Note
from vecore.base.wording import group_name, listing, number, percent, quoted_group
from vecore.people.line_list.weekly import Weekly
from vecore.tables.checks import as_labels, as_numbers
from vecore.tables.schema import LINE_LIST_SCHEMAS

_MOST_LEVELS = 12
# A group is flagged where the standardized difference is above this, and beyond chance.
_UNLIKE, _BEYOND_CHANCE = 0.2, 3.0


class GroupComparison(NamedTuple):
    table: pd.DataFrame  # The comparison of the groups, as text.
    notes: list[Note]
    unlike: tuple[str, ...]  # The groups that are not comparable.


def compare_groups(weekly: Weekly, reference: str) -> GroupComparison:
    people = weekly.line_list.records.people
    # NaT compares false, so the unvaccinated keep their group.
    group = np.where(
        people.vaccinated_on + weekly.lag_days <= weekly.end, people.vaccine, people.group
    )
    groups, base = people.groups, people.groups.index(reference)
    followed = weekly.follow_up.is_followed
    rows = [["People", *(f"{n:,}" for n in np.bincount(group[followed], minlength=len(groups)))]]
    unlike: dict[str, dict[str, None]] = {}
    skipped: list[str] = []
    for column, name, values, is_share in _variables(weekly, people.rows, skipped):
        known = ~np.isnan(values) & followed
        size, total, squares = (
            np.bincount(group[known], values[known] ** power, len(groups)).astype(float)
            for power in range(3)
        )
        mean = divide(total, size)
        variance = np.maximum(divide(squares, size) - mean**2, 0)
        gap, error = np.abs(mean - mean[base]), divide(variance, size)
        flagged = (divide(gap, np.sqrt((variance + variance[base]) / 2)) > _UNLIKE) & (
            divide(gap, np.sqrt(error + error[base])) > _BEYOND_CHANCE
        )
        flagged &= column != "stratum"  # The estimates are adjusted for it.
        cells = [
            ""
            if not n
            else f"{x:,.0f} ({percent(m)})"
            if is_share
            else f"{number(m)} ({number(v**0.5)})"
            for n, x, m, v in zip(size, total, mean, variance, strict=True)
        ]
        rows.append(
            [name, *(("⚠ " if flag else "") + x for x, flag in zip(cells, flagged, strict=True))]
        )
        for place in np.flatnonzero(flagged):
            unlike.setdefault(groups[place], {})[column] = None
    notes: list[Note] = [
        Caution(
            f"The {quoted_group(group_name(name, None))} group is not comparable with the "
            f"{quoted_group(group_name(reference, None))} group: they differ in "
            f"{listing(columns)}. Its VE may reflect that, and not the vaccine. Make it part of "
            "the stratum, or do not report this group."
        )
        for name, columns in unlike.items()
    ]
    if skipped:
        text = f"Not compared, for having too many different values: {listing(skipped)}."
        notes.append(Note(text))
    return GroupComparison(pd.DataFrame(rows, columns=["", *groups]), notes, tuple(unlike))


def _variables(
    weekly: Weekly, rows: Index, skipped: list[str]
) -> Iterator[tuple[str, str, Array, bool]]:
    """A column, a row's name, each person's value, and whether that is a yes or a no."""
    table = weekly.line_list.people
    for column in map(str, table.columns):
        if column in LINE_LIST_SCHEMAS["people"].columns and column != "stratum":
            continue
        labels = as_labels(table[column].iloc[rows])
        levels, codes = labels.cat.categories, labels.cat.codes.to_numpy()
        numbers = as_numbers(levels.to_series().str.replace(",", ".")).to_numpy()
        if len(levels) <= _MOST_LEVELS:
            for place in np.lexsort((levels, numbers)):
                yield column, f"{column}: {levels[place] or 'empty'}", 1.0 * (codes == place), True
        elif column != "stratum" and (np.isfinite(numbers) | levels.isin(["", "NA"])).all():
            yield column, f"{column}: mean (SD)", numbers[codes], False
        elif column != "stratum":
            skipped.append(column)

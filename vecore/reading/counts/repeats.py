"""Rows of one stratum and group: what tells them apart, and adding them up."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vecore.base.arrays import Mask
from vecore.base.notes import Caution
from vecore.base.text_columns import map_text
from vecore.base.wording import listing, quoted, rows_named
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.recipe import Recipe
from vecore.tables import checks
from vecore.tables.groups import plain_reference
from vecore.tables.schema import LABEL_COLUMNS


def stacked_by(profile: Profile, rows: pd.DataFrame, recipe: Recipe) -> tuple[str, ...]:
    """The fewest unused columns of labels that tell repeated rows apart, as far as any do."""

    def cells(headings: Sequence[str]) -> int:
        keys = [*recipe.labels, *headings]
        return rows.groupby(keys, observed=True).ngroups if keys else 1

    found: list[str] = []
    reached = cells([])
    for heading in map(str, rows.columns):
        if reached == len(rows):
            break
        if heading in (*recipe.labels, *recipe.values) or (rows[heading] == "").mean() > 0.5:
            continue
        if _is_label(profile, heading, cells([])) and (split := cells([*found, heading])) > reached:
            found, reached = [*found, heading], split
    for heading in list(found):  # A month says nothing beside its week.
        if cells(others := [each for each in found if each != heading]) == reached:
            found = others
    return tuple(found)


def _is_label(profile: Profile, heading: str, cells: int) -> bool:
    """Numbers are counts, unless they are times, or run evenly as weeks do."""
    if not profile.is_numeric(heading) or profile.is_time(heading):
        return True
    values = profile.numbers(heading)
    steps = np.diff(np.unique(values))
    is_grid = len(set(profile.values(heading).values())) == 1 and (cells > 1 or len(steps) > 2)
    return is_grid and bool(np.isfinite(values).all() and (steps == 1).all())


def repeat_advice(table: pd.DataFrame, headings: tuple[str, ...], shared: Mask) -> str | None:
    if shared.any():
        return (
            f"{_shared_rows(table, shared)}, as when several arms of a trial share one comparison "
            "arm. Add up the repeated rows, which counts that arm once; or give each vaccine a "
            "group of its own."
        )
    if not headings:
        return None
    return (
        "Several rows have the same stratum and group, and differ in "
        f"{listing(map(quoted, headings))}. Keep one value of each with a filter, make them part "
        "of the stratum or the period, or add the rows up."
    )


def shared_arm(table: pd.DataFrame) -> Mask:
    """Rows of the comparison group that only repeat its counts, beside other rows that differ."""
    labels = [name for name in LABEL_COLUMNS if name in table]
    if (reference := plain_reference(list(table["group"].unique()))) is None:
        return np.zeros(len(table), bool)
    own, again = (table["group"] == reference).to_numpy(bool), table.duplicated().to_numpy()
    varied = table.duplicated(labels).to_numpy() & ~again
    cell = (
        table.groupby([x for x in labels if x != "group"] or np.zeros(len(table)), observed=True)
        .ngroup()
        .to_numpy()
    )
    # Or each arm has a group of its own, and only the comparison group's row comes again.
    has_arms = (
        np.bincount(cell, ~own & ~table.duplicated(labels))[cell] >= np.bincount(cell, own)[cell]
    )
    has_arms |= np.isin(cell, cell[varied & ~own])
    is_shared = has_arms & ~np.isin(cell, cell[varied & own])
    return np.asarray(own & again & is_shared & (table["cases"] > 0).to_numpy())


def _shared_rows(table: pd.DataFrame, shared: Mask) -> str:
    rows = rows_named(table.index[shared].tolist())
    group = quoted(table["group"][shared].iloc[0])
    return f"The counts for {group} in {rows} repeat those of an earlier row"


def combined(
    table: pd.DataFrame, recipe: Recipe, notes: list[str], over_time: bool = False
) -> pd.DataFrame:
    """The table with groups renamed, and rows of one cell added up under the first's number.

    Rows added `over_time` can be equal by chance, and are never taken for a shared arm.
    """
    labels = [name for name in LABEL_COLUMNS if name in table]
    if recipe.sum_repeated and table.duplicated(labels).any():
        notes.append("Rows with the same stratum and group were added up.")
        if not over_time and (shared := shared_arm(table)).any():
            notes.append(
                Caution(
                    f"{_shared_rows(table, shared)}. They were counted once, as a shared arm. If "
                    "they are other people, make what tells them apart the stratum."
                )
            )
            table = table[~shared]
        elif "people" in table and "person_time" not in table:
            notes.append(
                Caution(
                    "People were added up over repeated rows. If those are the same people in "
                    "different weeks or days, say that the column is time at risk."
                )
            )
    names = {old: new for old, new in recipe.groups.items() if new}
    if names:
        table = table.assign(group=map_text(table["group"], lambda group: names.get(group, group)))
        changes = listing(
            (f"{quoted(old)} as {quoted(new)}" for old, new in names.items()), most=10
        )
        notes.append(f"Counted {changes}.")
    if table.empty or not (names or recipe.is_summed):
        return table
    cells = checks.RowNames(table, table.index.to_numpy()).cells
    first = table.iloc[pd.Series(cells).drop_duplicates().index]
    sums = table.drop(columns=labels).groupby(cells, sort=False).sum().assign(row=first.index)
    sums.index = pd.MultiIndex.from_frame(first[labels])
    return sums.reset_index().set_index("row")

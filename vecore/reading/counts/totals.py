"""Total rows: leaving them out, and what they reveal about the other rows."""

import numpy as np
import pandas as pd

from vecore.base.arrays import Mask
from vecore.base.notes import Caution
from vecore.base.text_columns import which
from vecore.base.wording import count, rows_named
from vecore.reading.files.vocabulary import is_total
from vecore.tables.schema import LABEL_COLUMNS, OVERALL

_OVERLAP = 1.1  # Strata that come to this many times their total cannot be a slip of the pen.


def total_rows(body: pd.DataFrame, headings: list[str]) -> Mask:
    """Rows with a label such as "Total" or "All ages", in a column that also has other labels."""
    found = np.zeros(len(body), dtype=bool)
    for heading in headings:
        totals = which(body[heading], is_total)
        if totals.any() and (~totals & (body[heading] != "")).any():
            found |= totals
    return found


def with_totals_weighed(
    table: pd.DataFrame, totals: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    """The table; with its totals as the stratum "Overall" if they show that the strata overlap.

    Both are indexed by the file's row numbers.
    """
    if totals.empty:
        return table
    rows = rows_named(sorted(set(totals.index)))
    stated = totals[totals["group"].isin(table["group"].unique())].dropna()
    one_a_group = not stated.empty and stated["group"].is_unique and "stratum" in table
    if one_a_group:
        given = counts_of(stated).set_axis(stated["group"])
        added = counts_of(table).groupby(table["group"].to_numpy()).sum().loc[given.index]
        size = given.columns[0]
        if len(given) == table["group"].nunique() and (added[size] > _OVERLAP * given[size]).all():
            notes.append(
                Caution(
                    f"The subgroups add up to more than the total in {rows}, so they overlap and "
                    f'cannot be combined. The total is kept, as the stratum "{OVERALL}". If they '
                    "do not overlap, correct or remove it."
                )
            )
            return pd.concat([table, stated.assign(stratum=OVERALL)])
        for row, column in np.argwhere(~np.isclose(added, given, rtol=0.005, atol=0))[:1]:
            notes.append(
                Caution(
                    f"For {given.index[row]}, the total in {rows} gives "
                    f"{count(given.to_numpy()[row, column])} {given.columns[column]}, but the rows "
                    f"used add up to {count(added.to_numpy()[row, column])}. Check that none is "
                    "missing or mistyped."
                )
            )
    notes.append(f"Left out {rows}: totals.")
    return table


def counts_of(table: pd.DataFrame) -> pd.DataFrame:
    return table.drop(columns=[name for name in LABEL_COLUMNS if name in table])

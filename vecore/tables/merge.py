"""Merging strata that are too sparse to stand alone."""

from collections.abc import Sequence

import pandas as pd

from vecore.base.wording import listing
from vecore.tables.checks import description
from vecore.tables.schema import LABEL_COLUMNS


def merge_strata(table: pd.DataFrame, strata: Sequence[str]) -> pd.DataFrame:
    """The table with `strata` added together, in the place of the first."""
    name = listing(strata, most=3)
    while name in set(table["stratum"]) - set(strata):
        name += " (merged)"
    renamed = table.assign(stratum=table["stratum"].where(~table["stratum"].isin(strata), name))
    if "set" in table:  # Sets that are numbered afresh in each stratum must stay apart.
        inside = table[table["stratum"].isin(strata)]
        if inside.groupby("set")["stratum"].nunique().max() > 1:
            own = table["stratum"].astype(str) + ": " + table["set"].astype(str)
            renamed["set"] = own
    labels = [column for column in LABEL_COLUMNS if column in table]
    merged = renamed.groupby(labels, sort=False, as_index=False).sum()
    merged.attrs |= description(table)
    return merged

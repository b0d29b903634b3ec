"""Merging strata that are too sparse to stand alone."""

from collections.abc import Sequence

import pandas as pd

from vecore.base.wording import listing
from vecore.tables.schema import LABEL_COLUMNS


def merge_strata(table: pd.DataFrame, strata: Sequence[str]) -> pd.DataFrame:
    """The table with `strata` added together, in the place of the first."""
    name = listing(strata, most=3)
    while name in set(table["stratum"]) - set(strata):
        name += " (merged)"
    renamed = table.assign(stratum=table["stratum"].where(~table["stratum"].isin(strata), name))
    labels = [column for column in LABEL_COLUMNS if column in table]
    return renamed.groupby(labels, sort=False, as_index=False).sum()

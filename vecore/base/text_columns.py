"""Columns of text, worked on once for each distinct value."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from vecore.base.arrays import Mask

if TYPE_CHECKING:
    Text = pd.Series[Any]
else:
    Text = pd.Series

TEXT = pd.StringDtype("pyarrow")


def map_text(column: Text, change: Callable[[str], str]) -> Text:
    """`change` applied to each distinct value once, as categories, which keep long files quick."""
    codes, values = pd.factorize(column)
    same, changed = pd.factorize(pd.Index(list(map(change, values.tolist())), dtype=TEXT))
    return pd.Series(pd.Categorical.from_codes(same, changed).take(codes), column.index, copy=False)


def which(column: Text, test: Callable[[str], object]) -> Mask:
    """`test` applied to each distinct value once."""
    coded = pd.Categorical(column)
    passed = np.flatnonzero([bool(test(value)) for value in coded.categories.tolist()])
    return np.isin(coded.codes, passed)


def rows_where(frame: pd.DataFrame, keep: Mask) -> pd.DataFrame:
    """`frame[keep]`, without a copy of every cell if only rows at the ends are left out."""
    first = int(keep.argmax()) if keep.any() else 0
    run = slice(first, first + np.count_nonzero(keep))
    return frame.iloc[run] if keep[run].all() else frame[keep]

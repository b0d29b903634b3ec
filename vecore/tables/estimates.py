"""A table of published estimates: a VE with its 95% limits in each row."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vecore.base.arrays import Index
from vecore.base.errors import InputError
from vecore.base.wording import percent
from vecore.tables import checks
from vecore.tables.schema import ESTIMATES, OVERALL

NUMBERS = ["ve", "lower", "upper"]


def check_estimates(table: pd.DataFrame, rows: Index | None = None) -> pd.DataFrame:
    checks.check_columns(table, ESTIMATES)
    rows = np.arange(len(table)) + 2 if rows is None else rows
    names = table["stratum"] if "stratum" in table else (f"Row {each}" for each in rows)
    numbers = table[NUMBERS].apply(pd.to_numeric, errors="coerce").astype(float)
    checked: pd.DataFrame = numbers.reset_index(drop=True)
    checked.insert(0, "stratum", list(map(checks.as_label, names)))
    if problems := list(_problems(checked, rows))[: checks.MOST_LISTED]:
        raise InputError(*problems)
    return checked


def _problems(table: pd.DataFrame, rows: Index) -> Iterator[str]:
    is_repeated = table["stratum"].duplicated()
    for row, again, (name, ve, lower, upper) in zip(
        rows, is_repeated, table.to_numpy(), strict=True
    ):
        if not name or again or name == OVERALL:
            cause = "has no name of its own" if name != OVERALL else "is already a pooled estimate"
            yield f"Row {row} {cause}. Give each site or season one row, under its own name."
        elif max(ve, upper) > 1:
            yield f"Row {row}: VE cannot be over 100%. In Python, give fractions such as 0.6."
        elif lower > ve or ve > upper:
            limits = f"{percent(lower)} and {percent(upper)}"
            yield f"Row {row}: a VE of {percent(ve)} is not between {limits}. Correct one of them."

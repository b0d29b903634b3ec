"""Columns that are worked out from others."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.errors import InputError
from vecore.base.wording import quoted
from vecore.people.columns import DATES, Column, Levels
from vecore.people.preparation import AGE, BANDS, DAYS, MERGED, WEEK, NewColumn
from vecore.people.unknowns import same_value


def made(new: NewColumn, sources: Sequence[Column]) -> "pd.Series[Any]":
    first, index = sources[0], sources[0].cells.index
    if new.kind == BANDS:
        return as_cells(first.banded(new.starts), index)
    if new.kind == MERGED:
        codes, names = first.levels
        merged = {same_value(old): name for old, name in new.levels.items()}
        places, kept = pd.factorize(np.array([merged.get(same_value(x), x) for x in names], object))
        return as_cells(Levels(np.append(places, -1)[codes], kept.tolist()), index)
    if others := [each for each in sources if each.holds != DATES]:
        raise InputError(
            f"{quoted(others[0].name)} does not hold dates. Choose a column that does."
        )
    if new.kind == DAYS:
        return pd.Series(sources[1].days.numbers - first.days.numbers, index)
    if new.kind == AGE:
        return pd.Series(age_in_years(first, sources[1].days.numbers), index)
    return as_cells(first.by_period("W" if new.kind == WEEK else "M"), index)


def as_cells(levels: Levels, index: "pd.Index[Any]") -> "pd.Series[Any]":
    names = pd.Index(["", *levels.names], dtype=object)
    same, distinct = pd.factorize(names)
    return pd.Series(pd.Categorical.from_codes(same[levels.codes + 1], distinct), index)


def age_in_years(birth: Column, at: Array) -> Array:
    """Completed years."""

    def as_number(days: Array) -> Array:
        """A date as YYYYMMDD, less a constant."""
        dates = np.nan_to_num(days).astype("datetime64[D]")
        years, months = dates.astype("datetime64[Y]"), dates.astype("datetime64[M]")
        parts = years.astype(int), (months - years).astype(int), (dates - months).astype(int)
        return np.where(np.isnan(days), np.nan, 10_000 * parts[0] + 100 * parts[1] + parts[2])

    years = np.floor((as_number(at) - as_number(birth.days.numbers)) / 10_000)
    return np.where((years < 0) & birth.has_short_years, years + 100, years)

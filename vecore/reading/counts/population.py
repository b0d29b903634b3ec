"""For each row of cases, the vaccinated and the unvaccinated, from a file of the population."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask
from vecore.base.errors import InputError
from vecore.base.text_columns import Text
from vecore.base.wording import quoted, rows_named
from vecore.people.dates import is_written_date, read_dates
from vecore.tables.numbers import Numbers

RUNNING, NEW, PERCENT, FRACTION = HOLDS = "running", "new", "percent", "fraction"
_EPOCH = datetime.date(1970, 1, 1)


def same_label(label: str) -> str:
    """What two files' spellings of a label share, such as "18 – 49" and "18-49"."""
    bare = re.sub(r"\s|\.0$", "", label.casefold()).replace("–", "-").replace("—", "-")
    return bare.lstrip("0") or bare


def keys_of(body: pd.DataFrame, headings: Sequence[str]) -> list[tuple[str, ...]]:
    return list(zip(*(map(same_label, body[x]) for x in headings), strict=True)) or [()] * len(body)


def amounts(cells: Text) -> Array:
    """NaN where a cell has none. People come whole, so 1,234 and 1.234 are then both a thousand."""
    numbers = Numbers(cells.str.rstrip("% "))
    if len(numbers.ambiguous) and not numbers.evidence:
        is_share = cells.str.endswith("%").any() or not numbers.others.str.contains(",").any()
        if is_share and not numbers.has_unmarked_thousands:
            raise InputError(
                f"In the population's {quoted(cells.name)}, {quoted(numbers.ambiguous.iloc[0])} "
                "could be a thousand or a decimal. Write it without the mark, or with a fourth "
                "digit."
            )
    return numbers.read(next(iter(numbers.evidence), "."))


def days_of(body: pd.DataFrame, headings: Sequence[str]) -> Array | None:
    """The first day of each row's period. None where the labels do not tell."""
    labels = pd.Series(
        ["-".join(each) for each in body[list(headings)].to_numpy()], name=headings[0]
    )
    if all(map(is_written_date, labels.unique()[:20])) and not labels.str.isdigit().any():
        days = read_dates(labels).days
        return np.where(np.isnat(days), np.nan, days.astype(float))
    is_month = bool(re.search(r"(?i)month|monat|mois|\bmes|maand", " ".join(headings)))
    is_week = bool(re.search(r"(?i)we+k|wk|kw|woche|sema|settim|uge", " ".join(headings)))
    found = labels.map({x: _first_day(x, is_month, is_week) for x in labels.unique()}).to_numpy(
        float
    )
    return found if np.isfinite(found).mean() > 0.8 else None


def _first_day(label: str, is_month: bool, is_week: bool) -> float:
    if found := re.fullmatch(r"(?i)(\d{4})[-/_ ]?(k?w|s)?-?(\d\d?)", label):
        year, part = int(found[1]), int(found[3])
        with suppress(ValueError):
            if found[2] or is_week:
                return (datetime.date.fromisocalendar(year, part, 1) - _EPOCH).days
            if is_month:
                return (datetime.date(year, part, 1) - _EPOCH).days
    return 7 * int(label) if is_week and label.isdecimal() and len(label) < 4 else np.nan


class Series(NamedTuple):
    """A file's rows in time. Without periods, every day is 0."""

    keys: list[tuple[str, ...]]
    days: Array


def rows_at(population: Series, wanted: Series, lag: int) -> tuple[Array, Mask]:
    """The last row at least `lag` days before, or NaN; and whether that is before the first row."""
    found, is_early = np.full(len(wanted.keys), np.nan), np.zeros(len(wanted.keys), dtype=bool)
    places: dict[tuple[str, ...], list[int]] = {}
    for place in np.argsort(population.days, kind="stable"):
        if np.isfinite(population.days[place]):
            places.setdefault(population.keys[place], []).append(int(place))
    gaps = np.diff(np.unique(population.days[np.isfinite(population.days)]))
    step = 31 if len(gaps) and 28 <= gaps.min() <= 31 else gaps.min(initial=np.inf)
    for at, (key, day) in enumerate(zip(wanted.keys, wanted.days - lag, strict=True)):
        own = places.get(key, [])
        before = int(np.searchsorted(population.days[own], day, "right"))
        if before and day - population.days[own[before - 1]] < step:
            found[at] = own[before - 1]
        is_early[at] = bool(own) and not before
    return found, is_early


def taken(values: Array, rows: Array) -> Array:
    return np.where(np.isnan(rows), np.nan, values[np.nan_to_num(rows).astype(int)])


def running_totals(values: Array, rows: Series) -> Array:
    frame = pd.DataFrame(
        {"key": pd.factorize(pd.Series(rows.keys))[0], "day": rows.days, "n": values}
    )
    return frame.sort_values("day").groupby("key")["n"].cumsum(skipna=False).sort_index().to_numpy()


def falls(values: Array, rows: Series) -> bool:
    """Whether the numbers drop over time by more than a revision would."""
    frame = pd.DataFrame(
        {"key": pd.factorize(pd.Series(rows.keys))[0], "day": rows.days, "n": values}
    )
    peaks = frame.sort_values("day").groupby("key")["n"].cummax().sort_index().to_numpy()
    return bool((values < 0.8 * peaks).any())


def check_one_row_each(body: pd.DataFrame, rows: Series, unmatched: Sequence[str]) -> None:
    again = pd.Series(list(zip(rows.keys, rows.days, strict=True))).duplicated().to_numpy()
    if (again := again & np.isfinite(rows.days)).any():
        apart = (
            f" They may differ in {quoted(unmatched[0])}, which the cases lack."
            if unmatched
            else ""
        )
        named = rows_named(body.index[again].tolist())
        raise InputError(
            f"In the population, the stratum and period of {named} "
            f"have come before.{apart} Keep one row for each, or add them up."
        )

"""Dates as people and spreadsheets write them."""

import datetime
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vecore.base.arrays import Mask
from vecore.base.errors import InputError
from vecore.base.wording import quoted
from vecore.tables.checks import as_label
from vecore.tables.groups import fold

Days = NDArray[np.datetime64]

_YEARS = range(1901, 2101)  # Databases write 1900 for no date.
_SERIALS = range(20_000, 73_000)  # A spreadsheet's day numbers, from 1954 to 2099.
_SERIAL_ZERO = datetime.date(1899, 12, 30)
_TIME = r"(?:[T ,]+\d{1,2}[:h]\d\d.*)?"
_YEAR_FIRST = re.compile(rf"(\d{{4}})(?:[-/. ](\d\d?)[-/. ](\d\d?)|(\d\d)(\d\d)){_TIME}")
_YEAR_LAST = re.compile(rf"(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{{4}}|\d\d){_TIME}")
_SHORT_YEAR = re.compile(r"\d\d?\W*[^\W\d]{3,}\W*\d\d")
_NO_DATE = re.compile(r"|na|n a|nat|nan|none|null|no|never|not vaccinated|unvaccinated")
_ENGLISH = "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"
# How each month begins in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    *("jan|ene|gen", "f[e]?[bv]", "mar|mrz|maa|mrt", "apr|avr|abr", "ma[iyg]|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aou|ago", "se[pt]", "o[ckut]t", "nov", "de[cz]|dic"),
)


class AmbiguousDatesError(InputError):
    """The dates do not show whether the day or the month comes first."""


class Dates(NamedTuple):
    days: Days  # NaT where the cell is empty or impossible.
    impossible: Mask
    notes: list[str]
    day_first: bool | None = None  # None where no date is written with its year last.


def read_dates(column: "pd.Series[Any]", day_first: bool | None = None) -> Dates:
    if pd.api.types.is_datetime64_any_dtype(column):
        days = column.dt.tz_localize(None).to_numpy("datetime64[D]")
        earliest, after = (np.datetime64(f"{x}-01-01") for x in (_YEARS.start, _YEARS.stop))
        impossible = (days < earliest) | (days >= after)
        return Dates(np.where(impossible, np.datetime64("NaT"), days), impossible, [])
    codes, values = pd.factorize(column, use_na_sentinel=False)
    texts, name = [as_label(value) for value in values], quoted(column.name)
    notes = []
    if short := [found for text in texts if (found := _YEAR_LAST.fullmatch(text))]:
        day_first = _order(short, name) if day_first is None else day_first
        first, second = ("day", "month") if day_first else ("month", "day")
        notes.append(f"In {name}, {quoted(short[0][0])} was read as {first}, {second}, year.")
    if short_year := next((x for x in texts if _SHORT_YEAR.fullmatch(x) and _date(x, True)), None):
        notes.append(f"In {name}, {quoted(short_year)} was read as {_date(short_year, True)}.")
    if serial := next((text for text in texts if _serial(text)), None):
        notes.append(f"In {name}, {serial} was read as a spreadsheet's {_serial(serial)}.")
    days = np.array([_date(text, bool(day_first)) for text in texts], dtype="datetime64[D]")
    filled = np.array([not says_no_date(text) for text in texts], bool)
    return Dates(days[codes], (filled & np.isnat(days))[codes], notes, day_first if short else None)


def says_no_date(text: str) -> bool:
    return bool(_NO_DATE.fullmatch(fold(text))) and "?" not in text and "#" not in text


def is_written_date(text: str) -> bool:
    """Whether text is a whole date, with the day or the month first. A bare number is not."""
    return not _serial(text) and bool(_date(text, True) or _date(text, False))


def year_last_parts(text: str) -> tuple[str, ...] | None:
    return found.groups() if (found := _YEAR_LAST.fullmatch(text)) else None


def iso_parts(text: str) -> tuple[int, int, int] | None:
    """The year, month and day of a date that is written with its year first."""
    day = _date(text, True) if _YEAR_FIRST.fullmatch(text) else None
    return (day.year, day.month, day.day) if day else None


def order_shown(text: str) -> bool | None:
    """Whether the day comes first, if only one order gives a date."""
    if not _YEAR_LAST.fullmatch(text):
        return None
    day_first, month_first = (bool(_date(text, each)) for each in (True, False))
    return day_first if day_first != month_first else None


def in_iso(text: str, day_first: bool) -> str:
    """A year of two digits stays one, since its century depends on what the date is of."""
    if not (parts := year_last_parts(text)) or not (day := _date(text, day_first)):
        return text
    return str(day) if len(parts[2]) == 4 else f"{day.day} {_ENGLISH[day.month - 1]} {parts[2]}"


def has_short_year(text: str) -> bool:
    parts = year_last_parts(text)
    return len(parts[2]) == 2 if parts else _SHORT_YEAR.fullmatch(text) is not None


def a_century_earlier(days: Days) -> Days:
    months = days.astype("datetime64[M]")
    return np.asarray((months - 1200).astype("datetime64[D]") + (days - months))


def as_day(name: str, value: object) -> np.datetime64:
    """One date, given as an argument."""
    text = as_label(value)
    if not _YEAR_FIRST.fullmatch(text) or (day := _date(text, True)) is None:
        raise InputError(f"{name} must be a date such as 2003-10-31, not {quoted(text)}.")
    return np.datetime64(day)


def _order(dates: Iterable[re.Match[str]], name: str) -> bool:
    """Whether the day comes first, where dates such as 31/10/2003 show it and none contradicts."""
    possible = {found[0]: [_date(found[0], first) for first in (True, False)] for found in dates}
    shown = {bool(a): text for text, (a, b) in possible.items() if bool(a) != bool(b)}
    unsure = [text for text, (a, b) in possible.items() if a and b and a != b]
    if len(shown) == 1 or not (shown or unsure):
        return False not in shown
    cause = (
        f"{quoted(shown[True])} has the day first, but {quoted(shown[False])} the month"
        if shown
        else f"{quoted(unsure[0])} could have the day or the month first"
    )
    raise AmbiguousDatesError(
        f"In the column {name}, {cause}.",
        "Say which comes first, with day_first= in vecore.read_table.",
    )


def _serial(text: str) -> datetime.date | None:
    if re.fullmatch(r"\d{5}([.,]\d+)?", text) and int(text[:5]) in _SERIALS:
        return _SERIAL_ZERO + datetime.timedelta(int(text[:5]))
    return None


def _date(text: str, day_first: bool) -> datetime.date | None:
    if found := _YEAR_FIRST.fullmatch(text):
        year, month, day = (part for part in found.groups() if part)
    elif found := _YEAR_LAST.fullmatch(text):
        day, month, year = found.groups() if day_first else found.group(2, 1, 3)
    elif named := _with_named_month(text):
        year, month, day = named
    else:
        return _serial(text)
    full_year = int(year) if len(year) == 4 else int(year) + (1900 if int(year) > 68 else 2000)
    try:
        return datetime.date(full_year, int(month), int(day)) if full_year in _YEARS else None
    except ValueError:
        return None


def _with_named_month(text: str) -> tuple[str, str, str] | None:
    bare = fold(re.sub(r"[T ,]+\d{1,2}:\d\d.*", "", text[:80]))
    numbers = re.findall(r"\d+", bare)
    months = [
        number
        for word in re.findall(r"[a-z]{3,}", bare)
        for number, start in enumerate(_MONTHS, 1)
        if re.match(start, word) and word not in ("mardi", "martes", "martedi", "maandag")
    ]
    if len(months) != 1 or len(numbers) != 2:
        return None
    day, year = numbers[::-1] if len(numbers[0]) == 4 else numbers
    return (year, str(months[0]), day) if len(day) <= 2 and len(year) in (2, 4) else None

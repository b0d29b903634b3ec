"""One column of a list of people, read as labels, numbers or dates."""

import datetime
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.text_columns import TEXT
from vecore.base.wording import number, quoted
from vecore.people import headings
from vecore.people.bands import band_names
from vecore.people.dates import (
    AmbiguousDatesError,
    a_century_earlier,
    has_short_year,
    is_written_date,
    read_dates,
)
from vecore.people.headings import says
from vecore.tables.answer_words import is_vague
from vecore.tables.checks import as_label
from vecore.tables.numbers import Numbers, looks_numeric

LABELS, NUMBERS, DATES = "labels", "numbers", "dates"
FACTOR, TREND, SMOOTH, FLEXIBLE = TERM_KINDS = "factor", "trend", "smooth", "flexible"
FEW_NUMBERS = 12  # With more distinct values than this, a column of numbers is a measurement.
SEASON_DAYS = 400  # Dates that span more than this are from several seasons.

_ROWS_JUDGED = 500
_MOST_CODES = 60
_INITIALS = {"male": "m", "female": "f", "yes": "y", "no": "n"}
_PACKED_DATE = r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d"


class Levels(NamedTuple):
    codes: Index  # -1 where the value is missing or unknown.
    names: list[str]


class Values(NamedTuple):
    numbers: Array  # Dates are days since 1970. NaN where there is none.
    unreadable: Mask  # Cells that hold something, but no number or date.
    notes: Sequence[str] = ()


def is_unknown(label: str) -> bool:
    """A code such as 9 or 99 can be a real value, so only words and blanks count."""
    return not label.isdigit() and is_vague(label) and not re.search(r"[+<>]", label)


class Column:
    def __init__(self, name: str, cells: "pd.Series[Any]", day_first: bool | None = None) -> None:
        if pd.api.types.is_timedelta64_dtype(cells):
            cells = pd.to_timedelta(cells).dt.total_seconds() / 86_400
        self.name, self.cells, self.day_first = name, cells.rename(name), day_first

    @cached_property
    def _factorized(self) -> tuple[Index, list[str]]:
        codes, distinct = pd.factorize(self.cells, use_na_sentinel=False)
        return codes, [as_label(each) for each in distinct.tolist()]

    @property
    def codes(self) -> Index:
        """Each row's place among `distinct`."""
        return self._factorized[0]

    @property
    def distinct(self) -> list[str]:
        return self._factorized[1]

    @cached_property
    def is_missing(self) -> Mask:
        if self.holds == LABELS and self.is_unique:
            return np.asarray((self.cells == "").to_numpy(bool))
        return self.levels.codes < 0 if self.holds == LABELS else np.isnan(self.values.numbers)

    @cached_property
    def is_unique(self) -> bool:
        """Whether nearly every row has a value of its own, as in a column of ids."""
        return len(set(self._judged)) > max(0.95 * len(self._judged), FEW_NUMBERS)

    @cached_property
    def _judged(self) -> list[str]:
        cells = self.cells.iloc[:: len(self.cells) // _ROWS_JUDGED | 1].tolist()
        known = {x: not is_unknown(x) for x in map(as_label, set(cells))}
        if not any(known.values()):  # A column that is nearly empty is judged by all its values.
            return [x for x in map(as_label, self.cells.unique()[:50]) if not is_unknown(x)]
        return [x for x in map(as_label, cells) if known.get(x)]

    @cached_property
    def holds(self) -> str:
        if pd.api.types.is_datetime64_any_dtype(self.cells):
            return DATES
        if pd.api.types.is_bool_dtype(self.cells):
            return LABELS
        is_numeric = pd.api.types.is_numeric_dtype(self.cells)

        def mostly(test: Any) -> bool:
            passed = {each: bool(test(each)) for each in set(self._judged)}
            return sum(passed[each] for each in self._judged) > 0.8 * len(self._judged)

        # 20240131; or under a date's heading, a spreadsheet's 45322.
        is_dated = says(f"{headings.DAY}|{headings.ONSET}|{headings.VACCINATION}", self.name)
        packed = mostly(re.compile(_PACKED_DATE + (r"|[34]\d{4}" if is_dated else "")).fullmatch)
        if is_numeric:
            return DATES if packed else NUMBERS
        if packed or mostly(is_written_date):
            return DATES
        return NUMBERS if mostly(looks_numeric) else LABELS

    @cached_property
    def values(self) -> Values:
        return self.days if self.holds == DATES else self._numbers

    @cached_property
    def _numbers(self) -> Values:
        if pd.api.types.is_numeric_dtype(self.cells):
            numbers = self.cells.to_numpy(float, na_value=np.nan)
            return Values(np.where(np.isinf(numbers), np.nan, numbers), np.isinf(numbers))
        codes, distinct = pd.factorize(self.cells, use_na_sentinel=False)
        texts = pd.Series(distinct.astype(object)).fillna("").astype(TEXT).str.strip()
        written, notes = Numbers(texts.str.rstrip("% ")), []
        numbers = written.read("," if set(written.evidence) == {","} else ".")
        # Beside 990, a 1.020 is a thousand and twenty.
        whole = numbers[written.plain]
        if len(written.ambiguous) and not written.evidence and len(whole) and np.median(whole) > 99:
            numbers = np.fmax(numbers, written.read(","))
            example = quoted(written.ambiguous.iloc[0])
            notes.append(
                f"In {quoted(self.name)}, numbers such as {example} were read as thousands."
            )
        numbers[np.isinf(numbers)] = np.nan
        unreadable = np.isnan(numbers)
        unreadable[unreadable] = [not is_unknown(x) for x in written.cells[unreadable]]
        return Values(numbers[codes], unreadable[codes], notes)

    @cached_property
    def days(self) -> Values:
        cells, codes = self.cells, np.arange(len(self.cells))
        if not pd.api.types.is_datetime64_any_dtype(cells):
            texts = ["" if is_unknown(each) else each for each in self.distinct]
            cells, codes = pd.Series(texts, name=self.name, dtype=object), self.codes
        try:
            found = read_dates(cells, self.day_first)
        except AmbiguousDatesError as error:
            raise AmbiguousDatesError(
                error.problems[0],
                "Say which comes first: on the People page, or with day_first= or --day-first.",
            ) from None
        # Notes are saved and reported, so they quote nobody's date.
        order = {True: "day, month, year", False: "month, day, year", None: ""}[found.day_first]
        notes = [f"The dates in {quoted(self.name)} were read as {order}."] if order else []
        dates = found.days
        if self.has_short_years and says(headings.BIRTH, self.name):
            is_ahead = dates > np.datetime64("today")
            dates = np.where(
                is_ahead & [*map(has_short_year, self.distinct)], a_century_earlier(dates), dates
            )
        days = np.where(np.isnat(dates), np.nan, dates.astype(np.int64))
        return Values(days[codes], found.impossible[codes], notes)

    @cached_property
    def has_short_years(self) -> bool:
        """Whether a date's century may be wrong."""
        is_text = not pd.api.types.is_datetime64_any_dtype(self.cells)
        return is_text and any(map(has_short_year, self.distinct))

    @cached_property
    def levels(self) -> Levels:
        """Labels that differ only in case or spacing, or as F and female, are one.

        A date's level is its month.
        """
        if self.holds == DATES:
            return self.by_period("M")
        codes = self.codes
        labels = [re.sub(r"^(-?\d+)\.0+$", r"\1", each) for each in self.distinct]
        spelt = {_INITIALS[x.casefold()]: x for x in labels if x.casefold() in _INITIALS}
        labels = [spelt.get(each.casefold(), each) for each in labels]
        first: dict[str, str] = {}
        for label in labels:
            if not is_unknown(label) or (label == "-" and "+" in labels):
                first.setdefault(label.casefold(), label)
        places = {key: place for place, key in enumerate(sorted(first, key=self._order))}
        recoded = np.array([places.get(label.casefold(), -1) for label in labels], dtype=np.intp)
        return Levels(recoded[codes], [first[key] for key in places])

    def by_period(self, unit: str) -> Levels:
        """Dates by their month ("M"), or their ISO week ("W")."""
        codes, distinct = pd.factorize(self.days.numbers, sort=True)
        days = distinct.astype("datetime64[D]").tolist()
        weeks = ("{}-W{:02}".format(*each.isocalendar()[:2]) for each in days)
        places, names = pd.factorize(
            np.array([*weeks] if unit == "W" else [str(x)[:7] for x in days], str)
        )
        return Levels(np.append(places, -1)[codes], names.tolist())

    def _order(self, label: str) -> tuple[Any, ...]:
        """By the first number, so that "5-9" comes after "<5" and before "10-18"."""
        found = re.search(r"(?<![\w.])-?\d+(\.\d+)?|\d+", label)
        if not found:
            return 1, label, 0.0, label
        stem = label[: found.start()].strip("<>=≤≥ ").removeprefix("under").strip()
        return 0, stem, float(found[0]) - 0.5 * label.startswith(("<", "≤", "under")), label

    def banded(self, starts: Sequence[float]) -> Levels:
        if self.holds != NUMBERS:
            raise InputError(
                f"{quoted(self.name)} does not hold numbers, so it cannot be put into bands. "
                "Leave its bands out."
            )
        numbers = self.values.numbers
        codes = np.where(np.isnan(numbers), -1, np.searchsorted(starts, numbers, side="right"))
        return Levels(codes, band_names(starts))

    @cached_property
    def is_measurement(self) -> bool:
        """Whether it holds numbers that are amounts, and not codes for sites or months."""
        if self.holds != NUMBERS or isinstance(self.cells.dtype, pd.CategoricalDtype):
            return False
        if not says(headings.CODED, self.name) or says(
            f"{headings.AGE}|{headings.BIRTH}|since", self.name
        ):
            return True
        distinct = pd.unique(self.values.numbers)
        distinct = distinct[~np.isnan(distinct)]
        is_id = says("id|code", self.name)
        return not is_id and (len(distinct) > _MOST_CODES or bool((distinct % 1).any()))

    @cached_property
    def may_be_codes(self) -> bool:
        """Whether its numbers are so few, and whole, that they could name categories."""
        distinct = pd.unique(self.values.numbers)
        distinct = distinct[~np.isnan(distinct)]
        is_age = says(headings.AGE, self.name) and not says("group|band|cat\\w*", self.name)
        return 2 < len(distinct) <= FEW_NUMBERS and not (distinct % 1).any() and not is_age

    @cached_property
    def usual_kind(self) -> str:
        if self.holds == DATES:
            known = self.days.numbers[~np.isnan(self.days.numbers)]
            span = np.ptp(np.quantile(known, [0.01, 0.99])) if len(known) else 0
            if not self.is_calendar_time:
                return SMOOTH
            return FACTOR if span > SEASON_DAYS else FLEXIBLE  # No curve follows several seasons.
        return TREND if self.is_measurement else FACTOR

    @property
    def is_calendar_time(self) -> bool:
        """Whether it tells when in the season a person fell ill."""
        if says(f"{headings.BIRTH}|{headings.VACCINATION}|{headings.AGE}|since", self.name):
            return False
        words = f"{headings.WITHIN_YEAR}|calendar|(onset|study|season) day|day of \\w+"
        return self.holds == DATES or says(words, self.name) or self.name.casefold() == "day"

    def shown(self, value: float) -> str:
        if self.holds == DATES:
            return str(datetime.date(1970, 1, 1) + datetime.timedelta(round(value)))
        return number(value, 4)

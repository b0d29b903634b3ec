"""Checks of sense. Each names its rows, and leaves nobody out."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, quoted
from vecore.people.columns import NUMBERS, Column
from vecore.people.follow_up.proposal import courses
from vecore.people.headings import PERSON_ID
from vecore.people.new_columns import age_in_years
from vecore.people.preparation import Preparation
from vecore.people.selection import ROW, Selection
from vecore.people.table import Columns, PersonTable
from vecore.tables.answer_words import matches

OLDEST_AGE = 125
REPEATED_ID = "An earlier row has the same id as {}. Each row was counted as another person."
_AGE_IN_YEARS = r"(\w+ )?(age|alter|eta|edad|idade|leeftijd)( ?(in )?(y|yrs?|years?)| at \w+)?"
_NUMBER_OF_PERSON = r".* id|(person|patient|participant|subject|record) ?(no|nr|num|number|code)"


class Check(NamedTuple):
    text: str  # With {} for the rows.
    rows: Mask
    columns: tuple[str, ...]


def checks(columns: Columns, sets: str | None = None) -> list[Check]:
    table, said = columns.table, columns.preparation
    key = "checks", repr((said.missing_codes, said.units, said.day_first, sets))
    return table.kept(key, lambda: [each for each in _all(columns, sets) if each.rows.any()])


def _all(columns: Columns, sets: str | None) -> Iterator[Check]:
    table, dates = columns.table, columns.table.dates
    for cells, text, rows in table.mended:
        yield Check(_literal(text) + " See {}.", rows, tuple(cells))
    later = [*dates.doses, *dates.onset, *dates.swab, *dates.entry]
    pairs = [
        *product(dates.onset[:1], dates.swab[:1]),
        *(x for each in courses(dates.doses) for x in pairwise(each)),
    ]
    pairs += [*product(dates.birth[:1], later), *product(dates.entry[:1], dates.exit[:1])]
    ages = [
        x
        for x, column in table.columns.items()
        if matches(_AGE_IN_YEARS, x) and column.holds == NUMBERS
    ]
    work = [partial(_out_of_order, columns, *each) for each in pairs]
    work += [partial(_odd_ages, columns, each) for each in ages]
    for check in work:
        with suppress(InputError):  # Dates in an unclear order are asked about when they are used.
            yield from check()
    yield from (
        _repeated(column)
        for name, column in table.columns.items()
        if name != sets and is_id(column)
    )


def impossible_ages(cells: pd.DataFrame) -> Iterator[Caution]:
    """For the files of a line list, whose dates are checked as they are counted."""
    ages = [each for each in cells.columns if matches(_AGE_IN_YEARS, each)]
    for text, rows, _ in checks(Columns(PersonTable(cells[ages]), Preparation())):
        yield Caution(text.format(Selection(cells.rename_axis(ROW)).named(rows)))


def _literal(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def _out_of_order(columns: Columns, first: str, second: str) -> Iterator[Check]:
    if not columns[first].has_short_years or first not in columns.table.dates.birth:
        text = (
            _literal(f"{quoted(second)} is before {quoted(first)}") + ", in {}. Check those dates."
        )
        yield Check(
            text, columns[second].days.numbers < columns[first].days.numbers, (first, second)
        )


def _odd_ages(columns: Columns, name: str) -> Iterator[Check]:
    is_said = name in (*columns.preparation.missing_codes, *columns.units)
    ages, dates = (
        (columns[name] if is_said else columns.table.columns[name]).values.numbers,
        columns.table.dates,
    )
    # An age that was centred is often negative.
    is_odd = (ages > OLDEST_AGE) | ((ages < 0) & (np.mean(ages >= 1) > 0.75))
    is_coded = is_odd & (not is_said and columns.is_coded(name))
    for rows, advice in (
        (is_coded, ". That was taken as a code for unknown; if it is a typing error, correct it."),
        (
            is_odd & ~is_coded,
            ", which no age in years can be. If that is a code for unknown, say so; and if it is "
            "a year or a typing error, correct it.",
        ),
    ):
        shown = listing((f"{each:g}" for each in np.unique(ages[rows])), most=3)
        yield Check(_literal(f"{quoted(name)} holds {shown}") + ", in {}" + advice, rows, (name,))
    if dates.birth and dates.illness:
        birth = columns[dates.birth[0]]
        gap = np.abs(age_in_years(birth, columns[dates.illness].days.numbers) - ages)
        gap = np.minimum(gap, np.abs(gap - 100)) if birth.has_short_years else gap
        text = _literal(
            f"{quoted(name)} is over a year from the age that {quoted(birth.name)} gives"
        )
        yield Check(
            text + ", in {}. Check both.", (gap >= 2) & ~is_odd, (name, birth.name, dates.illness)
        )


def is_id(column: Column) -> bool:
    """A "site id" is shared by many people, and a "study id" by none."""
    first = column.cells[:1000]
    is_own = matches(_NUMBER_OF_PERSON, column.name) and first.nunique() > 0.8 * len(first)
    return is_own or matches(PERSON_ID, column.name)


def _repeated(ids: Column) -> Check:
    """Ids are compared as text, since a number holds only 15 digits."""
    rows = (ids.cells.duplicated() & (ids.cells != "")).to_numpy(bool)
    return Check(REPEATED_ID, rows, (ids.name,))

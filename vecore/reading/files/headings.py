"""Which of the rows at the top of a table hold its headings."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import zip_longest

import numpy as np

from vecore.base.errors import InputError
from vecore.reading.files.fraction_cells import looks_like_fraction
from vecore.reading.files.vocabulary import is_group_name, is_known_heading
from vecore.tables.answer_words import meaning_of
from vecore.tables.groups import is_reference
from vecore.tables.numbers import looks_numeric, looks_suppressed

_UNIT = re.compile(
    r"[(\[].*[)\]]|n|no\.?|#|%|counts?|numbers?|years?|days?|persons?|people|text|units?|:?-+:?"
    r"|n ?/ ?n( \(%\))?|‰|per \d[\d ,.]*k?( [a-z -]+)?",
    re.IGNORECASE,
)
_CROSS_TABLE = [[*x, *y] for x in (("yes", "no"), ("no", "yes")) for y in ((), ("total",))]

Row = list[str]


def header_rows(top: dict[int, Row]) -> list[int]:
    """One row if it names every column by itself; or else two, as under merged cells."""
    usual = float(
        np.median([size for row in top.values() if (size := len(_filled(row))) > 1] or [2])
    )
    wide = {number: row for number, row in top.items() if len(_filled(row)) >= max(2, usual / 2)}
    is_data = cache(_is_data)  # A list of people repeats a few rows.
    texts = [number for number, row in wide.items() if not is_data(tuple(row))]
    if not texts and _heads_numbers(*list(wide.values()) or [[]]):
        texts = list(wide)[:1]
    entries = _entries(wide, texts)
    texts = [number for number in texts if number not in entries]
    if not texts:
        raise InputError(
            "No row of headings was found. Put one above the counts, such as: "
            "stratum, group, people, cases. If there is one, say which row it is."
        )
    data = [number for number in wide if number > texts[0] and number not in texts]
    candidates = [number for number in texts if not data or number < data[0]][:10]

    def merit(number: int) -> tuple[bool, int, int]:
        row = _filled(top[number])
        return not _is_unit_words(row), sum(map(is_known_heading, set(row))), len(row)

    best = max(candidates, key=merit)
    below = [top[number] for number in data[:20]]
    if _is_complete(top[best], below):
        return [best]
    for upper, lower in ((best - 1, best), (best, best + 1)):
        if lower in candidates and _spans(top, upper, below):
            return [upper, lower]
    return [best]


def _heads_numbers(first: Row, *below: Row) -> bool:
    """Words above a column of numbers are headings, even if one is an answer, such as "pos"."""
    columns = list(zip(*below, strict=True))
    is_own = all(cell not in column for cell, column in zip(first, columns, strict=False) if cell)
    has_numbers = any(first[at] and all(map(_is_count, x)) for at, x in enumerate(columns))
    return is_own and has_numbers and not any(map(_is_count, first))


def header_ending_at(top: dict[int, Row], last: int) -> list[int]:
    """A chosen row; with the one above it, if only the two together name every column."""
    below = [row for number, row in top.items() if number > last][:20]
    joins = not _is_complete(top[last], below) and _spans(top, last - 1, below)
    return [last - 1, last] if joins else [last]


def joined(rows: list[Row]) -> Row:
    """An upper heading stands for the columns to its right, until the next one."""
    names, spanning = [], ""
    for upper, lower in zip_longest(rows[0], rows[1] if len(rows) > 1 else [], fillvalue=""):
        spanning = upper or (spanning if lower else "")
        words = spanning if spanning == lower else f"{spanning} {lower}"
        names.append(" ".join(words.strip("\"'#").split()))
    return names


def is_units(row: Row, below: list[Row]) -> bool:
    """ "No" and "N" stand for "number" only above numbers. Elsewhere they are someone's answers."""
    if not _is_unit_words(row):
        return False
    places = [place for place, cell in enumerate(row) if cell]
    return any(meaning_of("ill", row[place]) != "no" for place in places) or any(
        _is_count(other[place]) for other in below for place in places
    )


def reads_as_data(heading: Row, below: list[Row]) -> bool:
    """Whether every heading is also a value of its column, as in a file that has no headings."""
    others = [row for row in below if row != heading]
    return all(any(row[at] == cell for row in others) for at, cell in enumerate(heading) if cell)


def _filled(row: Sequence[str]) -> Row:
    return [cell for cell in row if cell]


def _is_unit_words(row: Row) -> bool:
    return (
        bool(row)
        and all(_UNIT.fullmatch(cell) for cell in _filled(row))
        and not (any(looks_suppressed(cell) and len(cell) == 3 and cell[0] == "[" for cell in row))
    )


def _is_count(cell: str) -> bool:
    # "x" can hide a count, but it can also be a heading.
    hidden = looks_suppressed(cell) and not cell.isalpha()
    return looks_numeric(cell) or hidden or looks_like_fraction(cell)


def _is_data(row: Sequence[str]) -> bool:
    """A row with a count in it, or with a person's answer."""
    cells = _filled(row)
    if not row[0] and [cell.casefold() for cell in cells] in _CROSS_TABLE:
        return False
    answers = (len(cell) > 1 and meaning_of("result", cell) in ("yes", "no") for cell in cells)
    counts = sum(map(_is_count, cells))
    known = sum(is_known_heading(cell) for cell in cells if not cell.isdigit())
    return len(cells) > 1 and (known < 2 or counts >= known) and (counts > 0 or any(answers))


def _entries(wide: dict[int, Row], texts: list[int]) -> set[int]:
    """Rows that are data, though their words could be headings, as "vaccine, infected" could.

    They come under a row as full as they are, and share values with other rows. Copies of a row
    count once, so that headings which are repeated further down share nothing.
    """
    if texts in ([], list(wide)[:1]):
        return set()
    distinct = {tuple(row) for row in wide.values()}
    columns = [Counter(_filled(column)) for column in zip(*distinct, strict=True)]

    @cache
    def holds_groups(place: int) -> bool:
        return any(is_reference(cell) and is_group_name(cell) for cell in columns[place])

    @cache
    def is_entry(row: tuple[str, ...]) -> bool:
        shared = {
            place
            for place, cell in enumerate(row)
            if columns[place][cell] > 1 or (is_group_name(cell) and holds_groups(place))
        }
        own = {cell: at for at, cell in enumerate(row) if cell and at not in shared}
        asks = any(  # As "vaccinated" does, above yes and no.
            is_group_name(cell) and sum(bool(meaning_of("ill", x)) for x in columns[at]) > 1
            for cell, at in own.items()
        )
        above_counts = any(
            is_known_heading(cell) and not _is_count(cell) and any(map(_is_count, columns[at]))
            for cell, at in own.items()
        )
        return bool(shared) and not asks and not above_counts

    entries, fullest = set(), 0
    for number, row in wide.items():
        cells = _filled(row)
        if number in texts and len(cells) <= fullest and is_entry(tuple(row)):
            entries.add(number)
        if len(set(cells)) == len(cells):  # The upper of two heading rows may repeat its words.
            fullest = max(fullest, len(cells) + (not row[0]))
    return entries


def _is_complete(row: Row, below: list[Row]) -> bool:
    names = [cell for place, cell in enumerate(row) if any(other[place] for other in below)]
    return all(names) and len(set(names)) == len(names)


def _spans(top: dict[int, Row], upper: int, below: list[Row]) -> bool:
    if upper not in top or not any(top[upper][1:]):
        return False
    names = joined([top[upper], top[upper + 1]])
    # The corner of a cross-table is often empty in both rows.
    corner = not names[0] and len(_filled(top[upper])) > 1
    return _is_complete(["corner", *names[1:]] if corner else names, below)

"""Finding the headings and the rows among a file's cells."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import zip_longest

import numpy as np
import pandas as pd

from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted, rows_named
from vecore.reading.decoding import NOT_A_TABLE
from vecore.reading.grid import Grid, column_letter, rows_where
from vecore.reading.numbers import looks_numeric, looks_suppressed
from vecore.reading.vocabulary import is_known_heading, says_not_a_count
from vecore.tables.answer_words import meaning_of

_TOP = 200  # Rows in which the headings are looked for.
_BLANKS = " \t\n\u00a0\u200b\ufeff"
_UNIT = re.compile(
    r"[(\[].*[)\]]|n|no\.?|#|%|counts?|numbers?|years?|days?|persons?|people|text|units?|:?-+:?",
    re.IGNORECASE,
)

Row = list[str]
FindHeader = Callable[[dict[int, Row]], list[int]]


@dataclass(frozen=True, eq=False)
class Sheet:
    body: pd.DataFrame  # Text under unique headings, indexed by the spreadsheet's row numbers.
    delimiter: str | None
    notes: tuple[str, ...]
    broken_rows: dict[int, str]  # Rows whose cells cannot be trusted, and why.

    @property
    def headings(self) -> list[str]:
        return list(self.body.columns)

    def heading(self, name: object) -> str:
        """The sheet's own spelling of a heading."""
        if str(name) in self.headings:
            return str(name)
        wanted = str(name).casefold().split()
        found = [each for each in self.headings if each.casefold().split() == wanted]
        if len(found) != 1:
            raise InputError(f"The file has no column {quoted(name)}. {self.list_headings()}")
        return found[0]

    def list_headings(self) -> str:
        return f"Its columns are {listing(map(quoted, self.headings), most=30)}."


def find_table(grid: Grid, find_header: FindHeader | None = None) -> Sheet:
    cells = pd.DataFrame({place: grid.cells[place].str.strip(_BLANKS) for place in grid.cells})
    filled = (cells != "").to_numpy(bool)
    places = np.flatnonzero(filled.any(axis=0))
    if len(places) < 2:
        raise InputError(NOT_A_TABLE)
    cells = rows_where(cells.iloc[:, places], np.asarray(filled.any(axis=1)))
    top = dict(zip(cells.index[:_TOP].tolist(), cells.head(_TOP).to_numpy().tolist(), strict=True))

    header = (find_header or _header_rows)(top)
    names = _joined([top[number] for number in header])
    body = cells.loc[header[-1] + 1 :]
    units = [number for number in body.index[:2] if _is_units(top.get(number, []))]
    for number in units:  # A unit such as "%" stays with its heading, as a warning sign.
        pairs = zip(names, top[number], strict=True)
        names = [f"{name} {unit}" if says_not_a_count(unit) else name for name, unit in pairs]
        body = body.drop(number)
    if body.empty:
        raise InputError("The table has headings but no rows. Add a row for each group.")

    notes = list(grid.notes)
    if above := [number for number in top if number < header[0]]:
        notes.append(f"Left out {rows_named(above)}, above the headings.")
    if len(header) > 1:
        notes.append(f"The headings were joined from {rows_named(header)}.")
    if units:
        notes.append(f"Left out {rows_named(units)}, which gives units.")
    if grid.delimiter == " " and _has_row_names(grid, header[-1], body):
        names, grid = ["", *names[:-1]], replace(grid, fields=None)
        notes.append("The first column has no heading, and was taken for row names.")

    broken = _broken_rows(grid, header, body)
    body = body.set_axis(_unique(names, places.tolist()), axis=1)
    return Sheet(body, grid.delimiter, tuple(notes), broken)


def _filled(row: Sequence[str]) -> Row:
    return [cell for cell in row if cell]


def _is_units(row: Row) -> bool:
    return (
        bool(row)
        and all(_UNIT.fullmatch(cell) for cell in _filled(row))
        and not (any(looks_suppressed(cell) and len(cell) == 3 and cell[0] == "[" for cell in row))
    )


def _is_data(row: Sequence[str]) -> bool:
    """A row with a count in it, or with a person's answer."""
    cells = _filled(row)
    answers = (len(cell) > 1 and meaning_of("result", cell) in ("yes", "no") for cell in cells)
    # "x" can hide a count, but it can also be a heading.
    counts = sum(looks_numeric(c) or (looks_suppressed(c) and not c.isalpha()) for c in cells)
    known = sum(is_known_heading(cell) for cell in cells if not cell.isdigit())
    return len(cells) > 1 and (known < 2 or counts >= known) and (counts > 0 or any(answers))


def _header_rows(top: dict[int, Row]) -> list[int]:
    """One row if it names every column by itself; or else two, as under merged cells."""
    usual = float(
        np.median([size for row in top.values() if (size := len(_filled(row))) > 1] or [2])
    )
    wide = {number: row for number, row in top.items() if len(_filled(row)) >= max(2, usual / 2)}
    is_data = cache(_is_data)  # A list of people repeats a few rows.
    texts = [number for number, row in wide.items() if not is_data(tuple(row))]
    if not texts:
        raise InputError(
            "No row of headings was found. Put one above the counts, such as: "
            "stratum, group, people, cases."
        )
    data = [number for number in wide if number > texts[0] and number not in texts]
    candidates = [number for number in texts if not data or number < data[0]][:10]
    used = [any(top[number][place] for number in data[:20]) for place in range(len(top[texts[0]]))]

    def complete(row: Row) -> bool:
        names = [cell for cell, needed in zip(row, used, strict=True) if needed]
        return all(names) and len(set(names)) == len(names)

    def merit(number: int) -> tuple[bool, int, int]:
        row = _filled(top[number])
        return not _is_units(row), sum(map(is_known_heading, set(row))), len(row)

    best = max(candidates, key=merit)
    if complete(top[best]):
        return [best]
    for upper, lower in ((best - 1, best), (best, best + 1)):
        spans = upper in top and any(top[upper][1:]) and lower in candidates
        if spans and complete(_joined([top[upper], top[lower]])):
            return [upper, lower]
    return [best]


def _joined(rows: list[Row]) -> Row:
    """An upper heading stands for the columns to its right, until the next one."""
    names, spanning = [], ""
    for upper, lower in zip_longest(rows[0], rows[1] if len(rows) > 1 else [], fillvalue=""):
        spanning = upper or (spanning if lower else "")
        words = spanning if spanning == lower else f"{spanning} {lower}"
        names.append(" ".join(words.strip("\"'#").split()))
    return names


def _unique(names: Row, places: list[int]) -> Row:
    """Headings that are empty or repeated get their column's letter."""
    repeats = Counter(names)
    unique: Row = []
    for name, place in zip(names, places, strict=True):
        if not name or repeats[name] > 1:
            name = f"{name} [{column_letter(place)}]" if name else f"[{column_letter(place)}]"
        while name in unique:
            name += "+"
        unique.append(name)
    return unique


def _has_row_names(grid: Grid, header: int, body: pd.DataFrame) -> bool:
    """R writes one heading fewer than it writes columns, and numbers its rows."""
    if grid.fields is None or (grid.fields[body.index - 1] != grid.fields[header - 1] + 1).any():
        return False
    return bool(body.iloc[:, 0].is_unique and body.iloc[:, 0].str.isdigit().all())


def _broken_rows(grid: Grid, header: list[int], body: pd.DataFrame) -> dict[int, str]:
    if grid.fields is None or grid.delimiter is None:
        return {}
    width = int(grid.fields[np.array(header) - 1].max())
    spilt = (body.filter([place for place in body if int(str(place)) >= width]) != "").any(axis=1)
    broken = dict.fromkeys(
        body.index[spilt].tolist(),
        f"it has more cells than the {width} headings. If a number or a label holds the "
        "separator, put it in quotation marks.",
    )
    if grid.delimiter == " ":  # An empty cell leaves no trace, so later cells would shift left.
        broken |= dict.fromkeys(
            body.index[grid.fields[body.index - 1] < width].tolist(),
            f"it has fewer cells than the {width} headings. Fill in the one that is missing.",
        )
    if grid.lines == len(grid.cells):  # An unclosed quotation mark would have joined lines.
        return broken
    separator = re.escape(grid.delimiter.replace(" ", "\t"))
    for place in body:
        several_lines = body[place][body[place].str.contains("\n", regex=False)]
        broken |= dict.fromkeys(
            several_lines.index[several_lines.str.count(separator) >= width - 1].tolist(),
            UNCLOSED_QUOTE,
        )
    return broken


UNCLOSED_QUOTE = "a quotation mark opens here and swallows the rows after it. Close or remove it."

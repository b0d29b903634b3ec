"""Finding the headings and the rows among a file's cells."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.text_columns import rows_where
from vecore.base.wording import listing, quoted, rows_named
from vecore.reading.files.decoding import NOT_A_TABLE
from vecore.reading.files.grid import Grid, column_letter
from vecore.reading.files.headings import (
    header_ending_at,
    header_rows,
    is_units,
    joined,
    reads_as_data,
)
from vecore.reading.files.reshape import reshaped
from vecore.reading.files.typing_errors import cut_off
from vecore.reading.files.vocabulary import says_not_a_count

_TOP = 200  # Rows in which the headings are looked for.
_BLANKS = " \t\n\u00a0\u200b\ufeff"

Row = list[str]
FindHeader = Callable[[dict[int, Row]], list[int]]

_TITLE_ROWS = 5


@dataclass(frozen=True, eq=False)
class Sheet:
    body: pd.DataFrame  # Text under unique headings, indexed by the spreadsheet's row numbers.
    delimiter: str | None
    notes: tuple[str, ...]
    broken_rows: dict[int, str]  # Rows whose cells cannot be trusted, and why.
    heading_row: int = 1  # The last row of the headings.
    title: str = ""  # The text above them.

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


def trimmed(grid: Grid) -> Grid:
    """Without blanks around the cells, and without empty rows and columns."""
    cells = pd.DataFrame({place: grid.cells[place].str.strip(_BLANKS) for place in grid.cells})
    filled = (cells != "").to_numpy(bool)
    cells = cells.iloc[:, np.flatnonzero(filled.any(axis=0))]
    return replace(grid, cells=rows_where(cells, np.asarray(filled.any(axis=1))))


def first_rows(cells: pd.DataFrame, most: int) -> dict[int, Row]:
    return dict(zip(cells.index[:most].tolist(), cells.head(most).to_numpy().tolist(), strict=True))


def find_table(
    grid: Grid, find_header: FindHeader | None = None, heading_row: int | None = None
) -> Sheet:
    """In a trimmed grid. A caller with its own `find_header` has a list, which keeps its shape."""
    cells = grid.cells
    if len(cells.columns) < 2:
        raise InputError(NOT_A_TABLE)
    heading_row = grid.heading_row if heading_row is None else heading_row
    if heading_row is None:
        top = first_rows(cells, _TOP)
        header = (find_header or header_rows)(top)
    else:
        _check_heading_row(cells, heading_row)
        top = first_rows(cells.loc[heading_row - 1 :], _TOP)
        header = [heading_row] if find_header else header_ending_at(top, heading_row)
    names = joined([top[number] for number in header])
    body = cells.loc[header[-1] + 1 :]
    below = [row for number, row in top.items() if number > header[-1]]
    units = [number for number in body.index[:2] if is_units(top.get(number, []), below[:20])]
    for number in units:  # A unit such as "%" stays with its heading, as a warning sign.
        pairs = zip(names, top[number], strict=True)
        names = [f"{name} {unit}" if says_not_a_count(unit) else name for name, unit in pairs]
        body = body.drop(number)
    if body.empty:
        raise InputError("The table has headings but no rows. Add a row for each group.")

    notes = list(grid.notes)
    if above := cells.loc[: header[0] - 1].index.tolist():
        notes.append(f"Left out {rows_named(above)}, above the headings.")
    if len(header) > 1:
        notes.append(f"The headings were joined from {rows_named(header)}.")
    if units:
        notes.append(f"Left out {rows_named(units)}, which gives units.")
    if heading_row is None and not find_header and reads_as_data(top[header[-1]], below):
        notes.append(
            Caution(
                f"Row {header[-1]} was taken for the headings, but its words are also values in "
                "the rows below. If it is data, put a row of headings above it."
            )
        )
    if grid.hidden_rows and (hidden := body.index.intersection(list(grid.hidden_rows)).tolist()):
        notes.append(
            Caution(
                f"The sheet hides {rows_named(hidden)}. Hidden rows are read like any other: "
                "delete them, or filter them here, if they should not count."
            )
        )
    if grid.delimiter == " " and _has_row_names(grid, header[-1], body):
        names, grid = ["", *names[:-1]], replace(grid, fields=None)
        notes.append("The first column has no heading, and was taken for row names.")

    notes += cut_off(grid, body)
    broken = _broken_rows(grid, header, body)
    body = body.set_axis(_unique(names, list(map(int, cells.columns))), axis=1)
    if not (find_header or broken):
        body, changes = reshaped(body)
        notes += changes
    title = " ".join(filter(None, cells[:_TITLE_ROWS].loc[: header[0] - 1].to_numpy().ravel()))
    return Sheet(body, grid.delimiter, tuple(notes), broken, header[-1], title)


def _check_heading_row(cells: pd.DataFrame, row: int) -> None:
    if isinstance(row, bool) or not isinstance(row, int | np.integer):
        raise InputError(f"The heading row must be a row's number, such as 3, not {quoted(row)}.")
    first, last = cells.index[0], cells.index[-1]
    if not 1 <= row <= last:
        cause = f"the table runs from row {first} to row {last}"
    elif row not in cells.index:
        cause = "it is empty"
    elif row == last:
        cause = "there are no rows below it"
    else:
        return
    raise InputError(
        f"Row {row} cannot hold the headings: {cause}. Give the number that a spreadsheet shows "
        "beside the headings."
    )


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
    if grid.lines == len(grid.fields):  # An unclosed quotation mark would have joined lines.
        return broken
    separator = re.escape(grid.delimiter.replace(" ", "\t"))
    for place in body:
        several_lines = body[place][body[place].str.contains("\n", regex=False)]
        broken |= dict.fromkeys(
            several_lines.index[several_lines.str.count(separator) >= width - 1].tolist(),
            UNCLOSED_QUOTE,
        )
    return broken


UNCLOSED_QUOTE = "a quotation mark opens here and encloses the rows after it. Close or remove it."

"""A file's cells as text, and the limits on how many there may be."""

from dataclasses import dataclass

import pandas as pd

from vecore.base.arrays import Index
from vecore.base.errors import InputError

MOST_BYTES = 200 * 2**20
MOST_UNPACKED_BYTES = 600 * 2**20
MOST_ROWS = 5_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 60_000_000


@dataclass(frozen=True, eq=False)
class Grid:
    cells: pd.DataFrame  # Indexed by the row numbers that a spreadsheet shows.
    delimiter: str | None = None  # None for a workbook.
    fields: Index | None = None  # How many cells each line of a text file held.
    notes: tuple[str, ...] = ()
    lines: int = 0  # Of a text file. There are more than rows if a cell holds a line break.
    ends_with_line: bool = True  # Whether a text file's last row is followed by a line break.
    is_hidden: bool = False  # Of a workbook's sheet.
    hidden_rows: tuple[int, ...] = ()
    heading_row: int | None = None  # Where the format itself says which it is.


def check_bytes(size: int, most: int = MOST_BYTES, what: str = "The file is") -> None:
    if size > most:
        raise InputError(
            f"{what} {size / 2**20:,.0f} MB, and the limit is {most // 2**20} MB. "
            "Save only the rows and columns that you need, as CSV."
        )


def check_extent(rows: int, columns: int) -> None:
    for amount, most, unit in (
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ):
        if amount > most:
            raise InputError(
                f"The file spans {amount:,} {unit}, and the limit is {most:,}. "
                "Save only the rows and columns that you need."
            )


def column_letter(position: int) -> str:
    """A column's name in a spreadsheet: A, B, …, AA."""
    ahead, last = divmod(position, 26)
    return (column_letter(ahead - 1) if ahead else "") + chr(ord("A") + last)

"""Workbooks (xlsx, xls, ods) to cells."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd
from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    MergedCellsNotSupported,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from vecore.base.errors import InputError
from vecore.base.notes import Caution, Subject
from vecore.base.text_columns import TEXT
from vecore.base.wording import listing
from vecore.reading.files.grid import (
    MOST_UNPACKED_BYTES,
    Grid,
    check_bytes,
    check_extent,
    column_letter,
)
from vecore.reading.files.workbook_marks import (
    NOT_CALCULATED,
    Marks,
    column_number,
    xls_marks,
    zip_marks,
)
from vecore.tables.numbers import looks_numeric

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
BARE_FORMULAS = Subject("formulas without values")
_UNCHECKED = Caution(
    "In this kind of workbook, error cells such as #N/A are read as empty, and hidden rows go "
    "unnoticed. If it may have either, save it as xlsx."
)


def refuse_lock_file(content: bytes) -> None:
    """While a workbook is open, Excel keeps its user's name in a small file beside it."""
    if (
        len(content) in (162, 165)
        and 0 < content[0] < 55
        and b"\0" in content
        and b"\n" not in content[1:54]
    ):
        raise InputError(
            "This is the lock that Excel keeps beside an open workbook, under a name that starts "
            'with "~$". Choose the file without "~$".'
        )


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(content: bytes) -> dict[str, Grid]:
    """Every sheet, by name."""
    if content.startswith(_OLD_EXCEL) and "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError(
            "The workbook is locked with a password. In Excel, choose File > Info > Protect "
            "Workbook, remove the password from a copy, and load that."
        )
    with _damage_explained():
        if content.startswith(_ZIP):
            _check_unpacked(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {}
        for about in book.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                sheet, ranges = _with_merged_ranges(book, about.name)
                last_row, last_column = sheet.end or (0, 0)
                check_extent(last_row + 1, last_column + 1)
                sheets[about.name] = sheet, ranges, about.visible != SheetVisibleEnum.Visible
        marks = zip_marks(content) if content.startswith(_ZIP) else xls_marks(content)
        grids = {}
        for name, (sheet, ranges, is_hidden) in sheets.items():
            rows = [list(map(as_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            own = (marks or {}).get(name, Marks())
            own.merged += [(range(x[0] + 1, y[0] + 2), x[1]) for x, y in ranges if y[0] > x[0]]
            grid = _marked(rows, own)
            notes = (*grid.notes, *([_UNCHECKED] if marks is None else []))
            grids[name] = replace(grid, is_hidden=is_hidden, notes=notes)
    return grids


def _with_merged_ranges(
    book: CalamineWorkbook, name: str
) -> tuple[CalamineSheet, list[tuple[tuple[int, int], tuple[int, int]]]]:
    try:
        sheet = book.get_sheet_by_name(name, load_merged_cells=True)
    except MergedCellsNotSupported:  # An ods file's are among its marks.
        return book.get_sheet_by_name(name, load_merged_cells=False), []
    return sheet, sheet.merged_cell_ranges


def _marked(rows: list[list[str]], marks: Marks) -> Grid:
    """With each error's text in its cell, which may lie beyond the last cell that has a value."""
    if marks.errors:
        height = max(len(rows), max(row for row, _ in marks.errors))
        width = max(len(rows[0]) if rows else 0, max(column for _, column in marks.errors) + 1)
        check_extent(height, width)
        rows = [row + [""] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]
        for (row, column), text in marks.errors.items():
            rows[row - 1][column] = text
    hidden = [row for run in marks.hidden_rows for row in run[: max(len(rows) + 1 - run.start, 0)]]
    bare = [_address(*at) for at, text in marks.errors.items() if text == NOT_CALCULATED]
    notes = list(_unmerged(rows, marks.merged))
    if bare:
        notes.append(
            Caution(
                f"The file holds no value for the formula in {listing(bare)}. Open it in Excel or "
                "LibreOffice, let it calculate, and save it again.",
                BARE_FORMULAS,
            )
        )
    cells = pd.DataFrame(rows, range(1, len(rows) + 1), dtype=TEXT)
    return Grid(cells, notes=tuple(notes), hidden_rows=tuple(hidden))


def _address(row: int, column: int) -> str:
    return f"{column_letter(column)}{row}"


def _unmerged(rows: list[list[str]], merged: list[tuple[range, int]]) -> Iterator[str]:
    """Writes a merged cell's value into each of its rows."""
    numbers = []
    for run, column in merged:
        if (
            run.start <= len(rows)
            and column < len(rows[0])
            and (text := rows[run.start - 1][column])
        ):
            for row in rows[run.start : run.stop - 1]:
                row[column] = text
            is_year = re.fullmatch(r"(19|20)\d\d", text)
            numbers += [_address(run.start, column)] if looks_numeric(text) and not is_year else []
    if numbers:
        yield Caution(
            f"The number in the merged cell {listing(numbers)} was repeated for each of its rows. "
            "If it is their sum, give each row its own, or people are counted twice."
        )


def as_text(value: object) -> str:
    """A typed cell as text that cannot be misread."""
    if isinstance(value, float):
        text = f"{value:.15g}"
        # 1.234 would look like a thousand to the reader of text, and 1.2340 does not.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return str(value)


@contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # The Rust reader's panics are not Exceptions.
        raise InputError(
            "The file cannot be opened as a workbook. It may be damaged, protected by a password, "
            "or another kind of file. Save it again as xlsx or CSV."
        ) from None


def _check_unpacked(content: bytes) -> None:
    """Refuse before reading, since a small file can hold a sheet that fills the memory."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        check_bytes(unpacked, MOST_UNPACKED_BYTES, "Unpacked, the workbook is")
        for part in parts:
            if part.filename == "content.xml":
                for sheet in archive.read(part).split(b"<table:table ")[1:]:
                    check_extent(*_ods_extent(sheet))
            elif re.search(r"worksheets/[^/]+\.xml$", part.filename):
                check_extent(*_xlsx_extent(archive.read(part)))


def _xlsx_extent(sheet: bytes) -> tuple[int, int]:
    """The last row and column that hold a value. Cells that only have a format close themselves."""
    last_row, letters = 0, {b"A"}
    for cell in re.finditer(rb' r="([A-Z]+)(\d+)"[^>/]*>(?!</)', sheet):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    last = max(letters, key=lambda name: (len(name), name))
    return last_row, column_number(last)


def _ods_extent(sheet: bytes) -> tuple[int, int]:
    row = column = last_row = last_column = 0
    for tag in re.finditer(rb"<table:(table-row|(?:covered-)?table-cell)\b([^>]*)>", sheet):
        repeated = re.search(rb'-repeated="(\d+)"', tag[2])
        times = int(repeated[1]) if repeated else 1
        row, column = (row + times, 0) if tag[1] == b"table-row" else (row, column + times)
        if b"value-type" in tag[2]:
            last_row, last_column = row, max(last_column, column)
    return last_row, last_column

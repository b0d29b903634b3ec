"""What the reader of workbooks does not report: error cells, bare formulas, and hidden rows."""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import reduce
from xml.parsers import expat

from vecore.reading.files.grid import check_extent

_ERROR_TEXT = re.compile(r"#[A-Z/0_]+[!?]?|Err:\d+")
_UNNAMED_ERROR, NOT_CALCULATED = "#ERROR!", "#NOT CALCULATED"
# Quick sieves, so that a sheet with neither is not parsed a second time.
_XLSX_HINT = re.compile(rb"""t=["']e["']|hidden=["'][1t]|[<:]f[ >]""")
_ODS_HINT = re.compile(rb"""type=["']error|>#|>Err:|visibility=|-spanned=|:formula=""")

Attributes = dict[str, str]


@dataclass(eq=False)
class Marks:
    """One sheet's. Rows count from 1, as a spreadsheet shows them, and columns from 0."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    merged: list[tuple[range, int]] = field(default_factory=list)  # Rows, in their first column.


def xls_marks(content: bytes) -> dict[str, Marks]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return {
        sheet.name: Marks(
            {
                (row + 1, column): xlrd.error_text_from_code.get(
                    sheet.cell_value(row, column), _UNNAMED_ERROR
                )
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            },
            [range(row + 1, row + 2) for row, about in sheet.rowinfo_map.items() if about.hidden],
        )
        for sheet in book.sheets()
    }


def zip_marks(content: bytes) -> dict[str, Marks] | None:
    """Of an xlsx or ods file; None for xlsb, whose sheets are not XML."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
        if "content.xml" in parts:
            return _ods_marks(archive.read(parts["content.xml"]))
        book = next((x for x in parts if posixpath.basename(x) == "workbook.xml"), None)
        if book is None:
            return None
        folder = posixpath.dirname(book)
        links = archive.read(parts[posixpath.join(folder, "_rels/workbook.xml.rels")])
        targets = {each["Id"]: each["Target"] for each in _elements(links, "Relationship")}
        marks, about = {}, archive.read(parts[book])
        # A program that cannot calculate stores 0, and asks Excel to do it on opening.
        is_stale = any(x.get("fullCalcOnLoad") in ("1", "true") for x in _elements(about, "calcPr"))
        for sheet in _elements(about, "sheet"):
            target = posixpath.join(folder, targets.get(sheet.get("id", ""), ""))
            if part := parts.get(posixpath.normpath(target).lstrip("/").casefold()):
                marks[sheet["name"]] = _xlsx_marks(archive.read(part), is_stale)
        return marks


def _walk(
    xml: bytes,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] = lambda _: None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Tags come without their prefixes, which each program chooses for itself."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, given: start(tag.rpartition(":")[2], given)
    parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = text
    parser.Parse(xml, True)


def _unprefixed(given: Attributes) -> Attributes:
    return {name.rpartition(":")[2]: value for name, value in given.items()}


def _elements(xml: bytes, wanted: str) -> list[Attributes]:
    found: list[Attributes] = []
    _walk(xml, lambda tag, given: found.append(_unprefixed(given)) if tag == wanted else None)
    return found


def _xlsx_marks(xml: bytes, is_stale: bool) -> Marks:
    marks, row, column, kind = Marks(), 0, -1, ""
    pieces: list[str] = []

    def start(tag: str, given: Attributes) -> None:
        nonlocal row, column, kind
        pieces.clear()
        if tag == "row":  # A row or a cell without an address follows the one before it.
            row, column = int(given.get("r", row + 1)), -1
            if given.get("hidden") in ("1", "true"):
                marks.hidden_rows.append(range(row, row + 1))
        elif tag == "c":
            letters = given.get("r", "").rstrip("0123456789").upper().encode()
            column = column_number(letters) - 1 if letters else column + 1
            if (kind := given.get("t", "")) == "e":
                marks.errors[row, column] = _UNNAMED_ERROR
        elif tag == "f":
            marks.errors.setdefault((row, column), NOT_CALCULATED)

    def end(tag: str) -> None:
        if tag != "v":
            return
        value = "".join(pieces)
        if kind == "e":
            marks.errors[row, column] = value or _UNNAMED_ERROR
        elif (value or kind == "str") and not (is_stale and value == "0"):
            marks.errors.pop((row, column), None)

    if _XLSX_HINT.search(xml):
        _walk(xml, start, end, pieces.append)
    return marks


def column_number(letters: bytes) -> int:
    return reduce(lambda total, letter: 26 * total + letter - ord("A") + 1, letters, 0)


def _ods_marks(xml: bytes) -> dict[str, Marks]:
    sheets: dict[str, Marks] = {}
    marks, rows, columns = Marks(), range(1), range(0)
    cell: Attributes = {}
    has_text = False
    pieces: list[str] = []

    def start(tag: str, given: Attributes) -> None:
        nonlocal marks, rows, columns, cell, has_text
        about = _unprefixed(given)
        if tag == "table":
            marks, rows = sheets.setdefault(about.get("name", ""), Marks()), range(1)
        elif tag == "table-row":
            rows = range(rows.stop, rows.stop + int(about.get("number-rows-repeated", 1)))
            columns = range(0)
            if about.get("visibility") in ("collapse", "filter"):
                marks.hidden_rows.append(rows)
        elif tag.endswith("table-cell"):
            times = int(about.get("number-columns-repeated", 1))
            columns, cell = range(columns.stop, columns.stop + times), about
            if (spanned := int(about.get("number-rows-spanned", 1))) > 1:
                marks.merged.append((range(rows.start, rows.start + spanned), columns.start))
            if any(x.endswith("value-type") and kind == "error" for x, kind in given.items()):
                cell["value-type"] = "error"
        if tag == "p" or tag.endswith("table-cell"):
            has_text = tag == "p"
            pieces.clear()

    def end(tag: str) -> None:
        if not tag.endswith("table-cell"):
            return
        shown = "".join(pieces).strip()
        # Older programs store an error as the number 0, and only its text tells.
        is_bare = "formula" in cell and "value-type" not in cell and not has_text
        if (
            is_bare
            or cell.get("value-type") == "error"
            or ("formula" in cell and _ERROR_TEXT.fullmatch(shown))
        ):
            check_extent(rows.stop - 1, columns.stop)
            for row in rows:
                marks.errors |= dict.fromkeys(
                    ((row, x) for x in columns),
                    NOT_CALCULATED if is_bare else shown or _UNNAMED_ERROR,
                )

    if _ODS_HINT.search(xml):
        _walk(xml, start, end, pieces.append)
    return sheets

"""Delimited text to cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from itertools import chain, islice

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

from vecore.base.arrays import Index
from vecore.base.errors import InputError
from vecore.base.text_columns import TEXT
from vecore.reading.files.decoding import NOT_A_TABLE, decode
from vecore.reading.files.grid import Grid, check_extent
from vecore.reading.files.vocabulary import is_known_heading
from vecore.tables.numbers import looks_numeric

_SAMPLE = 100_000  # Characters from which the delimiter is told.
_SPACES = (r"[ \t]{2,}|\t", r"[ \t]+")  # Columns lined up by eye may have spaces in their labels.


def read_delimited(content: bytes, encoding: str | None = None) -> Grid:
    text, notes = decode(content, encoding)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError("The file is empty. It needs a row of headings, and counts below them.")
    breaks = text.count("\n")
    check_extent(breaks, 1)

    # Spreadsheets obey a "sep=" line and hide it, so it gets no row number.
    if declared := re.match(r'"?sep=([,;|\t :~^])"?[,;\t ]*\n', text, re.IGNORECASE):
        text, delimiter, breaks = text[declared.end() :], declared[1], breaks - 1
    else:
        text, delimiter = _find_delimiter(text)
    cells, fields = _split(text, "\t" if delimiter == " " and not declared else delimiter, breaks)
    return Grid(cells, delimiter, fields, tuple(notes), breaks + 1, text.endswith("\n"))


def _find_delimiter(text: str) -> tuple[str, str]:
    """The delimiter that gives most numbers and known headings. Spaces are rewritten as tabs."""
    sample = text[:_SAMPLE]
    lines = list(io.StringIO(sample))
    scores = {each: _score(lines, each) for each in "\t;,|"}
    best = max(scores, key=scores.__getitem__)
    spaced = {x: _score((_spaces_to_tabs(line, x) for line in lines), "\t") for x in _SPACES}
    spaces = max(spaced, key=spaced.__getitem__)
    if (
        not scores[best]
        and (filled := [line for line in sample.splitlines() if line.strip()])
        and all(re.fullmatch(r'"([^"]|"")*"', line) for line in filled[:50])
    ):
        # Text that was opened as one column, and saved again.
        return _find_delimiter(re.sub(r'(?m)^"|"$', "", text).replace('""', '"'))
    if spaced[spaces] > 1.5 * scores[best]:
        return _spaces_to_tabs(text, spaces), " "
    if not scores[best]:
        raise InputError(NOT_A_TABLE)
    return text, best


def _spaces_to_tabs(text: str, spaces: str) -> str:
    trimmed = "\n".join(line.strip(" \t") for line in text.split("\n"))
    return re.sub(rf'("[^"\n]*")|{spaces}', lambda found: found[1] or "\t", trimmed)


def _rows(lines: Iterable[str], delimiter: str) -> list[list[str]]:
    try:
        return list(islice(csv.reader(lines, delimiter=delimiter), 200))
    except csv.Error:
        raise InputError(
            "A cell of the file is far too long for a table. Look for a quotation mark that is "
            "opened and never closed."
        ) from None


def _usual_width(rows: list[list[str]]) -> int:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(widths, key=lambda width: (widths[width], width), default=0)


def _score(lines: Iterable[str], delimiter: str) -> float:
    rows = _rows(lines, delimiter)
    width = _usual_width(rows)
    full = [[cell.strip() for cell in row[:50]] for row in rows if width and len(row) == width]
    numbers = sum(times for cell, times in Counter(chain(*full)).items() if looks_numeric(cell))
    headings = max((sum(map(is_known_heading, row)) for row in full[:20]), default=0)
    return numbers + len(full) * (1 + headings)


def _split(text: str, delimiter: str, breaks: int) -> tuple[pd.DataFrame, Index]:
    """Arrow reads the rows of the usual width, quickly; the few others are put back after."""
    width = max(_usual_width(_rows(io.StringIO(text[:_SAMPLE]), delimiter)), 1)
    check_extent(breaks, width)
    odd: dict[int, str] = {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        odd[row.number] = row.text
        return "skip"

    types = {str(position): pa.large_string() for position in range(width)}
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(text.encode(errors="replace") + b"\n"),
            arrow_csv.ReadOptions(column_names=list(types), use_threads=False, block_size=2**24),
            arrow_csv.ParseOptions(
                delimiter=delimiter,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(column_types=types, check_utf8=False),
        )
    except pa.ArrowInvalid:
        raise InputError(NOT_A_TABLE) from None
    numbers = np.arange(1, len(table) + len(odd) + 1)
    fields = np.full(len(numbers), width, dtype=np.intp)
    cells = table.to_pandas(types_mapper=lambda _: TEXT).set_axis(range(width), axis=1)
    if not odd:
        return cells.set_axis(pd.RangeIndex(1, len(numbers) + 1)), fields

    rows = [next(iter(_rows(io.StringIO(line), delimiter)), []) for line in odd.values()]
    places = np.array(list(odd)) - 1
    fields[places] = [len(row) for row in rows]
    check_extent(len(numbers), int(fields.max()))
    longest = int(fields[places].max())
    rows = [row + [""] * (longest - len(row)) for row in rows]
    others = pd.DataFrame(rows, index=list(odd), dtype=TEXT)
    cells = pd.concat([cells.set_axis(np.delete(numbers, places)), others]).sort_index()
    return cells.astype(TEXT).fillna(""), fields

"""All result tables as one workbook. Text is always written as text, never as a formula."""

import io
import math
from collections.abc import Sequence
from numbers import Real
from typing import Any

import pandas as pd
import xlsxwriter

from vecore.base.notes import Caution
from vecore.display.html import versions
from vecore.display.section import Section

_MOST_ROWS = 200_000


def workbook(sections: Sequence[Section]) -> bytes:
    datasets = dict.fromkeys(section.data for section in sections if section.data)
    tables = [(name, x) for section in sections for name, x in section.numbers.items()]
    tables += [(f"Data {n}", data.table) for n, data in enumerate(datasets, 1)]
    about = [
        (
            "",
            "Units",
            "VE, limits and shares are fractions: 0.8 is 80%. An empty cell has no estimate.",
        )
    ]
    for section in sections:
        about += [
            (section.title, "Result", section.headline),
            (section.title, "Methods", section.methods()),
        ]
        about += [
            (section.title, "Caution" if isinstance(x, Caution) else "Note", x)
            for x in (*section.all_notes, *section.details)
            if isinstance(x, str)
        ]
    about += [(f"Data {n}", "Table", data.name) for n, data in enumerate(datasets, 1)]
    about += [
        (name, "Caution", f"Only the first {_MOST_ROWS:,} rows fit.")
        for name, x in tables
        if len(x) > _MOST_ROWS
    ]
    about.append(("", "Versions", versions()))

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in [
            ("Notes", pd.DataFrame(about, columns=["Part", "Kind", "Text"])),
            *tables,
        ]:
            while book.get_worksheet_by_name(name):  # A report on several groups repeats names.
                first, _, last = name.rpartition(" ")
                name = f"{first} {int(last) + 1}" if last.isdigit() else f"{name} 2"
            sheet = book.add_worksheet(name)
            sheet.set_row(0, None, bold)
            sheet.freeze_panes(1, 0)
            rows = table.head(_MOST_ROWS).itertuples(index=False)
            for row, values in enumerate([tuple(table.columns), *rows]):
                for column, value in enumerate(values):
                    _write(sheet, row, column, value)
            sheet.autofit(900)
    return content.getvalue()


def _write(sheet: Any, row: int, column: int, value: object) -> None:
    if value is None or value is pd.NA or value != value:
        return
    if isinstance(value, bool):
        sheet.write_boolean(row, column, value)
    elif isinstance(value, Real) and math.isfinite(value):
        sheet.write_number(row, column, value)
    elif isinstance(value, Real):
        sheet.write_string(row, column, "minus infinity" if value < 0 else "infinity")
    elif (text := str(value)).startswith("<r>"):  # The library would take it for its own markup.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(row, column, text)

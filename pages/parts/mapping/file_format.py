"""Where the table stands in the file, and how its text is written."""

import streamlit as st

from pages.parts import widgets
from pages.parts.mapping import drafts
from pages.parts.state import Control
from vecore.base.wording import shortened
from vecore.reading.dialogue.draft import Draft
from vecore.reading.files.decoding import CODE_PAGES

_DECIMALS = {"": "Detect from the file", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"}


def format_choices(draft: Draft) -> None:
    with st.container(horizontal=True):
        if len(draft.source.sheets) > 1:
            widgets.select(
                "Sheet",
                list(draft.source.sheets),
                drafts.control("sheet", draft.sheet_name, lambda name: {"sheet": name}),
                help="The sheets of the workbook that hold a table.",
            )
        _heading_row(draft)
        widgets.select(
            "Decimal mark",
            _DECIMALS,
            drafts.control(
                "decimal", draft.recipe.decimal or "", lambda new: {"decimal": new or None}
            ),
            help="Decides whether 1,234 is a thousand.",
        )
        if draft.sheet.delimiter is not None:
            names = {
                "": "Detect from the file",
                "utf-8": "UTF-8",
                **CODE_PAGES,
            }
            widgets.select(
                "Encoding",
                names,
                Control(
                    "mapping encoding",
                    drafts.file().encoding or "",
                    lambda new: drafts.decode_as(new or None),
                ),
                help="Change it if labels look garbled. The columns are then proposed again.",
            )


def _heading_row(draft: Draft) -> None:
    rows = draft.source.top_rows(draft.sheet_name)
    names = {0: f"Detect from the file (row {draft.sheet.heading_row})"}
    for number, cells in rows.items():
        names[number] = f"Row {number}: {shortened(', '.join(filter(None, cells)), 50)}"
    widgets.select(
        "Heading row",
        names,
        drafts.control(
            "heading row",
            draft.said.get("heading_row") or 0,
            lambda new: {"heading_row": new or None},
        ),
        help="The row that names the columns. The rows above it are skipped.",
    )

"""Where the table stands in the file, and how its text is written."""

import streamlit as st

from pages.parts import options, state
from pages.parts.mapping import drafts
from vecore.base.wording import shortened
from vecore.reading.decoding import CODE_PAGES
from vecore.reading.draft import Draft

_DECIMALS = {"": "Judge from the file", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"}


def format_choices(draft: Draft) -> None:
    with st.container(horizontal=True):
        if len(draft.source.sheets) > 1:
            st.selectbox(
                "Sheet",
                draft.source.sheets,
                help="The sheets of the workbook that hold a table.",
                **drafts.control("sheet", draft.sheet_name, lambda name: {"sheet": name}),
            )
        _heading_row(draft)
        options.select(
            "Decimal mark",
            _DECIMALS,
            "Decides whether 1,234 is a thousand.",
            drafts.control(
                "decimal", draft.recipe.decimal or "", lambda new: {"decimal": new or None}
            ),
        )
        if draft.sheet.delimiter is not None:
            names = {
                "": "Judge from the file",
                "utf-8": "UTF-8",
                **CODE_PAGES,
                "cp850": "DOS",
                "mac_roman": "Old Mac",
            }
            options.select(
                "Encoding",
                names,
                "Change it if labels look garbled. The columns are then proposed afresh.",
                state.control(
                    "mapping encoding",
                    drafts.choices().get("encoding") or "",
                    lambda new: drafts.decode_as(new or None),
                ),
            )


def _heading_row(draft: Draft) -> None:
    rows = draft.source.top_rows(draft.sheet_name)
    names = {0: f"Judge from the file (row {draft.sheet.heading_row})"}
    for number, cells in rows.items():
        names[number] = f"Row {number}: {shortened(', '.join(filter(None, cells)), 50)}"
    options.select(
        "Heading row",
        names,
        "The row that names the columns. The rows above it are passed over.",
        drafts.control(
            "heading row",
            draft.said.get("heading_row") or 0,
            lambda new: {"heading_row": new or None},
        ),
    )

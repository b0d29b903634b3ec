"""Showing an analysis's `Section`."""

from collections.abc import Iterable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import components, show
from vecore.base.notes import Caution, Note
from vecore.display import snippets
from vecore.display.figure import Figure
from vecore.display.frames import Frame
from vecore.display.section import Detail, Section, Table, Worksheet
from vecore.tables.export import to_csv

ANSWER = ("answer", "figure", "table")  # The names by which live sliders know its parts.


def answer_frame(section: Section) -> Frame:
    return dict(zip(ANSWER, (section.headline, section.figure, section.table), strict=True))


def show_headline(section: Section) -> None:
    show.answer(section.headline, with_number=True)
    show.cautions(section.notes)


def show_answer(section: Section, *places: DeltaGenerator, stacked: bool = False) -> None:
    """`places` are for the figure, the table, and the notes if those do not go under the table."""
    with places[0]:
        if section.figure:
            components.figure(section.figure, f"answer {section.figure.name}", "figure")
    if section.table:
        with places[1]:
            show.table(*section.table, stacked=stacked, follows="table")
    with places[-1]:
        show.notes(section.notes)


def show_details(details: Iterable[Detail], key: str = "details", **of_tables: Any) -> None:
    for each in details:
        if isinstance(each, Figure):
            components.figure(each, f"{key} {each.name}")
        elif isinstance(each, Table):
            show.table(*each, **of_tables)
        elif isinstance(each, Worksheet):
            name = each.name.lower().replace(" ", "-")
            show.download(f"Download {name}.csv", name, each.rows.copy, "These numbers, as CSV.")
        elif isinstance(each, Caution):
            show.caution(each)
        else:  # A note is a finding, and plain text only explains.
            (show.info if isinstance(each, Note) else show.aside)(each)


def show_side_by_side(details: Iterable[Detail], unrolled: int = 8) -> None:
    """Figures on the left, and the rest on the right."""
    if parts := list(details):
        pictures, numbers = st.columns(2, gap="medium")
        with pictures:
            show_details(each for each in parts if isinstance(each, Figure))
        with numbers, st.container(key="beside"):
            show_details((x for x in parts if not isinstance(x, Figure)), unrolled=unrolled)


def show_code(section: Section | None) -> None:
    if (
        not section
        or type(section).code is Section.code
        or not (fold := st.expander("Do this in Python", key="python", on_change="rerun")).open
    ):
        return
    with fold:
        if (data := section.data) and data.weekly and data.files:
            show.aside("Run it in the folder that holds the line list's files.")
        elif data and len(data.table) > snippets.MOST_ROWS:
            name = snippets.TABLE_FILE
            show.download_file(
                f"Download {name}",
                name,
                lambda: to_csv(data.table),
                "The code reads it.",
                exact_name=True,
            )
        st.code(section.code(), "python")

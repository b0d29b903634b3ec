"""The first visit: what vecore does, and three ways to start."""

import streamlit as st

from pages.parts import data_panel, show, state
from pages.parts.four_numbers import four_numbers_button
from pages.parts.mapping import drafts
from pages.parts.navigation import script_of


def welcome() -> None:
    with st.container(key="welcome"):
        if state.is_touched() or drafts.is_open():
            return
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            show.prose(
                "vecore estimates vaccine efficacy (VE) from imperfect field data. "
                "Below is an example."
            )
            if (own := st.popover("Use my own file", key="own file", on_change="rerun")).open:
                with own, st.container(width=380):
                    show.aside("Counts, a weekly table, or a row for each person: CSV or Excel.")
                    data_panel.uploader("Your file", "first table")
            four_numbers_button("Type in four numbers")
            wants_example = st.button("See the example")
        if wants_example:
            show.info(
                "In this example, children who came in ill were counted, and a few were swabbed. "
                "Counting every illness gives a low VE (grey), and the swabs correct it (blue)."
            )
            st.page_link(script_of("sensitivity"), label="What if doctors chose whom to swab? →")

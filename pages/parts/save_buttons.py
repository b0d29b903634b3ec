"""The sidebar's Save and Start over."""

from functools import partial

import streamlit as st

from pages.parts import autosave, show, state, widgets
from pages.parts.undo import undo_buttons
from vecore.base.wording import listing, shortened
from vecore.saved import file


def save_button(label: str, about: str, *, with_rows: bool = False, primary: bool = False) -> None:
    analysis = state.current()
    show.download_file(
        label,
        "analysis.json",
        lambda: file.save(analysis, with_rows=with_rows),
        about,
        key=label,
        primary=primary,
    )


def save_buttons() -> None:
    with st.container(key="frame_buttons", gap="xxsmall"):
        with st.container(horizontal=True, gap="xsmall"):
            save_button(
                "Save",
                "Download the whole analysis as a file. Rows of people are left out; the Report "
                "page can include them.",
            )
            with st.popover("Start over", key=f"start over {autosave.turn()}"):
                _start_over_buttons()
        undo_buttons()
    _set_aside_note()


def _start_over_buttons() -> None:
    show.aside("This clears your tables and settings, and this browser's copy. It can be undone.")
    clear = partial(autosave.replace_work, state.START, "Start over", "tab")
    widgets.button("Clear this tab's work", clear, type="primary")
    show.aside("On a shared computer, use this instead. It cannot be undone.")
    about = "Only other tabs that are open keep their copies."
    st.button("Clear earlier work too", on_click=autosave.clear_everything, help=about)


def _set_aside_note() -> None:
    names = [each.data.name for each in state.work().set_aside if not each.data.sample]
    names += ["earlier meetings"] if state.work().other_meetings else []
    with st.container(key="put_aside"):
        if names:
            short = listing((shortened(name, 24) for name in dict.fromkeys(names)), "or", most=1)
            show.aside(f"Save holds only the tables in use, not {short}.")

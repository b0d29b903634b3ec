"""Undo and redo, each with the name of its step."""

from collections.abc import Callable

import streamlit as st

from pages.parts import show, state, widgets
from vecore.analyses.history import History


def undo_buttons() -> None:
    history = state.history()
    with st.container(key="undo", gap=None):
        for word, steps, move in (
            ("Undo", history.done, History.undoing),
            ("Redo", history.undone, History.redoing),
        ):
            if steps:
                label = f"{word}: {show.literal(steps[-1].name, 60)}"
                st.button(label, key=word, on_click=_move, args=(move,), type="tertiary")


def _move(move: Callable[[History], History]) -> None:
    tables = state.current().tables
    state.set_history(move(state.history()))
    if state.current().tables != tables:
        widgets.empty_uploaders()

"""Beside an answer: the choices that differ from their defaults, each with its reset."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import show, state, widgets
from pages.parts.mapping import drafts
from pages.parts.people import preparing
from vecore.analyses.analysis import MAIN_SLOT, Analysis
from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.changed_choices import changed_choices
from vecore.analyses.settings import Choice
from vecore.base.errors import InputError
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.recipe_choices import recipe_choices


def changed_from_defaults(kind: AnalysisType) -> None:
    analysis = state.current()
    data = analysis.table(kind.slot or MAIN_SLOT)
    listed: list[tuple[Choice, Callable[[], None] | None]] = [
        (
            Choice(each.name, each.value, None),
            _recipe_reset(data, each.without),
        )
        for each in recipe_choices(data.recipe if kind.slot else None)
    ]
    listed += [(x, x.reset and partial(_reset, x.reset)) for x in changed_choices(analysis, kind)]
    with st.container(
        key=f"changed_{kind.name}", horizontal=True, vertical_alignment="center", gap="xxsmall"
    ):
        # The line is always there, so that a slider below it stays under the pointer.
        show.aside("Not the default:" if listed else "Every choice is at its default.")
        for choice, reset in listed:
            unused = "" if choice.is_used else " (not used here)"
            widgets.button(
                f"{show.literal(f'{choice.name}: {choice.value}', 90)}{unused} ✕",
                reset or (lambda: None),
                step=f"resetting {choice.name}",
                key=f"reset {kind.name} {choice.name} {choice.value} {unused}",
                type="secondary" if choice.is_used else "tertiary",
                disabled=reset is None,
                help="Go back to the default." if reset else "Load the file again to change it.",
            )
    show.problems(st.session_state.pop("not reset", ()))


def _recipe_reset(data: Dataset, without: dict[str, Any]) -> Callable[[], None] | None:
    if "preparation" in without and preparing.can_prepare(data):
        return partial(preparing.prepare, without["preparation"])
    return partial(drafts.read_again, data, without) if drafts.has_file(data) else None


def _reset(reset: Callable[[Analysis], Analysis]) -> None:
    try:
        state.store(reset(state.current()))
    except InputError as error:
        st.session_state["not reset"] = error.problems

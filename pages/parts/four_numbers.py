"""A two-by-two table, typed in."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import kept_choices, show, state, widgets
from pages.parts.mapping import drafts
from pages.parts.state import Control
from vecore.analyses.analysis import MAIN_SLOT
from vecore.base.errors import InputError
from vecore.reading.typed_counts import COLUMNS, GROUPS, TypedCounts
from vecore.tables.schema import CASE_CONTROL, COHORT, TEST_NEGATIVE

_DESIGNS = {
    COHORT: "A cohort or a trial",
    TEST_NEGATIVE: "A test-negative study",
    CASE_CONTROL: "A case-control study",
}


def _typed() -> TypedCounts:
    """What was last typed for the table in use; at first, that table's own numbers."""
    data = state.current().data
    for_table, typed = st.session_state.get("typed counts", (None, TypedCounts()))
    return typed if for_table is data else TypedCounts.of(data) or typed


def _keep(typed: TypedCounts) -> None:
    st.session_state["typed counts"] = state.current().data, typed


def _set(cell: tuple[str, str], number: Any) -> None:
    _keep(replace(_typed(), numbers={**_typed().numbers, cell: number}))


def four_numbers_button(label: str) -> None:
    if not (popover := st.popover(label, key=label, on_change="rerun")).open:
        return
    typed = _typed()
    with popover, st.container(width=400):
        design = Control(f"{label} design", typed.design, lambda x: _keep(_typed().as_design(x)))
        widgets.select("The study", _DESIGNS, design, help="It decides the ratio behind VE.")
        for group in GROUPS:
            with st.container(horizontal=True):
                for column, words in COLUMNS[typed.design].items():
                    cell = group, column
                    control = Control(
                        f"{label} {cell}", typed.numbers.get(cell), partial(_set, cell)
                    )
                    name = f"{group.capitalize()}: {words}"
                    widgets.optional_number(name, control, 0, 10**10, whole=True)
        with st.container():
            show.info(*filter(None, [typed.remark]))
            show.problems(st.session_state.pop("typed problems", ()))
        widgets.button(
            "Use these numbers", partial(_use, label), type="primary", key=f"{label} use"
        )


def _use(label: str) -> None:
    try:
        data = _typed().dataset()
    except InputError as error:
        st.session_state["typed problems"] = error.problems
        return
    kept_choices.store_loaded(state.work().loading(data, MAIN_SLOT), "the typed numbers")
    st.session_state[label] = False
    st.session_state.pop("typed counts", None)
    st.session_state.pop("newest table", None)
    drafts.close()

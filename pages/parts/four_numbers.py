"""A two-by-two table, typed in."""

import streamlit as st

from pages.parts import options, show, state, table_history
from vecore.analyses.analysis import MAIN_SLOT
from vecore.base.errors import InputError
from vecore.reading.typed_counts import COLUMNS, GROUPS, typed_counts
from vecore.tables.schema import CASE_CONTROL, COHORT, TEST_NEGATIVE

_DESIGNS = {
    COHORT: "A cohort or a trial",
    TEST_NEGATIVE: "A test-negative study",
    CASE_CONTROL: "A case-control study",
}


def four_numbers_button(label: str) -> None:
    if not (popover := st.popover(label, key=label, on_change="rerun")).open:
        return
    design = st.session_state.setdefault("typed design", COHORT)
    with popover, st.container(width=400):
        control = state.control(f"{label} design", design, _set_design)
        options.select("The study", _DESIGNS, "It decides the ratio behind VE.", control)
        with st.form(f"{label} form", border=False):
            for group in GROUPS:
                with st.container(horizontal=True):
                    for place, words in enumerate(COLUMNS[design].values()):
                        name, key = f"{group.capitalize()}: {words}", f"{label} {group} {place}"
                        st.number_input(name, 0, 10**10, None, key=key)
            show.problems(st.session_state.pop("typed problems", ()))
            st.form_submit_button("Use these numbers", type="primary", on_click=_use, args=(label,))


def _set_design(design: str) -> None:
    st.session_state["typed design"] = design


def _use(label: str) -> None:
    rows = [[st.session_state[f"{label} {group} {at}"] for at in (0, 1)] for group in GROUPS]
    try:
        table_history.use(typed_counts(st.session_state["typed design"], rows), MAIN_SLOT)
    except InputError as error:
        st.session_state["typed problems"] = error.problems
    else:
        st.session_state.update({label: False, "mapping open": False})
        st.session_state.pop("refused", None)

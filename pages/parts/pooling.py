"""Pooling the analyses that sites have saved."""

import streamlit as st

from pages.parts import show, state, widgets
from pages.parts.state import Control
from vecore.analyses.analysis import Analysis
from vecore.analyses.pooled.handed_over import handed_over
from vecore.analyses.pooled.section import ESTIMATES_SLOT
from vecore.base.errors import InputError
from vecore.base.wording import listing
from vecore.saved.file import reopen


def _sites() -> dict[str, Analysis]:
    sites: dict[str, Analysis] = st.session_state.setdefault("sites", {})
    return sites


def _take(name: str, content: bytes) -> None:
    try:
        _sites()[name] = reopen(content)
    except InputError as error:
        st.session_state["refused site"] = [f"{name} was not added.", *error.problems]


def _forget() -> None:
    _sites().clear()
    widgets.empty_uploaders()


def sites_files() -> None:
    with st.expander("Pool the analyses that sites have saved", expanded=bool(_sites())):
        about = (
            "Each site saves its Paper page, which holds no rows. The file's name names the site."
        )
        widgets.uploader("Saved analyses", "sites", _take, accept_multiple_files=True, help=about)
        show.problems(st.session_state.pop("refused site", ()))
        if _sites():
            show.aside(f"Added: {listing(_sites(), most=40)}.")
            st.button("Forget these files", on_click=_forget, type="tertiary")
        if len(_sites()) < 2:
            return
        try:
            tables = handed_over(_sites())
        except InputError as error:
            show.problems(error.problems)
            return

        def pool(label: str) -> None:
            state.store_work(
                state.work().loading(tables[label], ESTIMATES_SLOT, replaces_namesake=True)
            )

        shown = state.current().table(ESTIMATES_SLOT).table
        now = next((x for x, y in tables.items() if y.table.equals(shown)), None)
        about = "Each outcome and population that two sites have an estimate of."
        widgets.select(
            "Estimate to pool",
            list(tables),
            Control("pooled row", now, pool),
            placeholder="Choose",
            help=about,
        )

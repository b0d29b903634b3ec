"""Editing tables in place."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from uuid import uuid4

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts import show, state, table_history
from vecore.analyses.analysis import MAIN_SLOT
from vecore.base.errors import InputError
from vecore.reading.dataset import Dataset
from vecore.tables.checks import check_table
from vecore.tables.merge import merge_strata
from vecore.tables.schema import LABEL_COLUMNS, MEANINGS

_EDITED = " (edited)"


def live_editor(
    name: str,
    table: pd.DataFrame,
    showing: object,
    apply: Callable[[pd.DataFrame], object],
    **settings: Any,
) -> None:
    """A grid whose every edit goes to `apply`, which stores it or raises an `InputError`.

    `showing` is the state that `table` was made from, and `apply` returns the new one.
    """
    # The grid keeps its edits relative to the table it began with, so that must stay the same.
    key, base, produced = st.session_state.get(f"editing {name}", ("", None, None))
    if produced != showing or key not in st.session_state:
        key, base, produced = f"editor_{uuid4()}", table, showing
    messages = st.container()
    edited = st.data_editor(base, key=key, hide_index=True, **settings)
    try:
        produced = apply(edited)
    except InputError as error:
        with messages:
            show.problems(["The results are still those from before this edit.", *error.problems])
    st.session_state[f"editing {name}"] = key, base, produced
    if produced != showing:
        st.rerun()


def table_editor() -> None:
    data = state.current().data

    def apply(edited: pd.DataFrame) -> Dataset:
        filled = edited.dropna(how="all")
        table = check_table(filled, data.kind, np.arange(len(filled)) + 1)
        return data if table.equals(data.table) else _replace(data, table)

    show.aside("Double-click a cell to change it, or add rows at the bottom. The results follow.")
    counts = [name for name in data.table.columns if name not in LABEL_COLUMNS]
    helps = {
        name: st.column_config.Column(help=MEANINGS[name].capitalize())
        for name in data.table.columns
    }
    editable = data.table.astype(dict.fromkeys(counts, float))
    live_editor("counts", editable, data, apply, num_rows="dynamic", column_config=helps)
    show.download("Download this table", "table", lambda: data.table, "The counts in use, as CSV.")


def strata_merger() -> None:
    data = state.current().data
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.multiselect(
            "Strata to merge",
            data.strata,
            key=f"merge_{id(data)}",
            help="Add sparse strata together, so that each group has tests and positives.",
        )
        if st.button(
            "Merge", key="merge", disabled=len(chosen) < 2, help="Choose two strata or more first."
        ):
            _replace(data, merge_strata(data.table, chosen))
            st.rerun()


def _replace(data: Dataset, table: pd.DataFrame) -> Dataset:
    edited = replace(data, name=data.name.removesuffix(_EDITED) + _EDITED, table=table, sample=None)
    table_history.use(edited, MAIN_SLOT, same_study=True)
    return edited

"""Editing the table in use."""

from dataclasses import replace
from uuid import uuid4

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts import shelf, show, state
from vecore.analysis import Dataset
from vecore.errors import InputError
from vecore.tables.checks import check_table
from vecore.tables.merge import merge_strata
from vecore.tables.schema import LABEL_COLUMNS, MEANINGS

_EDITED = " (edited)"


def table_editor() -> None:
    data = state.current().data
    # The grid keeps its edits relative to the table it began with, so that must stay the same.
    key, base, produced = st.session_state.get("editing", ("", None, None))
    if produced is not data or key not in st.session_state:
        counts = [name for name in data.table.columns if name not in LABEL_COLUMNS]
        key, base = f"editor_{uuid4()}", data.table.astype(dict.fromkeys(counts, float))
        st.session_state["editing"] = key, base, data
    show.aside("Double-click a cell to change it, or add rows at the bottom. The results follow.")
    messages = st.container()
    edited = st.data_editor(
        base,
        key=key,
        num_rows="dynamic",
        hide_index=True,
        column_config={
            name: st.column_config.Column(help=MEANINGS[name].capitalize()) for name in base.columns
        },
    ).dropna(how="all")
    try:
        table = check_table(edited, data.kind, np.arange(len(edited)) + 1)
    except InputError as error:
        with messages:
            show.problems(
                ["The results still use the counts from before this edit.", *error.problems]
            )
    else:
        if not table.equals(data.table):
            st.session_state["editing"] = key, base, _replace(data, table)
            st.rerun()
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
    shelf.use(edited, same_study=True)
    return edited

"""Editing the table in use."""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts import frame, show, state
from pages.parts.data_panel import use
from vecore.analysis import Dataset
from vecore.tables.checks import check_table
from vecore.tables.merge import merge_strata
from vecore.tables.schema import LABEL_COLUMNS, MEANINGS

_EDITED = " (edited)"


def table_editor() -> None:
    data = state.current().data
    counts = [name for name in data.table.columns if name not in LABEL_COLUMNS]
    with st.form("edit_table", border=False):
        show.aside("Double-click a cell to change it. Add rows at the bottom.")
        edited = st.data_editor(
            data.table.astype(dict.fromkeys(counts, float)),
            key=f"editor_{id(data)}",
            num_rows="dynamic",
            hide_index=True,
            column_config={
                name: st.column_config.Column(help=MEANINGS[name].capitalize())
                for name in data.table.columns
            },
        )
        if st.form_submit_button(
            "Use these counts", help="Check the table, and update the results."
        ):
            with frame.explained():
                filled = edited.dropna(how="all")
                _replace(data, check_table(filled, data.kind, np.arange(len(filled)) + 1))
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


def _replace(data: Dataset, table: pd.DataFrame) -> None:
    name = data.name.removesuffix(_EDITED) + _EDITED
    use(replace(data, name=name, table=table, sample=None), same_study=True)
    st.rerun()

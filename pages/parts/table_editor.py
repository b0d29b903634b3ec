"""Editing the counts in place."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts import kept_choices, show, state, widgets
from vecore.analyses.analysis import MAIN_SLOT
from vecore.reading.dataset import EDITED
from vecore.tables.checks import check_table
from vecore.tables.merge import merge_strata
from vecore.tables.schema import LABEL_COLUMNS, MEANINGS


def table_editor() -> None:
    data = state.current().data
    show.aside("Double-click a cell to change it, or add rows at the bottom. The results follow.")
    helps = {
        name: st.column_config.Column(help=MEANINGS[name].capitalize())
        for name in data.table.columns
    }
    widgets.grid("The counts", _editable, _apply, num_rows="dynamic", column_config=helps)
    show.download("Download this table", "table", lambda: data.table, "The counts in use, as CSV.")


def _editable() -> pd.DataFrame:
    table = state.current().data.table
    return table.astype({name: float for name in table.columns if name not in LABEL_COLUMNS})


def _apply(edited: pd.DataFrame) -> None:
    data, filled = state.current().data, edited.dropna(how="all")
    table = check_table(filled, data.kind, np.arange(len(filled)) + 1)
    if not table.equals(data.table):
        _replace(table, "editing the counts")


def strata_merger() -> None:
    data = state.current().data
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.multiselect(
            "Strata to merge",
            data.strata,
            key=f"merge_{id(data)}",
            help="Add sparse strata together, so that each group has tests and positives.",
        )
        widgets.button(
            "Merge",
            partial(_merge, chosen),
            key="merge",
            disabled=len(chosen) < 2,
            help="Choose two strata or more first.",
        )


def _merge(strata: list[str]) -> None:
    if set(strata) <= set((data := state.current().data).strata):
        _replace(merge_strata(data.table, strata), "merging strata")


def _replace(table: pd.DataFrame, step: str) -> None:
    data = state.current().data
    edited = replace(data, name=data.name.removesuffix(EDITED) + EDITED, table=table, sample=None)
    work = state.work().loading(edited, MAIN_SLOT, is_edit=True)
    kept_choices.store_loaded(work, step, only_dropped=True)

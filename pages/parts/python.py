"""The code behind a page."""

from collections.abc import Callable

import streamlit as st

from pages.parts import show
from vecore.analyses import snippets
from vecore.reading.dataset import Dataset
from vecore.tables.export import to_csv


def python_snippet(make: Callable[[], str], data: Dataset | None = None) -> None:
    if not (fold := st.expander("Do this in Python", key="python", on_change="rerun")).open:
        return
    with fold:
        if data and data.weekly and data.files:
            show.aside("Run it in the folder that holds the line list's files.")
        elif data and len(data.table) > snippets.MOST_ROWS:
            name = snippets.TABLE_FILE
            show.download_file(
                f"Download {name}", name, lambda: to_csv(data.table), "The code reads it."
            )
        st.code(make(), "python")

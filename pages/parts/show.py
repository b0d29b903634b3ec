"""Showing text and tables. All text goes through here, since Streamlit's own renders Markdown."""

from collections.abc import Callable, Iterable
from html import escape

import pandas as pd
import streamlit as st

from vecore.result import Caution
from vecore.tables.export import to_csv

_MOST_ROWS = 500


def _paragraphs(style: str, lines: Iterable[str], role: str = "note") -> None:
    if body := "".join(f"<p>{escape(line)}</p>" for line in lines):
        st.html(f'<div class="{style}" role="{role}">{body}</div>')


def answer(sentence: str) -> None:
    _paragraphs("answer", [sentence], "status")


def aside(*lines: str) -> None:
    _paragraphs("aside", lines)


def info(*lines: str) -> None:
    _paragraphs("box info", lines)


def problems(lines: Iterable[str]) -> None:
    _paragraphs("box problem", lines, "alert")


def cautions(notes: Iterable[str]) -> None:
    _paragraphs("box caution", [note for note in notes if isinstance(note, Caution)])


def notes(all_notes: Iterable[str], title: str = "Notes") -> None:
    """The notes that are not cautions."""
    items = [f"<li>{escape(note)}</li>" for note in all_notes if not isinstance(note, Caution)]
    if items:
        st.html(f'<div class="notes"><b>{escape(title)}</b><ul>{"".join(items)}</ul></div>')


def table(frame: pd.DataFrame, label: str, *, total: bool = False, labels: int = 1) -> None:
    """A table whose first `labels` columns name its rows. `total` stresses the last row."""
    shown = frame if len(frame) <= _MOST_ROWS else frame.iloc[[*range(_MOST_ROWS - 1), -1]]

    def row(values: Iterable[object], tag: str) -> str:
        cells = (
            f'<{tag} class="{"label" if place < labels else "value"}">{escape(str(value))}</{tag}>'
            for place, value in enumerate(values)
        )
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(row(values, "td") for values in shown.itertuples(index=False))
    st.html(
        f'<div class="scrolls" tabindex="0" role="region" aria-label="{escape(label)}">'
        f'<table class="results{" with-total" if total else ""}">'
        f"<thead>{row(frame.columns, 'th')}</thead><tbody>{body}</tbody></table></div>"
    )
    if len(shown) < len(frame):
        aside(f"{len(shown)} of {len(frame):,} rows are shown. The download has them all.")


def download(label: str, name: str, make: Callable[[], pd.DataFrame], about: str) -> None:
    st.download_button(
        label,
        lambda: to_csv(make()),
        file_name=f"{name}.csv",
        mime="text/csv",
        on_click="ignore",
        help=about,
        key=f"download_{name}",
    )

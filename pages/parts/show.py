"""Showing text and tables. All text goes through here, since Streamlit's own renders Markdown."""

import re
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape
from itertools import count

import pandas as pd
import streamlit as st

from pages.parts import state
from vecore.analyses.analysis import MAIN_SLOT
from vecore.analyses.catalog import ANALYSES
from vecore.base.notes import Caution
from vecore.base.progress import LISTENER
from vecore.base.wording import as_file_name, cell_text, plural, shortened
from vecore.display.main_number import PATTERN, main_number
from vecore.tables.export import to_csv
from vecore.tables.schema import LABEL_COLUMNS

MOST_OPEN_NOTES = 3
_MOST_ROWS = 500
_TYPES = {
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "R": "text/plain",
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def _paragraphs(style: str, lines: Iterable[str], role: str = "note", follows: str = "") -> None:
    """Live sliders know the lines as `follows`, then "`follows` 2" and so on."""
    names = (follows and f"{follows} {n}" if n > 1 else follows for n in count(1))
    if body := "".join(
        f"<p{_following(y)}>{escape(x)}</p>" for x, y in zip(lines, names, strict=False)
    ):
        st.html(f'<div class="{style}" role="{role}">{body}</div>')


def _following(name: str) -> str:
    return f' data-follows="{name}" data-after="{state.last_live_change()}"' if name else ""


def literal(text: str, most: int = 50) -> str:
    """A user's text for a widget's label. Only a code span is safe from Markdown."""
    return f"`{shortened(' '.join(text.replace('`', ' ').split()), most) or ' '}`"


def answer(sentence: str, follows: str = "answer", *, with_number: bool = False) -> None:
    if not (number := with_number and main_number(sentence)):
        _paragraphs("answer", [sentence], "status", follows)
        return
    st.html(
        f'<div class="headline"><div class="main-number" aria-hidden="true" '
        f'data-pattern="{escape(PATTERN)}"><span>{escape(number.name)} <b>{number.value}</b></span>'
        f'<small>{number.interval}</small></div><div class="answer" role="status">'
        f"<p{_following(follows)}>{escape(sentence)}</p></div></div>"
    )


def question(text: str) -> None:
    st.html(f'<div class="question" role="heading" aria-level="3"><p>{escape(text)}</p></div>')


def aside(*lines: str) -> None:
    _paragraphs("aside", lines)


def prose(*lines: str, follows: str = "") -> None:
    _paragraphs("prose", lines, follows=follows)


def info(*lines: str, follows: str = "") -> None:
    _paragraphs("box info", lines, follows=follows)


def problems(lines: Iterable[str]) -> None:
    _paragraphs("box problem", lines, "alert")


def caution(*lines: str) -> None:
    _paragraphs("box caution", lines)


def begin_page() -> None:
    st.session_state["room for notes"] = MOST_OPEN_NOTES


def _open_and_folded(
    lines: list[str], least: int = 0, most: int = MOST_OPEN_NOTES
) -> tuple[list[str], list[str]]:
    """A page has room for a few. Its cautions are shown first, and so take that room first."""
    left = st.session_state.get("room for notes", MOST_OPEN_NOTES)
    room = min(max(left, least), most)
    st.session_state["room for notes"] = max(left - len(lines[:room]), 0)
    return lines[:room], lines[room:]


def _folded(inside: str, count: int, kind: str, is_all: bool) -> str:
    title = plural(count, kind if is_all else f"more {kind}")
    return f"<details><summary>{title}</summary>{inside}</details>" if count else ""


def cautions(notes: Iterable[str], *, before_answer: bool = False) -> None:
    """One is always open, and those that come before the answer leave room for the answer's."""
    lines: list[str] = [note for note in notes if isinstance(note, Caution)]
    parts = _open_and_folded(lines, 1, MOST_OPEN_NOTES - before_answer)
    shown, more = ("".join(f"<p>{escape(x)}</p>" for x in each) for each in parts)
    if shown or more:
        more = _folded(more, len(parts[1]), "caution", not shown)
        st.html(f'<div class="box caution" role="note">{shown}{more}</div>')


def notes(all_notes: Iterable[str], title: str = "") -> None:
    """The notes that are not cautions. A list with a `title` is not the answer's, and is whole."""
    lines = [note for note in all_notes if not isinstance(note, Caution)]
    parts = (lines, []) if title else _open_and_folded(lines)
    shown, more = ("".join(f"<li>{escape(x)}</li>" for x in each) for each in parts)
    if lines:
        more = _folded(f"<ul>{more}</ul>", len(parts[1]), "note", not shown)
        shown = shown and f"<b>{escape(title or 'Notes')}</b><ul>{shown}</ul>"
        st.html(f'<div class="notes">{shown}{more}</div>')


def progress(doing: str) -> Callable[..., None]:
    """Takes the share of the work that is done. A bar appears only for long work."""
    place, began, shown = st.empty(), time.monotonic(), 0.0

    def advance(done: float, doing: str = doing) -> None:
        nonlocal shown
        if done >= 1:
            place.empty()
        elif time.monotonic() - began > 0.5 and abs(done - shown) > 0.02:
            place.progress(shown := done, f"{doing}…")

    return advance


@contextmanager
def reported_progress() -> Iterator[None]:
    """The same bar, for any work inside that reports to `LISTENER`."""
    token = LISTENER.set(advance := progress("Working"))
    try:
        yield
    finally:
        LISTENER.reset(token)
    advance(1)


def table(
    frame: pd.DataFrame,
    label: str,
    labels: int = 1,
    total: bool = False,
    *,
    unrolled: int = 41,
    stacked: bool = False,
    lit: int = 0,
    follows: str = "",
    style: str = "",
) -> None:
    """A table whose first `labels` columns name its rows. `total` stresses the last row.

    With more than `unrolled` rows, it scrolls. `stacked` puts intervals under their estimates.
    The first `lit` columns after the first are lit up.
    """
    shown = frame if len(frame) <= _MOST_ROWS else frame.iloc[[*range(_MOST_ROWS - 1), -1]]

    def cell(value: object, is_label: bool) -> str:
        first, bracket, rest = _text(value).partition(" (")  # An interval stays in one piece.
        return (
            f'{first} <span class="bracket">({rest}</span>'
            if bracket and not is_label
            else _text(value)
        )

    # On a phone, each row of a wide table becomes a list, in which a cell carries its heading.
    is_wide = len(frame.columns) > 3 and not style
    headings = [f' data-heading="{_text(x)}"' if is_wide else "" for x in frame.columns]

    def row(values: Iterable[object], tag: str) -> str:
        cells = []
        for place, value in enumerate(values):
            kind = ("label" if place < labels else "value") + (" lit" if 0 < place <= lit else "")
            heading = headings[place] if tag == "td" else ""
            cells.append(f'<{tag} class="{kind}"{heading}>{cell(value, place < labels)}</{tag}>')
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(row(values, "td") for values in shown.itertuples(index=False))
    st.html(
        f'<div class="{f"{style} scrolls".strip()}{" long" if len(shown) > unrolled else ""}" '
        f'tabindex="0" role="region" aria-label="{escape(label)}">'
        f'<table class="results{" with-total" if total else ""}{" stacked" if stacked else ""}'
        f'{" wide" if is_wide else ""}"'
        f"{_following(follows)}>"
        f"<thead>{row(frame.columns, 'th')}</thead><tbody>{body}</tbody></table></div>"
    )
    if len(shown) < len(frame):
        aside(f"{len(shown)} of {len(frame):,} rows are shown. Downloads have them all.")


def _text(value: object) -> str:
    return escape(cell_text(value))


def preview(cells: pd.DataFrame, lit: int = 0) -> None:
    """A file's cells as they are, with the spreadsheet's row numbers."""
    text = cells.map(lambda cell: shortened(cell, 60))
    text.insert(0, "", cells.index.astype(str), allow_duplicates=True)
    table(text, "The file", labels=len(text.columns), unrolled=0, lit=lit, style="preview")


def understood(counts: pd.DataFrame, assumed: Sequence[str]) -> None:
    """A user's table as it was read, beside all that reading it took for granted."""
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.html('<div class="notes"><b>The table as understood</b></div>')
        labels = sum(name in LABEL_COLUMNS for name in counts.columns)
        table(counts, "The table as understood", labels=labels, unrolled=12)
    with right:
        notes(assumed, "Assumed in reading it")


def download_stem() -> str:
    """The page's table and the time, so that one download is not taken for another."""
    page = st.session_state.get("page")
    slot = next((each.slot for each in ANALYSES if each.title == page), MAIN_SLOT)
    tables = [state.current().table(slot)] if slot else []
    if page == "Report":
        tables = [x for x in state.current().tables.values() if not x.sample] or tables
    name = re.sub(r"\.\w{2,4}$", "", tables[0].sample or tables[0].name) if tables else "plan"
    name = as_file_name("lesson" if page == "Learn" else name, 40)
    return f"{name}-{time.strftime('%Y-%m-%d-%H%M')}"


def download(label: str, name: str, make: Callable[[], pd.DataFrame], about: str) -> None:
    download_file(label, f"{name}.csv", lambda: to_csv(make()), about, key=f"download_{name}")


def download_file(
    label: str,
    name: str,
    make: Callable[[], str | bytes],
    about: str,
    *,
    key: str | None = None,
    primary: bool = False,
    exact_name: bool = False,
) -> None:
    """`make` runs on the click, and cannot see the session."""
    st.download_button(
        label,
        make,
        file_name=name if exact_name else f"{download_stem()}-{name}",
        mime=_TYPES[name.rpartition(".")[2]],
        on_click="ignore",
        help=about,
        key=key or f"download {label}",
        type="primary" if primary else "secondary",
    )

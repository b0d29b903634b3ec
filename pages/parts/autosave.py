"""Keeping the work: as a file, and as a copy in the user's own browser."""

from dataclasses import dataclass, field
from typing import cast
from uuid import uuid4

import streamlit as st

from pages.parts import components, hosting, show, state, table_history
from pages.parts.mapping import drafts
from vecore.analyses.analysis import MAIN_SLOT, Analysis
from vecore.analyses.catalog import TITLES, worked_on
from vecore.analyses.elicitation.choices import has_own_meeting
from vecore.base.errors import InputError
from vecore.base.wording import listing, plural, shortened
from vecore.saved import file
from vecore.saved.browser_copy import Work, from_copy, to_copy
from vecore.stats.elicitation.meeting import Meeting


@dataclass
class _Link:
    """What the browser has to be told, to keep the right copy."""

    session: str = field(default_factory=lambda: uuid4().hex)
    turn: int = 0  # Goes up when the work is replaced, which starts another copy.
    forget: str = ""  # The copies to delete at this turn: those of this "tab", or "all".
    answered: str | None = None  # The browser's last request to restore.
    refused: bool = False
    work: Work | None = None  # What the copy and its title were made from.
    copy: str | None = None
    title: str = ""


def _link() -> _Link:
    return cast(_Link, st.session_state.setdefault("link to the browser", _Link()))


def keep_in_browser(list_all: bool) -> None:
    """Send the work to the browser, which may ask in return for an earlier copy to be restored."""
    link, analysis = _link(), state.current()
    work = Work(
        analysis, table_history.everything(), dict(st.session_state.get("meeting place", {}))
    )
    if link.work != work:
        link.work, link.title = work, _title(analysis)
        link.copy = to_copy(work) if state.is_touched() else None
    data = {name: value for name, value in vars(link).items() if name != "work"}
    data |= {"touched": state.is_touched(), "listAll": list_all, "unfinished": _unfinished_file()}
    components.mount(
        ("dom.js", "streamlit.js", "typing.js", "focus.js", "autosave.js"),
        "autosave",
        data,
        on_restore_change=_restore,
    )
    with st.container(key="opened"):
        show.problems(st.session_state.pop("not opened", ()))
        show.info(*st.session_state.pop("was opened", ()))


def _unfinished_file() -> str:
    """A file that is being checked, which a reload would lose."""
    if drafts.is_open():
        return drafts.current().name
    is_loading = st.session_state.get("line list open") and st.session_state.get("line list drafts")
    return "A line list" * bool(is_loading)


def _title(analysis: Analysis) -> str:
    own = [data.name for data in analysis.tables.values() if not data.sample]
    pages = [TITLES[name] for name in worked_on(analysis)]
    if has_own_meeting(analysis):
        pages.append(plural(len(analysis.of(Meeting).experts), "expert"))
    return f"{listing(own or [analysis.data.name])} ({', '.join(pages) or 'settings'})"


def _restore() -> None:
    link, asked = _link(), st.session_state["autosave"].get("restore")
    if not asked or asked["id"] == link.answered:
        return
    try:
        work = from_copy(asked["copy"])
    except InputError as error:
        st.session_state["not opened"] = ["Your earlier work was not restored.", *error.problems]
        link.answered, link.refused = asked["id"], True
        return
    link.answered, link.refused = asked["id"], False
    _clear()
    state.store(work.analysis)
    table_history.put_back(work.set_aside)
    st.session_state["meeting place"] = work.place


def _clear() -> None:
    """Forget tables, drafts and results. Uploaders get new keys, since they cannot be emptied."""
    for key in set(st.session_state) - {"link to the browser", "autosave", "page", hosting.HOSTED}:
        del st.session_state[key]
    st.session_state["uploads"] = uuid4().hex


def _replace_work(forget: str) -> None:
    _link().turn += 1
    _link().forget = forget
    _clear()


def open_file(name: str, content: bytes) -> None:
    try:
        analysis = file.reopen(content)
    except InputError as error:
        st.session_state["not opened"] = [
            f"{name} was not opened, and nothing has changed.",
            *error.problems,
        ]
        return
    had_work = state.is_touched()
    _replace_work(forget="")
    state.store(analysis)
    earlier = " The work that it replaces can be restored on the Report page." * had_work
    st.session_state["was opened"] = [f"{name} is open.{earlier}"]


def save_button(label: str, about: str, *, with_rows: bool = False, primary: bool = False) -> None:
    analysis = state.current()
    show.download_file(
        label,
        "analysis.json",
        lambda: file.save(analysis, with_rows=with_rows),
        about,
        key=label,
        primary=primary,
    )


def save_buttons() -> None:
    with st.container(horizontal=True, gap="xsmall", key="frame_buttons"):
        save_button(
            "Save",
            "Download the whole analysis as a file. Rows of people are left out; the Report "
            "page can include them.",
        )
        with st.popover("Start over", key=f"start over {_link().turn}"):
            show.aside("Either button clears your tables and settings, and this browser's copy.")
            st.button(
                "Clear this tab's work", on_click=_replace_work, args=("tab",), type="primary"
            )
            st.button(
                "Clear earlier work too",
                on_click=_replace_work,
                args=("all",),
                help="For a shared computer. Only other tabs that are open keep their copies.",
            )
    _set_aside_note()


def _set_aside_note() -> None:
    names = [
        x.name
        for slot, each in table_history.everything()
        if not (x := each.table(slot)).sample or (slot is MAIN_SLOT and has_own_meeting(each))
    ]
    with st.container(key="put_aside"):
        if names:
            short = listing((shortened(name, 24) for name in dict.fromkeys(names)), "or", most=1)
            show.aside(f"Save holds only the tables in use, not {short}.")

"""The copy of the work in the user's own browser, with the fits that stand in for its rows."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import cast
from weakref import WeakKeyDictionary

import streamlit as st

from pages.parts import components, show, state, widgets
from pages.parts.computing import remember
from pages.parts.mapping import drafts
from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.adjusted.fitting import Fitted, fitted, inputs_of, model_inputs
from vecore.analyses.analysis import Analysis
from vecore.analyses.catalog import TITLES, worked_on
from vecore.analyses.history import History
from vecore.analyses.paper import estimates
from vecore.analyses.paper.choices import PaperChoices, PaperResult
from vecore.analyses.work import Work
from vecore.base.errors import InputError
from vecore.base.wording import listing, plural
from vecore.reading.dataset import Dataset
from vecore.rooms.relay import RELAY
from vecore.saved import file
from vecore.saved.browser_copy import from_copy, is_too_large, to_copy
from vecore.stats.elicitation.meeting import Meeting

_COOKIE = "vecore_has_copy"  # Set by web/autosave.js.
HOSTED = "hosted meeting"  # Its key.
# What outlasts "Start over": the links to the browser and the room, and what undoing it needs.
_LASTING = {"link to the browser", "autosave", "page", "session", "live", HOSTED}
_MOST_UNSTORED = 8
_FOR_UNDOING = {"history", "used files"}


@dataclass
class _Link:
    """What the browser has to be told, to keep the right copy."""

    waits: bool  # For the browser to say whether it has a copy to restore.
    turn: int = 0  # Goes up when the work is replaced, which starts another copy.
    forget: str = ""  # The copies to delete at this turn: those of this "tab", or "all".
    answered: str | None = None  # The browser's last request to restore.
    refused: bool = False
    lost: tuple[str, ...] = ()  # Why this tab's own work is not back.
    source: object = None  # What the copy and its title were made from.
    copy: str | None = None
    title: str = ""
    number: int = 0  # Of the copy.
    unstored: dict[int, Meeting] = field(default_factory=dict)  # In the last copies, by number.
    # Each list's last results, with their inputs. The copy holds them in the place of its rows.
    results: WeakKeyDictionary[Dataset, dict[type, tuple[object, object]]] = field(
        default_factory=WeakKeyDictionary
    )


def _link() -> _Link:
    if "link to the browser" not in st.session_state:
        st.session_state["link to the browser"] = _Link(st.context.cookies.get(_COOKIE) == "yes")
    return cast(_Link, st.session_state["link to the browser"])


def turn() -> int:
    """It goes up whenever the work is replaced."""
    return _link().turn


def keep_in_browser(list_all: bool) -> None:
    """Send the work to the browser, which may ask in return for an earlier copy to be restored.

    While the user's own work may still come back, the page ends here, before a sample's numbers.
    """
    link, work = _link(), state.work()
    names = "waits", "turn", "forget", "answered", "refused"
    data = {name: getattr(link, name) for name in names} | _newest_copy()
    data |= {"tooLarge": is_too_large(work), "listAll": list_all, "unfinished": _unfinished_file()}
    data |= {"downloadStem": show.download_stem()}
    components.mount(
        ("dom.js", "streamlit.js", "typing.js", "focus.js", "autosave.js"),
        "autosave",
        data,
        on_restore_change=_restore,
        on_merge_change=_merge,
    )
    with st.container(key="opened"):
        show.problems(link.lost or st.session_state.pop("not opened", ()))
        show.info(*st.session_state.pop("was opened", ()))
    if link.waits or link.lost:
        with st.container(key="waiting" if link.waits else "lost"):
            show.prose(*["Looking for your work in this browser…"] if link.waits else ())
            st.button("Go on without it, from the samples", on_click=_stop_waiting)
        widgets.stop()


def _newest_copy() -> dict[str, object]:
    link, work, meeting = _link(), state.work(), state.chosen(Meeting)
    if link.source != (source := (work, dict(st.session_state.get("meeting place", {})))):
        link.title, link.number = _title(work.analysis), link.number + 1
        link.copy = to_copy(_with_results(work), source[1]) if state.is_touched() else None
        link.unstored = dict([*link.unstored.items(), (link.number, meeting)][-_MOST_UNSTORED:])
        link.source = source
    about = {"session": state.session(), "meeting": meeting.id}
    return about | {name: getattr(link, name) for name in ("copy", "title", "number")}


def store_answers(*, is_sent: bool) -> None:
    """Have the browser store what phones have sent, and then let them know.

    `is_sent` says that the newest copy is on its way already.
    """

    def stored() -> None:
        receipt = st.session_state["store answers"].get("stored") or {}
        if receipt.get("session") == state.session() and (
            meeting := _link().unstored.get(receipt["number"])
        ):
            RELAY.confirm(meeting)

    data = {}
    if RELAY.awaits_storing(state.chosen(Meeting)):
        # A component runs only for new data, and a receipt can be lost.
        data = _newest_copy() | {"asked": time.monotonic()} | ({"copy": None} if is_sent else {})
    components.mount(("store_answers.js",), "store answers", data, on_stored_change=stored)


def _merge() -> None:
    """The browser has other copies of the meeting that is open."""
    work = state.work()
    for text in st.session_state["autosave"].get("merge") or ():
        with suppress(InputError):
            work = work.knowing(from_copy(text)[0].meetings.values())
    _note_later_entries(state.chosen(Meeting), work)
    state.receive(work.analysis.of(Meeting))


def _note_later_entries(opened: Meeting, work: Work) -> None:
    if more := len(work.analysis.of(Meeting).entries) - len(opened.entries):
        st.session_state.setdefault("was opened", []).append(
            f"This browser knew more of the meeting, and {plural(more, 'entry', 'entries')} joined "
            "its record. A private window opens a file without them."
        )


def _stop_waiting() -> None:
    _link().waits, _link().lost = False, ()


# By the record that holds a result: the choices for which it is true.
_INPUTS: dict[type, Callable[[Analysis], object]] = {
    AdjustedChoices: model_inputs,
    PaperChoices: lambda analysis: estimates.inputs_of(analysis)[1:],
}


def kept_fit(analysis: Analysis) -> Fitted:
    with show.reported_progress():
        fit = remember("adjusted fit", inputs_of(analysis), partial(fitted, analysis), shared=True)
    _keep(analysis, AdjustedChoices, fit.result)
    return fit


def kept_paper(analysis: Analysis) -> PaperResult:
    with show.reported_progress():
        work_out = partial(estimates.paper_result, analysis)
        result = remember("paper", estimates.inputs_of(analysis), work_out, shared=True)
    _keep(analysis, PaperChoices, result)
    return result


def _keep(analysis: Analysis, record: type, result: object) -> None:
    """If the copy was sent before this result was known, the page runs again."""
    link, data = _link(), analysis.table(PEOPLE_SLOT)
    if data.sample or not data.persons:
        return
    if (known := link.results.setdefault(data, {})).get(record, (None, None))[1] is not result:
        known[record], link.source = (_INPUTS[record](analysis), result), None
        st.rerun()


def _with_results(work: Work) -> Work:
    def completed(analysis: Analysis) -> Analysis:
        if (data := analysis.table(PEOPLE_SLOT)).persons is None:
            return analysis
        for record, inputs_now in _INPUTS.items():
            inputs, result = _link().results.get(data, {}).get(record, (None, None))
            analysis = analysis.choosing(
                record, result=result if inputs == inputs_now(analysis) else None
            )
        return analysis

    set_aside = (each._replace(analysis=completed(each.analysis)) for each in work.set_aside)
    return replace(work, analysis=completed(work.analysis), set_aside=tuple(set_aside))


def _unfinished_file() -> str:
    """A file that is being checked, which a reload would lose."""
    if drafts.is_open():
        return drafts.file().draft.name
    is_loading = st.session_state.get("line list open") and st.session_state.get("line list drafts")
    return "A line list" if is_loading else ""


def _title(analysis: Analysis) -> str:
    own = [data.name for data in analysis.tables.values() if not data.sample]
    pages = [TITLES[name] for name in worked_on(analysis)]
    if analysis.of(Meeting).is_own:
        pages.append(plural(len(analysis.of(Meeting).panel.experts), "expert"))
    return (
        f"{listing(dict.fromkeys(own or [analysis.data.name]))} ({', '.join(pages) or 'settings'})"
    )


def _restore() -> None:
    link, asked = _link(), st.session_state["autosave"].get("restore")
    if not asked or asked["id"] == link.answered:
        return
    link.answered, link.refused, link.waits = asked["id"], False, False
    if asked["copy"] is None:
        return
    try:
        work, place = from_copy(asked["copy"])
    except InputError as error:
        link.refused, problems = True, ("Your earlier work was not restored.", *error.problems)
        if asked["isOwn"]:
            link.lost = problems
        else:
            st.session_state["not opened"] = problems
        return
    work = work.knowing(state.work().meetings.values())
    _clear(_FOR_UNDOING)
    if asked["isOwn"]:
        state.set_history(History(work))
    else:
        state.action(partial(state.store_work, work), "restoring earlier work")()
    st.session_state["meeting place"] = place


def _clear(but: set[str]) -> None:
    """Forget drafts, results and what is open."""
    for key in set(st.session_state) - _LASTING - but:
        del st.session_state[key]
    widgets.empty_uploaders()


def replace_work(work: Work, step: str, forget: str = "") -> None:
    _link().turn += 1
    _link().forget = forget
    _clear(_FOR_UNDOING)
    state.store_work(work, step)


def clear_everything() -> None:
    """Whoever uses this computer next must not get the work back by undoing."""
    _link().turn += 1
    _link().forget = "all"
    RELAY.forget(each.key for each in state.work().meetings.values())
    _clear(set())


def open_file(name: str, content: bytes) -> None:
    try:
        analysis = file.reopen(content)
    except InputError as error:
        st.session_state["not opened"] = [
            f"{name} was not opened, and nothing has changed.",
            *error.problems,
        ]
        return
    earlier = " Undo brings back the work that it replaces." if state.is_touched() else ""
    work = Work(analysis).knowing(state.work().meetings.values())
    replace_work(work, f"opening {name}")
    st.session_state["was opened"] = [f"{name} is open.{earlier}"]
    _note_later_entries(analysis.of(Meeting), work)

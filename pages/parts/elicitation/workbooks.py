"""Experts who answer alone, in a workbook."""

from functools import partial

import streamlit as st

from pages.parts import show, state, widgets
from vecore.analyses.elicitation.choices import for_real_experts
from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.saved.answer_workbook import to_workbook
from vecore.saved.expert_answers import from_file
from vecore.saved.returned import Returned
from vecore.stats.elicitation.entry import Way
from vecore.stats.elicitation.expert import Expert
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.panel import Panel

_WAYS = {Way.PHONE: "on a phone", Way.WORKBOOK: "in a workbook", Way.KEYBOARD: "at this keyboard"}


def download_button(label: str, panel: Panel, expert: Expert | None) -> None:
    about = "For an expert who cannot reach this server. It has the questions, and no counts."
    show.download_file(label, "questions.xlsx", partial(to_workbook, panel, expert), about)


def uploader(now: Meeting) -> None:
    with st.expander("Add experts who answered alone"):
        download_button("Download a workbook to send them", now.panel, None)
        widgets.uploader(
            "The workbooks that they sent back",
            "answers",
            _take,
            accept_multiple_files=True,
            max_upload_size=5,
        )
    with st.container():
        show.problems(st.session_state.pop("refused files", ()))
        show.info(*st.session_state.pop("taken files", ()))
        if unclaimed := st.session_state.get("unclaimed files"):
            _ask_who(now, *unclaimed[0])


def _take(name: str, content: bytes) -> None:
    widgets.empty_uploaders()
    now = for_real_experts(state.current())
    try:
        returned = from_file(content, now.panel.form)
    except InputError as error:
        return _refuse(name, error)
    candidates = returned.candidates(now)
    if returned.was_added(now):
        _say(f"{name} was added before, so nothing has changed.")
    elif not candidates:
        _add(name, returned, None)
    elif len(candidates) == 1 and returned.is_from(candidates[0], now):
        _add(name, returned, candidates[0].id)
    else:
        st.session_state.setdefault("unclaimed files", []).append((name, returned))


def _add(name: str, returned: Returned, who: str | None) -> None:
    now = for_real_experts(state.current())
    try:
        new = returned.added(now, (who and now.panel.expert(who)) or None)
    except InputError as error:
        return _refuse(name, error)
    if new is now:
        return _say(f"{name} has no new answers, so nothing has changed.")
    state.store(state.current().using(new), f"adding {name}")
    expert = new.panel.expert(new.entries[-1].who)
    assert expert is not None
    is_reworded = any(not new.panel.asks(x) for x in returned.answers if not x.answer.is_blank)
    _say(
        f"{name} was added, under {expert.name}."
        + (
            " They were removed, so it counts only if they are readmitted."
            if expert in new.panel.removed
            else ""
        )
        + (
            " Its questions were worded differently, so those answers do not count."
            if is_reworded
            else ""
        )
        + (
            " It is from round one, so their answers of round two stand."
            if returned.round == 1 and any(each.round > 1 for each in expert.sources.values())
            else ""
        )
    )


def _say(line: str) -> None:
    st.session_state.setdefault("taken files", []).append(line)


def _refuse(name: str, error: InputError) -> None:
    st.session_state.setdefault("refused files", []).append(f"{name} was not added. {error}")


def _ask_who(now: Meeting, name: str, returned: Returned) -> None:
    def answer(who: str | None, is_added: bool = True) -> None:
        if (name, returned) in (unclaimed := st.session_state["unclaimed files"]):
            unclaimed.remove((name, returned))
            if is_added:
                _add(name, returned, who)

    show.question(
        f"{name} is signed {quoted(returned.name)}. The meeting has that name. Who is it from?"
    )
    for each in returned.candidates(now):
        ways = listing(text for way, text in _WAYS.items() if way in each.ways)
        label = show.literal(each.name) + (f", who answered {ways}" if ways else "")
        widgets.button(
            label,
            partial(answer, each.id),
            key=f"from {each.id}",
            help="Its answers replace theirs.",
        )
    with st.container(horizontal=True):
        widgets.button("Another person", partial(answer, None))
        widgets.button("Leave it out", partial(answer, None, False))

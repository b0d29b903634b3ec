"""Keeping the session's room open, and bringing its answers into the meeting."""

from uuid import uuid4

import streamlit as st

from pages.parts import state
from vecore.analyses.elicitation.choices import questions_of
from vecore.analyses.elicitation.questions import question_text, same_side_text
from vecore.base.errors import InputError
from vecore.rooms.relay import RELAY, Posted
from vecore.rooms.sheet import MOST_QUESTIONS, with_sheets
from vecore.stats.elicitation.meeting import Meeting

HOSTED = "hosted room"  # Its key and host. It outlasts "Start over", so that the room is closed.
_POLL_SECONDS = 0.7
_MOST_POSTS = 3


def _key() -> str | None:
    room = state.chosen(Meeting).room
    return room.key if room and room.is_open else None


def _host() -> str:
    return str(st.session_state.setdefault("room host", uuid4().hex))


def take_over() -> None:
    st.session_state.pop("room host", None)


def trouble() -> tuple[str, ...]:
    return tuple(st.session_state.get("room trouble", ()))


def is_displaced() -> bool:
    return bool(st.session_state.get("room displaced"))


def exchange() -> None:
    """Every page does this, so that a restarted server soon knows the room again."""
    key, hosted = _key(), st.session_state.pop(HOSTED, None)
    if hosted and hosted[0] != key:
        RELAY.close(*hosted)
    st.session_state.update({"room trouble": (), "room displaced": False})
    if key is None:
        return
    st.session_state[HOSTED] = key, _host()
    analysis = state.current()
    meeting = analysis.of(Meeting)
    try:
        if len(questions := questions_of(analysis)) > MOST_QUESTIONS:
            raise InputError(
                f"There are {len(questions)} questions, and a room takes {MOST_QUESTIONS}. Let "
                "strata share an answer, in step 1."
            )
        texts = {each: question_text(analysis, each) for each in questions}
        same_side = same_side_text(analysis, questions)
        # A meeting that took in answers is posted again, since phones read their own from it.
        for _ in range(_MOST_POSTS):
            sheets = RELAY.host(key, _host(), Posted(meeting, texts, same_side))
            st.session_state["room displaced"] = sheets is None
            if (new := with_sheets(meeting, sheets or {}, questions)) is meeting:
                break
            state.receive(meeting := new)
    except InputError as error:
        st.session_state["room trouble"] = error.problems


def watch() -> None:
    if _key() and not (trouble() or is_displaced()):
        _poll([True])


@st.fragment(run_every=_POLL_SECONDS)
def _poll(is_whole_page: list[bool]) -> None:
    """The page runs again only when there is news, and never before it has been drawn."""
    if not is_whole_page and (key := _key()) and RELAY.needs_host(key, _host()):
        st.rerun()
    is_whole_page.clear()

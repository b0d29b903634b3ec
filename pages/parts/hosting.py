"""Keeping the session's meeting together with its other copies, and with its room."""

import streamlit as st

from pages.parts import autosave, state
from vecore.base.errors import InputError
from vecore.rooms.relay import RELAY
from vecore.stats.elicitation.meeting import Meeting

_POLL_SECONDS = 0.7


def trouble() -> tuple[str, ...]:
    return tuple(st.session_state.get("room trouble", ()))


def exchange() -> None:
    """Every page does this, so that a restarted server soon knows the room again."""
    meeting, last = state.chosen(Meeting), st.session_state.get(autosave.HOSTED)
    if last and last != meeting.key:
        RELAY.leave(last)
    st.session_state.update({autosave.HOSTED: meeting.key, "room trouble": ()})
    try:
        if meeting.key and (merged := RELAY.exchange(meeting)) is not meeting:
            state.receive(merged)
    except InputError as error:
        st.session_state["room trouble"] = error.problems


def watch(*, redraws: bool) -> None:
    """Answers are taken in on every page. One that `redraws` shows them as they come."""
    meeting = state.chosen(Meeting)
    with st.container(key="watching"):
        if meeting.has_open_room or (meeting.key and RELAY.awaits_storing(meeting)):
            _poll([True], redraws)


@st.fragment(run_every=_POLL_SECONDS)
def _poll(is_whole_page: list[bool], redraws: bool) -> None:
    before = state.chosen(Meeting)
    if not is_whole_page:
        exchange()
        if redraws and state.chosen(Meeting) is not before:
            st.rerun()
    autosave.store_answers(is_sent=bool(is_whole_page))
    is_whole_page.clear()

"""The room, in which experts answer on their phones: its link, and who has answered."""

from functools import lru_cache, partial
from html import escape

import segno
import streamlit as st

from pages.parts import hosting, links, show, state, widgets
from pages.parts.elicitation import meeting, people, rounds, wording
from vecore.analyses.analysis import Analysis
from vecore.analyses.elicitation.choices import for_real_experts
from vecore.rooms.addresses import is_loopback
from vecore.rooms.relay import token_of
from vecore.stats.elicitation.entry import Kind
from vecore.stats.elicitation.meeting import Meeting


def room_button(now: Meeting) -> None:
    if now.has_open_room:
        about = "The link stops working. The answers stay in the record."
        widgets.button("Close the room", partial(meeting.add, Kind.ROOM, ""), help=about)
    else:
        about = "Experts answer privately on their own phones, from a link or a QR code."
        widgets.button("Open a room", _open_room, type="primary", help=about)


def _open_room() -> None:
    now = for_real_experts(state.current())
    now = now if now.panel.joined else rounds.reopened(now)
    meeting.edit(lambda _: now.adding(Kind.ROOM, now.room_mark))
    if state.chosen(Meeting).has_open_room:
        meeting.go(step=meeting.ASK, expert=None)
        st.session_state["typing in"] = False


def waiting(analysis: Analysis, now: Meeting) -> None:
    """The projector's view, while the room takes answers."""
    show.problems(hosting.trouble())
    link, others = st.columns([2, 3], gap="large")
    with link:
        _link(now.key)
    with others:
        show.answer(rounds.progress(now.panel))
        with st.container(horizontal=True):
            rounds.close_button(now.panel, primary=True)
            people.changes(now.panel)
        rounds.roster(now.panel)
    wording.fields(analysis, now.panel.form)


def _link(key: str) -> None:
    addresses = links.addresses()
    picture, address = st.container(), addresses[0]
    if len(addresses) > 1:
        about = "This computer is on several networks. Choose the one that the phones are on."
        address = st.selectbox("Address", addresses, help=about)
    link = f"{address}/answer?room={token_of(key)}"
    picture.html(
        f'<div class="room-link"><img src="{_qr_code(link)}" alt="QR code of the link">'
        f'<a href="{escape(link)}" target="_blank">{escape(link)}</a></div>'
    )
    if is_loopback(str(st.get_option("server.address") or "")):
        show.caution(
            "For now this link works only on this computer. For phones, stop vecore and start it "
            "again as: vecore --host 0.0.0.0 "
            "(this page then gets its table and answers back).",
            "Anyone on your network can then open vecore, with no login or encryption. They get a "
            "session of their own, and not your table.",
        )


@lru_cache(maxsize=32)
def _qr_code(link: str) -> str:
    return str(segno.make(link, error="m").png_data_uri(scale=8))

"""The room as the projector shows it: the link, who has answered, and then the curves."""

import secrets
from collections.abc import Sequence
from dataclasses import astuple, replace
from functools import lru_cache
from html import escape
from typing import Any

import segno
import streamlit as st

from pages.parts import components, hosting, show, state, widgets
from pages.parts.elicitation import meeting
from vecore.analyses.analysis import Analysis
from vecore.analyses.elicitation.choices import without_example
from vecore.analyses.elicitation.figures import opinions
from vecore.analyses.elicitation.questions import is_about_testing, question_text
from vecore.analyses.elicitation.rounds import movement
from vecore.base.wording import number, plural
from vecore.rooms.addresses import is_loopback, server_addresses
from vecore.rooms.relay import token_of
from vecore.stats.bayesian.posterior import MOST_PARTS_APART
from vecore.stats.elicitation.feedback import combined_range, fitted
from vecore.stats.elicitation.meeting import Expert, Meeting, Question
from vecore.stats.elicitation.room import LONGEST_PHRASE, Room

_ROUNDS = {1: "one", 2: "two"}
_WORDS = {
    "disease": ("The disease", "influenza", "As in: One has influenza."),
    "test": ("The test", "a swab", "As in: …likelier is the first to get a swab?"),
    "people": ("The people", "children", "In the plural, as in: Two vaccinated children."),
    "strata": ("Before a stratum's name", "aged", 'As in: aged 5-9. Or "living in".'),
}


def is_open(now: Meeting) -> bool:
    return bool(now.room and now.room.is_open)


def is_projected(now: Meeting) -> bool:
    return is_open(now) and not st.session_state.get("typing in")


def open_room() -> None:
    now = without_example(state.current())
    room = now.room or Room()
    is_taking = room.is_taking or not now.real_experts  # A round that was closed stays closed.
    room = replace(
        room, key=room.key or secrets.token_urlsafe(24), is_open=True, is_taking=is_taking
    )
    meeting.edit(lambda _: replace(now, room=room))
    meeting.go(step="2. Ask", expert=None)
    st.session_state["typing in"] = False


def set_room(**changes: Any) -> None:
    """Answers stop first, so that none which a phone was told had arrived is lost."""
    for step in ({"is_taking": False}, changes):
        if room := state.chosen(Meeting).room:
            state.choose(Meeting, room=replace(room, **step))
        hosting.exchange()


def _open_round_two() -> None:
    meeting.edit(Meeting.in_round_two)
    set_room(is_taking=True)


def waits_for_round(now: Meeting) -> bool:
    """While experts answer, the projector must show neither their answers nor the result."""
    if is_waiting := bool(now.room and now.room.is_open and now.room.is_taking):
        show.answer(
            "The room is still taking answers, which stay private until the round is closed."
        )
        widgets.button("Close the round", set_room, type="primary")
    return is_waiting


def wording_fields(analysis: Analysis, questions: Sequence[Question]) -> None:
    wording = analysis.of(Meeting).wording
    unused = {"test": not is_about_testing(analysis), "strata": len(analysis.data.strata) < 2}
    with st.container(horizontal=True):
        for field, (label, example, about) in _WORDS.items():

            def reworded(now: Meeting, new: str, field: str = field) -> Meeting:
                return replace(now, wording=replace(now.wording, **{field: new}))

            if not unused.get(field):
                widgets.text(
                    label,
                    meeting.control(f"wording {field}", getattr(wording, field), reworded),
                    max_chars=LONGEST_PHRASE,
                    placeholder=f"e.g. {example}",
                    help=about,
                )
    show.aside(f"The first question reads: {question_text(analysis, questions[0])}")


def projector(analysis: Analysis, questions: Sequence[Question]) -> None:
    now = analysis.of(Meeting)
    assert now.room is not None
    show.problems(hosting.trouble())
    if hosting.is_displaced():
        show.info("This room is now run from another tab, and the answers go there.")
        widgets.button("Run it from this tab", hosting.take_over)
    elif now.room.is_taking:
        _waiting(analysis, questions, now.room)
    else:
        _discussion(now, questions)


def _waiting(analysis: Analysis, questions: Sequence[Question], room: Room) -> None:
    now = analysis.of(Meeting)
    link, people = st.columns([2, 3], gap="large")
    with link:
        _link(room)
    with people:
        states = {each.name: _progress(each, now, questions) for each in now.real_experts}
        done = sum(is_done for is_done, _ in states.values())
        count = f"{done} of {len(states)} finished" if states else "nobody has joined yet"
        show.answer(f"Round {_ROUNDS[now.round]}: {count}.")
        with st.container(horizontal=True):
            widgets.button(
                f"Close round {_ROUNDS[now.round]}",
                set_room,
                type="primary",
                help="The answers then show as curves, without names. You need not wait for "
                "everyone to finish.",
            )
            _remover(now)
        seats = "".join(
            f'<li class="{"done" * is_done}"><b>{escape(name)}</b> <span>{said}</span></li>'
            for name, (is_done, said) in states.items()
        )
        crowd = " crowd" * (len(states) > 24)
        about = 'tabindex="0" role="region" aria-label="Who has answered"'
        st.html(f'<div class="roster{crowd}" {about}><ul>{seats}</ul></div>')
    wording_fields(analysis, questions)


def _progress(expert: Expert, now: Meeting, questions: Sequence[Question]) -> tuple[bool, str]:
    answered = sum(not expert.answer(each).problem() for each in questions)
    is_complete = answered == len(questions) and expert.same_side is not None
    if is_complete and not expert.phone and expert in (now.first_round or ()):
        return False, "as in round one"
    if is_complete and (expert.phone is None or expert.phone.finished >= now.round):
        return True, "finished"
    return False, "thinking" if is_complete else f"{answered} of {len(questions)}"


def _remover(now: Meeting) -> None:
    if not (now.real_experts or (now.room and now.room.removed)):
        return
    with st.popover("Remove someone", key="remove someone", on_change="rerun") as popover:
        if popover.open:
            meeting.removal_picker(now)


def _link(room: Room) -> None:
    listens_on = str(st.get_option("server.address") or "")
    base_path = str(st.get_option("server.baseUrlPath"))
    addresses = server_addresses(st.context.url or "http://localhost", listens_on, base_path)
    picture, address = st.container(), addresses[0]
    if len(addresses) > 1:
        about = "This computer is on several networks. Choose the one that the phones are on."
        address = st.selectbox("Address", addresses, help=about)
    link = f"{address}/answer?room={token_of(room.key)}"
    picture.html(
        f'<div class="room-link"><img src="{_qr_code(link)}" alt="QR code of the link">'
        f'<a href="{escape(link)}" target="_blank">{escape(link)}</a></div>'
    )
    if is_loopback(listens_on):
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


def _discussion(now: Meeting, questions: Sequence[Question]) -> None:
    round_name, counted = _ROUNDS[now.round], now.counted(questions)
    complete = sum(each.is_complete(questions) for each in now.real_experts)
    late = len(now.real_experts) - complete
    done = sum(_progress(each, now, questions)[0] for each in now.real_experts)
    show.answer(
        f"Round {round_name} is closed. {plural(done, 'person', 'people')} finished it."
        + f" For {complete - done:,} more, their latest answers count." * (complete > done)
        + f" The pool leaves out {late:,} who did not finish." * bool(late and complete)
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        question = meeting.pick_question(questions)
        if now.round == 1:
            about = "After the discussion. Each expert starts from their own answer."
            widgets.button("Open round two", _open_round_two, type="primary", help=about)
        widgets.button(
            "Go on to the result",
            lambda: meeting.go(step="6. Reveal"),
            type="primary" if now.round == 2 else "secondary",
        )
        widgets.button(f"Reopen round {round_name}", lambda: set_room(is_taking=True))
        _remover(now)
    if not (figure := opinions(counted, question, with_names=False)):
        show.info("Nobody has answered this question yet.")
        return
    show.aside(question_text(state.current(), question))
    answers = (each.answer(question) for each in now.experts)
    given = sorted(
        (x.used().value, x.reasoning) for x in answers if x.reasoning and not x.problem()
    )
    picture, reasons = st.columns([3, 2], gap="medium") if given else (st.container(), None)
    with picture:
        components.figure(figure, "opinions")
        show.prose(_pooled(counted, question))
        if len(now.experts) <= MOST_PARTS_APART:
            show.aside(
                "Each curve has half of its area on each side of the best guess. If one side is "
                "wider, it is lower, and the curve shows a step."
            )
    if reasons:
        with reasons.container(height=340, border=False):
            show.notes((f"Best guess {number(x, 2)}: {y}" for x, y in given), "Reasons given")
    if table := movement(now, questions):
        show.aside(f"{table.title}:")
        show.table(*table)


def _pooled(counted: Meeting, question: Question) -> str:
    fits, weights = fitted(counted, question), counted.weights()
    if not any(weights[name] for name in fits):
        return ""
    best, lower, upper = map(number, astuple(combined_range(fits, weights)))
    return f"Combined, β is {best}, with a 90% range of {lower} to {upper}."

"""Editing the meeting, and keeping the facilitator's place in it."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import streamlit as st

from pages.parts import show, state, widgets
from pages.parts.state import Control
from vecore.analyses.elicitation.choices import meeting_of
from vecore.base.errors import InputError
from vecore.rooms.items import MOST_QUESTIONS
from vecore.stats.elicitation.entry import Entry, Way
from vecore.stats.elicitation.expert import Expert
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.panel import CONSENSUS, Panel
from vecore.stats.elicitation.question import Question

T = TypeVar("T")
STEPS = SET_UP, ASK, FEED_BACK, CORRELATION, COMBINE, REVEAL = (
    *("1. Set up", "2. Ask", "3. Feed back", "4. Correlation", "5. Combine", "6. Reveal"),
)


def edit(change: Callable[[Meeting], Meeting], field: str = "") -> None:
    """Apply a change. If it is refused, `complaints` shows why beside that `field`."""
    try:
        new = change(now := meeting_of(state.current()).as_own())
        if new.has_open_room and (count := len(new.panel.questions)) > MOST_QUESTIONS:
            raise InputError(
                f"That makes {count} questions, and a room takes {MOST_QUESTIONS}. Let strata "
                "share an answer, in step 1."
            )
    except InputError as error:
        st.session_state[f"refused {field}"] = error.problems
    else:
        if new is not now:
            state.store(state.current().using(new))


def add(kind: str, value: object = None, who: str = "") -> None:
    edit(lambda now: now.adding(kind, value, who))


def complaints(field: str = "") -> None:
    show.problems(st.session_state.pop(f"refused {field}", ()))


def control(key: str, value: object, change: Callable[[Meeting, Any], Meeting]) -> Control:
    return Control(f"meeting {key}", value, lambda new: edit(lambda now: change(now, new), key))


def place(name: str, choices: Sequence[T]) -> T:
    """The step, expert or question that is open."""
    kept = st.session_state.get("meeting place", {}).get(name)
    return kept if kept in choices else choices[0]


def go(**places: object) -> None:
    if "expert" in places or places.get("step", ASK) not in (ASK, FEED_BACK, CORRELATION):
        end_turn()
    st.session_state.setdefault("meeting place", {}).update(places)


def begin_turn(now: Meeting, who: str) -> None:
    """At one keyboard, an expert sees only what has been typed since their turn began."""
    if st.session_state.get("turn", ())[:3] != (turn := (now.id, now.panel.round, who)):
        st.session_state["turn"] = *turn, now.last_time


def end_turn() -> None:
    st.session_state.pop("turn", None)


def may_show(now: Meeting, entry: Entry) -> bool:
    """Beside the name of its expert."""
    if not now.panel.is_anonymous or entry.who == CONSENSUS:
        return True
    *turn, start = st.session_state.get("turn", [0])
    return (
        turn == [now.id, now.panel.round, entry.who]
        and entry.at > start
        and entry.way == Way.KEYBOARD
    )


def pick_expert(panel: Panel) -> Expert:
    experts = {each.id: each for each in panel.answering}
    who = place("expert", list(experts))

    def take_turn(new: str) -> None:
        unanswered = (x for x in panel.questions if experts[new].answer(x).is_blank)
        go(expert=new, question=next(unanswered, place("question", panel.questions)))

    widgets.select(
        "Expert",
        {id: each.name for id, each in experts.items()},
        Control("meeting expert", who, take_turn),
        width=260,
        help="Whose answers these are. Add experts in step 1.",
    )
    return experts[who]


def pick_question(questions: Sequence[Question]) -> Question:
    question = place("question", questions)
    widgets.select(
        "β for",
        {at: f"{x.title} ({at + 1} of {len(questions)})" for at, x in enumerate(questions)},
        Control(
            "meeting question", questions.index(question), lambda at: go(question=questions[at])
        ),
        help="There is one question for each group in each stratum, or set of strata.",
    )
    return question


def pick_turn(panel: Panel, step: str) -> tuple[Expert, Question]:
    """An expert's questions, feedback and correlation, before the next expert sits down."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        expert, question = pick_expert(panel), pick_question(panel.questions)
        if following := panel.questions[panel.questions.index(question) + 1 :]:
            widgets.button("Next question", lambda: go(question=following[0]))
        elif step == ASK:
            widgets.button("Next: feedback", lambda: go(step=FEED_BACK, question=None))
        else:
            widgets.button("Next: correlation", lambda: go(step=CORRELATION))
    return expert, question

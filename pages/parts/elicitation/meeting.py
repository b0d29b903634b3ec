"""Editing the meeting, and keeping the facilitator's place in it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from pages.parts import show, state, widgets
from pages.parts.state import Control
from vecore.base.errors import InputError
from vecore.stats.elicitation.meeting import Expert, Meeting, Question

T = TypeVar("T")


def edit(change: Callable[[Meeting], Meeting], field: str = "") -> None:
    """Apply a change. If it is refused, `complaints` shows why beside that `field`."""
    try:
        state.store(state.current().using(change(state.chosen(Meeting))))
    except InputError as error:
        st.session_state[f"refused {field}"] = error.problems


def complaints(field: str) -> None:
    show.problems(st.session_state.pop(f"refused {field}", ()))


def control(key: str, value: object, change: Callable[[Meeting, Any], Meeting]) -> Control:
    return Control(f"meeting {key}", value, lambda new: edit(lambda now: change(now, new), key))


def place(name: str, choices: Sequence[T]) -> T:
    """The step, expert or question that is open."""
    kept = st.session_state.get("meeting place", {}).get(name)
    return kept if kept in choices else choices[0]


def go(**places: object) -> None:
    st.session_state.setdefault("meeting place", {}).update(places)


def pick_expert(meeting: Meeting) -> Expert:
    names = [each.name for each in meeting.answering]
    name = place("expert", names)
    widgets.select(
        "Expert",
        names,
        Control("meeting expert", name, lambda new: go(expert=new)),
        width=260,
        help="Whose answers these are. Add experts in step 1.",
    )
    return meeting.expert(name)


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


def pick_turn(meeting: Meeting, questions: Sequence[Question]) -> tuple[Expert, Question]:
    """Each expert's questions in turn."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        expert, question = pick_expert(meeting), pick_question(questions)
        turns = [
            {"expert": each.name, "question": asked}
            for each in meeting.answering
            for asked in questions
        ]
        following = turns[turns.index({"expert": expert.name, "question": question}) + 1 :]
        widgets.button("Next question", lambda: go(**following[0]), disabled=not following)
    return expert, question


def undoably(what: str, new: Meeting) -> None:
    state.store(state.current().using(new), what)
    go(expert=None)


def remove(name: str) -> None:
    if name in (each.name for each in state.chosen(Meeting).experts):
        undoably(f"removing {name}", state.chosen(Meeting).without(name))


def removal_picker(now: Meeting) -> None:
    names = [each.name for each in now.real_experts]
    name = st.selectbox("Who", names, index=None, key="to remove", width=280)
    label = "Remove this expert, with their answers"
    widgets.button(label, partial(remove, name or ""), disabled=name is None)
    if now.room and now.room.removed:
        emptied = replace(now.room, removed=())
        widgets.button(
            "Let those removed join again",
            lambda: state.choose(Meeting, room=emptied),
            help="Their phones send their latest answers again.",
        )

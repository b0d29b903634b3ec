"""One question at a time, under the answers so far."""

from typing import Any, NamedTuple, cast

import streamlit as st

from pages.parts import show, state
from pages.parts.mapping import drafts
from vecore.base.wording import shortened
from vecore.reading.draft import Draft
from vecore.reading.question import Option, Question
from vecore.reading.row_questions import COVERAGE

_MOST_BUTTONS = 8  # More options than this go into a list.


class Answer(NamedTuple):
    topic: str
    label: str
    before: Draft


def _answers() -> list[Answer]:
    return cast(list[Answer], drafts.choices().setdefault("answers", []))


def _picks() -> dict[tuple[str, int], Any]:
    """What is marked in each question. A question that comes back with other options is new."""
    return cast(dict[tuple[str, int], Any], drafts.choices().setdefault("picks", {}))


def _key(question: Question) -> tuple[str, int]:
    return question.topic, hash(tuple(each.label for each in question.options))


def marked(question: Question) -> Option | None:
    pick = _picks().get(_key(question))
    if question.topic != COVERAGE:
        return question.options[pick or 0]
    return None if pick is None else Option(f"{pick:g}%", {"coverage": {"": pick / 100}})


def as_marked(draft: Draft) -> Draft:
    """The draft with the answer that is marked in the open question."""
    option = marked(draft.questions[0]) if draft.questions else None
    return draft.answering(option) if option else draft


def keep_answer() -> None:
    draft = drafts.current()
    if draft.questions and (option := marked(draft.questions[0])):
        _answers().append(Answer(draft.questions[0].topic, option.label, draft))
        drafts.store(draft.answering(option))


def _go_back(place: int) -> None:
    drafts.store(_answers()[place].before)
    del _answers()[place:]


def conversation(draft: Draft) -> None:
    with st.container(key="answers", gap=None):
        for place, answer in enumerate(_answers()):
            with st.container(horizontal=True, vertical_alignment="center"):
                label = answer.label.partition(":")[0] if answer.topic == "Study" else answer.label
                show.aside(f"{answer.topic}: {shortened(label, 70)}")
                st.button(
                    "Change",
                    key=f"change {place}",
                    type="tertiary",
                    on_click=_go_back,
                    args=(place,),
                )
    if not draft.questions:
        if draft.is_settled:
            show.prose("Nothing more needs asking. Check the result, and use the table.")
        return
    question = draft.questions[0]
    show.question(question.text)
    show.aside(*filter(None, [question.why]))
    key = _key(question)
    first = None if question.topic == COVERAGE else 0
    control = state.control(
        f"mapping answer {key}", _picks().get(key, first), lambda new: _picks().update({key: new})
    )
    labels = [each.label for each in question.options]
    if question.topic == COVERAGE:
        about = "The percentage fully vaccinated, with the partly vaccinated left out of the total."
        st.number_input(
            "Coverage (%)", 0.01, 99.99, None, 1.0, "%g", help=about, width=200, **control
        )
    elif len(labels) > _MOST_BUTTONS:
        st.selectbox(
            "Answer",
            range(len(labels)),
            format_func=labels.__getitem__,
            label_visibility="collapsed",
            **control,
        )
    else:
        st.radio(
            "Answer",
            range(len(labels)),
            format_func=lambda at: show.literal(labels[at], 200),
            label_visibility="collapsed",
            **control,
        )
    answered = as_marked(draft)
    if answered is not draft and (answered.questions or not answered.is_settled):
        st.button(
            "Next", type="secondary" if answered.is_settled else "primary", on_click=keep_answer
        )

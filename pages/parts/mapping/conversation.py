"""One question at a time, under the answers so far."""

from functools import partial

import streamlit as st

from pages.parts import show, widgets
from pages.parts.mapping import drafts
from pages.parts.state import Control
from vecore.base.wording import shortened
from vecore.reading.dialogue.draft import Draft
from vecore.reading.dialogue.follow_up import STUDY_DAYS
from vecore.reading.dialogue.question import Option, Question
from vecore.reading.dialogue.row_questions import COVERAGE

_MOST_BUTTONS = 12  # More options than this go into a list.


def _mark(key: object, pick: object) -> None:
    if drafts.is_open():
        drafts.file().picks = {**drafts.file().picks, key: pick}


def _key(question: Question) -> tuple[str, int]:
    """A question that comes back with other options is new."""
    return question.topic, hash(tuple(each.label for each in question.options))


def marked(question: Question) -> Option | None:
    pick = drafts.file().picks.get(_key(question))
    if question.topic == STUDY_DAYS and pick == 0:
        days = _study_days(question)
        return Option(" to ".join(days.values()), {"follow_up": days})
    if question.topic != COVERAGE:
        return question.options[pick or 0] if question.is_marked or pick is not None else None
    return None if pick is None else Option(f"{pick:g}%", {"coverage": {"": pick / 100}})


def _study_days(question: Question) -> dict[str, str]:
    typed = drafts.file().picks
    return {
        x: typed.get((STUDY_DAYS, x)) or y for x, y in question.options[0].says["follow_up"].items()
    }


def as_marked(draft: Draft) -> Draft:
    """The draft with the answer that is marked in the open question."""
    option = marked(draft.questions[0]) if draft.questions else None
    return draft.answering(option) if option else draft


def keep_answer() -> None:
    file = drafts.file()
    if (draft := file.draft).questions and (option := marked(draft.questions[0])):
        file.answers += (drafts.Answer(draft.questions[0].topic, option.label, draft),)
        file.draft = draft.answering(option)


def _go_back(place: int) -> None:
    if place < len((file := drafts.file()).answers):
        file.draft, file.answers = file.answers[place].before, file.answers[:place]


def conversation(draft: Draft) -> None:
    with st.container(key="answers", gap=None):
        for place, answer in enumerate(drafts.file().answers):
            with st.container(horizontal=True, vertical_alignment="center"):
                label = answer.label.partition(":")[0] if answer.topic == "Study" else answer.label
                show.aside(f"{answer.topic}: {shortened(label, 70)}")
                widgets.button(
                    "Change", partial(_go_back, place), key=f"change {place}", type="tertiary"
                )
    if not draft.questions:
        if draft.is_settled:
            show.prose("Nothing more needs asking. Check the result, and use the table.")
        return
    question = draft.questions[0]
    show.question(question.text)
    show.aside(*filter(None, [question.why]))
    key = _key(question)
    first = 0 if question.is_marked else None
    control = Control(
        f"mapping answer {key}", drafts.file().picks.get(key, first), partial(_mark, key)
    )
    labels = [each.label for each in question.options]
    if question.topic == COVERAGE:
        about = "The percentage fully vaccinated, with the partly vaccinated left out of the total."
        widgets.optional_number("Coverage (%)", control, 0.01, 99.99, help=about, width=200)
    elif len(labels) > _MOST_BUTTONS:
        widgets.select(
            "Answer",
            dict(enumerate(labels)),
            control,
            placeholder="Choose",
            label_visibility="collapsed",
        )
    else:
        widgets.radio(
            "Answer",
            {at: show.literal(label, 200) for at, label in enumerate(labels)},
            control,
            label_visibility="collapsed",
        )
    if question.topic == STUDY_DAYS and control.value == 0:
        with st.container(horizontal=True):
            for name, day in _study_days(question).items():
                typed = Control(f"mapping {name}", day, partial(_mark, (STUDY_DAYS, name)))
                label = f"{'First' if name == 'start' else 'Last'} day"
                widgets.text(label, typed, help="Change it to the study's own.", width=160)
    answered = as_marked(draft)
    if answered.questions or not answered.is_settled:
        kind = "secondary" if answered.is_settled else "primary"
        widgets.button("Next", keep_answer, type=kind, disabled=answered is draft)

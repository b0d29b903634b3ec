"""The rounds, which are the same with phones, workbooks or one keyboard."""

from dataclasses import astuple
from functools import partial
from html import escape

import streamlit as st

from pages.parts import components, show, widgets
from pages.parts.elicitation import meeting, people
from vecore.analyses.elicitation.figures import opinions
from vecore.analyses.elicitation.rounds import ROUND_NAMES, movement
from vecore.base.wording import number, plural
from vecore.stats.bayesian.posterior import MOST_PARTS_APART
from vecore.stats.elicitation.entry import Kind, Way
from vecore.stats.elicitation.expert import Expert
from vecore.stats.elicitation.feedback import combined_range, fitted
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.panel import Panel
from vecore.stats.elicitation.question import Question


def progress(panel: Panel) -> str:
    done = sum(map(panel.has_finished, panel.joined))
    count = f"{done} of {len(panel.joined)} finished" if panel.joined else "nobody has joined yet"
    return f"Round {ROUND_NAMES[panel.round]}: {count}."


def close_button(panel: Panel, *, primary: bool = False) -> None:
    def close() -> None:
        meeting.add(Kind.CLOSED)
        meeting.end_turn()
        st.session_state["typing in"] = False

    widgets.button(
        f"Close round {ROUND_NAMES[panel.round]}",
        close,
        type="primary" if primary else "secondary",
        help="You need not wait for everyone. The answers stay hidden until you reveal them.",
    )


def roster(panel: Panel) -> None:
    seats = "".join(
        f'<li class="{"done" if panel.has_finished(each) else ""}"><b>{escape(each.name)}</b> '
        f"<span>{_state_of(each, panel)}</span></li>"
        for each in sorted(panel.joined, key=lambda x: x.name.casefold())
    )
    crowd = " crowd" if len(panel.joined) > 24 else ""
    about = 'tabindex="0" role="region" aria-label="Who has answered"'
    st.html(f'<div class="roster{crowd}" {about}><ul>{seats}</ul></div>')


def _state_of(expert: Expert, panel: Panel) -> str:
    if panel.has_finished(expert):
        return "finished"
    if expert.is_complete(panel.questions):
        return "thinking" if Way.PHONE in expert.ways else "as in round one"
    answered = sum(not expert.answer(each).problem() for each in panel.questions)
    return f"{answered} of {len(panel.questions)}"


def late_answers(panel: Panel) -> None:
    if not panel.late:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        who = plural(len({each.who for each in panel.late}), "expert")
        show.caution(
            f"Late answers from {who} are waiting. They do not count until you admit them."
        )
        widgets.button("Admit the late answers", partial(meeting.add, Kind.ADMITTED))


def shown(now: Meeting) -> Meeting:
    return now if now.panel.is_shown else now.adding(Kind.SHOWN)


def reveal_button(panel: Panel) -> None:
    widgets.button(
        "Reveal the answers, without names",
        partial(meeting.edit, shown),
        type="primary",
        help="Experts appear as letters, and VE stays hidden."
        + (" It closes the round." if panel.is_open else ""),
    )


def names_switch(panel: Panel) -> None:
    if panel.has_others:
        widgets.toggle(
            "Show names",
            meeting.control("names", panel.shows_names, lambda now, on: now.adding(Kind.NAMES, on)),
            help="On this page and in the report. Otherwise experts are letters.",
        )


def round_two_button(panel: Panel) -> None:
    def open_round() -> None:
        meeting.edit(lambda now: now.adding(Kind.OPENED, round=2) if now.panel.round == 1 else now)
        meeting.go(step=meeting.ASK, expert=None, question=None)

    if panel.round == 1 and panel.has_others:
        about = "After the discussion. Answers are hidden again, and stand until they are changed."
        widgets.button(
            "Open round two",
            open_round,
            type="primary" if panel.is_shown else "secondary",
            help=about,
        )


def reopened(now: Meeting) -> Meeting:
    return now.without_last(Kind.CLOSED, Kind.SHOWN, Kind.REVEALED)


def closed_round(now: Meeting) -> None:
    panel, name = now.panel, ROUND_NAMES[now.panel.round]
    complete = sum(each.is_complete(panel.questions) for each in panel.joined)
    done, left_out = sum(map(panel.has_finished, panel.joined)), len(panel.joined) - complete
    show.answer(
        f"Round {name} is closed. {plural(done, 'person', 'people')} finished it."
        + (f" For {complete - done:,} more, their latest answers count." if complete > done else "")
        + (
            f" The pool leaves out {left_out:,} who did not finish."
            if left_out and complete
            else ""
        )
    )
    with st.container(horizontal=True, vertical_alignment="center"):
        if not panel.is_shown:
            reveal_button(panel)
        round_two_button(panel)
        widgets.button(
            "Go on to the result",
            lambda: meeting.go(step=meeting.REVEAL),
            type="primary" if panel.round == 2 and panel.is_shown else "secondary",
        )
        widgets.button(f"Reopen round {name}", partial(meeting.edit, reopened))
        people.changes(panel)
    if panel.is_shown:
        _discussion(now)
    else:
        roster(panel)


def _discussion(now: Meeting) -> None:
    panel = now.panel
    with st.container(horizontal=True, vertical_alignment="bottom"):
        question = meeting.pick_question(panel.questions)
        names_switch(panel)
    if not (figure := opinions(now, question)):
        show.info("Nobody has answered this question yet.")
        return
    show.aside(panel.form.text(question))
    answers = ((each, each.answer(question)) for each in panel.in_order(panel.experts))
    given = [
        f"{panel.label(expert)}, best guess {number(answer.used().value, 2)}: {answer.reasoning}"
        for expert, answer in answers
        if answer.reasoning and not answer.problem()
    ]
    picture, reasons = st.columns([3, 2], gap="medium") if given else (st.container(), None)
    with picture:
        components.figure(figure, "opinions")
        show.prose(_pooled(panel, question))
        if len(panel.experts) <= MOST_PARTS_APART:
            show.aside(
                "Each curve has half of its area on each side of the best guess. If one side is "
                "wider, it is lower, and the curve shows a step."
            )
    if reasons:
        with reasons.container(height=340, border=False):
            show.notes(given, "Reasons given")
    if table := movement(now):
        show.aside(f"{table.title}:")
        show.table(*table)


def _pooled(panel: Panel, question: Question) -> str:
    if not any(panel.weights.values()):
        return ""
    best, lower, upper = map(
        number, astuple(combined_range(fitted(panel, question), panel.weights))
    )
    return f"Combined, β is {best}, with a 90% range of {lower} to {upper}."

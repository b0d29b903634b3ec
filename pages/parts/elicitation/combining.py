"""Steps 5 and 6: combining the experts, and what their beliefs do to VE."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from pages.parts import components, show, state, widgets
from pages.parts.bayesian.controls import model_switch
from pages.parts.changed import changed_from_defaults
from pages.parts.computing import remember
from pages.parts.elicitation import meeting, room
from pages.parts.sections import show_answer, show_code, show_headline
from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.draws import sampled_from
from vecore.analyses.bayesian.without_tests import posterior_draws
from vecore.analyses.elicitation import ELICITATION
from vecore.analyses.elicitation.choices import adopted
from vecore.analyses.elicitation.figures import opinions
from vecore.analyses.elicitation.record import late_changes, record_as_text
from vecore.analyses.elicitation.rounds import movement
from vecore.analyses.elicitation.section import ElicitationSection, under_everyone
from vecore.stats.bayesian.posterior import MOST_PARTS_APART
from vecore.stats.elicitation.meeting import CONSENSUS, WEIGHTED_POOL, Meeting, Question


def combine(analysis: Analysis, questions: Sequence[Question]) -> None:
    now = analysis.of(Meeting)
    if room.waits_for_round(now):
        return
    picture, ways = st.columns([3, 2], gap="large")
    with picture:
        question = meeting.pick_question(questions)
        if figure := opinions(now.counted(questions), question, with_names=not now.room):
            components.figure(figure, "overlay")
        else:
            show.info("Nobody has answered this question yet.")
    with ways:
        widgets.select(
            "Use",
            [WEIGHTED_POOL, CONSENSUS, *(each.name for each in now.experts)],
            meeting.control("combine", now.combine, Meeting.combining),
            help="A pool keeps the experts' disagreement. A consensus is one new answer from the "
            "whole group. Or use one expert alone.",
        )
        if now.combine == WEIGHTED_POOL and len(now.experts) <= MOST_PARTS_APART:
            _weights(now)
        elif now.combine == WEIGHTED_POOL:
            if (fold := st.expander("Weights", key="weights", on_change="rerun")).open:
                with fold:
                    _weights(now)
        elif now.combine == CONSENSUS:
            show.aside('The group now answers steps 2 to 4 together, as the expert "Consensus".')
            widgets.button("Enter the consensus", _enter_consensus)
    if table := movement(now, questions):
        show.aside(f"{table.title}:")
        show.table(*table)
    # After private rounds, names reach the projector only on request.
    with st.expander("The record, with names") if now.room else st.container():
        show.table(record_as_text(now, questions), "The record", labels=4, unrolled=12)
    if changes := list(late_changes(now)):
        show.aside(f"At the reveal, {'; '.join(changes)}.")


def _enter_consensus() -> None:
    meeting.go(step="2. Ask", expert=CONSENSUS, question=None)
    st.session_state["typing in"] = True


def _weights(now: Meeting) -> None:
    with st.container(horizontal=True):
        for expert in now.experts:

            def weighted(now: Meeting, weight: float, name: str = expert.name) -> Meeting:
                return now.with_weight(name, weight)

            widgets.number(
                f"Weight of {show.literal(expert.name)}",
                meeting.control(f"weight {expert.name}", expert.weight, weighted),
                0.0,
                1000.0,
                step=1.0,
                format="%g",
                width=170,
            )
    if not any(now.weights().values()):
        show.problems(["The weights are all zero. Give at least one expert a weight."])


def reveal(analysis: Analysis, questions: Sequence[Question]) -> None:
    now = analysis.of(Meeting)
    if room.waits_for_round(now):
        return
    if not any(each.is_complete(questions) for each in now.answering) and now.room:
        show.info("Nobody has answered every question yet. Go back to step 2.")
        return
    names, pooled = under_everyone(analysis)
    if now.blind and not now.at_reveal:
        count = "Every answer is in"
        if len(names) < len(now.answering):
            count = f"{len(names)} of {len(now.answering)} have answered every question"
        show.answer(f"{count}. VE stays hidden until you say that they are final.")
        show.aside("You can still change an answer afterwards, and the record will say so.")
        widgets.button(
            "The answers are final: reveal VE",
            partial(meeting.edit, Meeting.revealed),
            type="primary",
        )
        return

    draws = remember("reveal", sampled_from(pooled), lambda: posterior_draws(pooled))
    section = ElicitationSection(analysis, draws)
    show_headline(section)
    changed_from_defaults(ELICITATION)
    show_answer(section, *st.columns(2, gap="medium"))
    model_switch(draws)

    if adopted(analysis).choices == analysis.choices:
        show.info(
            "This is now the prior on the Bayesian page, and the ranges and best guess on the "
            "Sensitivity page."
        )
    else:
        widgets.button(
            "Use this prior on the other pages",
            lambda: state.store(adopted(state.current())),
            type="primary",
            help="It replaces the prior on the Bayesian page, and the sliders on the Sensitivity "
            "page.",
        )
    show_code(section)

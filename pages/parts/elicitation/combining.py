"""Steps 5 and 6: combining the experts, and what their beliefs do to VE."""

from functools import partial

import streamlit as st

from pages.parts import components, show, state, widgets
from pages.parts.bayesian.controls import model_switch
from pages.parts.changed import changed_from_defaults
from pages.parts.computing import remember
from pages.parts.elicitation import meeting, rounds
from pages.parts.sections import show_answer, show_code, show_details, show_headline
from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.draws import sampled_from
from vecore.analyses.bayesian.without_tests import posterior_draws
from vecore.analyses.elicitation import ELICITATION
from vecore.analyses.elicitation.choices import adopted, under_pooled_prior
from vecore.analyses.elicitation.figures import opinions
from vecore.analyses.elicitation.record import late_changes
from vecore.analyses.elicitation.rounds import answers_of, movement, who_moved
from vecore.analyses.elicitation.section import ElicitationSection
from vecore.stats.bayesian.posterior import MOST_PARTS_APART
from vecore.stats.elicitation.entry import MOST_WEIGHT, Kind
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.panel import CONSENSUS, WEIGHTED_POOL, Panel


def combine(_: Analysis, now: Meeting) -> None:
    panel = now.panel
    picture, ways = st.columns([3, 2], gap="large")
    with picture:
        if panel.is_private:
            show.answer(f"{rounds.progress(panel)} The answers are hidden until you reveal them.")
            rounds.reveal_button(panel)
        elif figure := opinions(now, meeting.pick_question(panel.questions)):
            components.figure(figure, "overlay")
        else:
            show.info("Nobody has answered this question yet.")
    with ways:
        _ways(panel)
    if panel.is_private:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        rounds.round_two_button(panel)
        rounds.names_switch(panel)
    for table in filter(None, (movement(now), who_moved(now), answers_of(now, panel))):
        show.aside(f"{table.title}:")
        show.table(*table, unrolled=12)
    if changes := list(late_changes(now)):
        show.aside(f"When VE was revealed, {'; '.join(changes)}.")


def _ways(panel: Panel) -> None:
    # While no answer is in view, a name gives nothing away.
    experts = panel.experts if panel.is_private else panel.in_order(panel.experts)
    labels = {x.id: x.name if panel.is_private else panel.label(x) for x in experts}
    widgets.select(
        "Use",
        {WEIGHTED_POOL: WEIGHTED_POOL, CONSENSUS: CONSENSUS} | labels,
        meeting.control("combine", panel.combine, lambda now, way: now.adding(Kind.COMBINE, way)),
        help="A pool keeps the experts' disagreement. A consensus is one new answer from the "
        "whole group. Or use one expert alone.",
    )
    if panel.combine == WEIGHTED_POOL and len(labels) <= MOST_PARTS_APART:
        _weights(panel, labels)
    elif panel.combine == WEIGHTED_POOL:
        if (fold := st.expander("Weights", key="weights", on_change="rerun")).open:
            with fold:
                _weights(panel, labels)
    elif panel.combine == CONSENSUS:
        show.aside('The group now answers steps 2 to 4 together, as the expert "Consensus".')
        widgets.button("Enter the consensus", _enter_consensus)


def _enter_consensus() -> None:
    meeting.go(step=meeting.ASK, expert=CONSENSUS, question=None)
    st.session_state["typing in"] = True


def _weights(panel: Panel, labels: dict[str, str]) -> None:
    weights = {each.id: each.weight for each in panel.experts}
    with st.container(horizontal=True):
        for who, label in labels.items():

            def weighted(now: Meeting, weight: float, who: str = who) -> Meeting:
                return now.adding(Kind.WEIGHT, weight, who)

            widgets.number(
                f"Weight of {show.literal(label)}",
                meeting.control(f"weight {label}", weights[who], weighted),
                0.0,
                MOST_WEIGHT,
                step=1.0,
                format="%g",
                width=170,
            )
    if not any(weights.values()):
        show.problems(["The weights are all zero. Give at least one expert a weight."])


def reveal(analysis: Analysis, now: Meeting) -> None:
    panel = now.panel
    if now.has_open_room and panel.is_open:
        show.answer("The room is still taking answers, so VE stays hidden.")
        rounds.close_button(panel, primary=True)
        return
    pooled = under_pooled_prior(analysis)
    if not panel.is_revealed:
        count = "Every answer is in"
        if len(panel.complete) < len(panel.answering):
            count = f"{len(panel.complete)} of {len(panel.answering)} have answered every question"
        show.answer(f"{count}. VE stays hidden until you say that they are final.")
        show.aside("You can still change an answer afterwards, and the record will say so.")
        widgets.button(
            "The answers are final: reveal VE",
            partial(meeting.edit, lambda now: rounds.shown(now).adding(Kind.REVEALED, True)),
            type="primary",
        )
        return

    with show.reported_progress():
        draws = remember("reveal", sampled_from(pooled), lambda: posterior_draws(pooled))
    section = ElicitationSection(analysis, draws)
    show_headline(section)
    changed_from_defaults(ELICITATION)
    show_answer(section, *st.columns(2, gap="medium"))
    model_switch(draws)
    rounds.names_switch(panel)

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
    is_pool = sum(map(bool, panel.weights.values())) > 1
    if (
        is_pool
        and (fold := st.expander("VE without each expert", key="without", on_change="rerun")).open
    ):
        with fold:
            show_details(section.without_each())
    show_code(section)

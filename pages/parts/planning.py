"""Controls for planning a study."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import live, options, state, widgets
from pages.parts.sections import ANSWER, answer_frame
from vecore.analyses.analysis import Analysis
from vecore.analyses.plan import PLAN
from vecore.analyses.plan.choices import BUDGET, POWER, SCREENING, VALIDATION, WIDTH, PlanChoices
from vecore.analyses.plan.settings import GOAL_NAMES, STUDY_NAMES, goal_of
from vecore.analyses.plan.validation import ValidationPlan
from vecore.base.limits import limits_of
from vecore.display.frames import Frame
from vecore.display.section import Section
from vecore.tables.schema import COHORT, COMMUNITY, TEST_NEGATIVE

_GOAL_SLIDERS: dict[str, tuple[str, str, Sequence[float]]] = {
    WIDTH: ("Width (points)", "From the lower to the upper limit.", live.even_steps(5, 60, 0.5)),
    POWER: ("Power (%)", "The chance that the study succeeds.", live.even_steps(50, 99, 0.5)),
    BUDGET: ("Tests", "In all groups together.", ()),
    "half_width": (
        "Half-width (points)",
        "How far below the true VE the lower limit may lie.",
        live.even_steps(1, 30, 0.25),
    ),
    "expected_ve": ("True VE (%)", "The VE that you expect.", live.even_steps(10, 95, 1)),
    "effect": (
        "True effect (%)",
        "The indirect, total or overall one.",
        live.even_steps(10, 90, 1),
    ),
}
_ALSO_DRAGGED = {TEST_NEGATIVE: ["expected_ve"], COHORT: ["expected_ve"], COMMUNITY: ["effect"]}
FINDING = "finding"

_choice = partial(state.choice, PlanChoices)
_percentage = partial(options.percentage, PlanChoices)


def kind_of_study() -> None:
    widgets.segmented(
        "Kind of study",
        STUDY_NAMES,
        _choice("study"),
        label_visibility="collapsed",
    )


def validation_study() -> DeltaGenerator:
    """Gives the place for `goal`, as `screening_study` does."""
    choices = state.chosen(PlanChoices)
    with st.container(horizontal=True):
        widgets.select(
            "Start from",
            {False: "Expected rates", True: "The loaded table"},
            _choice("from_table"),
            help="Plan from rates that you type in, or for a new study with the loaded table's "
            "group sizes and shares of positive tests.",
        )
        widgets.select(
            "Plan for",
            GOAL_NAMES,
            _choice("goal"),
            help="Find the tests for a width or a power, or split the tests that you can afford.",
        )
    place = st.container()
    with st.container(horizontal=True):
        if choices.goal == POWER:
            _percentage("above", "For VE above (%)", 5, "Success is a lower limit above this.")
        options.level()
    if choices.from_table:
        return place
    with st.container(horizontal=True):
        _percentage("ve", "True VE (%)", 5, "Against the true disease.")
        _percentage(
            "attack",
            "Disease (%)",
            1,
            "The attack rate of the true disease among the unvaccinated.",
        )
        _percentage(
            "other",
            "Other illness (%)",
            1,
            "The attack rate of other illness that meets the case definition, in both groups.",
        )
    with st.container(horizontal=True):
        for group in ("vaccinated", "unvaccinated"):
            widgets.number(
                f"People {group}",
                _choice(group),
                *limits_of(PlanChoices, group),
                step=100,
                help="The size of this group.",
            )

    return place


def screening_study() -> DeltaGenerator:
    place = st.container()
    with st.container(horizontal=True):
        _percentage("screening_ve", "True VE (%)", 5, "The VE that you expect.")
        _percentage("coverage", "Coverage (%)", 5, "The share of the population vaccinated.")
    with st.container(horizontal=True):
        _percentage(
            "screening_power",
            "Power (%), optional",
            None,
            "The chance that the lower limit is within the chosen distance of the true VE. Leave "
            "it empty to plan for that distance on average.",
        )
        options.level()
    return place


def _number(label: str, name: str, step: float, about: str) -> None:
    least, most = map(type(step), limits_of(PlanChoices, name))
    shown = {} if isinstance(step, int) else {"format": "%g"}
    widgets.number(label, _choice(name), least, most, step=step, help=about, **shown)


def _risk() -> None:
    _percentage("risk", "Risk without the vaccine (%)", 1, "Over the whole study.")


def plain_study() -> DeltaGenerator:
    choices, place = state.chosen(PlanChoices), st.container()
    with st.container(horizontal=True):
        goals = {False: GOAL_NAMES[WIDTH], True: GOAL_NAMES[POWER]}
        widgets.select(
            "Plan for", goals, _choice("for_power"), help="A power is against a VE of 0%."
        )
        if choices.study == COHORT:
            _risk()
        else:
            _percentage("control_coverage", "Controls vaccinated (%)", 5, "As in the population.")
    with st.container(horizontal=True):
        if choices.study != COHORT:
            _number("Controls for each case", "controls", 0.5, "Or negatives for each positive.")
        options.level()
    with st.container(horizontal=True):
        _number("People in a cluster", "cluster_size", 1, "Such as a household. 1 means none.")
        if choices.cluster_size > 1:
            _number("Correlation in a cluster", "correlation", 0.01, "From 0 to 1.")
    return place


def community_study() -> DeltaGenerator:
    place = st.container()
    with st.container(horizontal=True):
        _risk()
        _number("People in a community", "community_size", 100, "Those who are compared.")
    with st.container(horizontal=True):
        about = (
            "The standard deviation of their true risks over the mean. It is often 0.25 or less."
        )
        _number("Variation between communities", "variation", 0.05, about)
        options.level()
    return place


def study() -> DeltaGenerator:
    own = {VALIDATION: validation_study, SCREENING: screening_study, COMMUNITY: community_study}
    return own.get(state.chosen(PlanChoices).study, plain_study)()


def goal(analysis: Analysis, section: Section | None) -> None:
    choices = analysis.of(PlanChoices)
    names = goal_of(choices), *_ALSO_DRAGGED.get(choices.study, ())
    live.sliders("goal", [_slider(analysis, section, each) for each in names])


def _slider(analysis: Analysis, section: Section | None, name: str) -> live.Slider:
    label, about, steps = _GOAL_SLIDERS[name]
    scale = 1 if name == BUDGET else 100
    if name == BUDGET:
        ends = section.design.budgets if isinstance(section, ValidationPlan) else (2, 1000)
        steps = np.unique(np.geomspace(*ends, 100).round()).tolist()
    least, most = (round(scale * each, 8) for each in limits_of(PlanChoices, name))

    def chosen(value: float) -> dict[str, Any]:
        return {name: round(value) if name == BUDGET else value / scale}

    def frame(value: float) -> Frame:
        moved = PLAN.section(analysis.choosing(PlanChoices, **chosen(value)))
        return {**answer_frame(moved), FINDING: " ".join(moved.findings()) or None}

    return live.Slider(
        name,
        label,
        about,
        steps,
        round(scale * getattr(analysis.of(PlanChoices), name), 8),
        lambda value: state.choose(PlanChoices, **chosen(value)),
        (*ANSWER, FINDING),
        frame,
        limits=(least, most),
        whole=name == BUDGET,
    )

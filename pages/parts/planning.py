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
from vecore.analyses.plan.choices import BUDGET, POWER, WIDTH, PlanChoices
from vecore.analyses.plan.settings import GOAL_NAMES
from vecore.analyses.plan.validation import ValidationPlan
from vecore.base.limits import limits_of
from vecore.display.section import Section

_GOAL_SLIDERS: dict[str, tuple[str, str, Sequence[float]]] = {
    WIDTH: ("Width (points)", "From the lower to the upper limit.", live.even_steps(5, 60, 0.5)),
    POWER: ("Power (%)", "The chance that the study succeeds.", live.even_steps(50, 99, 0.5)),
    BUDGET: ("Tests", "In all groups together.", ()),
    "half_width": (
        "Half-width (points)",
        "How far below the true VE the lower limit may lie.",
        live.even_steps(1, 30, 0.25),
    ),
}

_choice = partial(state.choice, PlanChoices)
_percentage = partial(options.percentage, PlanChoices)


def kind_of_study() -> None:
    widgets.segmented(
        "Kind of study",
        {False: "Validation study", True: "Screening study"},
        _choice("screening"),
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


def goal(analysis: Analysis, section: Section | None) -> None:
    choices = analysis.of(PlanChoices)
    name = "half_width" if choices.screening else choices.goal
    label, about, steps = _GOAL_SLIDERS[name]
    scale = 1 if name == BUDGET else 100
    if name == BUDGET:
        ends = section.design.budgets if isinstance(section, ValidationPlan) else (2, 1000)
        steps = np.unique(np.geomspace(*ends, 100).round()).tolist()
    least, most = (round(scale * each, 8) for each in limits_of(PlanChoices, name))

    def chosen(value: float) -> dict[str, Any]:
        return {name: round(value) if name == BUDGET else value / scale}

    slider = live.Slider(
        name,
        label,
        about,
        steps,
        round(scale * getattr(choices, name), 8),
        lambda value: state.choose(PlanChoices, **chosen(value)),
        ANSWER,
        lambda value: answer_frame(PLAN.section(analysis.choosing(PlanChoices, **chosen(value)))),
        limits=(least, most),
        whole=name == BUDGET,
    )
    live.sliders("goal", [slider])

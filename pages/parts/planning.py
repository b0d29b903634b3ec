"""Controls for planning a study."""

from functools import partial

import streamlit as st

from pages.parts import options, state
from vecore.analyses.plan.choices import BUDGET, POWER, WIDTH, PlanChoices
from vecore.base.limits import limits_of

_GOALS = {WIDTH: "A width", POWER: "A power", BUDGET: "A budget of tests"}

_choice = partial(state.choice, PlanChoices)
_percentage = partial(options.percentage, PlanChoices)


def kind_of_study() -> None:
    st.segmented_control(
        "Kind of study",
        (False, True),
        format_func=lambda screening: "Screening study" if screening else "Validation study",
        required=True,
        label_visibility="collapsed",
        **_choice("screening"),
    )


def validation_study() -> None:
    choices = state.chosen(PlanChoices)
    with st.container(horizontal=True):
        st.selectbox(
            "Start from",
            (False, True),
            format_func=lambda from_table: "The loaded table" if from_table else "Expected rates",
            help="What you expect; or a new study with the sizes and shares of the loaded table.",
            **_choice("from_table"),
        )
        options.select(
            "Plan for",
            _GOALS,
            "Find the tests for a width or a power, or split the tests that you can afford.",
            _choice("goal"),
        )
    with st.container(horizontal=True):
        if choices.goal == WIDTH:
            _percentage("width", "Width (points)", 5, "From the lower to the upper limit.")
        elif choices.goal == POWER:
            _percentage("power", "Power (%)", 5, "The chance that the study succeeds.")
            _percentage("above", "For VE above (%)", 5, "Success is a lower limit above this.")
        else:
            st.number_input(
                "Tests",
                *limits_of(PlanChoices, "budget"),
                help="In all groups together.",
                **_choice("budget"),
            )
        options.level()
    if choices.from_table:
        return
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
            st.number_input(
                f"People {group}",
                *limits_of(PlanChoices, group),
                step=100,
                help="The size of this group.",
                **_choice(group),
            )


def screening_study() -> None:
    with st.container(horizontal=True):
        _percentage("screening_ve", "True VE (%)", 5, "The VE that you expect.")
        _percentage("coverage", "Coverage (%)", 5, "The share of the population vaccinated.")
    with st.container(horizontal=True):
        _percentage(
            "half_width",
            "Half-width (points)",
            1,
            "How far below the true VE the lower limit may lie.",
        )
        options.level()
    _percentage(
        "screening_power",
        "Power (%), optional",
        5,
        "The chance that the lower limit is that close. Left empty, it is that close on average.",
        optional=True,
    )

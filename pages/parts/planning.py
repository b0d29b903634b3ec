"""Controls for planning a study."""

from functools import partial

import streamlit as st

from pages.parts import options, state
from vecore.analyses.limits import RANGES
from vecore.analyses.plan.choices import BUDGET, POWER, WIDTH

_GOALS = {WIDTH: "A width", POWER: "A power", BUDGET: "A budget of tests"}

_choice = partial(state.choice, "plan")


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
    choices = state.current().plan
    with st.container(horizontal=True):
        st.selectbox(
            "Start from",
            (False, True),
            format_func=lambda from_table: "The loaded table" if from_table else "Expected rates",
            help="What you expect; or a new study with the sizes and shares of the loaded table.",
            **_choice("from_table"),
        )
        st.selectbox(
            "Plan for",
            _GOALS,
            format_func=_GOALS.__getitem__,
            help="Find the tests for a width or a power, or split the tests that you can afford.",
            **_choice("goal"),
        )
    with st.container(horizontal=True):
        if choices.goal == WIDTH:
            options.percentage(
                "Width (points)", "plan.width", 5, "From the lower to the upper limit."
            )
        elif choices.goal == POWER:
            options.percentage("Power (%)", "plan.power", 5, "The chance that the study succeeds.")
            options.percentage(
                "For VE above (%)", "plan.above", 5, "Success is a lower limit above this."
            )
        else:
            st.number_input(
                "Tests", *RANGES["plan.budget"], help="In all groups together.", **_choice("budget")
            )
        options.level()
    if choices.from_table:
        return
    with st.container(horizontal=True):
        options.percentage("True VE (%)", "plan.ve", 5, "Against the true disease.")
        options.percentage(
            "Disease (%)",
            "plan.attack",
            1,
            "The attack rate of the true disease among the unvaccinated.",
        )
        options.percentage(
            "Other illness (%)",
            "plan.other",
            1,
            "The attack rate of other illness that meets the case definition, in both groups.",
        )
    with st.container(horizontal=True):
        for group in ("vaccinated", "unvaccinated"):
            st.number_input(
                f"People {group}",
                *RANGES[f"plan.{group}"],
                step=100,
                help="The size of this group.",
                **_choice(group),
            )


def screening_study() -> None:
    with st.container(horizontal=True):
        options.percentage("True VE (%)", "plan.screening_ve", 5, "The VE that you expect.")
        options.percentage(
            "Coverage (%)", "plan.coverage", 5, "The share of the population vaccinated."
        )
    with st.container(horizontal=True):
        options.percentage(
            "Half-width (points)",
            "plan.half_width",
            1,
            "How far below the true VE the lower limit may lie.",
        )
        options.level()
    options.percentage(
        "Power (%), optional",
        "plan.screening_power",
        5,
        "The chance that the lower limit is that close. Left empty, it is that close on average.",
        optional=True,
    )

"""Controls for planning a study."""

from functools import partial

import streamlit as st

from pages.parts import options, state
from vecore.planning.choices import BUDGET, POWER, WIDTH

MOST_STRATA = 500
_GOALS = {WIDTH: "A width", POWER: "A power", BUDGET: "A budget of tests"}

_choice = partial(state.choice, "plan")
_percentage = partial(options.percentage, part="plan")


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
            _percentage(
                "Width (points)", "width", 0.1, 200, 5, "From the lower to the upper limit."
            )
        elif choices.goal == POWER:
            _percentage("Power (%)", "power", 50, 99.9, 5, "The chance that the study succeeds.")
            _percentage(
                "For VE above (%)", "above", -100, 99, 5, "Success is a lower limit above this."
            )
        else:
            st.number_input("Tests", 1, 10**9, help="In all groups together.", **_choice("budget"))
        options.level("Level (%)")
    if choices.from_table:
        return
    with st.container(horizontal=True):
        _percentage("True VE (%)", "ve", -100, 99.9, 5, "Against the true disease.")
        _percentage(
            "Disease (%)",
            "attack",
            0.001,
            100,
            1,
            "The attack rate of the true disease among the unvaccinated.",
        )
        _percentage(
            "Other illness (%)",
            "other",
            0.001,
            100,
            1,
            "The attack rate of other illness that meets the case definition, in both groups.",
        )
    with st.container(horizontal=True):
        for group in ("vaccinated", "unvaccinated"):
            st.number_input(
                f"People {group}",
                1,
                10**9,
                step=100,
                help="The size of this group.",
                **_choice(group),
            )


def screening_study() -> None:
    with st.container(horizontal=True):
        _percentage("True VE (%)", "screening_ve", 0, 99.9, 5, "The VE that you expect.")
        _percentage(
            "Coverage (%)", "coverage", 0.1, 99.9, 5, "The share of the population vaccinated."
        )
    with st.container(horizontal=True):
        _percentage(
            "Half-width (points)",
            "half_width",
            0.1,
            99,
            1,
            "How far below the true VE the lower limit may lie.",
        )
        options.level("Level (%)")
    _percentage(
        "Power (%), optional",
        "screening_power",
        50,
        99.9,
        5,
        "The chance that the lower limit is that close. Left empty, it is that close on average.",
        optional=True,
    )

"""Controls for the choices that several pages share."""

from functools import partial
from operator import attrgetter
from typing import Any

import streamlit as st

from pages.parts import state
from vecore.analyses.estimate.section import INTERVAL_NAMES, METHOD_NAMES
from vecore.analyses.limits import RANGES, SEEDS

_METHOD_HELP = {
    "standardized": "gives both groups the same mix of strata",
    "mantel_haenszel": "assumes one VE in all strata, and is steady when they are small",
    "crude": "leaves each group its own mix, so it does not adjust for strata",
    "mean_ratio": "averages the strata's VE by their size",
    "pooled": "adds the strata together before correcting",
}


def reference(groups: list[str], chosen: str | None, control: dict[str, Any]) -> None:
    st.selectbox(
        "Comparison group",
        groups,
        index=None if chosen is None else 0,
        help="The unvaccinated or placebo group. VE is one minus the ratio to this group.",
        **control,
    )


def seed(control: dict[str, Any]) -> None:
    st.number_input("Seed", *SEEDS, help="The same seed gives the same numbers.", **control)


def overall_method() -> None:
    methods = state.current().data.methods
    if not methods or len(state.current().data.strata) < 2:
        return
    # A selectbox takes None for "nothing chosen", so the method None goes by another name.
    st.selectbox(
        "Overall method",
        [*methods, "none"],
        format_func=lambda method: METHOD_NAMES[None if method == "none" else method],
        help="\n".join(f"- **{METHOD_NAMES[each]}** {_METHOD_HELP[each]}." for each in methods),
        **state.control(
            "overall",
            state.current().overall or "none",
            lambda method: state.change(overall=None if method == "none" else method),
        ),
    )


def interval() -> None:
    st.selectbox(
        "Interval",
        INTERVAL_NAMES,
        format_func=INTERVAL_NAMES.__getitem__,
        help="The delta method is the published one. Jeffreys is better with few positive tests "
        "in a few strata, and worse with many sparse strata.",
        **state.option("interval"),
    )


def percentage(label: str, place: str, step: float, about: str, *, optional: bool = False) -> None:
    """A fraction at a place in the analysis, such as "plan.width", typed as a percentage."""
    part, _, field = place.rpartition(".")
    change = partial(state.choose, part) if part else state.change
    value = attrgetter(place)(state.current())
    least, most = (round(100.0 * each, 8) for each in RANGES[place])
    st.number_input(
        label,
        least,
        most,
        None if optional else "min",
        float(step),
        format="%g",
        help=about,
        **state.control(
            place,
            None if value is None else round(100.0 * value, 8),
            lambda typed: change(**{field: None if typed is None else round(typed / 100, 12)}),
        ),
    )


def level(label: str = "Confidence level (%)") -> None:
    percentage(label, "level", 1, "For every interval. 95 is usual.")


def threshold(use: str) -> None:
    percentage("Threshold for VE (%)", "threshold", 5, f"The VE that you want to be sure of. {use}")


def correction() -> None:
    st.toggle(
        "Add 0.5 where one group has no positive test",
        help="As the published analyses do. The Jeffreys interval does not need it.",
        disabled=state.current().interval == "jeffreys",
        **state.option("correction"),
    )


def test_accuracy() -> None:
    analysis = state.current()
    about = {
        "sensitivity": "Of 100 true cases that are tested, how many come out positive?",
        "specificity": "Of 100 other illnesses that are tested, how many come out negative?",
    }
    roles = ("vaccinated group", "comparison group")
    with st.container(horizontal=True):
        for field, question in about.items():
            for role, group in zip(roles, analysis.groups, strict=True):
                st.number_input(
                    f"{field.capitalize()} (%), {role}",
                    1.0,
                    100.0,
                    step=1.0,
                    format="%g",
                    help=question,
                    **state.control(
                        f"{field} {role}",
                        round(100.0 * getattr(analysis, field).get(group, 1), 8),
                        partial(_set_accuracy, field, group),
                    ),
                )


def _set_accuracy(field: str, group: str, percent: float) -> None:
    state.change(**{field: {**getattr(state.current(), field), group: percent / 100}})

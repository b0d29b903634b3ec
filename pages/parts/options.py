"""Controls for the choices that several pages share."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import state
from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.choices import (
    INTERVAL_NAMES,
    METHOD_NAMES,
    EstimateChoices,
    can_compare_periods,
    overall_methods,
)
from vecore.base.limits import SEEDS, limits_of
from vecore.reading.dataset import Dataset

_METHOD_HELP = {
    "standardized": "gives both groups the same mix of strata",
    "mantel_haenszel": "assumes one VE in all strata, and is steady when they are small",
    "conditional": "compares each case with its own controls, as conditional logistic regression",
    "crude": "leaves each group its own mix, so it does not adjust for strata, periods or sets",
    "mean_ratio": "averages the strata's VE by their size",
    "random_effects": "lets VE differ between sites or trials, and predicts it in a new one",
    "pooled": "adds the strata together before correcting",
}


def select(label: str, names: Mapping[Any, str], about: str, control: dict[str, Any]) -> None:
    """A choice among the keys of `names`, which are shown by their values."""
    # The browser holds the shown name. If that changes, it would send the old one as the value.
    if st.session_state.get(shown := f"{control['key']}, as shown") != list(names.values()):
        st.session_state[control["key"]] = st.session_state[control["key"]]
        st.session_state[shown] = list(names.values())
    index = None if st.session_state[control["key"]] is None else 0
    st.selectbox(label, names, index, format_func=names.__getitem__, help=about, **control)


def reference(data: Dataset, control: dict[str, Any], groups: Sequence[str] = ()) -> None:
    select(
        "Comparison group",
        {each: data.group_name(each) for each in groups or data.groups},
        "The unvaccinated or placebo group. VE is one minus the ratio to this group.",
        control,
    )


def seed(control: dict[str, Any]) -> None:
    st.number_input("Seed", *SEEDS, help="The same seed gives the same numbers.", **control)


def overall_method() -> None:
    data = state.current().data
    methods, several = overall_methods(data), len(data.strata) > 1
    # Even without strata, the method decides how sets are used, and "crude" adds up periods.
    overall = state.chosen(EstimateChoices).overall
    matters = "set" in data.table or (can_compare_periods(data) and overall == "crude")
    if not methods or not (several or matters):
        return
    # A selectbox takes None for "nothing chosen", so the method None goes by another name.
    st.selectbox(
        "Overall method",
        [*methods, "none"] if several or overall is None else methods,
        format_func=lambda method: METHOD_NAMES[None if method == "none" else method],
        help="\n".join(f"- **{METHOD_NAMES[each]}** {_METHOD_HELP[each]}." for each in methods),
        **state.control(
            "overall",
            overall or "none",
            lambda method: state.choose(
                EstimateChoices, overall=None if method == "none" else method
            ),
        ),
    )


def within_periods(control: dict[str, Any]) -> None:
    st.toggle(
        "Compare within periods",
        help="By the Mantel-Haenszel method. Adding up the periods misleads when coverage and "
        "incidence both change over time.",
        **control,
    )


def periods() -> None:
    """The crude method adds everything up, so it leaves nothing to choose."""
    if (
        can_compare_periods(state.current().data)
        and state.chosen(EstimateChoices).overall != "crude"
    ):
        within_periods(state.choice(EstimateChoices, "within_periods"))


def interval() -> None:
    select(
        "Interval",
        INTERVAL_NAMES,
        "Automatic is the published delta method where that holds, and MOVER for Overall where "
        "the strata are sparse. Jeffreys suits few positive tests in a few strata.",
        state.choice(EstimateChoices, "interval"),
    )


def percentage(
    record: type, name: str, label: str, step: float, about: str, *, optional: bool = False
) -> None:
    """A fraction among an analysis's choices, typed as a percentage."""
    value, change = getattr(state.chosen(record), name), partial(state.choose, record)
    least, most = (round(100.0 * each, 8) for each in limits_of(record, name))
    st.number_input(
        label,
        least,
        most,
        None if optional else "min",
        float(step),
        format="%g",
        help=about,
        **state.control(
            name,
            None if value is None else round(100.0 * value, 8),
            lambda typed: change(**{name: None if typed is None else round(typed / 100, 12)}),
        ),
    )


def level(label: str = "Confidence level (%)") -> None:
    percentage(Analysis, "level", label, 1, "For every interval. 95 is usual.")


def threshold(use: str) -> None:
    percentage(
        Analysis,
        "threshold",
        "Threshold for VE (%)",
        5,
        f"The VE that you want to be sure of. {use}",
    )


def correction() -> None:
    st.toggle(
        "Add 0.5 where one group has no positive test",
        help="As the published analyses do. The MOVER and Jeffreys intervals do not need it.",
        disabled=state.chosen(EstimateChoices).interval in ("mover", "jeffreys"),
        **state.choice(EstimateChoices, "correction"),
    )


def test_accuracy() -> None:
    choices = state.chosen(EstimateChoices)
    about = {
        "sensitivity": "Of 100 true cases that are tested, how many come out positive?",
        "specificity": "Of 100 other illnesses that are tested, how many come out negative?",
    }
    roles = ("vaccinated group", "comparison group")
    with st.container(horizontal=True):
        for field, question in about.items():
            for role, group in zip(roles, choices.groups, strict=True):
                st.number_input(
                    f"{field.capitalize()} (%), {role}",
                    1.0,
                    100.0,
                    step=1.0,
                    format="%g",
                    help=question,
                    **state.control(
                        f"{field} {role}",
                        round(100.0 * getattr(choices, field).get(group, 1), 8),
                        partial(_set_accuracy, field, group),
                    ),
                )


def _set_accuracy(field: str, group: str, percent: float) -> None:
    given = getattr(state.chosen(EstimateChoices), field)
    state.choose(EstimateChoices, **{field: {**given, group: percent / 100}})

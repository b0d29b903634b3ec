"""The sliders, the contours and the priors for biases."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import components, live, show, state, widgets
from pages.parts.computing import remember
from pages.parts.sections import show_details, show_headline
from pages.parts.state import Control
from vecore.analyses.analysis import Analysis
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.estimate.bias_choices import BiasChoices, ChosenBiases, biases_of
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.analyses.sensitivity.bias_section import CONTOURS, BiasSection, scale_of, steps_of
from vecore.base.errors import InputError
from vecore.base.wording import shortened
from vecore.stats.bayesian.share_priors import checked_prior
from vecore.stats.bias.biases import (
    BETA,
    CONFOUNDER,
    OUTCOMES,
    RECORD,
    SHARE,
    STRENGTH,
    TEST,
    BiasParameter,
)
from vecore.stats.validation.arguments import BETA_LIMITS

WORDS = {
    "sensitivity": ("Sensitivity", "Of 100 with the disease, this many test positive."),
    "specificity": ("Specificity", "Of 100 with another illness, this many test negative."),
    "record_sensitivity": ("Sensitivity", "Of 100 vaccinated, this many are recorded as that."),
    "record_specificity": ("Specificity", "Of 100 unvaccinated, this many are recorded as that."),
    SHARE: ("Have it", "Of 100 in this group, this many have the confounder."),
    STRENGTH: ("Its risk ratio", "Those who have it are this many times as likely to be cases."),
}


def set_bias(parameter: BiasParameter, shown: float) -> None:
    result = bias_target(state.current())
    value = round(shown / scale_of(parameter), 10)
    state.store(result.with_biases(result.biases.with_value(parameter, value)))


def clear() -> None:
    result = bias_target(state.current())
    state.store(result.with_biases(replace(result.biases.choices, betas={}, values={})))


def _slider(section: BiasSection, parameter: BiasParameter) -> live.Slider:
    group, value = (
        shortened(section.groups[parameter.side or 0], 24),
        section.chosen.value(parameter),
    )
    if parameter.is_beta:
        label, about = f"β, {group}", section.meaning
    else:
        side = (
            ""
            if parameter.side is None
            else f", {OUTCOMES[parameter.side] if parameter.field in RECORD else group}"
        )
        name, about = WORDS[parameter.field]
        label = f"{name}{' of the record' if parameter.field in RECORD else ''}{side}"
        label += " (%)" if not parameter.is_ratio else ""
    return live.Slider(
        parameter.key,
        label,
        about,
        steps_of(parameter, value),
        round(scale_of(parameter) * value, 8),
        partial(set_bias, parameter),
        ("answer", "table", *CONTOURS),
        frames=partial(section.slider_frames, parameter),
        limits=BETA_LIMITS if parameter.is_beta else (0.01 if parameter.is_ratio else 1, 100),
    )


def explorer(section: BiasSection) -> None:
    show_headline(section)
    controls, pictures = st.columns([9, 16], gap="medium")
    counted = "tested" if TEST[0] in section.model.fields else "counted"
    example = (
        f"Set the first to 0.5 if vaccinated people with the disease were half as likely to be "
        f"{counted} as unvaccinated ones"
        + (", while controls were alike" if section.model.odds else "")
        + "."
    )
    parts = (
        (f"Who was {counted}", BETA, example),
        (
            "The test",
            TEST,
            "A sensitivity of 80 misses 20 of 100 cases. A specificity of 97 counts 3 of 100 "
            "others as cases.",
        ),
        (
            "The vaccination record",
            RECORD,
            "A sensitivity of 95 misses 5 of 100 vaccinated. A specificity of 99 counts 1 of 100 "
            "others as vaccinated.",
        ),
        (
            "An unmeasured confounder",
            CONFOUNDER,
            "Such as frailty. It does nothing at a risk ratio of 1, or where it is as common in "
            "both groups. Put it on an axis to compare it with the measured terms.",
        ),
    )
    with controls, st.container(key="biases"):
        for heading, fields, about in parts:
            if parameters := [each for each in section.parameters if each.field in fields]:
                with _fold(heading, fields == BETA or section.biases.has(fields)):
                    show.aside(about)
                    live.sliders(heading, [_slider(section, each) for each in parameters])
        _negative_control(section)
        if section.table:
            show.table(*section.table, unrolled=8, follows="table")
    with pictures:
        _axes(section)
        _plane(section)
        with st.container(key="settling findings"):
            show.prose(*remember("findings", section, section.findings))
    show.notes(section.notes)
    with st.container(key="settling tornado"):
        if tornado := remember("tornado", section, lambda: list(section.tornado_details())):
            st.subheader("Which bias matters most?", anchor=False)
            show_details([*tornado, *section.prevented()])


def _negative_control(section: BiasSection) -> None:
    if names := section.target.negative_controls:
        now = section.chosen.choices.negative_control
        control = Control(
            "negative control",
            now if now in names else "",
            lambda key: state.choose(BiasChoices, negative_control=key or None),
        )
        widgets.select(
            "Negative control",
            {"": "None"} | {key: name[0].upper() + name[1:] for key, name in names.items()},
            control,
            help="Where the vaccine can have no effect, the same model should give a VE of 0%. The "
            "β that would explain any other figure is marked on the contours.",
        )


def _fold(heading: str, is_set: bool) -> DeltaGenerator:
    """It opens when its bias is set, so that none is at work unseen. Only the user closes it."""
    key, was_set = f"fold {heading}", st.session_state.get(f"fold {heading}, set")
    if is_set and not (was_set and key in st.session_state):
        st.session_state[key] = True
    st.session_state[f"fold {heading}, set"] = is_set
    return st.expander(heading, key=key, on_change="rerun")


def _axes(section: BiasSection) -> None:
    names = {
        x.key: shortened(x.name(section.groups).removeprefix("the "), 44)
        for x in section.parameters
    }
    keys = [each.key for each in section.axes]

    def choose(place: int, key: str) -> None:
        other = keys[place] if key == keys[1 - place] else keys[1 - place]
        if key in names:
            state.choose(BiasChoices, axes=(other, key) if place else (key, other))

    with st.container(horizontal=True):
        for place, label in enumerate(("Horizontal axis", "Vertical axis")):
            control = Control(f"axis {place}", keys[place], partial(choose, place))
            widgets.select(label, names, control, help="Any two biases can be the contours' axes.")


def _plane(section: BiasSection) -> None:
    def apply(_: str, values: list[Any]) -> None:
        for parameter, value in zip(section.axes, values, strict=True):
            set_bias(parameter, float(value))

    def resting() -> dict[str, Any]:
        return {
            "figures": [each.to_json() for each in section.contours()],
            "axes": [each.tolist() for each in section.plane(section.axes)],
            "values": [round(scale_of(x) * section.chosen.value(x), 8) for x in section.axes],
            "sliders": [each.key for each in section.axes],
            "follows": ["answer", "table"],
        }

    data = remember("plane", section, resting) | {"after": state.last_live_change()}
    scripts = (*components.PLOT_SCRIPTS, "diamond.js", "plane.js")
    live.mount(scripts, "plane", data, apply, lambda _, axes: section.frames(section.axes, axes))
    show.aside(
        "Drag the diamond. On the dashed line, the lower limit of VE equals your threshold. Grey "
        "areas hold values that your counts rule out."
    )


def test_accuracy() -> None:
    chosen = biases_of(state.current())
    with st.container(horizontal=True):
        for parameter in chosen.parameters(TEST):
            name, about = WORDS[parameter.field]
            whom = (
                ""
                if parameter.side is None
                else f", {('vaccinated', 'comparison')[parameter.side]} group"
            )
            control = Control(
                parameter.key,
                round(100.0 * chosen.value(parameter), 8),
                partial(set_bias, parameter),
            )
            widgets.number(
                f"{name} (%){whom}", control, 1.0, 100.0, step=1.0, format="%g", help=about
            )
    apart_switch()


def apart_switch() -> None:
    widgets.toggle(
        "Accuracy differs between groups",
        state.choice(BiasChoices, "apart"),
        help="Let the test's accuracy differ between the vaccinated and the unvaccinated, and the "
        "record's between cases and controls.",
    )


def accuracy_fields(analysis: Analysis) -> tuple[str, ...]:
    """The biases other than β that this table and its overall method allow."""
    result = bias_target(analysis)
    inputs = analysis.data, analysis.of(EstimateChoices), result.inputs
    return remember("fields", inputs, lambda: tuple(x for x in result.fields if x not in BETA))


def accuracy_priors(analysis: Analysis, fields: tuple[str, ...]) -> None:
    """A grid in which each accuracy is fixed, or has a best guess and a range."""
    show.aside(
        "In percent"
        + (", except for the confounder's risk ratio" if STRENGTH in fields else "")
        + ". A best guess alone is taken as known. With a range that you are 90% sure of, "
        "its uncertainty goes into the interval. The best guesses are those of the other pages "
        "too. Double-click a number to change it."
    )
    apart_switch()
    groups = biases_of(analysis).groups
    names = analysis.data.group_name(groups[0]), analysis.data.group_name(groups[1])
    parameters = biases_of(analysis).parameters(fields)
    scales = np.array([[scale_of(each)] for each in parameters])

    def table() -> pd.DataFrame:
        now = biases_of(state.current())
        rows = [(now.value(x), *(now.range_as_set(x) or (None, None))) for x in parameters]
        shares = pd.DataFrame(rows, columns=["Best guess", "From", "To"], dtype=float)
        shares.index = pd.Index([each.name(names) for each in parameters], name="Bias")
        return shares.mul(scales).round(8).reset_index()

    def apply(edited: pd.DataFrame) -> None:
        before, typed = table().iloc[:, 1:].to_numpy(float), edited.iloc[:, 1:].to_numpy(float)
        chosen = biases_of(state.current())
        for parameter, old, new in zip(parameters, before, typed, strict=True):
            if not np.array_equal(old, new, equal_nan=True):
                shares = (new / scale_of(parameter)).round(10).tolist()
                chosen = chosen._replace(
                    choices=_with_prior(chosen, parameter, parameter.name(names), shares)
                )
        state.store(state.current().using(chosen.choices))

    widgets.grid("The accuracies", table, apply, disabled=["Bias"], placeholder="")


def _with_prior(
    chosen: ChosenBiases, parameter: BiasParameter, name: str, shares: list[float]
) -> BiasChoices:
    best, *ends = shares
    if not 0.01 <= best <= 100 / scale_of(parameter):
        raise InputError(
            f"The best guess for {name} must be from {scale_of(parameter) / 100:g} to 100."
        )
    ranges = {x: y for x, y in chosen.choices.ranges.items() if x != chosen.bias(parameter)}
    if not np.isnan(ends).all():
        if np.isnan(ends).any():
            raise InputError(f"Give both ends of the range for {name}, or none.")
        ranges[chosen.bias(parameter)] = checked_prior(parameter.field, name, tuple(shares))[1:]
    return replace(chosen.with_value(parameter, best), ranges=ranges)

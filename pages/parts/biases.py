"""The sliders, the contours and the priors for biases."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import components, live, options, show, state
from pages.parts.computing import remember
from pages.parts.sections import show_details, show_headline
from pages.parts.table_editor import live_editor
from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.bias_choices import BiasChoices
from vecore.analyses.estimate.choices import EstimateChoices, groups_of
from vecore.analyses.estimate.estimators import uncorrected
from vecore.analyses.sensitivity.bias_section import CONTOURS, BiasSection, scale_of, steps_of
from vecore.base.errors import InputError
from vecore.base.wording import shortened
from vecore.stats.bayesian.share_priors import SharePrior
from vecore.stats.bias.biases import BETA, OUTCOMES, RECORD, TEST, Doubt
from vecore.stats.validation.arguments import BETA_LIMITS

_WORDS = {
    "sensitivity": ("Sensitivity", "Of 100 with the disease, this many test positive."),
    "specificity": ("Specificity", "Of 100 with another illness, this many test negative."),
    "record_sensitivity": ("Sensitivity", "Of 100 vaccinated, this many are recorded as that."),
    "record_specificity": ("Specificity", "Of 100 unvaccinated, this many are recorded as that."),
}


def _set(doubt: Doubt, shown: float) -> None:
    choices = state.chosen(BiasChoices).with_value(doubt, round(shown / scale_of(doubt), 10))
    state.store(state.current().using(choices))


def _slider(section: BiasSection, doubt: Doubt) -> live.Slider:
    group, value = shortened(section.groups[doubt.side or 0], 24), section.choices.value(doubt)
    if doubt.is_beta:
        label, about = f"β, {group}", section.meaning
    else:
        side = (
            ""
            if doubt.side is None
            else f", {OUTCOMES[doubt.side] if doubt.field in RECORD else group}"
        )
        name, about = _WORDS[doubt.field]
        label = f"{name}{' of the record' * (doubt.field in RECORD)}{side} (%)"
    return live.Slider(
        doubt.key,
        label,
        about,
        steps_of(doubt, value),
        round(scale_of(doubt) * value, 8),
        partial(_set, doubt),
        ("answer", "table", *CONTOURS),
        frames=partial(section.slider_frames, doubt),
        limits=BETA_LIMITS if doubt.is_beta else (1, 100),
    )


def explorer(section: BiasSection) -> None:
    show_headline(section)
    controls, pictures = st.columns([9, 16], gap="medium")
    counted = "tested" if TEST[0] in section.model.fields else "counted"
    example = (
        f"Set the first to 0.5 if vaccinated people with the disease were half as likely to be "
        f"{counted} as unvaccinated ones" + ", while controls were alike" * section.model.odds + "."
    )
    parts = (
        (f"Who was {counted}", BETA, example),
        (
            "The test",
            TEST,
            "A sensitivity of 80 misses 20 of 100 cases. A specificity of 97 takes 3 of 100 others "
            "for cases.",
        ),
        (
            "The vaccination record",
            RECORD,
            "A sensitivity of 95 misses 5 of 100 vaccinated. A specificity of 99 takes 1 of 100 "
            "others for vaccinated.",
        ),
    )
    with controls, st.container(key="biases"):
        for heading, fields, about in parts:
            if doubts := [each for each in section.doubts if each.field in fields]:
                with _fold(heading, fields == BETA or section.biases.has(fields)):
                    show.aside(about)
                    live.sliders(heading, [_slider(section, each) for each in doubts])
        if section.table:
            show.table(*section.table, unrolled=8, follows="table")
    with pictures:
        _axes(section)
        _plane(section)
        with st.container(key="settling findings"):
            show.prose(*remember("findings", section, section.findings))
    show.notes(section.notes)
    with st.container(key="settling doubts"):
        if doubts_shown := remember("doubts", section, lambda: list(section.which_doubt())):
            st.subheader("Which doubt matters most?", anchor=False)
            show_details([*doubts_shown, *section.prevented()])


def _fold(heading: str, is_set: bool) -> DeltaGenerator:
    """It opens when its bias is set, so that none is at work unseen. Only the user closes it."""
    key, was_set = f"fold {heading}", st.session_state.get(f"fold {heading}, set")
    if is_set and not (was_set and key in st.session_state):
        st.session_state[key] = True
    st.session_state[f"fold {heading}, set"] = is_set
    return st.expander(heading, key=key, on_change="rerun")


def _axes(section: BiasSection) -> None:
    names = {
        x.key: shortened(x.name(section.groups).removeprefix("the "), 44) for x in section.doubts
    }
    keys = [each.key for each in section.axes]

    def choose(place: int, key: str) -> None:
        other = keys[place] if key == keys[1 - place] else keys[1 - place]
        if key in names:
            state.choose(BiasChoices, axes=(other, key) if place else (key, other))

    with st.container(horizontal=True):
        for place, label in enumerate(("Horizontal axis", "Vertical axis")):
            control = state.control(f"axis {place}", keys[place], partial(choose, place))
            options.select(label, names, "Any two biases can be the contours' axes.", control)


def _plane(section: BiasSection) -> None:
    def apply(_: str, values: list[Any]) -> None:
        for doubt, value in zip(section.axes, values, strict=True):
            _set(doubt, float(value))

    def resting() -> dict[str, Any]:
        return {
            "figures": [each.to_json() for each in section.contours()],
            "axes": [each.tolist() for each in section.plane(section.axes)],
            "values": [round(scale_of(x) * section.choices.value(x), 8) for x in section.axes],
            "sliders": [each.key for each in section.axes],
            "follows": ["answer", "table"],
        }

    data = remember("plane", section, resting) | {"after": state.last_live_change()}
    scripts = (*components.PLOT_SCRIPTS, "diamond.js", "plane.js")
    live.mount(scripts, "plane", data, apply, lambda _, axes: section.frames(section.axes, axes))
    show.aside(
        "Drag the diamond. On the dashed line, the lower bound of VE equals your threshold. Grey "
        "areas hold values that your counts rule out."
    )


def apart_switch() -> None:
    st.toggle(
        "Accuracy differs between groups",
        help="Let the test's accuracy differ between the vaccinated and the unvaccinated, and the "
        "record's between cases and controls.",
        **state.choice(BiasChoices, "apart"),
    )


def accuracy_fields(analysis: Analysis) -> tuple[str, ...]:
    """The biases other than β that this table and its overall method allow."""
    if analysis.data.has_tests:
        return TEST
    inputs = analysis.data, analysis.of(EstimateChoices)
    return remember("fields", inputs, lambda: uncorrected(analysis).model.fields[len(BETA) :])


def accuracy_priors(analysis: Analysis, fields: tuple[str, ...]) -> None:
    """A grid in which each accuracy is fixed, or has a best guess and a range."""
    now, (group, reference) = state.chosen(BiasChoices), groups_of(analysis)
    doubts, groups = (
        now.doubts(fields),
        (analysis.data.group_name(group), analysis.data.group_name(reference)),
    )
    show.aside(
        "In percent. A best guess alone is taken as known. With a range that you are 90% sure of, "
        "its doubt goes into the interval. Double-click a number to change it."
    )
    apart_switch()

    def shown(choices: BiasChoices) -> list[tuple[Any, ...]]:
        return [
            (x.name(groups), choices.value(x), *(choices.range(x) or (None, None))) for x in doubts
        ]

    def apply(edited: pd.DataFrame) -> object:
        values, ranges = dict(now.values), dict(now.ranges)
        for doubt, (best, lower, upper) in zip(
            doubts, (edited.iloc[:, 1:].to_numpy(float) / 100).round(10).tolist(), strict=True
        ):
            if not 0.01 <= best <= 1:
                raise InputError(f"The best guess for {doubt.name(groups)} must be from 1 to 100.")
            if best != now.value(doubt):
                values[doubt.key] = best
            ranges.pop(doubt.key, None)
            if not np.isnan([lower, upper]).all():
                if np.isnan([lower, upper]).any():
                    raise InputError(
                        f"Give both ends of the range for {doubt.name(groups)}, or none."
                    )
                ranges[doubt.key] = SharePrior.checked(doubt.name(groups), (best, lower, upper))[1:]
        if (choices := replace(now, values=values, ranges=ranges)) != now:
            state.store(state.current().using(choices))
        return shown(choices)

    table = pd.DataFrame(shown(now), columns=["Bias", "Best guess", "From", "To"]).set_index("Bias")
    table = (100 * table.astype(float)).round(8).reset_index()
    live_editor("accuracy", table, shown(now), apply, disabled=["Bias"], placeholder="")

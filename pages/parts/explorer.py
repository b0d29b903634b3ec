"""The β explorer: its presets and ranges, and the link to its script in the browser."""

import json
from dataclasses import astuple, replace
from functools import partial
from typing import Any
from uuid import uuid4

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts import biases, components, live, show, state, widgets
from pages.parts.computing import remember
from pages.parts.state import Control
from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import BayesChoices, has_own_prior
from vecore.analyses.estimate.betas import BetaChoices, expert_choices
from vecore.analyses.estimate.bias_choices import biases_of
from vecore.analyses.estimate.choices import EstimateChoices, betas_of, cells_of, one_beta_per_group
from vecore.analyses.sensitivity.bias_section import steps_of
from vecore.analyses.sensitivity.explorer_data import (
    accuracy_frame,
    explorer_data,
    explorer_frames,
    strata_figures,
    strata_figures_inputs,
)
from vecore.analyses.sensitivity.frames import Move
from vecore.analyses.sensitivity.section import SensitivitySection, has_tied_strata
from vecore.base.wording import shortened
from vecore.display.figure import Json
from vecore.display.frames import Frame
from vecore.display.main_number import PATTERN, main_number
from vecore.stats.bias.biases import TEST, BiasParameter
from vecore.stats.validation.arguments import BETA_LIMITS
from vecore.tables.samples import expert_answers

_SCRIPTS = (
    *components.PLOT_SCRIPTS,
    *("slider.js", "sliders.js", "diamond.js", "markers.js", "explorer.js"),
)
_DRAWN_AT_FIRST = 4
_MOST_DRAWN = 12


def _beta() -> BetaChoices:
    return state.chosen(EstimateChoices).beta


def _set(beta: BetaChoices) -> None:
    state.choose(EstimateChoices, beta=beta)


def _preset(given: BetaChoices) -> None:
    _set(replace(_beta(), ranges={**_beta().ranges, **given.ranges}))


def presets(analysis: Analysis) -> None:
    widgets.button(
        "Testing was random",
        random_testing,
        help="Set every β to 1: true cases were no likelier to be tested than other illnesses.",
    )
    if has_own_prior(analysis):
        widgets.button(
            "Your prior's best guess",
            lambda: _preset(BetaChoices(analysis.of(BayesChoices).beliefs).rounded()),
            step="your prior's best guess",
            help="From the Bayesian or the Elicitation page, with each slider spanning its 90% "
            "range.",
        )
    elif (name := analysis.data.sample) and analysis.data.has_expert:
        widgets.button(
            "Expert's best guess",
            lambda: _preset(expert_choices(expert_answers(name))),
            step="the expert's best guess",
            help="The published best guesses, with each slider spanning the expert's 90% range.",
        )


def random_testing() -> None:
    _set(_beta().random_testing(cells_of(state.current())))


def tie_switch(analysis: Analysis) -> None:
    def apply(tied: bool) -> None:
        beta = _beta()
        if tied:
            st.session_state["before tying"] = beta
            _set(beta.tie(cells_of(analysis)))
        else:  # If nothing has moved since, untying undoes the tying.
            before = st.session_state.get("before tying", beta)
            untouched = before.tie(cells_of(analysis)) == beta
            _set(replace(before if untouched else beta, tied=False))

    widgets.toggle(
        "One β for all strata",
        Control("tied", _beta().tied and one_beta_per_group(analysis), apply),
        help="One β for each group. It starts at the geometric mean of the group's β values.",
    )


def accuracy_sliders(analysis: Analysis) -> None:
    chosen = biases_of(analysis)

    def slider(parameter: BiasParameter) -> live.Slider:
        def frame(percent: float) -> Frame:
            return accuracy_frame(analysis.using(chosen.with_value(parameter, percent / 100)))

        name = parameter.name((shortened(chosen.groups[0], 16), shortened(chosen.groups[1], 16)))
        return live.Slider(
            parameter.key,
            f"T{name[1:]} (%)",
            biases.WORDS[parameter.field][1],
            steps_of(parameter, chosen.value(parameter)),
            round(100 * chosen.value(parameter), 8),
            partial(biases.set_bias, parameter),
            ("answer", "table", "contours 0", "contours 1"),
            frame,
            limits=(1, 100),
        )

    live.sliders("accuracy", [slider(each) for each in chosen.parameters(TEST)])


def range_editor(analysis: Analysis) -> None:
    tied, every_cell = has_tied_strata(analysis), cells_of(analysis)
    cells = every_cell[:2] if tied else every_cell

    def table() -> pd.DataFrame:
        shown = _beta().tie(every_cell) if tied else _beta()
        rows = [(*cell, *astuple(shown.beta_range(cell))[1:]) for cell in cells]
        ranges = pd.DataFrame(rows, columns=["Stratum", "Group", "From", "To"])
        return ranges.drop(columns="Stratum") if tied else ranges

    def apply(edited: pd.DataFrame) -> None:
        before = betas_of(state.current())
        ends = list(zip(edited["From"], edited["To"], strict=True)) * (
            len(every_cell) // len(cells)
        )
        _set(_beta().with_ranges(dict(zip(every_cell, ends, strict=True))))
        st.session_state["beta moved"] = betas_of(state.current()) != before

    show.aside("Ranges of β, for the sliders and the plots. Double-click a number to change it.")
    with st.container():
        if st.session_state.pop("beta moved", False):
            show.info("A β lay outside its new range, and has moved to the nearer end.")
    height = "auto" if len(cells) < 8 else 280
    widgets.grid("The ranges of β", table, apply, disabled=["Stratum", "Group"], height=height)


def live_view(view: SensitivitySection) -> None:
    analysis = view.analysis
    strata = view.names[: len(analysis.data.strata)]
    wanted = st.session_state.get("explorer view", {})
    shown = wanted.get("shown") if wanted.get("shown") in view.names else view.names[-1]
    drawn = strata[:_DRAWN_AT_FIRST]
    if wanted.get("strata") == analysis.data.strata:
        drawn = [name for name in strata if name in wanted["drawn"]][:_MOST_DRAWN]

    def work_out() -> Json:
        found = explorer_data(view, shown, drawn)
        # Streamlit encodes a component's data twice, which is far quicker for text.
        return found | {"figures": json.dumps(found["figures"])}

    data = remember("live data", (view, shown, drawn), work_out, shared=True)
    if view.is_tied and not _beta().tied and len(strata) > 1:
        show.aside("Overall is pooled, so each group has one β for all its strata.")
    figures = _strata_figures(view, drawn) if wanted.get("hasScrolled") else {}
    data = data | {
        "limits": BETA_LIMITS,
        "mostDrawn": _MOST_DRAWN,
        "mostOpenNotes": show.MOST_OPEN_NOTES,
        "hasNumber": bool(main_number(data["sentence"])),
        "numberPattern": PATTERN,
        "after": state.last_live_change(),
        "strataFigures": figures.get("id"),
    }
    live.mount(_SCRIPTS, "explorer", data, _apply, partial(explorer_frames, view, shown))
    with st.container(key="strata_figures"):
        if figures:
            components.mount(("strata_figures.js",), "strata figures", figures)


def _strata_figures(view: SensitivitySection, drawn: list[str]) -> dict[str, str]:
    """They go in a message of their own, which Streamlit does not send twice."""
    return remember(
        "strata figures",
        strata_figures_inputs(view, drawn),
        lambda: {"id": uuid4().hex, "figures": json.dumps(strata_figures(view, drawn))},
        shared=True,
    )


def _apply(name: str, values: list[Any]) -> None:
    """Take in a control's values, or the choice of plots, as they stood when the user let go."""
    if name == "view":
        st.session_state["explorer view"] = values[0]
        return
    move, cells = Move.named(name), cells_of(state.current())
    if (move.stratum or 0) < len(cells) // 2:
        now = np.reshape(list(_beta().values(cells).values()), (-1, 2))
        moved = move.betas(now, [np.array([float(each)]) for each in values]).ravel().tolist()
        _set(
            _beta().with_values(
                {x: new for x, new, old in zip(cells, moved, now.flat, strict=True) if new != old}
            )
        )

"""The β explorer: its presets and ranges, and the link to its script in the browser."""

from dataclasses import astuple, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from pages.parts import components, live, page_layout, show, state
from pages.parts.computing import remember
from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import BayesChoices, has_own_prior
from vecore.analyses.estimate.betas import BetaChoices, expert_choices
from vecore.analyses.estimate.choices import EstimateChoices, betas_of, cells_of
from vecore.analyses.sensitivity.bias_section import steps_of
from vecore.analyses.sensitivity.explorer_data import accuracy_frame, explorer_data, explorer_frames
from vecore.analyses.sensitivity.frames import Move
from vecore.analyses.sensitivity.section import SensitivitySection, has_tied_strata
from vecore.stats.bias.biases import Doubt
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


def presets(analysis: Analysis) -> None:
    st.button(
        "Testing was random",
        on_click=random_testing,
        help="Set every β to 1: true cases were no likelier to be tested than other illnesses.",
    )
    if has_own_prior(analysis):
        st.button(
            "Your prior's best guess",
            on_click=lambda: _set(BetaChoices(analysis.of(BayesChoices).beliefs).rounded()),
            help="From the Bayesian or the Elicitation page, with each slider spanning its 90% "
            "range.",
        )
    elif (name := analysis.data.sample) and analysis.data.has_expert:
        st.button(
            "Expert's best guess",
            on_click=lambda: _set(expert_choices(expert_answers(name))),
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

    st.toggle(
        "Tie strata",
        help="One β for each group. It starts at the geometric mean of the group's β values.",
        **state.control("tied", _beta().tied, apply),
    )


def accuracy_sliders(analysis: Analysis) -> None:
    """Each sets both groups. The Estimate page can set them apart."""
    choices = analysis.of(EstimateChoices)

    def slider(field: str, about: str) -> live.Slider:
        def changed(before: Analysis, percent: float) -> Analysis:
            return before.choosing(
                EstimateChoices, **{field: dict.fromkeys(choices.groups, percent / 100)}
            )

        now = getattr(choices, field).get(choices.groups[0], 1.0)
        return live.Slider(
            field,
            f"The test's {field} (%)",
            f"{about} It sets both groups; the Estimate page can set them apart.",
            steps_of(Doubt(field), now),
            round(100 * now, 8),
            lambda percent: state.store(changed(state.current(), percent)),
            ("answer", "table", "contours 0", "contours 1"),
            lambda percent: accuracy_frame(changed(analysis, percent)),
            limits=(1, 100),
        )

    sliders = [
        slider("sensitivity", "Of 100 true cases that are tested, this many come out positive."),
        slider(
            "specificity", "Of 100 other illnesses that are tested, this many come out negative."
        ),
    ]
    live.sliders("accuracy", sliders)


def range_editor(analysis: Analysis) -> None:
    tied = has_tied_strata(analysis)
    cells = cells_of(analysis)[:2] if tied else cells_of(analysis)
    shown = _beta().tie(cells_of(analysis)) if tied else _beta()
    rows = [(*cell, *astuple(shown.beta_range(cell))[1:]) for cell in cells]
    ranges = pd.DataFrame(rows, columns=["Stratum", "Group", "From", "To"])
    with st.form("ranges", border=False):
        show.aside(
            "Ranges of β, for the sliders and the plots. Double-click a number to change it."
        )
        messages = st.container()
        edited = st.data_editor(
            ranges.drop(columns="Stratum") if tied else ranges,
            key=f"ranges_{hash(tuple(ranges.itertuples()))}",
            disabled=["Stratum", "Group"],
            hide_index=True,
            height="auto" if len(cells) < 8 else 280,
        )
        if st.form_submit_button("Use these ranges"):
            ends = list(zip(edited["From"], edited["To"], strict=True))
            ends *= len(cells_of(analysis)) // len(cells)
            with messages, page_layout.explained():
                chosen = dict(zip(cells_of(analysis), ends, strict=True))
                _set(_beta().with_ranges(chosen))
                st.session_state["beta moved"] = betas_of(state.current()) != betas_of(analysis)
                st.rerun()
        if st.session_state.pop("beta moved", False):
            with messages:
                show.info("A β lay outside its new range, and has moved to the nearer end.")


def live_view(view: SensitivitySection) -> None:
    analysis = view.analysis
    strata = view.names[: len(analysis.data.strata)]
    wanted = st.session_state.get("explorer view", {})
    shown = wanted.get("shown") if wanted.get("shown") in view.names else view.names[-1]
    drawn = strata[:_DRAWN_AT_FIRST]
    if wanted.get("strata") == analysis.data.strata:
        drawn = [name for name in strata if name in wanted["drawn"]][:_MOST_DRAWN]
    data = remember(
        "live data", (view, shown, drawn), lambda: explorer_data(view, shown, drawn), shared=True
    )
    if view.is_tied and not _beta().tied and len(strata) > 1:
        show.aside("Overall is pooled, so each group has one β for all its strata.")
    data = data | {
        "limits": BETA_LIMITS,
        "mostDrawn": _MOST_DRAWN,
        "after": state.last_live_change(),
    }
    live.mount(_SCRIPTS, "explorer", data, _apply, partial(explorer_frames, view, shown))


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

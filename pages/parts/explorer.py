"""The β explorer: its presets and ranges, and the link to its script in the browser."""

from dataclasses import astuple, replace

import pandas as pd
import streamlit as st

from pages.parts import components, page_layout, show, state
from pages.parts.computing import remember
from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import BayesChoices, has_own_prior
from vecore.analyses.estimate.betas import BetaChoices, expert_choices
from vecore.analyses.estimate.choices import EstimateChoices, betas_of, cells_of
from vecore.analyses.sensitivity.explorer_data import explorer_data
from vecore.analyses.sensitivity.section import SensitivitySection, has_tied_strata
from vecore.base.errors import InputError
from vecore.stats.validation.arguments import BETA_LIMITS
from vecore.tables.samples import expert_answers

_SCRIPTS = ("dom.js", "plot.js", "numbers.js", "sliders.js", "markers.js", "explorer.js")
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
    components.mount(
        _SCRIPTS,
        "explorer",
        data
        | {
            "received": st.session_state.get("explorer received"),
            "limits": BETA_LIMITS,
            "mostDrawn": _MOST_DRAWN,
        },
        on_commit_change=_receive,
    )
    show.problems(st.session_state.pop("explorer refused", ()))


def _receive() -> None:
    """Take in the β values and the choice of plots, as they stood when the user let go."""
    if not (commit := st.session_state["explorer"].get("commit")):
        return
    st.session_state["explorer received"] = commit["id"]
    st.session_state["explorer view"] = commit["view"]
    analysis = state.current()
    cells = set(cells_of(analysis))
    moved = {(s, g): beta for s, g, beta in commit["betas"] if (s, g) in cells}
    try:
        if moved:
            _set(_beta().with_values(moved))
    except InputError as error:
        st.session_state["explorer refused"] = error.problems

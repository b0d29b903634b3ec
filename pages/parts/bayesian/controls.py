"""Choosing β and the sampling."""

from dataclasses import astuple
from functools import partial

import pandas as pd
import streamlit as st

from pages.parts import options, show, state
from pages.parts.table_editor import live_editor
from vecore.analyses.bayesian.choices import (
    DRAWS,
    PUBLISHED_OR_NEUTRAL,
    RECOMMENDED,
    BayesChoices,
    BetaSource,
)
from vecore.analyses.bayesian.draws import BayesianDraws
from vecore.analyses.estimate.choices import cells_of
from vecore.stats.bayesian.posterior import HIERARCHICAL
from vecore.stats.validation.beta_range import BetaRange

_SOURCES = {
    BetaSource.RANDOM: "Random testing",
    BetaSource.FIXED: "As set on Sensitivity",
    BetaSource.PRIOR: "A prior",
    BetaSource.POOL: "The experts' pool",
}
_MODELS = {
    RECOMMENDED: "Chosen for this table",
    HIERARCHICAL: "Hierarchical",
    "published": "Published",
    "neutral": "Neutral",
    PUBLISHED_OR_NEUTRAL: "Published, or neutral if it drifts",
}
_BELIEF = ["Best guess", "From", "To"]


_option = partial(state.choice, BayesChoices)


def source() -> None:
    names = {} if state.current().data.has_tests else {BetaSource.RANDOM: "No selection"}
    st.segmented_control(
        f"β, the selection of whom to {'count' if names else 'test'}",
        [each for each in _SOURCES if each != BetaSource.POOL or state.chosen(BayesChoices).pool],
        format_func=(_SOURCES | names).__getitem__,
        required=True,
        wrap=True,
        help="β is how many times likelier a true case was to be tested than another illness. "
        "A prior carries your doubt about it into the interval.",
        **_option("source"),
    )


def model_switch(draws: BayesianDraws) -> None:
    """One click to the hierarchical model where it would help, and one back."""
    if draws.offers_hierarchical or draws.beside:
        model = HIERARCHICAL if draws.offers_hierarchical else "published"
        st.button(
            f"Use the {model} model",
            on_click=lambda: state.choose(BayesChoices, model=model),
            help="The published model gives each stratum flat priors. In the hierarchical one the "
            "strata share information, so its interval holds where each has few tests.",
        )


def other_options() -> None:
    with st.container(horizontal=True):
        options.level("Credible level (%)")
        options.threshold("The table gives the chance that VE is above this.")
    st.toggle(
        "Highest-density intervals",
        help="The shortest interval, in place of the one with equal tails.",
        **_option("shortest"),
    )
    if state.current().data.has_tests:
        options.select(
            "Model",
            _MODELS,
            "The published model misleads where strata are sparse or many, and the hierarchical "
            "one is then chosen, except for the book's Texas table. The neutral one is the "
            "published model with less pull on β.",
            _option("model"),
        )
    with st.container(horizontal=True):
        st.selectbox(
            "Draws",
            DRAWS,
            format_func="{:,}".format,
            help="More draws give steadier digits.",
            **_option("draws"),
        )
        options.seed(_option("seed"))


def prior_editor() -> None:
    analysis, now = state.current(), state.chosen(BayesChoices)
    show.aside(
        "Your best guess for β in each cell, and a range that you are 90% sure holds it. "
        "Double-click a number to change it."
    )
    by_group = len(analysis.data.strata) > 1 and st.toggle(
        "One row for each group", help="An edit then sets that group's prior in every stratum."
    )
    if now.has_lopsided(cells_of(analysis)):
        st.toggle(
            "Take a lopsided range as said",
            help="Off, a range that reaches further on one side is centred on the best guess.",
            **_option("as_said"),
        )
    cells = cells_of(analysis)[: 2 if by_group else None]
    rows = [(*cell, *astuple(now.belief(cell))) for cell in cells]

    def apply(edited: pd.DataFrame) -> object:
        beliefs = (BetaRange(*row) for row in edited[_BELIEF].to_numpy(float).tolist())
        changed = {
            (stratum, cell[1]): belief
            for cell, belief in zip(cells, beliefs, strict=True)
            if belief != now.belief(cell)
            for stratum in (analysis.data.strata if by_group else cell[:1])
        }
        choices = now.with_beliefs(changed)
        if changed:
            state.store(state.current().using(choices))
        return shown(choices)

    def shown(choices: BayesChoices) -> object:
        return [(cell, choices.belief(cell)) for cell in cells]

    live_editor(
        "prior",
        pd.DataFrame(rows, columns=["Stratum", "Group", *_BELIEF]),
        shown(now),
        apply,
        disabled=["Stratum", "Group"],
        column_config={name: st.column_config.NumberColumn(format="%.2f") for name in _BELIEF},
    )

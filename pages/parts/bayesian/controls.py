"""Choosing β and the sampling."""

from contextlib import suppress
from dataclasses import astuple
from functools import partial

import pandas as pd
import streamlit as st

from pages.parts import options, show, state, widgets
from pages.parts.state import Control
from vecore.analyses.bayesian.choices import (
    DRAWS,
    BayesChoices,
    BetaSource,
    betas_as_set,
    with_source,
)
from vecore.analyses.bayesian.draws import BayesianDraws
from vecore.analyses.bayesian.settings import MODEL_NAMES, SOURCE_NAMES
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.elicitation.choices import adopted
from vecore.analyses.estimate.choices import cells_of
from vecore.base.errors import InputError
from vecore.base.wording import number
from vecore.stats.bayesian.posterior import HIERARCHICAL
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.validation.beta_range import BetaRange

_BELIEF = ["Best guess", "From", "To"]


_option = partial(state.choice, BayesChoices)


def source() -> None:
    analysis, now = state.current(), state.chosen(BayesChoices)
    names = {x: name for x, name in SOURCE_NAMES.items() if x != BetaSource.POOL or now.pool}
    widgets.segmented(
        f"β, the selection of whom to {'test' if bias_target(analysis).has_tests else 'count'}",
        names if bias_target(analysis).has_tests else names | {BetaSource.RANDOM: "No selection"},
        Control("source", now.source, _set_source),
        wrap=True,
        help="β is how many times likelier a true case was to be tested than another illness. "
        "With a prior, the interval includes your uncertainty about it.",
    )
    betas = betas_as_set(analysis)
    is_elsewhere = any(number(now.belief(cell).value) != number(x) for cell, x in betas.items())
    if now.source == BetaSource.PRIOR and set(betas.values()) != {1} and is_elsewhere:
        about = (
            "Move each best guess to the β on the Sensitivity page. The ranges keep their shape."
        )
        widgets.button("Centre the prior on the β that was set", _centre_prior, help=about)


def hint() -> None:
    """Where the answer leaves out what the user has come for."""
    analysis, now = state.current(), state.chosen(BayesChoices)
    if now.source == BetaSource.RANDOM:
        show.aside('This takes β to be exactly 1. To allow for selection, choose "A prior".')
    if analysis.of(Meeting).is_own:
        with suppress(InputError):  # Until the experts have finished, they have no prior.
            if adopted(analysis).of(BayesChoices).beliefs != now.beliefs:
                show.aside("This is not your experts' prior. Choose theirs on Elicitation, step 6.")


def _set_source(new: str) -> None:
    state.store(with_source(state.current(), new), "Source of β")


def _centre_prior() -> None:
    analysis = state.current()
    state.store(analysis.using(analysis.of(BayesChoices).centred_on(betas_as_set(analysis))))


def model_switch(draws: BayesianDraws) -> None:
    """One click to the hierarchical model where it would help, and one back."""
    if draws.offers_hierarchical or draws.beside:
        model = HIERARCHICAL if draws.offers_hierarchical else "published"
        widgets.button(
            f"Use the {model} model",
            lambda: state.choose(BayesChoices, model=model),
            help="The published model gives each stratum flat priors. In the hierarchical one the "
            "strata share information, so its interval holds where each has few tests.",
        )


def other_options() -> None:
    with st.container(horizontal=True):
        options.level("Credible level (%)")
        options.threshold("The table gives the chance that VE is above this.")
    widgets.toggle(
        "Highest-density intervals",
        _option("shortest"),
        help="The shortest interval, in place of the one with equal tails.",
    )
    if bias_target(state.current()).has_tests:
        widgets.select(
            "Model",
            MODEL_NAMES,
            _option("model"),
            help="The published model misleads where strata are sparse or many, and the "
            "hierarchical one is then chosen. The neutral one is the published model with less "
            "influence on β.",
        )
    with st.container(horizontal=True):
        widgets.select(
            "Draws",
            {each: f"{each:,}" for each in DRAWS},
            _option("draws"),
            help="More draws give steadier digits.",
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
    if now.has_asymmetric(cells_of(analysis)):
        widgets.toggle(
            "Keep an asymmetric range",
            _option("as_said"),
            help="If this is off, a range that reaches further on one side is centred on the best "
            "guess.",
        )
    cells = cells_of(analysis)[: 2 if by_group else None]

    def table() -> pd.DataFrame:
        rows = [(*cell, *astuple(state.chosen(BayesChoices).belief(cell))) for cell in cells]
        return pd.DataFrame(rows, columns=["Stratum", "Group", *_BELIEF])

    def apply(edited: pd.DataFrame) -> None:
        choices = state.chosen(BayesChoices)
        beliefs = (BetaRange(*row) for row in edited[_BELIEF].to_numpy(float).tolist())
        changed = {
            (stratum, cell[1]): belief
            for cell, belief in zip(cells, beliefs, strict=True)
            if belief != choices.belief(cell)
            for stratum in (analysis.data.strata if by_group else cell[:1])
        }
        state.store(state.current().using(choices.with_beliefs(changed)))

    widgets.grid(
        "The prior",
        table,
        apply,
        disabled=["Stratum", "Group"],
        column_config={name: st.column_config.NumberColumn(format="%.2f") for name in _BELIEF},
    )

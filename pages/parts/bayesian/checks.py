"""The tabs below the answer, each of which asks how far it can be trusted."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from pages.parts import components, show, widgets
from pages.parts.computing import turn
from pages.parts.sections import show_details
from pages.parts.state import Control
from vecore.analyses.bayesian.choices import BetaSource
from vecore.analyses.bayesian.draws import BayesianDraws
from vecore.analyses.bayesian.figures import prior_and_posterior, trace_plot
from vecore.analyses.bayesian.section import MOST_SIDE_BY_SIDE, BayesianSection
from vecore.analyses.bias_targets import bias_target
from vecore.display.section import Details
from vecore.stats.bayesian.bayesian_ve import summarise
from vecore.stats.bayesian.posterior import HIERARCHICAL
from vecore.stats.result import estimates_as_text

_VARIED = {"Both groups": (0, 1), "The vaccinated group": (0,), "The comparison group": (1,)}


def tabs(section: BayesianSection) -> dict[str, Callable[[], None]]:
    """The details come first, since they need no more sampling."""
    found: dict[str, Callable[[], None]] = {"Details and draws": partial(_details, section)}
    return found | ({"Checks": partial(_chosen, checks)} if (checks := _checks(section)) else {})


def _chosen(checks: dict[str, Callable[[], None]]) -> None:
    kept = st.session_state.get("bayes check")
    name = kept if kept in checks else next(iter(checks))
    if len(checks) > 1:
        control = Control("check", name, lambda x: st.session_state.update({"bayes check": x}))
        widgets.pills("Check", list(checks), control, label_visibility="collapsed")
    checks[name]()


def _checks(section: BayesianSection) -> dict[str, Callable[[], None]]:
    draws, source = section.draws, section.choices.source
    found: dict[str, Callable[[], None]] = {}
    if bias_target(section.analysis).has_tests and section.has_priors:
        found["Sources of uncertainty"] = lambda: _sampled(section.uncertainty_sources())
    if not bias_target(section.analysis).has_tests or draws.problem.biases.has():
        return found
    found |= {
        "Compare analyses": lambda: _sampled(section.comparison(_row(draws))),
        "Over a range of β": partial(_over_fixed_beta, section),
    }
    updates_beta = draws.main.model != HIERARCHICAL
    if source in (BetaSource.PRIOR, BetaSource.POOL) and updates_beta:
        found["Prior against posterior"] = partial(_prior_and_posterior, draws)
    if source == BetaSource.PRIOR:
        found["Correlation"] = lambda: _sampled(section.over_correlation(_row(draws)))
    if source != BetaSource.POOL and updates_beta:
        found["Gibbs sampler"] = partial(_gibbs, draws, section.level)
    return found


def _sampled(details: Details) -> None:
    with st.spinner("Running each analysis…"), turn():
        found = list(details)
    show_details(found)


def _row(draws: BayesianDraws) -> str:
    names = draws.problem.names
    if len(draws.problem.counts.strata) == 1:
        return names[-1]
    kept = st.session_state.get("bayes row shown")
    name = str(kept if kept in names else names[-1])
    control = Control("bayes row", name, lambda x: st.session_state.update({"bayes row shown": x}))
    widgets.select("Stratum", names, control, width=260, help="The row of the result to look at.")
    return name


def _over_fixed_beta(section: BayesianSection) -> None:
    with st.container(horizontal=True):
        name = _row(section.draws)
        about = "In all strata at once. A group that is not varied keeps its β or best guess."
        varied = st.selectbox("Vary β in", _VARIED, width=260, help=about)
    _sampled(section.over_fixed_beta(name, _VARIED[varied], f"β in {varied.lower()}"))


def _prior_and_posterior(draws: BayesianDraws) -> None:
    strata = draws.problem.counts.strata
    show.aside(
        "Counts can rule a β out, but cannot estimate it. If they conflict with the prior, a "
        "warning at the top says so. Any other difference comes from the model's flat priors; the "
        "hierarchical model, under Options, has none."
    )
    chosen = list(strata)
    if len(strata) > MOST_SIDE_BY_SIDE:
        chosen = st.multiselect("Strata to draw", strata, strata[:3], max_selections=12)
    for start in range(0, len(chosen), 3):
        for column, name in zip(st.columns(min(len(chosen), 3)), chosen[start:], strict=False):
            with column:
                row = strata.index(name)
                components.figure(prior_and_posterior(draws.main, row), f"beta {row}")


def _details(section: BayesianSection) -> None:
    show_details(section.summary())
    about = "One row for each draw of VE, as CSV."
    show.download("Download the draws", "draws", lambda: section.result.draws, about)


def _gibbs(draws: BayesianDraws, level: float) -> None:
    show.aside(
        "The published analysis ran a Markov chain. It takes seconds to minutes, and should agree "
        "with the direct sampler that the rest of this page uses."
    )
    if st.button("Run the Gibbs sampler", help="16 chains of the published model."):
        st.session_state["gibbs"] = draws, draws.gibbs(show.progress("Sampling"))
    of_draws, found = st.session_state.get("gibbs", (None, None))
    if of_draws is not draws:
        st.session_state.pop("gibbs", None)
        return
    posterior, direct, cautions = found
    show.cautions(cautions)
    gibbs = summarise(posterior, [], level).table.dropna()
    r_hat, effective = posterior.convergence
    table = {
        "Stratum": posterior.problem.names,
        "Gibbs": estimates_as_text(gibbs),
        "Direct, published model": estimates_as_text(direct.estimates(level)),
        "R-hat": [f"{each:.3f}" for each in r_hat],
        "Effective draws": [round(each) for each in effective],
    }
    show.table(pd.DataFrame(table), "Gibbs against direct", total=draws.problem.with_overall)
    components.figure(trace_plot(posterior, posterior.problem.names.index(_row(draws))), "trace")

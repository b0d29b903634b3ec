"""The tabs below the answer, each of which asks how far it can be trusted."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from pages.parts import components, show, state
from pages.parts.computing import turn
from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian import section as words
from vecore.analyses.bayesian.choices import EXPERT_POOL, OWN_PRIOR
from vecore.analyses.bayesian.draws import BayesianView
from vecore.analyses.bayesian.figures import prior_and_posterior, trace_plot
from vecore.display.bands import bands
from vecore.display.forest import forest
from vecore.stats.bayesian.bayesian_ve import BayesianResult, summarise
from vecore.stats.bayesian.notes import convergence_notes
from vecore.stats.result import estimates_as_text

_VARIED = {"Both groups": (0, 1), "The vaccinated group": (0,), "The comparison group": (1,)}
_MOST_SIDE_BY_SIDE = 4


def sections(
    view: BayesianView, result: BayesianResult, analysis: Analysis
) -> dict[str, Callable[[], None]]:
    level = analysis.level
    found: dict[str, Callable[[], None]] = {
        "Details and draws": partial(_details, result),  # First, since it needs no more sampling.
        "Compare analyses": partial(_comparison, view, level),
        "Over a range of β": partial(_over_fixed_beta, view, level),
    }
    if analysis.bayes.source in (OWN_PRIOR, EXPERT_POOL):
        found["Prior against posterior"] = partial(_prior_and_posterior, view)
    if analysis.bayes.source == OWN_PRIOR:
        found["Correlation"] = partial(_correlation, view, level)
    if analysis.bayes.source != EXPERT_POOL:
        found["Gibbs sampler"] = partial(_gibbs, view, level)
    return found


def _row(view: BayesianView) -> str:
    names = view.problem.names
    if len(view.problem.counts.strata) == 1:
        return names[-1]
    chosen = st.session_state.get("bayes row shown")
    picked = st.selectbox(
        "Stratum",
        names,
        width=260,
        help="The row of the result to look at.",
        **state.control(
            "bayes row",
            chosen if chosen in names else names[-1],
            lambda name: st.session_state.update({"bayes row shown": name}),
        ),
    )
    return str(picked)


def _caption(view: BayesianView, name: str, model: str) -> tuple[str, ...]:
    """For a downloaded figure. The page, too, must say if the model is not the one at the top."""
    if model != view.main.model:
        show.caution(
            "The published model drifts in some of these analyses, so this tab uses the neutral "
            "one."
        )
    return view.caption[0], name, f"{model} model"


def _comparison(view: BayesianView, level: float) -> None:
    name = _row(view)
    with st.spinner("Running each analysis…"), turn():
        model, every = view.comparison(level)
    chosen = every[every["stratum"] == name].assign(stratum=lambda rows: rows["analysis"])
    components.figure(
        forest({"VE": chosen}, level, every, _caption(view, name, model)), "comparison"
    )
    names = view.problem.names if len(view.problem.names) <= _MOST_SIDE_BY_SIDE else [name]
    columns = {each: estimates_as_text(every[every["stratum"] == each]) for each in names}
    table = pd.DataFrame(columns)
    table.insert(0, "Analysis", chosen["analysis"].tolist(), allow_duplicates=True)
    show.table(table, "Each analysis side by side")
    show.aside(
        "Bayesian rows give the posterior mean and an equal-tailed interval. Frequentist rows "
        "use the delta interval and the 0.5 correction. With few positive tests the Bayesian VE is "
        "lower: its flat priors add a positive and a negative test to each cell."
    )


def _over_fixed_beta(view: BayesianView, level: float) -> None:
    with st.container(horizontal=True):
        name = _row(view)
        varied = st.selectbox(
            "Vary β in",
            _VARIED,
            width=260,
            help="In all strata at once. A group that is not varied keeps its β or best guess.",
        )
    with st.spinner("Working through the range…"), turn():
        model, curves = view.over_fixed_beta(name, _VARIED[varied], level)
    title = f"β in {varied.lower()}"
    components.figure(bands(curves, "beta", title, level, _caption(view, name, model)), "range")
    show.aside(
        "Where the counts rule a β out, the frequentist curve takes the nearest feasible "
        "one, and the Bayesian curve stops."
    )


def _prior_and_posterior(view: BayesianView) -> None:
    strata = view.problem.counts.strata
    show.aside(
        "Counts can rule a β out, but cannot estimate it. If they overrule the prior, a warning at "
        "the top says so. Any other gap comes from the published model's flat priors, most where "
        "there are few tests; the neutral model, under Options, leaves it out."
    )
    chosen = list(strata)
    if len(strata) > _MOST_SIDE_BY_SIDE:
        chosen = st.multiselect("Strata to draw", strata, strata[:3], max_selections=12)
    for start in range(0, len(chosen), 3):
        for column, name in zip(st.columns(min(len(chosen), 3)), chosen[start:], strict=False):
            with column:
                row = strata.index(name)
                components.figure(prior_and_posterior(view.main, row), f"beta {row}")


def _correlation(view: BayesianView, level: float) -> None:
    name = _row(view)
    with st.spinner("Working through the correlations…"), turn():
        model, curve = view.over_correlation(name, level)
    show.info(words.correlation_sentence(curve))
    title = "Correlation between the β values"
    figure = bands({"Bayesian": curve}, "correlation", title, level, _caption(view, name, model))
    components.figure(figure, "correlation")


def _details(result: BayesianResult) -> None:
    show.table(words.detail_table(result), "The posterior in detail")
    with st.container(horizontal=True):
        show.download(
            "Download the summary", "posterior-summary", lambda: result.summary, "As CSV."
        )
        show.download(
            "Download the draws", "draws", lambda: result.draws, "A row a draw of VE, as CSV."
        )


def _gibbs(view: BayesianView, level: float) -> None:
    show.aside(
        "The published analysis ran a Markov chain. It takes seconds to minutes, and should agree "
        "with the direct sampler that the rest of this page uses."
    )
    if st.button("Run the Gibbs sampler", help="16 chains of the published model."):
        bar = st.progress(0.0, "Sampling…")
        st.session_state["gibbs"] = view, view.gibbs(lambda done: bar.progress(done, "Sampling…"))
        bar.empty()
    of_view, posterior = st.session_state.get("gibbs", (None, None))
    if of_view is not view:
        st.session_state.pop("gibbs", None)
        return
    show.cautions(convergence_notes(posterior))
    gibbs = summarise(posterior, [], level).table.dropna()
    r_hat, effective = posterior.convergence
    table = {
        "Stratum": posterior.problem.names,
        "Gibbs": estimates_as_text(gibbs),
        "Direct, published model": estimates_as_text(view.published.estimates(level)),
        "R-hat": [f"{each:.3f}" for each in r_hat],
        "Effective draws": [round(each) for each in effective],
    }
    show.table(pd.DataFrame(table), "Gibbs against direct", total=view.problem.with_overall)
    components.figure(trace_plot(posterior, posterior.problem.names.index(_row(view))), "trace")

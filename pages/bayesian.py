"""Given what experts believe about selective testing, what is the VE?"""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.parts import biases, navigation, page_layout, show, state
from pages.parts.bayesian import checks, controls, priors
from pages.parts.computing import remember
from pages.parts.data_panel import data_panel, stop_without_room
from pages.parts.sections import show_answer, show_code, show_headline
from vecore.analyses.bayesian import BAYESIAN
from vecore.analyses.bayesian.choices import BayesChoices, BetaSource
from vecore.analyses.bayesian.draws import sampled_from
from vecore.analyses.bayesian.without_tests import bayesian_section, posterior_draws
from vecore.analyses.bias_targets import bias_target
from vecore.stats.bias.biases import STRENGTH
from vecore.tables.checks import MOST_STRATA

page_layout.start("Bayesian")
has_tests = bias_target(state.current()).has_tests
about = "testing" if has_tests else "bias"
st.title(f"Given what we believe about {about}, what is the VE?", anchor=False)
analysis = data_panel(is_about_bias=True)
stop_without_room(analysis, MOST_STRATA)
choices = analysis.of(BayesChoices)

sentence = st.container()
answer, choosing = page_layout.answer_and_choices(len(analysis.data.strata) <= 6)

section = None
with page_layout.answering(sentence, BAYESIAN):
    with show.reported_progress():
        is_small = analysis.of(BayesChoices).draws <= BayesChoices().draws  # A million take 64 MB.
        draws = remember(
            "posterior", sampled_from(analysis), lambda: posterior_draws(analysis), shared=is_small
        )
    section = bayesian_section(analysis, draws)
    show_headline(section)
    show_answer(
        section,
        *answer.columns(2, gap="medium"),
        stacked=bool(draws.beside) or not has_tests,
    )

with choosing.container(horizontal=True, vertical_alignment="bottom"):
    controls.source()
    has_prior = choices.source == BetaSource.PRIOR
    by_cell = (
        has_prior
        and (section is None or section.draws.takes_cells)
        and 1 < len(analysis.data.strata) <= priors.MOST_BY_CELL
        and st.toggle(
            "A curve for each stratum", help="If this is off, a group's strata move together."
        )
    )
    if section:
        controls.model_switch(section.draws)
with choosing:
    controls.hint()
if has_prior:
    with choosing:
        priors.prior_sliders(section, by_cell)

tabs: dict[str, Callable[[], None]] = {"The prior": controls.prior_editor} if has_prior else {}
tabs |= checks.tabs(section) if section else {}
if fields := biases.accuracy_fields(analysis):
    edit = partial(biases.accuracy_priors, analysis, fields)
    tabs = (
        tabs | {"The test": edit}
        if has_tests
        else {"The other biases" if STRENGTH in fields else "The test and the record": edit, **tabs}
    )
page_layout.tabs(tabs | {"Options": controls.other_options}, f"bayes tabs {choices.source}")
show_code(section)
navigation.next_step()

"""Given what experts believe about selective testing, what is the VE?"""

from functools import partial

import streamlit as st

from pages.parts import components, page_layout, show
from pages.parts.bayesian import checks, controls
from pages.parts.computing import remember
from pages.parts.data_panel import data_panel, require_tests
from pages.parts.python import python_snippet
from vecore.analyses import snippets
from vecore.analyses.bayesian.choices import OWN_PRIOR
from vecore.analyses.bayesian.draws import MOST_STRATA, BayesianView, sampled_from
from vecore.analyses.bayesian.section import CONDITIONS
from vecore.analyses.elicitation.reveal import outdated_notes
from vecore.display.densities import densities

page_layout.start("Bayesian")
st.title("Given what we believe about testing, what is the VE?", anchor=False)
analysis = data_panel()
require_tests(analysis, MOST_STRATA)
choices = analysis.bayes

sentence = st.container()
answer, choosing = page_layout.answer_and_choices(len(analysis.data.strata) <= 6)

view = None
with sentence, page_layout.explained():
    view = remember("posterior", sampled_from(analysis), lambda: BayesianView(analysis))
    result = view.result(analysis)
    show.answer(result.sentence(CONDITIONS[choices.source], analysis.threshold, choices.shortest))
    show.cautions([*outdated_notes(analysis), *result.notes])
    picture, numbers = answer.columns(2, gap="medium")
    with picture:
        limits = result.limits(choices.shortest)
        components.figure(densities(view.main, limits, analysis.level, view.caption), "posterior")
    with numbers:
        table = result.text_table(analysis.threshold, choices.shortest)
        show.table(table, "Posterior VE by stratum", total=view.problem.with_overall)
        show.notes(result.notes)

with choosing.container(horizontal=True, vertical_alignment="bottom"):
    controls.source()
    if choices.source == OWN_PRIOR:
        controls.correlation()

sections = {"The prior": controls.prior_editor} if choices.source == OWN_PRIOR else {}
if view is not None:
    sections |= checks.sections(view, result, analysis)
sections["Options"] = controls.other_options
page_layout.tabs(sections, f"bayes tabs {choices.source}")
if view is not None:
    python_snippet(partial(snippets.bayesian, view, analysis), analysis.data)

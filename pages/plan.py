"""How many tests, cases or communities do I need?"""

import streamlit as st

from pages.parts import navigation, page_layout, planning, show, state
from pages.parts.computing import remember
from pages.parts.data_panel import data_panel, stop_without_tests
from pages.parts.sections import show_answer, show_code, show_details, show_headline
from vecore.analyses.estimate.choices import EstimateChoices, groups_of
from vecore.analyses.plan import PLAN
from vecore.analyses.plan.choices import SCREENING, VALIDATION, PlanChoices
from vecore.analyses.plan.validation import MOST_STRATA

page_layout.start("Plan")
st.title("How large does my study have to be?", anchor=False)
planning.kind_of_study()
choices = state.chosen(PlanChoices)
uses_table = choices.uses_table
analysis = data_panel() if uses_table else state.current()

sentence = st.container()
asking, picture = st.columns([2, 3], gap="medium")
below = st.container(key="compact")
with asking:
    goal = planning.study()
if uses_table:
    with sentence:
        stop_without_tests(analysis, MOST_STRATA)
section = None
with page_layout.answering(sentence, PLAN):
    interval = analysis.of(EstimateChoices).interval
    inputs: object = (
        choices,
        analysis.level,
        interval,
        uses_table and (analysis.data, groups_of(analysis)),
    )
    inputs = inputs if choices.study == VALIDATION else analysis
    section = remember("plan", inputs, lambda: PLAN.section(analysis), shared=True)
    show_headline(section)
    show.prose(*section.findings(), follows=planning.FINDING)
    with below:
        if choices.study == SCREENING:
            show.aside(
                "Cases needed at other coverages and VEs, as in Table 2 of Farrington (1993)."
            )
        show_answer(section, picture, below)
        show_details(section.details[len(section.findings()) :])
        show_code(section)
with goal:
    planning.goal(analysis, section)
navigation.next_step()

"""How many tests or cases do I need?"""

import streamlit as st

from pages.parts import page_layout, planning, show, state
from pages.parts.computing import remember
from pages.parts.data_panel import data_panel, stop_without_tests
from pages.parts.sections import show_answer, show_code, show_details, show_headline
from vecore.analyses.estimate.choices import EstimateChoices, groups_of
from vecore.analyses.plan import PLAN
from vecore.analyses.plan.choices import PlanChoices
from vecore.analyses.plan.validation import MOST_STRATA

page_layout.start("Plan")
header = st.container(horizontal=True, vertical_alignment="center")
header.title("How many tests or cases do I need?", anchor=False)
with header:
    planning.kind_of_study()
choices = state.chosen(PlanChoices)
uses_table = choices.from_table and not choices.screening
analysis = data_panel() if uses_table else state.current()

sentence = st.container()
asking, picture = st.columns([2, 3], gap="medium")
below = st.container(key="compact")
with asking:
    goal = (planning.screening_study if choices.screening else planning.validation_study)()
if uses_table:
    with sentence:
        stop_without_tests(analysis, MOST_STRATA)
section = None
with page_layout.answering(sentence, PLAN):
    interval = analysis.of(EstimateChoices).interval
    inputs = choices, analysis.level, interval, uses_table and (analysis.data, groups_of(analysis))
    section = remember("plan", inputs, lambda: PLAN.section(analysis), shared=True)
    show_headline(section)
    with below:
        if choices.screening:
            show.aside(
                "Cases needed at other coverages and VEs, as in Table 2 of Farrington (1993)."
            )
        show_answer(section, picture, below)
        show_details(section.details)
        show_code(section)
with goal:
    planning.goal(analysis, section)

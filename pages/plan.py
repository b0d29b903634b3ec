"""How many tests or cases do I need?"""

import streamlit as st

from pages.parts import components, page_layout, planning, show, state
from pages.parts.computing import remember
from pages.parts.data_panel import data_panel, require_tests
from pages.parts.python import python_snippet
from vecore.analyses import snippets
from vecore.analyses.plan.figures import cases_curve, tests_curve
from vecore.analyses.plan.screening import ScreeningPlan
from vecore.analyses.plan.validation import MOST_STRATA, ValidationPlan

page_layout.start("Plan")
header = st.container(horizontal=True, vertical_alignment="center")
header.title("How many tests or cases do I need?", anchor=False)
with header:
    planning.kind_of_study()
analysis = state.current()
choices = analysis.plan
if choices.from_table and not choices.screening:
    analysis = data_panel()

sentence = st.container()
asking, picture = st.columns([2, 3], gap="medium")
below = st.container()

if choices.screening:
    with asking:
        planning.screening_study()
    screening = ScreeningPlan(choices, analysis.level)
    with sentence:
        show.answer(screening.headline)
        show.cautions(screening.notes)
    with picture:
        components.figure(cases_curve(screening), "cases")
    with below, st.container(key="compact"):
        show.aside("Cases needed at other coverages and VEs, as in Table 2 of Farrington (1993).")
        show.table(screening.shown(), "Cases needed")
        show.notes(screening.notes)
        show.download("Download", "cases-needed", screening.shown, "This table, as CSV.")
    python_snippet(lambda: snippets.screening_plan(analysis))
    st.stop()

with asking:
    planning.validation_study()
with sentence, page_layout.explained():
    if choices.from_table:
        require_tests(analysis, MOST_STRATA)
    inputs = choices, analysis.level, analysis.data, analysis.group, analysis.reference
    plan = remember("plan", inputs, lambda: ValidationPlan(analysis))
    show.answer(plan.headline)
    show.cautions(plan.notes)
    with picture:
        components.figure(tests_curve(plan), "tests")
    with below, st.container(key="compact"):
        show.table(plan.shown(), "Tests for each cell", labels=1 + plan.design.counts.stratified)
        show.notes(plan.notes)
        show.download("Download", "allocation", plan.allocation, "This table, as CSV.")
        table = analysis.data if choices.from_table else None
        python_snippet(lambda: snippets.validation_plan(plan, analysis), table)

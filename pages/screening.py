"""I have only cases and coverage."""

import streamlit as st

from pages.parts import components, navigation, page_layout, show, widgets
from pages.parts.computing import remember
from pages.parts.data_panel import table_panel
from pages.parts.screening import calculator, choice, collapsing, model, wrong_coverage
from pages.parts.sections import show_answer, show_code, show_headline
from vecore.analyses.screening import SCREENING
from vecore.analyses.screening.choices import SCREENING_SLOT, ScreeningChoices
from vecore.analyses.screening.section import ScreeningSection
from vecore.tables.screening import covariates

page_layout.start("Screening")
header = st.container(horizontal=True, vertical_alignment="center")
header.title("What is the VE, from cases and coverage alone?", anchor=False)
analysis = table_panel(SCREENING_SLOT)
data, choices = analysis.table(SCREENING_SLOT), analysis.of(ScreeningChoices)
with header:
    ways = {False: "The table", True: "One row, typed in"}
    widgets.segmented("Work from", ways, choice("one_row"), label_visibility="collapsed")

section = None
sentence = st.container()
answer, choosing = page_layout.answer_and_choices(choices.one_row or len(data.table) <= 20)
left, right = answer.columns(2, gap="medium")
with page_layout.answering(sentence, SCREENING):
    inputs = data, choices, analysis.level, analysis.threshold
    section = remember("screening", inputs, lambda: ScreeningSection(analysis), shared=True)
    show_headline(section)

if choices.one_row:
    with left:
        calculator()
        show.notes(section.notes if section else ())
    if section and section.figure:
        with right:
            components.figure(section.figure, "one row", "figure")
        wrong_coverage(section)
else:
    if section:
        show_answer(section, left, right.container(key="compact"))
    shown = data.table.astype(dict.fromkeys(covariates(data.table), str))
    tabs = {
        "Model": lambda: model(section),
        "Wrong coverage": lambda: wrong_coverage(section) if section else None,
        "Collapsed": lambda: collapsing(section),
        "The table": lambda: show.understood(shown, data.assumed),
    }
    with choosing:
        page_layout.tabs(tabs, "screening tabs")
show_code(section)
navigation.next_step()

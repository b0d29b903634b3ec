"""What is the VE in my table, and how much does the method matter?"""

import streamlit as st

from pages.parts import biases, navigation, options, page_layout, show
from pages.parts.computing import remember
from pages.parts.data_panel import data_panel
from pages.parts.sections import (
    show_answer,
    show_code,
    show_details,
    show_headline,
    show_side_by_side,
)
from pages.parts.table_editor import strata_merger, table_editor
from pages.parts.welcome import welcome
from vecore.analyses.adjusted.beside_crude import adjusted_beside_crude
from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.estimate import ESTIMATE
from vecore.analyses.estimate.section import EstimateSection

page_layout.start("Estimate")
welcome()
st.title("What is the vaccine efficacy?", anchor=False)
analysis = data_panel()
data = analysis.data

section = None
sentence, answer = st.container(), st.container()
with page_layout.answering(sentence, ESTIMATE):
    section = remember("estimate", analysis, lambda: EstimateSection(analysis), shared=True)
    show_headline(section)
    if data.has_same_people(analysis.table(PEOPLE_SLOT)):
        adjusted = remember("beside crude", analysis, lambda: adjusted_beside_crude(analysis))
        show.info(*filter(None, [adjusted]))
    show_answer(section, *answer.columns(2, gap="medium"))
    with answer:
        show_side_by_side(section.by_period())

with st.container(horizontal=True, vertical_alignment="bottom", key="wrapping"):
    options.overall_method()
    if data.has_tests:
        options.interval()
    options.level()
    options.periods()

if data.sample is None:
    show.understood(data.table, data.assumed)

if (editing := st.expander("See or edit the counts", key="edit", on_change="rerun")).open:
    with editing:
        table_editor()
        if len(data.strata) > 1:
            strata_merger()

if section and not data.has_own_total:
    methods, compare = (
        st.expander("All methods side by side", key="all", on_change="rerun"),
        section.all_methods,
    )
    if methods.open:
        with methods, page_layout.explained():
            show_details(remember("methods", analysis, lambda: list(compare())))

if section and (prevented := list(section.prevented())):
    with st.expander("Cases prevented, and the number needed to vaccinate"):
        show_details(prevented)

if data.has_tests:
    if section:
        with st.expander("What the counts say about selective testing"):
            show_details(section.selective_testing())
    with st.expander("An imperfect test, and zero counts"):
        biases.test_accuracy()
        options.correction()
show_code(section)
navigation.next_step()

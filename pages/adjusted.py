"""I have a row for each person, and need VE adjusted for age, site and time."""

import streamlit as st

from pages.parts import navigation, page_layout, show, state
from pages.parts.adjusted import controls, network, results
from pages.parts.data_panel import table_panel
from pages.parts.sections import show_answer, show_code, show_headline
from vecore.analyses.adjusted import ADJUSTED
from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.analysis import MAIN_SLOT
from vecore.analyses.work import key_of

page_layout.start("Adjusted")
st.title("What is the VE, adjusted for age, site and time?", anchor=False)
analysis = table_panel(PEOPLE_SLOT)
controls.group_pickers()

sentence, terms, answer = st.container(), st.container(key="terms"), st.container()
section = None
with terms:
    controls.term_picker()
with page_layout.answering(sentence, ADJUSTED):
    section = results.fitted_section(analysis)
    show_headline(section)
    network.suggestions(section)
    picture, numbers = answer.columns([4, 5], gap="medium")
    show_answer(section, picture, numbers.container(key="compact"), picture)
    with numbers:
        st.page_link("pages/people.py", label="See who is in the analysis →")
        with results.bias_fold(section):
            results.beta_sliders(section)
            is_followed = section.data.preparation.follow_up is not None
            is_listed = key_of(section.data) in state.work().titles(MAIN_SLOT)
            if (section.found.terms or is_followed) and is_listed:
                biases = "selection" if section.data.kind == "counts" else "the test, the record"
                label = f"Try other biases: {biases}, a confounder →"
                navigation.button_to("sensitivity", section.data, label, result=ADJUSTED.name)
    with answer:
        results.course(section, picture)

if tabs := results.tabs(section):
    page_layout.tabs(tabs, "adjusted tabs")
if analysis.table(PEOPLE_SLOT).sample is None:
    with st.expander("How the file was read"):
        show.notes(analysis.table(PEOPLE_SLOT).assumed, "Assumed in reading it")
show_code(section)
navigation.next_step()

"""I need the tables of a paper, in Word, and the same again next week."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.parts import autosave, components, navigation, page_layout, paper, show
from pages.parts.data_panel import table_panel
from pages.parts.sections import show_details, show_headline
from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.paper import PAPER
from vecore.analyses.paper.section import PaperSection

page_layout.start("Paper")
st.title("What goes into the paper?", anchor=False)
analysis = table_panel(PEOPLE_SLOT)

section = None
sentence, choices, answer = st.container(), st.container(), st.container()
with choices:
    paper.row_pickers()
with page_layout.answering(sentence, PAPER):
    section = PaperSection(analysis, autosave.kept_paper(analysis))
    show_headline(section)
    with answer:
        paper.downloads(analysis, section)
        paper.changes(analysis, [PAPER.name])
        assert section.table is not None
        with st.container(key="compact"):
            show.table(*section.table, unrolled=60)
        show.notes(section.notes)
tabs: dict[str, Callable[[], object]] = (
    {"Populations": paper.populations_tab} if analysis.table(PEOPLE_SLOT).persons else {}
)
tabs |= {"Characteristics": partial(paper.characteristics_tab, section), "Words": paper.words}
if section:
    assert section.figure is not None
    tabs["Forest plot"] = partial(components.figure, section.figure, "paper forest")
    tabs["Flow diagram"] = partial(show_details, [section.flow])
    tabs["Methods"] = partial(show.prose, section.methods())
page_layout.tabs(tabs, "paper tabs")
navigation.next_step()

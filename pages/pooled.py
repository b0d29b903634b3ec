"""I have each site's or season's estimate, with its limits."""

import streamlit as st

from pages.parts import navigation, options, page_layout, pooling, show
from pages.parts.data_panel import table_panel
from pages.parts.sections import show_answer, show_code, show_headline
from vecore.analyses.pooled import POOLED
from vecore.analyses.pooled.section import ESTIMATES_SLOT, PooledSection

page_layout.start("Pooled")
st.title("What do these estimates say together?", anchor=False)
analysis = table_panel(ESTIMATES_SLOT)

section = None
sentence, answer = st.container(), st.container()
with page_layout.answering(sentence, POOLED):
    section = PooledSection(analysis)
    show_headline(section)
    show_answer(section, *answer.columns(2, gap="medium"))
with st.container(horizontal=True, key="wrapping"):
    options.level()
pooling.sites_files()
show.notes(analysis.table(ESTIMATES_SLOT).assumed, "Assumed in reading it")
show_code(section)
navigation.next_step()

"""What if testing was selective?"""

import streamlit as st

from pages.parts import explorer, options, page_layout
from pages.parts.computing import remember
from pages.parts.data_panel import data_panel, stop_without_tests
from pages.parts.sections import show_code
from vecore.analyses.sensitivity.section import MOST_STRATA, SensitivitySection

page_layout.mark_as_run("sensitivity")
page_layout.start("Sensitivity")
header = st.container(horizontal=True, vertical_alignment="center", gap="small")
header.title("What if testing was selective?", anchor=False)
analysis = data_panel()
stop_without_tests(analysis, MOST_STRATA)

with header:
    explorer.presets(analysis)
    if len(analysis.data.strata) > 1:
        explorer.tie_switch(analysis)
    # Filled only when open, which spares the first load the script of the editable grid.
    more = st.popover("Ranges and options", key="more", on_change="rerun")

if more.open:
    with more, st.container(width=430):
        options.threshold("It sets the dashed line and the tipping points.")
        with st.container(horizontal=True):
            options.overall_method()
            options.level()
        explorer.range_editor(analysis)

with st.container(), page_layout.explained():
    section = remember("sensitivity", analysis, lambda: SensitivitySection(analysis), shared=True)
    explorer.live_view(section)
    show_code(section)

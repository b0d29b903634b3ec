"""I have communities or households, and want to know what the vaccine does for others."""

from functools import partial

import streamlit as st

from pages.parts import components, indirect, navigation, options, page_layout, show, state, widgets
from pages.parts.computing import remember
from pages.parts.data_panel import table_panel
from pages.parts.sections import show_code, show_headline, show_side_by_side
from vecore.analyses.indirect import INDIRECT
from vecore.analyses.indirect.choices import INDIRECT_SLOT, IndirectChoices, has_vaccinated_controls
from vecore.analyses.indirect.section import FOREST, POINTS, RISKS, IndirectSection
from vecore.display.figure import Figure
from vecore.display.section import Table

page_layout.start("Indirect")
st.title("What does the vaccine do for others?", anchor=False)
analysis = table_panel(INDIRECT_SLOT)
data = analysis.table(INDIRECT_SLOT)

section = None
sentence, answer = st.container(), st.container()
with page_layout.answering(sentence, INDIRECT):
    section = remember("indirect", analysis, partial(IndirectSection, analysis), shared=True)
    show_headline(section)
    with answer:
        picture, numbers = st.columns([5, 4], gap="medium")
        with picture:
            assert section.figure is not None
            components.figure(section.figure, f"answer {section.figure.name}", "figure")
        with numbers, st.container(key="compact"):
            assert section.table is not None
            show.table(*section.table, follows="table")
            indirect.beta_sliders(section)
        show.notes(section.notes)
        indirect.bias_buttons(section)
        names = FOREST, POINTS if POINTS in section.shown else RISKS
        for place, name in [
            *zip(st.columns(2, gap="medium"), names, strict=True),
            *[(answer, RISKS)] * (POINTS in names),
        ]:
            with place:
                if isinstance(shown := section.shown[name], Figure):
                    components.figure(shown, f"indirect {name}", name)
                elif isinstance(shown, Table):
                    show.table(*shown, follows=name)
        show_side_by_side(section.by_stratum, unrolled=24)
with st.container(horizontal=True, vertical_alignment="bottom"):
    with st.container(width=200):
        options.level()
    if has_vaccinated_controls(data):
        widgets.toggle(
            "The comparison arm got a control vaccine",
            state.choice(IndirectChoices, "control_vaccine"),
            help="The total effect then compares the vaccinated of the two arms.",
        )
show.notes(data.assumed, "Assumed in reading it")
show_code(section)
navigation.next_step()

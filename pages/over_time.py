"""People were vaccinated during the season."""

import streamlit as st

from pages.parts import components, navigation, page_layout, show
from pages.parts.computing import remember
from pages.parts.data_panel import table_panel
from pages.parts.over_time import choices, details
from pages.parts.over_time.loading import line_list_step
from pages.parts.sections import show_answer, show_code, show_headline, show_side_by_side
from vecore.analyses.over_time import OVER_TIME
from vecore.analyses.over_time.choices import SEASON_SLOT, SeasonChoices
from vecore.analyses.over_time.section import season_section
from vecore.analyses.over_time.within_periods import WithinPeriodsSection

page_layout.start("Over time")
header = st.container(horizontal=True, vertical_alignment="center")
header.title("What is the VE, when people were vaccinated during the season?", anchor=False)
analysis = table_panel(SEASON_SLOT)
line_list_step(header)
named = choices.groups()

sentence = st.container()
choices.main_choices()
answer = st.container()
section = None
with page_layout.answering(sentence, OVER_TIME):
    inputs = analysis.table(SEASON_SLOT), analysis.of(SeasonChoices), analysis.level
    section = remember(
        "season", inputs, lambda: season_section(analysis, show.progress("Resampling")), shared=True
    )
    with named:
        choices.group(section)
    show_headline(section)
    picture, numbers = answer.columns([4, 5])
    if isinstance(section, WithinPeriodsSection):
        show_answer(section, picture, numbers.container(key="compact"), answer, stacked=True)
        with answer:
            show_side_by_side(section.by_period())
    else:
        figure, table = section.picture_and_table(section.in_brief(section.tables))
        with picture:
            components.figure(figure, f"answer {figure.name}", "figure")
        with numbers, st.container(key="compact"):
            show.table(*table, stacked=True, follows="table")
        with answer:
            if section.leading != "none":
                choices.beta_sliders(section)
            show.notes(section.notes)

page_layout.tabs(details.tabs(section) | {"Options": choices.other_options}, "season tabs")
show_code(section)
navigation.next_step()

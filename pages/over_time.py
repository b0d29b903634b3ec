"""People were vaccinated during the season."""

from functools import partial

import streamlit as st

from pages.parts import components, page_layout, show
from pages.parts.computing import remember
from pages.parts.data_panel import table_panel
from pages.parts.over_time import choices, details
from pages.parts.over_time.loading import line_list_step
from pages.parts.python import python_snippet
from vecore.analyses import snippets
from vecore.analyses.over_time.section import SeasonView
from vecore.display.forest import grouped_forest
from vecore.tables.samples import SEASON

page_layout.start("Over time")
header = st.container(horizontal=True, vertical_alignment="center")
header.title("What is the VE, when people were vaccinated during the season?", anchor=False)
analysis = table_panel(SEASON)
line_list_step(header)
data = analysis.season_data
named = choices.groups()

sentence = st.container()
choices.main_choices()
answer = st.container()
view = None
with sentence, page_layout.explained():
    inputs = data, analysis.season, analysis.level
    view = remember("season", inputs, lambda: SeasonView(*inputs, show.progress("Resampling")))
    with named:
        choices.group(view)
    show.answer(view.headline)
    show.cautions(view.notes)
    picture, numbers = answer.columns([4, 5])
    with picture:
        forest = grouped_forest(view.tables, analysis.level, view.numbers(), view.caption)
        components.figure(forest, "forest")
    with numbers, st.container(key="compact"):
        show.table(view.shown(), "VE by group and stratum", labels=2, stacked=True)
    with answer:
        show.notes(view.notes)

page_layout.tabs(details.sections(view) | {"Options": choices.other_options}, "season tabs")
if view is not None:
    python_snippet(partial(snippets.over_time, view), data)

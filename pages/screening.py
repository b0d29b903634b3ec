"""I have only cases and coverage."""

import streamlit as st

from pages.parts import components, frame, show, state
from pages.parts.data_panel import screening_panel
from pages.parts.screening import (
    calculator,
    choice,
    collapsing,
    model,
    model_choices,
    wrong_coverage,
)
from vecore.plots.forest import forest
from vecore.plots.screening import share_curves
from vecore.screening import words
from vecore.tables.screening import covariates

frame.start("Screening")
header = st.container(horizontal=True, vertical_alignment="center")
header.title("What is the VE, from cases and coverage alone?", anchor=False)
analysis = screening_panel()
data, choices = analysis.screening_data, analysis.screening
header.segmented_control(
    "Work from",
    (False, True),
    format_func=lambda one_row: "One row, typed in" if one_row else "The table",
    required=True,
    label_visibility="collapsed",
    **choice("one_row"),
)

result = None
sentence = st.container()
# A long table would push the choices out of sight, so then they come first.
first, second = st.container(), st.container()
answer, choosing = (first, second) if choices.one_row or len(data.table) <= 20 else (second, first)
picture, numbers = answer.columns(2, gap="medium")
with sentence, frame.explained():
    inputs = data, choices, analysis.level
    result = state.remember("screening", inputs, lambda: choices.result(data.table, analysis.level))
    show.answer(words.headline(result))
    show.cautions(result.notes)

if choices.one_row:
    with picture:
        calculator()
        show.notes(result.notes if result else ())
    if result:
        with numbers:
            components.figure(share_curves(result), "curves")
        wrong_coverage(result)
    st.stop()

if result:
    with picture:
        components.figure(forest({"VE": result.table}, analysis.level, result.table), "forest")
    with numbers, st.container(key="compact"):
        show.table(words.main_table(result), "VE by row", total=True)
        show.notes(result.notes)

with choosing:
    tabs = st.tabs(
        ["Model", "Wrong coverage", "Collapsed", "The table"],
        key="screening tabs",
        on_change="rerun",
    )
    if tabs[0].open:
        with tabs[0], frame.explained():
            model_choices()
            if result:
                model(result)
    for tab, draw in zip(tabs[1:3], (wrong_coverage, collapsing), strict=True):
        if tab.open and result:
            with tab, frame.explained():
                draw(result)
    if tabs[3].open:
        with tabs[3]:
            show.understood(
                data.table.astype(dict.fromkeys(covariates(data.table), str)), data.assumed
            )

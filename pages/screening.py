"""I have only cases and coverage."""

import streamlit as st

from pages.parts import components, page_layout, show
from pages.parts.computing import remember
from pages.parts.data_panel import table_panel
from pages.parts.python import python_snippet
from pages.parts.screening import (
    calculator,
    choice,
    collapsing,
    model,
    model_choices,
    wrong_coverage,
)
from vecore.analyses import snippets
from vecore.analyses.screening.figures import share_curves
from vecore.display.forest import forest
from vecore.tables.samples import SCREENING
from vecore.tables.screening import covariates

page_layout.start("Screening")
header = st.container(horizontal=True, vertical_alignment="center")
header.title("What is the VE, from cases and coverage alone?", anchor=False)
analysis = table_panel(SCREENING)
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
answer, choosing = page_layout.answer_and_choices(choices.one_row or len(data.table) <= 20)
picture, numbers = answer.columns(2, gap="medium")
with sentence, page_layout.explained():
    inputs = data, choices, analysis.level
    result = remember("screening", inputs, lambda: choices.result(data.table, analysis.level))
    show.answer(result.sentence())
    show.cautions(result.notes)

if choices.one_row:
    with picture:
        calculator()
        show.notes(result.notes if result else ())
    if result:
        with numbers:
            components.figure(share_curves(result), "curves")
        wrong_coverage(result)
        python_snippet(lambda: snippets.screening(analysis))
    st.stop()

if result:
    with picture:
        components.figure(forest({"VE": result.table}, analysis.level, result.table), "forest")
    with numbers, st.container(key="compact"):
        show.table(result.text_table(), "VE by row", total=True)
        show.notes(result.notes)


def _model() -> None:
    model_choices()
    if result:
        model(result)


def _table() -> None:
    show.understood(data.table.astype(dict.fromkeys(covariates(data.table), str)), data.assumed)


with choosing:
    page_layout.tabs(
        {
            "Model": _model,
            "Wrong coverage": lambda: wrong_coverage(result) if result else None,
            "Collapsed": lambda: collapsing(result) if result else None,
            "The table": _table,
        },
        "screening tabs",
    )
if result:
    python_snippet(lambda: snippets.screening(analysis), data)

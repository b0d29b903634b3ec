"""What is the VE in my table, and how much does the method matter?"""

import streamlit as st

from pages.parts import components, options, page_layout, show
from pages.parts.computing import remember
from pages.parts.data_panel import data_panel
from pages.parts.explorer import random_testing
from pages.parts.python import python_snippet
from pages.parts.table_editor import strata_merger, table_editor
from vecore.analyses import snippets
from vecore.analyses.estimate.cell_tables import bounds_summary, cell_summary
from vecore.analyses.estimate.section import all_methods, estimates, one_beta_per_group, poolable
from vecore.analyses.sentences import headline
from vecore.display.forest import forest
from vecore.stats.validation.validation_ve import ValidationResult

page_layout.start("Estimate")
st.title("What is the vaccine efficacy?", anchor=False)
analysis = data_panel()
data = analysis.data

found = None
with st.container(), page_layout.explained():
    found = remember("estimates", analysis, lambda: estimates(analysis))
    show.answer(headline(analysis, found))
    show.cautions(found.notes)
    picture, numbers = st.columns(2, gap="medium")
    with picture:
        tables = {name: result.table for name, result in found.results.items()}
        components.figure(forest(tables, analysis.level, found.numbers(), found.caption), "forest")
    with numbers:
        show.table(found.shown(), "VE by stratum", total=found.has_overall)
        show.notes(found.notes)
        if data.has_tests and not analysis.testing_is_random:
            st.button(
                "Assume random testing",
                on_click=random_testing,
                help="Set every β back to 1.",
            )

with st.container(horizontal=True):
    options.overall_method()
    if data.has_tests:
        options.interval()
    options.level()

if data.sample is None:
    show.understood(data.table, data.assumed)

if (editing := st.expander("See or edit the counts", key="edit", on_change="rerun")).open:
    with editing:
        table_editor()
        if len(data.strata) > 1:
            strata_merger()

if (
    found
    and data.methods
    and (methods := st.expander("All methods side by side", key="all", on_change="rerun")).open
):
    with methods, page_layout.explained():
        comparison = remember("methods", analysis, lambda: all_methods(analysis))
        show.table(comparison, "Overall VE by each method")
        show.download("Download", "methods", lambda: comparison, "This table, as CSV.")

if found and isinstance(found.main, ValidationResult):
    corrected = found.main
    with st.expander("What the counts say about selective testing"):
        show.aside(
            "β is how many times likelier a true case was to be tested than another illness. "
            "α is the same choice on another scale: the log odds ratio of going untested."
        )
        show.table(cell_summary(corrected), "β and α in each cell", labels=2)
        show.download("Download", "cells", lambda: corrected.cells, "These numbers, as CSV.")
        show.aside(
            "With no assumption at all, the untested could all be true cases, or none of them. "
            "These limits leave out sampling error."
        )
        show.table(bounds_summary(corrected), "Bounds with no assumption")

if data.has_tests:
    with st.expander("An imperfect test, and zero counts"):
        options.test_accuracy()
        options.correction()

if found:
    as_run = poolable(analysis, one_beta_per_group(analysis))[0]
    python_snippet(lambda: snippets.estimate(as_run), data)

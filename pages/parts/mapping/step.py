"""The mapping step, top to bottom."""

import streamlit as st

from pages.parts import show, state
from pages.parts.mapping import columns, drafts, rows
from vecore.reading.build import Reading
from vecore.reading.draft import Draft
from vecore.reading.recipe import PERSONS, ReadingError
from vecore.tables.groups import plain_reference

_PREVIEW_ROWS = 200


def mapping_step() -> None:
    draft = drafts.current()
    with st.spinner("Checking the table…"):
        outcome = draft.outcome
    trouble = outcome if isinstance(outcome, ReadingError) else ReadingError()
    with st.container(border=True, key="mapping"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader("Check how your file is read", anchor=False)
            st.button("Cancel", on_click=drafts.set_open, args=(False,))
            st.button(
                "Use this table",
                type="primary",
                disabled=outcome is trouble,
                on_click=drafts.accept,
                help="Settle the problems in red first." if outcome is trouble else None,
            )
        # One container, so that the controls below keep their place as messages come and go.
        with st.container():
            show.info(*draft.doubts)
            if isinstance(outcome, Reading):
                show.cautions(outcome.assumed)
            # Until the rows are told apart, their other problems may never matter.
            show.problems(trouble.problems[:1] if trouble.stacked_by else trouble.problems)
            if not trouble.stacked_by:
                rows.gap_choices(draft, trouble)
            if draft.recipe.layout == PERSONS:
                rows.answer_choices(draft, trouble)
            _preview(draft)
        columns.column_choices(draft)
        rows.row_choices(draft, trouble)
        with st.expander("Merge groups, decimal mark and encoding"):
            rows.merge_choices(draft)
            rows.format_choices(draft)
        with st.container():
            if isinstance(outcome, Reading):
                if draft.recipe.kind != "screening":
                    _reference_choice(outcome)
                show.understood(outcome.table, outcome.assumed)


def _preview(draft: Draft) -> None:
    if len(draft.source.sheets) > 1:
        st.selectbox(
            "Sheet",
            draft.source.sheets,
            help="The sheets of the workbook that hold a table.",
            **state.control(
                "mapping sheet",
                draft.sheet_name,
                lambda name: drafts.store(Draft.of(draft.name, draft.source, name)),
            ),
        )
    body = draft.sheet.body
    show.aside(f"{draft.name} has {len(body):,} rows below its headings. They begin:")
    show.preview(body.iloc[:_PREVIEW_ROWS, :60])


def _reference_choice(reading: Reading) -> None:
    groups = list(reading.table["group"].unique())
    chosen = drafts.choices().get("reference")
    st.selectbox(
        "Compare with",
        groups,
        index=None,
        placeholder="Choose the unvaccinated group",
        help="The comparison group. VE is one minus the ratio to this group.",
        width=340,
        **state.control(
            "mapping reference",
            chosen if chosen in groups else plain_reference(groups),
            lambda group: drafts.choices().update(reference=group),
        ),
    )

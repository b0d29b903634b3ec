"""The mapping step: the open question, the result so far, the file, and the full controls."""

import streamlit as st

from pages.parts import show, state, widgets
from pages.parts.computing import remember
from pages.parts.mapping import columns, conversation, drafts, file_format, rows
from vecore.analyses.loading import first_section
from vecore.reading.counts.build import Reading
from vecore.reading.counts.people_list import lists_people
from vecore.reading.counts.recipe import PERSONS, ReadingError
from vecore.reading.dialogue.draft import Draft
from vecore.tables.groups import plain_reference
from vecore.tables.said_back import said_back
from vecore.tables.schema import INDIRECT_KINDS

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 200, 60


def mapping_step() -> None:
    draft = drafts.file().draft
    with st.spinner("Checking the table…"):
        answered = conversation.as_marked(draft)
        is_stuck = not answered.is_settled and not answered.needed_question
    with st.container(border=True, key="mapping"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader("Check how your file is read", anchor=False)
            widgets.button("Cancel", drafts.cancel)
            widgets.button(
                "Use this table",
                _use,
                type="primary",
                disabled=not answered.is_settled,
                help=None if answered.is_settled else "Something below has to be settled first.",
            )
        asking, result = st.columns([3, 2], gap="large")
        with asking:
            show.info(*filter(None, [draft.remark]))
            conversation.conversation(draft)
            if draft.population or draft.lacks_sizes:
                _population_file()
        with result, st.container(key="forming"):
            _result(answered)
        _preview(draft, answered)
        with st.expander("All controls", expanded=is_stuck and not answered.is_ready):
            drafts.file().edited = answered
            _all_controls(answered)


def _population_file() -> None:
    widgets.uploader(
        "Is the population, or its coverage, in another file? Add it here",
        "population",
        drafts.join_with,
        help="A row for each stratum and week, with the people and how many were vaccinated. "
        "Cumulative totals of doses are accepted.",
    )


def _use() -> None:
    # The marked answer may have changed in the very moment of the click.
    if drafts.is_open() and conversation.as_marked(drafts.file().draft).is_settled:
        conversation.keep_answer()
        drafts.accept()


def _result(draft: Draft) -> None:
    """No VE is shown on a guess, nor before the comparison group is said."""
    if draft.needed_question:
        show.aside("The result comes when the questions are answered.")
        if not (isinstance(draft.outcome, ReadingError) and draft.outcome.unknown_answers):
            show.info(*draft.problems)
        return
    if not draft.is_ready:
        show.problems(draft.problems)
        return
    if (data := draft.dataset).problems:
        show.problems([*data.problems, "Use the table, and correct this on the People page."])
        return
    groups = data.groups if "group" in data.table else []
    show.aside("The table, and its result")
    show.prose(
        *filter(
            None, [said_back(data.table, draft.said.get("reference") or plain_reference(groups))]
        )
    )
    if draft.open_comparison:
        show.aside("The result comes when you have said who was vaccinated.")
        return
    work, slot = state.work(), drafts.slot()
    section = remember("preview", (draft, work, slot), lambda: first_section(work, draft, slot))
    show.answer(section.headline)
    if slot.needs_rows and lists_people(draft.recipe):
        show.aside("It is not adjusted yet. That comes when you use the table.")
    show.cautions(section.all_notes if section.data else [*data.assumed, *section.notes])


def _preview(draft: Draft, answered: Draft) -> None:
    """The columns that the open question is about come first; or else those in use."""
    body, recipe = answered.sheet.body, answered.recipe
    asked = draft.questions[0].headings if draft.questions else ()
    lit = [
        each for each in dict.fromkeys(asked or (*recipe.labels, *recipe.values)) if each in body
    ]
    order = [*lit, *(each for each in body.columns if each not in lit)][:_PREVIEW_COLUMNS]
    which = "that this question is about" if asked else "in use"
    show.aside(
        f"{draft.name} has {len(body):,} rows. "
        + (f"The columns {which} are highlighted, and put first." if lit else "")
    )
    show.preview(body[:_PREVIEW_ROWS][order], lit=len(lit))


def _all_controls(draft: Draft) -> None:
    outcome = draft.outcome
    trouble = outcome if isinstance(outcome, ReadingError) else ReadingError()
    with st.container():  # So that the controls below keep their place as messages come and go.
        show.problems(drafts.file().refused)
        drafts.file().refused = ()
    file_format.format_choices(draft)
    columns.column_choices(draft)
    if draft.recipe.kind in INDIRECT_KINDS:
        rows.row_choices(draft, ReadingError())
        if isinstance(outcome, Reading):
            show.understood(outcome.table, outcome.assumed)
        return
    rows.row_choices(draft, trouble)
    with st.container():
        if not trouble.stacked_by:
            rows.gap_choices(draft, trouble)
        if draft.recipe.layout == PERSONS:
            rows.answer_choices(draft, trouble)
    rows.merge_choices(draft)
    with st.container():
        if isinstance(outcome, Reading):
            if "group" in outcome.table:
                _reference_choice(draft, list(outcome.table["group"].unique()))
            show.understood(outcome.table, outcome.assumed)


def _reference_choice(draft: Draft, groups: list[str]) -> None:
    chosen = draft.said.get("reference")
    widgets.select(
        "Compare with",
        groups,
        drafts.control(
            "reference",
            chosen if chosen in groups else plain_reference(groups),
            lambda new: {"reference": new},
        ),
        placeholder="Choose the unvaccinated group",
        help="The comparison group. VE is one minus the ratio to this group.",
        width=340,
    )

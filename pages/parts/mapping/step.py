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
from vecore.reading.dialogue.row_questions import COVERAGE
from vecore.tables.groups import plain_reference

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 200, 60


def mapping_step() -> None:
    draft = drafts.file().draft
    with st.spinner("Checking the table…"):
        answered = conversation.as_marked(draft)
        guess = answered.best_guess()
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
        with result, st.container(key="forming"):
            _result(guess, is_settled=answered.is_settled)
        _preview(draft, answered)
        is_stuck = not guess.is_settled and not guess.questions
        with st.expander("All controls", expanded=is_stuck):
            drafts.file().edited = answered
            _all_controls(answered, guess)


def _use() -> None:
    # The marked answer may have changed in the very moment of the click.
    if drafts.is_open() and conversation.as_marked(drafts.file().draft).is_settled:
        conversation.keep_answer()
        drafts.accept()


def _result(guess: Draft, is_settled: bool) -> None:
    show.aside("The result" if is_settled else "The result so far, with our best guess at the rest")
    if drafts.slot().needs_rows and lists_people(guess.recipe):
        show.aside("It is not adjusted yet. That comes when you use the table.")
    if any(each.topic == COVERAGE for each in guess.questions):
        show.prose("It needs the coverage.")
    elif isinstance(trouble := guess.outcome, ReadingError):
        show.problems(_first_problems(trouble))
    else:
        work, slot = state.work(), drafts.slot()
        section = remember("preview", (guess, work, slot), lambda: first_section(work, guess, slot))
        show.answer(section.headline)
        show.cautions(
            section.all_notes if section.data else [*guess.dataset.assumed, *section.notes]
        )


def _first_problems(trouble: ReadingError) -> tuple[str, ...]:
    """Until the rows are told apart, their other problems may never matter."""
    return trouble.problems[:1] if trouble.stacked_by else trouble.problems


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
        + f"The columns {which} are lit, and put first." * bool(lit)
    )
    show.preview(body[:_PREVIEW_ROWS][order], lit=len(lit))


def _all_controls(draft: Draft, guess: Draft) -> None:
    outcome = draft.outcome
    trouble = outcome if isinstance(outcome, ReadingError) else ReadingError()
    with st.container():  # So that the controls below keep their place as messages come and go.
        show.problems(drafts.file().refused)
        drafts.file().refused = ()
        if guess is not draft:  # Otherwise they stand in the place of the result.
            show.info(*_first_problems(trouble))
    file_format.format_choices(draft)
    columns.column_choices(draft)
    rows.row_choices(draft, trouble)
    with st.container():
        if not trouble.stacked_by:
            rows.gap_choices(draft, trouble)
        if draft.recipe.layout == PERSONS:
            rows.answer_choices(draft, trouble)
    rows.merge_choices(draft)
    with st.container():
        if isinstance(outcome, Reading):
            if draft.recipe.kind != "screening":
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

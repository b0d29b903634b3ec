"""Loading a line list: a file of people, one of visits, and perhaps one of external tests."""

from dataclasses import replace
from functools import partial
from typing import cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import show, state, table_history
from pages.parts.computing import remember
from vecore.analyses.over_time.choices import SEASON_SLOT
from vecore.base.errors import InputError
from vecore.base.notes import Caution, Note
from vecore.reading.build import Reading
from vecore.reading.dataset import Dataset
from vecore.reading.line_list import LineListDraft
from vecore.tables.line_list.dates import AmbiguousDatesError
from vecore.tables.line_list.leaving import UNUSED_EXIT
from vecore.tables.line_list.records import NO_RESULTS
from vecore.tables.line_list.weekly import LineList
from vecore.tables.samples import sample
from vecore.tables.schema import LINE_LIST_SCHEMAS, MEANINGS

_FILES = {
    "people": ("People", "A row for each person, with the date of any vaccination."),
    "visits": ("Visits", "A row for each illness, with the test's result if there was one."),
    "external_tests": ("External tests (optional)", "Tests of similar people outside the study."),
}
_LABELS = {
    "group": "Group at the start",
    "vaccinated_on": "Vaccinated on",
    "id": "Person's id",
    "left_on": "Left on",
}
_NONE = "(none)"


def line_list_step(header: DeltaGenerator) -> None:
    is_open = st.session_state.get("line list open", False)
    if not is_open:
        header.button(
            "Load a line list",
            on_click=_set_open,
            args=(True,),
            help="A file of people and a file of visits. Counts go under Upload your own.",
        )
        return
    with st.container(border=True, key="line_list"):
        top = st.container(horizontal=True, vertical_alignment="center")
        top.subheader("Load a line list", anchor=False)
        top.button("Cancel", on_click=_set_open, args=(False,))
        messages = st.container()
        readings = {}
        for kind, column in zip(_FILES, st.columns(3, gap="medium"), strict=True):
            with column:
                readings[kind] = _file(kind)
        ready = readings["people"] and readings["visits"] and all(map(readings.get, _drafts()))
        if top.button(
            "Use this line list",
            type="primary",
            disabled=not ready,
            help="Check the columns first. It needs the people and the visits.",
        ):
            with messages:
                _accept({kind: each for kind, each in readings.items() if each})
    show.info(f"The results below are still for {state.current().table(SEASON_SLOT).name}.")


def _set_open(is_open: bool) -> None:
    st.session_state["line list open"] = is_open


def _drafts() -> dict[str, LineListDraft]:
    return cast(dict[str, LineListDraft], st.session_state.setdefault("line list drafts", {}))


def _file(kind: str) -> Reading | None:
    label, about = _FILES[kind]
    st.file_uploader(label, key=state.uploader(kind), on_change=_load, args=(kind,), help=about)
    show.problems(st.session_state.pop(f"refused {kind}", ()))
    if (draft := _drafts().get(kind)) is None:
        show.aside(about, f"Columns: {', '.join(LINE_LIST_SCHEMAS[kind].columns)}.")
        show.download("Example", kind, partial(sample, f"simulated_{kind}"), "Simulated, as CSV.")
        return None
    outcome = remember(f"read {kind}", draft, partial(_read, draft))
    show.aside(f"{draft.name} has {len(draft.sheet.body):,} rows.")
    if isinstance(outcome, AmbiguousDatesError) or draft.day_first is not None:
        st.radio(
            "In these dates, what comes first?",
            (True, False),
            index=None,
            format_func=lambda day_first: "The day" if day_first else "The month",
            horizontal=True,
            help="03/04/2020 is 3 April with the day first, and 4 March with the month first.",
            **state.control(
                f"{kind} order",
                draft.day_first,
                lambda first: _drafts().update({kind: replace(draft, day_first=first)}),
            ),
        )
    if isinstance(outcome, InputError):
        show.problems(outcome.problems[: 1 if isinstance(outcome, AmbiguousDatesError) else None])
    if kind == "visits" and "result" not in draft.columns:
        show.caution(NO_RESULTS)
    if isinstance(outcome, Reading):
        for note in (each for each in outcome.assumed if isinstance(each, Caution)):
            show.caution(note)
    _result_words(draft)
    show.info(*draft.doubts.values())
    _columns(draft)
    if kind == "external_tests":
        st.button("Leave these out", on_click=_forget, args=(kind,))
    return None if isinstance(outcome, InputError) else outcome


def _result_words(draft: LineListDraft) -> None:
    def mean(text: str, meaning: str) -> None:
        _drafts()[draft.kind] = replace(draft, results={**draft.results, text: meaning})

    for text in draft.odd_results[:10]:
        st.selectbox(
            f"The result {show.literal(text)} means",
            ("positive", "negative", "untested"),
            index=None,
            help="Positive is the disease that the vaccine is against.",
            **state.control(
                f"{draft.kind} means {text}", draft.results.get(text), partial(mean, text)
            ),
        )


def _read(draft: LineListDraft) -> Reading | InputError:
    try:
        return draft.read()
    except InputError as error:
        return error


def _columns(draft: LineListDraft) -> None:
    def store(changed: LineListDraft) -> None:
        _drafts()[draft.kind] = changed

    if len(draft.source.sheets) > 1:
        st.selectbox(
            "Sheet",
            draft.source.sheets,
            help="The sheet of the workbook that holds this list.",
            **state.control(
                f"{draft.kind} sheet", draft.sheet_name, lambda x: store(draft.on_sheet(x))
            ),
        )

    def name(role: str, heading: str) -> None:
        store(draft.with_columns({role: None if heading == _NONE else heading}))

    with st.container(horizontal=True, gap="xsmall"):
        for role in (x for x in LINE_LIST_SCHEMAS[draft.kind].columns if x != "stratum"):
            st.selectbox(
                _LABELS[role]
                if role in _LABELS and draft.kind != "external_tests"
                else role.capitalize(),
                [_NONE, *draft.sheet.headings],
                help=f"The column that holds {MEANINGS[role]}.",
                width=150,
                **state.control(
                    f"{draft.kind} {role}", draft.columns.get(role, _NONE), partial(name, role)
                ),
            )
    if draft.kind != "visits":
        st.multiselect(
            "Stratum",
            draft.sheet.headings,
            placeholder="None",
            help="Age band, site or risk group. Several columns are combined.",
            **state.control(
                f"{draft.kind} stratum",
                [draft.columns["stratum"], *draft.more_strata]
                if "stratum" in draft.columns
                else [],
                lambda headings: store(draft.with_columns({"stratum": headings})),
            ),
        )


def _forget(kind: str) -> None:
    _drafts().pop(kind, None)


def _load(kind: str) -> None:
    if (upload := st.session_state[state.uploader(kind)]) is None:
        return _forget(kind)
    if st.session_state.get(state.uploader("external_tests")) is None:  # Those of an earlier study.
        _forget("external_tests")
    try:
        draft = LineListDraft.of(upload.name, kind, upload.getvalue())
        _drafts()[kind] = draft.as_before(state.current().table(SEASON_SLOT).files)
    except InputError as error:
        st.session_state[f"refused {kind}"] = [f"{upload.name} was not loaded.", *error.problems]


def _accept(readings: dict[str, Reading]) -> None:
    line_list = LineList(*(reading.table for reading in readings.values()))
    assumed = tuple(
        note.prefixed(_FILES[kind][0])
        for kind, each in readings.items()
        for note in (x if isinstance(x, Note) else Note(x) for x in each.assumed)
        if note.subject != UNUSED_EXIT  # Counting the weeks says it again.
    )
    try:
        with st.spinner("Counting the weeks…"):
            data = Dataset.of_line_list(_drafts()["people"].name, line_list, assumed)
            data = replace(data, files=tuple(_drafts()[kind].file for kind in readings))
            before = state.current().table(SEASON_SLOT)
            corrected = before.name == data.name and set(before.groups) == set(data.groups)
            if corrected and before.counted:
                data = data.recounted(*before.counted)
                st.session_state["swapped"] = ["The season, the lag and your other choices stay."]
    except InputError as error:
        show.problems(error.problems)
        return
    table_history.use(data, SEASON_SLOT, same_study=corrected)
    _set_open(False)
    st.rerun()

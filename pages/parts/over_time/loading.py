"""Loading a line list: a file of people, one of visits, and perhaps one of external tests."""

from dataclasses import replace
from functools import partial
from typing import cast

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import kept_choices, show, state, widgets
from pages.parts.computing import remember
from pages.parts.state import Control
from vecore.analyses.over_time.choices import SEASON_SLOT
from vecore.base.errors import InputError
from vecore.base.notes import Caution, Note
from vecore.people.dates import AmbiguousDatesError
from vecore.people.line_list.follow_up_dates import UNUSED_EXIT
from vecore.people.line_list.records import NO_RESULTS
from vecore.people.line_list.weekly import LineList
from vecore.reading.counts.build import Reading
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.line_list import LineListDraft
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
    "entered_on": "Entered on",
    "left_on": "Left on",
}
_NONE = "(none)"


def line_list_step(header: DeltaGenerator) -> None:
    is_open = st.session_state.get("line list open", False)
    if not is_open:
        about = "A file of people and a file of visits. Counts go under Upload your own."
        header.button("Load a line list", on_click=_open, help=about)
        return
    with st.container(border=True, key="line_list"):
        top = st.container(horizontal=True, vertical_alignment="center")
        top.subheader("Load a line list", anchor=False)
        top.button("Cancel", on_click=_cancel)
        with st.container():
            show.problems(st.session_state.pop("line list refused", ()))
        readings = {}
        for kind, column in zip(_FILES, st.columns(3, gap="medium"), strict=True):
            with column:
                readings[kind] = _file(kind)
        ready = readings["people"] and readings["visits"] and all(map(readings.get, _drafts()))
        with top:
            widgets.button(
                "Use this line list",
                _accept,
                type="primary",
                disabled=not ready,
                help="Check the columns first. It needs the people and the visits.",
            )
    show.info(f"The results below are still for {state.current().table(SEASON_SLOT).name}.")


def _open() -> None:
    """With the files in use, if they are still at hand, so that one of them can be replaced."""
    used = st.session_state.get("used line list", {})
    is_in_use = tuple(x.file for x in used.values()) == state.current().table(SEASON_SLOT).files
    st.session_state["line list open"] = True
    st.session_state["line list drafts"] = dict(used) if is_in_use else {}


def _cancel() -> None:
    st.session_state.update({"line list open": False, "line list drafts": {}})


def _drafts() -> dict[str, LineListDraft]:
    return cast(dict[str, LineListDraft], st.session_state.setdefault("line list drafts", {}))


def _file(kind: str) -> Reading | None:
    label, about = _FILES[kind]
    widgets.uploader(
        label, kind, partial(_load, kind), partial(_drafts().pop, kind, None), help=about
    )
    show.problems(st.session_state.pop(f"refused {kind}", ()))
    if (draft := _drafts().get(kind)) is None:
        show.aside(about, f"Columns: {', '.join(LINE_LIST_SCHEMAS[kind].columns)}.")
        show.download("Example", kind, partial(sample, f"simulated_{kind}"), "Simulated, as CSV.")
        return None
    outcome = _reading(draft)
    show.aside(f"{draft.name} has {len(draft.sheet.body):,} rows.")
    if isinstance(outcome, AmbiguousDatesError) or draft.day_first is not None:
        widgets.radio(
            "In these dates, what comes first?",
            {True: "The day", False: "The month"},
            Control(
                f"{kind} order",
                draft.day_first,
                lambda first: _drafts().update({kind: replace(draft, day_first=first)}),
            ),
            horizontal=True,
            help="03/04/2020 is 3 April with the day first, and 4 March with the month first.",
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
        widgets.button("Leave these out", partial(_forget, kind))
    return None if isinstance(outcome, InputError) else outcome


def _result_words(draft: LineListDraft) -> None:
    def mean(text: str, meaning: str) -> None:
        _drafts()[draft.kind] = replace(draft, results={**draft.results, text: meaning})

    for text in draft.odd_results[:10]:
        widgets.select(
            f"The result {show.literal(text)} means",
            ("positive", "negative", "untested"),
            Control(f"{draft.kind} means {text}", draft.results.get(text), partial(mean, text)),
            help="Positive is the disease that the vaccine is against.",
        )


def _reading(draft: LineListDraft) -> Reading | InputError:
    return remember(f"read {draft.kind}", draft, partial(_read, draft))


def _read(draft: LineListDraft) -> Reading | InputError:
    try:
        return draft.read()
    except InputError as error:
        return error


def _columns(draft: LineListDraft) -> None:
    def store(changed: LineListDraft) -> None:
        _drafts()[draft.kind] = changed

    if len(draft.source.sheets) > 1:
        widgets.select(
            "Sheet",
            list(draft.source.sheets),
            Control(f"{draft.kind} sheet", draft.sheet_name, lambda x: store(draft.on_sheet(x))),
            help="The sheet of the workbook that holds this list.",
        )

    def name(role: str, heading: str) -> None:
        store(draft.with_columns({role: None if heading == _NONE else heading}))

    with st.container(horizontal=True, gap="xsmall"):
        for role in (x for x in LINE_LIST_SCHEMAS[draft.kind].columns if x != "stratum"):
            widgets.select(
                (
                    _LABELS[role]
                    if role in _LABELS and draft.kind != "external_tests"
                    else role.capitalize()
                ),
                [_NONE, *draft.sheet.headings],
                Control(
                    f"{draft.kind} {role}", draft.columns.get(role, _NONE), partial(name, role)
                ),
                help=f"The column that holds {MEANINGS[role]}.",
                width=150,
            )
    if draft.kind != "visits":
        widgets.multiselect(
            "Stratum",
            draft.sheet.headings,
            Control(
                f"{draft.kind} stratum",
                [draft.columns["stratum"], *draft.more_strata]
                if "stratum" in draft.columns
                else [],
                lambda headings: store(draft.with_columns({"stratum": headings})),
            ),
            placeholder="None",
            help="Age band, site or risk group. Several columns are combined.",
        )


def _forget(kind: str) -> None:
    _drafts().pop(kind, None)
    widgets.empty_uploaders()


def _load(kind: str, name: str, content: bytes) -> None:
    try:
        draft = LineListDraft.of(name, kind, content)
        _drafts()[kind] = draft.as_before(state.current().table(SEASON_SLOT).files)
    except InputError as error:
        st.session_state[f"refused {kind}"] = [f"{name} was not loaded.", *error.problems]


def _accept() -> None:
    drafts = {kind: _drafts()[kind] for kind in _FILES if kind in _drafts()}
    before = state.current().table(SEASON_SLOT)
    try:
        with st.spinner("Counting the weeks…"):
            data = _counted(drafts)
            data = data.in_season_of(before) if not before.sample else data
    except InputError as error:
        st.session_state["line list refused"] = error.problems
        return
    kept_choices.store_loaded(state.work().loading(data, SEASON_SLOT), f"loading {data.name}")
    st.session_state["used line list"] = drafts
    _cancel()


def _counted(drafts: dict[str, LineListDraft]) -> Dataset:
    if not {"people", "visits"} <= set(drafts):
        raise InputError("Load both the people and the visits.")
    readings = {kind: _reading(draft) for kind, draft in drafts.items()}
    tables, assumed = [], []
    for kind, reading in readings.items():
        if isinstance(reading, InputError):
            raise reading
        tables.append(reading.table)
        notes = (x if isinstance(x, Note) else Note(x) for x in reading.assumed)
        # Counting the weeks names an unused exit again.
        assumed += [x.prefixed(_FILES[kind][0]) for x in notes if x.subject != UNUSED_EXIT]
    data = Dataset.of_line_list(drafts["people"].name, LineList(*tables), tuple(assumed))
    return replace(data, files=tuple(each.file for each in drafts.values()))

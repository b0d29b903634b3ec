"""The file that is being read, and those behind the tables in use."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from copy import copy
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, cast
from weakref import WeakKeyDictionary

import streamlit as st

from pages.parts import kept_choices, state, widgets
from pages.parts.computing import READING_TURNS, turn
from pages.parts.state import Control
from vecore.analyses.analysis import MAIN_SLOT, Slot
from vecore.analyses.catalog import SLOTS
from vecore.analyses.indirect.choices import INDIRECT_SLOT
from vecore.analyses.loading import homes, loaded, reference_in
from vecore.analyses.over_time.choices import SEASON_SLOT
from vecore.base.errors import InputError
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.as_before import as_before
from vecore.reading.dialogue.draft import Draft, all_said
from vecore.reading.dialogue.source import Source, population_sheet
from vecore.reading.read import without_idle_strata

EARLIER = "analysis before the newest file"
_MOST_SPARE_FILES = 2  # Kept beside those in use, so that an undo finds its file.

_SMALL_BYTES = 50_000  # A larger file must not hold up the small ones.


class Answer(NamedTuple):
    topic: str
    label: str
    before: Draft


@dataclass
class OpenFile:
    content: bytes
    fresh: Draft  # Before anything was said, or taken over from an earlier file.
    draft: Draft
    encoding: str | None = None
    is_in_use: bool = False
    answers: tuple[Answer, ...] = ()
    picks: Mapping[object, Any] = field(default_factory=dict)  # What is marked in each question.
    edited: Draft | None = None  # What the full controls show: `draft`, with the marked answer.
    refused: tuple[str, ...] = ()
    size_role: str = "people"
    shows_tests: bool = False


def slot() -> Slot:
    """That of the page."""
    return cast(Slot, st.session_state.get("slot", MAIN_SLOT))


def file() -> OpenFile:
    return cast(OpenFile, st.session_state["open file"])


def edited() -> Draft:
    return file().edited or file().draft


def is_open() -> bool:
    return "open file" in st.session_state


def close() -> None:
    st.session_state.pop("open file", None)
    st.session_state.pop("refused", None)


def cancel() -> None:
    close()
    widgets.empty_uploaders()


def _used_files() -> dict[Dataset, OpenFile]:
    return cast(dict[Dataset, OpenFile], st.session_state.setdefault("used files", {}))


def _prepared_files() -> WeakKeyDictionary[Dataset, OpenFile]:
    """Those behind the tables that another preparation has made."""
    files = st.session_state.setdefault("prepared files", WeakKeyDictionary())
    return cast(WeakKeyDictionary[Dataset, OpenFile], files)


def _file_of(data: Dataset) -> OpenFile | None:
    return _used_files().get(data) or _prepared_files().get(data)


def has_file(data: Dataset) -> bool:
    return _file_of(data) is not None


def note_prepared(new: Mapping[Dataset, Dataset]) -> None:
    _prepared_files().update({y: opened for x, y in new.items() if (opened := _file_of(x))})


def reopen(data: Dataset) -> None:
    close()
    st.session_state["open file"] = copy(_file_of(data))
    if data in _prepared_files():
        file().draft = replace(
            file().draft, said={**file().draft.said, "preparation": data.preparation}
        )


def read_again(data: Dataset, changes: Mapping[str, Any]) -> None:
    """With other fields in its recipe. It asks, if that leaves anything in doubt."""
    reopen(data)
    draft = file().draft
    said = {**draft.said, **all_said(draft.recipe), **changes}
    file().draft = replace(draft, said={name: x for name, x in said.items() if x is not None})
    file().answers = ()
    _use_if_settled()


def read_afresh(data: Dataset) -> None:
    """Without whatever it took over from an earlier file."""
    if (opened := _file_of(data)) and opened.draft.earlier:
        reopen(data)
        file().draft, file().answers, file().picks = file().fresh, (), {}
        _use_if_settled()


def load(name: str, content: bytes) -> None:
    """Parse a file, once. It is used straight away if nothing about it is in doubt."""
    close()
    with turn(READING_TURNS) if len(content) < _SMALL_BYTES else nullcontext():
        if opened := _parsed(name, content, None):
            st.session_state["open file"] = opened
            _use_if_settled()


def _use_if_settled() -> None:
    if file().draft.is_settled and not file().draft.remark:
        accept()


def join_with(_: str, content: bytes) -> None:
    if not is_open():
        return
    try:
        population = population_sheet(content)
    except InputError as error:
        st.session_state["refused"] = error.problems
        return
    st.session_state.pop("refused", None)
    said = {x: y for x, y in file().draft.said.items() if x in ("sheet", "heading_row", "decimal")}
    file().draft = replace(file().fresh, said=said, population=population)
    file().answers, file().picks, file().edited = (), {}, None


def decode_as(encoding: str | None) -> None:
    if opened := _parsed(file().draft.name, file().content, encoding):
        st.session_state["open file"] = replace(opened, is_in_use=file().is_in_use)


def _parsed(name: str, content: bytes, encoding: str | None) -> OpenFile | None:
    st.session_state.pop("refused", None)
    try:
        with st.spinner("Reading the file…"):
            fresh = Draft(
                name,
                Source.of(content, encoding),
                {"uses_dates": True, "is_for_others": slot() is INDIRECT_SLOT},
            )
            if slot() is SEASON_SLOT and fresh.has_person_ids:
                hint = 'For a file of people or of visits, cancel this and use "Load a line list".'
                fresh = replace(fresh, remark=hint)
            fresh = without_idle_strata(fresh) if slot().needs_rows else fresh
            draft = _as_before(fresh)
            draft.outcome  # noqa: B018  (Worked out here, under the spinner.)
    except InputError as error:
        st.session_state["refused"] = [f"{name} was not loaded.", *error.problems]
        return None
    return OpenFile(content, fresh, draft, encoding)


def _as_before(fresh: Draft) -> Draft:
    analysis = state.current()
    earlier = {analysis.table(each): each for each in (slot(), *SLOTS.values())}
    draft = as_before(fresh, earlier)
    if draft.earlier:
        home = next(each for data, each in earlier.items() if data.name == draft.earlier.name)
        # Another page's table with the same labels may well be another study.
        is_near = home is slot() or analysis.table(home).name == analysis.table(slot()).name
        if is_near and (reference := reference_in(analysis, home)) in draft.groups:
            return replace(draft, said={**draft.said, "reference": reference})
    return draft


def accept() -> None:
    opened = file()
    draft, before = opened.draft, state.current().tables
    if draft.earlier and not opened.is_in_use:
        st.session_state[EARLIER] = draft.name, state.current()
    work = loaded(state.work(), draft, slot(), is_read_again=opened.is_in_use)
    if opened.is_in_use:
        kept_choices.store_loaded(work, f"how {draft.name} is read", only_dropped=True)
    else:
        is_followed = bool(draft.earlier and draft.earlier.is_followed)
        kept_choices.store_loaded(work, f"loading {draft.name}", is_read_as_before=is_followed)
    st.session_state["newest table"] = draft.name, homes(draft, slot())
    # The comparison group is now among the analysis's choices, and is held only there.
    said = {name: x for name, x in draft.said.items() if name != "reference"}
    kept = replace(opened, draft=replace(draft, said=said, remark=""), edited=None, is_in_use=True)
    files, in_use = _used_files(), work.analysis.tables
    files |= {data: kept for name, data in in_use.items() if data is not before[name]}
    for spare in [each for each in files if each not in in_use.values()][: -2 * _MOST_SPARE_FILES]:
        del files[spare]
    close()


def control(key: str, value: object, changes: Callable[[Any], dict[str, Any]]) -> Control:
    """For a widget whose new value `changes` turns into fields of the recipe."""
    return Control(f"mapping {key}", value, lambda new: change(**changes(new)))


def change(**fields: Any) -> None:
    """A change by the full controls. The answers so far may no longer describe the result."""
    if not is_open():
        return
    try:
        draft = edited().changed(**fields)
        draft.sheet  # noqa: B018  (A heading row with no table under it is refused here.)
    except InputError as error:
        file().refused = error.problems
    else:
        file().draft, file().edited, file().answers = draft, None, ()


def field_control(name: str) -> Control:
    return control(name, getattr(edited().recipe, name), lambda value: {name: value})

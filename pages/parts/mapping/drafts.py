"""The file that is being read, and widgets that edit its recipe."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import streamlit as st

from pages.parts import state, table_history
from vecore.analyses.catalog import slot_for
from vecore.analyses.first_look import with_reference
from vecore.analyses.over_time.choices import SEASON_SLOT
from vecore.base.errors import InputError
from vecore.reading.dataset import Dataset
from vecore.reading.draft import Draft
from vecore.reading.read import without_idle_strata
from vecore.reading.source import Source


def current() -> Draft:
    return cast(Draft, st.session_state["draft"])


def edited() -> Draft:
    """What the full controls show: the current draft, with the answer that is marked."""
    return cast(Draft, choices()["edited"])


def store(draft: Draft) -> None:
    st.session_state["draft"] = draft


def is_open() -> bool:
    return bool(st.session_state.get("mapping open"))


def set_open(is_open: bool) -> None:
    st.session_state["mapping open"] = is_open
    st.session_state.pop("refused", None)


def can_reopen(data: Dataset) -> bool:
    return "draft" in st.session_state and current().name == data.name and not is_open()


def load(name: str, content: bytes) -> None:
    """Parse a file, once. It is used straight away if nothing about it is in doubt."""
    set_open(False)
    if _parse(name, content, None):
        st.session_state["mapping choices"] = {"content": content}
        if current().is_settled and not current().remark:
            accept(current())
        else:
            set_open(True)


def decode_as(encoding: str | None) -> None:
    _parse(current().name, choices()["content"], encoding)
    choices().update(encoding=encoding, answers=[])


def _parse(name: str, content: bytes, encoding: str | None) -> bool:
    st.session_state.pop("refused", None)
    try:
        with st.spinner("Reading the file…"):
            draft = Draft(name, Source.of(content, encoding))
            if st.session_state["slot"] is SEASON_SLOT and draft.has_person_ids:
                hint = 'For a file of people or of visits, cancel this and use "Load a line list".'
                draft = replace(draft, remark=hint)
            if st.session_state["slot"].needs_rows:
                draft = without_idle_strata(draft)
            before = state.current().table(st.session_state["slot"])
            store(draft.as_before(before.recipe) if before.name == name else draft)
            current().outcome  # noqa: B018  (Worked out here, under the spinner.)
    except InputError as error:
        st.session_state["refused"] = [f"{name} was not loaded.", *error.problems]
        return False
    return True


def choices() -> dict[str, Any]:
    """What the user has said about this file that is not part of its recipe."""
    return cast(dict[str, Any], st.session_state["mapping choices"])


def accept(draft: Draft) -> None:
    store(replace(draft, remark="") if draft.remark else draft)
    homes = []
    for data in filter(None, [draft.dataset, draft.with_rows]):
        homes.append(slot := slot_for(data, st.session_state["slot"]))
        table_history.use(data, slot, same_file=choices().get("used", False))
        state.store(with_reference(state.current(), slot, draft.said.get("reference")))
    st.session_state["newest table"] = draft.name, homes
    choices()["used"] = True
    set_open(False)


def control(key: str, value: object, changes: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
    """Arguments for a widget whose new value `changes` turns into fields of the recipe."""
    return state.control(f"mapping {key}", value, lambda new: change(**changes(new)))


def change(**fields: Any) -> None:
    """A change by the full controls. The answers so far may no longer describe the result."""
    try:
        draft = edited().changed(**fields)
        draft.sheet  # noqa: B018  (A heading row with no table under it is refused here.)
    except InputError as error:
        choices()["refused"] = error.problems
    else:
        store(draft)
        choices()["answers"] = []


def field(name: str) -> dict[str, Any]:
    return control(name, getattr(edited().recipe, name), lambda value: {name: value})

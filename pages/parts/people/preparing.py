"""The list in use, and changing its preparation."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.parts import show, state
from pages.parts.mapping import drafts
from pages.parts.state import Control
from vecore.analyses import preparing
from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.base.errors import InputError
from vecore.people.columns import Column
from vecore.people.preparation import Preparation
from vecore.people.prepare import Prepared
from vecore.reading.dataset import Dataset

MOST_VALUES = 200  # In a menu.
_MOST_ROWS, _MOST_COLUMNS = 200, 60


def listed() -> Dataset:
    return state.current().table(PEOPLE_SLOT)


def prepared() -> Prepared:
    people = listed().persons
    assert people is not None
    return people.prepared


def said() -> Preparation:
    return listed().preparation


def terms() -> list[str]:
    return list(state.chosen(AdjustedChoices).model.adjust)


def can_prepare(data: Dataset) -> bool:
    return bool(listed().persons) and data.has_same_people(listed())


def prepare(preparation: Preparation, step: str = "the preparation") -> None:
    if preparation == said():
        return
    try:
        work, new = preparing.prepared(state.work(), preparation)
    except InputError as error:
        st.session_state["not prepared"] = ["That change was not made.", *error.problems]
    else:
        drafts.note_prepared(new)
        state.store_work(work, step)


def change(step: str, **fields: Any) -> None:
    prepare(replace(said(), **fields), step)


def usable_columns() -> dict[str, Column]:
    """Without the new columns that cannot be made."""
    found, columns = {}, prepared().columns
    for name in columns.names:
        try:
            found[name] = columns[name]
        except InputError:
            continue
    return found


def holding(kind: str) -> list[str]:
    return [name for name, column in usable_columns().items() if column.holds == kind]


def unsent(key: str, default: Any, allowed: Any = None) -> Control:
    """For a form's field, which changes nothing until its button is pressed."""
    fields = st.session_state.setdefault("people forms", {})
    value = fields.get(key, default)
    if allowed is not None and isinstance(value, list):
        value = [each for each in value if each in allowed]
    elif allowed is not None and value not in allowed:
        value = default
    return Control(key, value, lambda new: fields.update({key: new}))


def show_rows(places: Any, first: tuple[str, ...] = ()) -> None:
    """The file's own cells, with the columns that matter first."""
    cells = prepared().table.cells
    lit = [each for each in dict.fromkeys(first) if each in cells]
    rows = cells.iloc[places]
    order = [*lit, *(each for each in cells.columns if each not in lit)][:_MOST_COLUMNS]
    show.preview(rows[:_MOST_ROWS][order], lit=len(lit))
    if len(rows) > _MOST_ROWS:
        show.aside(f"The first {_MOST_ROWS} of {len(rows):,} rows.")

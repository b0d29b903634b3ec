"""Widgets that show a `Control`, and keep no state of their own.

The browser may rebuild a widget at any time, and then sends its default as if the user had chosen
it. So the default is always the present value. A value that changes by any other way gets a new
widget, since the browser may still send what the old one held.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from typing import Any, cast
from uuid import uuid4

import pandas as pd
import streamlit as st

from pages.parts import show, state
from pages.parts.state import Control
from vecore.base.errors import InputError
from vecore.base.wording import count, quoted

_NONE = "\0"  # In the place of the option None, which Streamlit takes for "nothing chosen".
_NO_EDITS: dict[str, object] = {"edited_rows": {}, "added_rows": [], "deleted_rows": []}


def _bound(label: str, control: Control, options: object = None) -> dict[str, Any]:
    drawn = cast(dict[str, tuple[str, object]], st.session_state.setdefault("widgets", {}))
    name = f"{st.session_state['page']}: {control.key}"
    key, shown = drawn.get(name, (name, None))
    holds = st.session_state.get(key, control.value)
    if shown != (control.value, options) or holds != control.value:
        key = f"{name} --{uuid4().hex[:8]}"  # web/typing.js knows a field by what precedes "--".
    drawn[name] = key, (control.value, options)

    def change(new: object) -> None:
        if drawn[name][0] == key:
            drawn[name] = key, (new, options)
        control.apply(new)

    return {"key": key, "on_change": _when_changed(key, control.value, change, _as_step(label))}


def _when_changed(
    key: str, held: object, change: Callable[[Any], object], label: str
) -> Callable[[], None]:
    """Streamlit takes any value from a widget that it has dropped for a change, even its last."""

    def if_new() -> None:
        nonlocal held
        if (new := st.session_state[key]) != held:
            held = deepcopy(new)
            change(new)

    return state.action(if_new, label=label)


def _as_step(label: str) -> str:
    return label.replace("`", "").removesuffix(" (%)")


def button(label: str, do: Callable[[], object], *, step: str = "", **settings: Any) -> bool:
    """`step` names it for undoing. By default its label does."""
    return st.button(label, on_click=state.action(do, step, label=_as_step(label)), **settings)


def number(label: str, control: Control, least: Any = None, most: Any = None, **how: Any) -> None:
    st.number_input(label, least, most, control.value, **how, **_bound(label, control))


def optional_number(
    label: str,
    control: Control,
    least: float = -math.inf,
    most: float = math.inf,
    *,
    whole: bool = False,
    **how: Any,
) -> None:
    """A text field, since a number field that has a default cannot be emptied."""
    refused = f"refused {control.key}"

    def typed(text: str) -> None:
        try:
            value = (
                _number_in(text, _as_step(label), (least, most), whole) if text.strip() else None
            )
        except InputError as error:
            st.session_state[refused] = error.problems
        else:
            control.apply(value)

    shown = "" if control.value is None else f"{control.value:.12g}"
    with st.container(gap="xsmall", width=how.pop("width", "stretch")):
        text(label, Control(control.key, shown, typed), **how)
        show.problems(st.session_state.pop(refused, ()))


def _number_in(text: str, name: str, limits: tuple[float, float], whole: bool) -> float:
    digits = "".join(text.split()).removesuffix("%")
    first, *rest = digits.split(",")
    # A comma is a decimal mark, except in "1,000", which only a count makes plain.
    is_grouped = rest and first.strip("0") and all(len(each) == 3 for each in rest)
    try:
        value = float(digits.replace(",", "" if is_grouped and whole else "."))
    except ValueError:
        value = math.nan
    fits = math.isfinite(value) and limits[0] <= value <= limits[1]
    if not fits or (is_grouped and not whole) or (whole and value % 1):
        within = f" from {count(limits[0])} to {count(limits[1])}" if limits[1] < math.inf else ""
        raise InputError(
            f"{name} must be a {'whole ' if whole else ''}number{within}, without thousands marks. "
            f"{quoted(text)} was not used."
        )
    return int(value) if whole else value


def text(label: str, control: Control, **how: Any) -> None:
    st.text_input(label, control.value, **how, **_bound(label, control))


def text_area(label: str, control: Control, **how: Any) -> None:
    st.text_area(label, control.value, **how, **_bound(label, control))


def date(label: str, control: Control, **how: Any) -> None:
    st.date_input(label, control.value, **how, **_bound(label, control))


def toggle(label: str, control: Control, **how: Any) -> None:
    st.toggle(label, control.value, **how, **_bound(label, control))


def checkbox(label: str, control: Control, **how: Any) -> None:
    st.checkbox(label, control.value, **how, **_bound(label, control))


Options = Mapping[Any, str] | Iterable[str]  # A mapping gives the text by which each is shown.


def _names(options: Options) -> dict[Any, str]:
    return dict(options) if isinstance(options, Mapping) else {each: each for each in options}


def _one_of(widget: Any, label: str, options: Options, control: Control, how: Any) -> None:
    names = {_NONE if x is None else x: name for x, name in _names(options).items()}
    value = _NONE if control.value is None else control.value
    shown = Control(
        control.key,
        value if value in names else None,
        lambda new: control.apply(None if new == _NONE else new),
    )
    index = list(names).index(value) if value in names else None
    widget(label, names, index, format_func=names.__getitem__, **how, **_bound(label, shown, names))


def select(label: str, options: Options, control: Control, **how: Any) -> None:
    _one_of(st.selectbox, label, options, control, how)


def radio(label: str, options: Options, control: Control, **how: Any) -> None:
    _one_of(st.radio, label, options, control, how)


def _with_default(widget: Any, label: str, options: Options, control: Control, how: Any) -> None:
    names = _names(options)
    bound = _bound(label, control, names)
    widget(label, names, default=control.value, format_func=names.__getitem__, **how, **bound)


def segmented(label: str, options: Options, control: Control, **how: Any) -> None:
    _with_default(st.segmented_control, label, options, control, how | {"required": True})


def pills(label: str, options: Options, control: Control, **how: Any) -> None:
    """Several can be chosen if the control's value is a list."""
    mode = {"selection_mode": "multi"} if isinstance(control.value, list) else {"required": True}
    _with_default(st.pills, label, options, control, how | mode | {"wrap": True})


def multiselect(label: str, options: Options, control: Control, **how: Any) -> None:
    names = _names(options)
    names |= {each: str(each) for each in control.value if each not in names}
    _with_default(st.multiselect, label, names, control, how)


def grid(
    name: str,
    table: Callable[[], pd.DataFrame],
    apply: Callable[[pd.DataFrame], object],
    **how: Any,
) -> None:
    """Shows `table()`. Every edit goes to `apply`, which stores it or raises an `InputError`."""
    # A grid keeps its edits relative to the table that it began with, so that must stay the same.
    grids, now = st.session_state.setdefault("grids", {}), table()
    key, first, last, problems = grids.get(name, ("no grid", now, now, ()))
    if key not in st.session_state or not last.equals(now):
        key, first, problems = f"grid {name} {uuid4().hex}", now, ()
    grids[name] = key, first, now, problems

    def change(edits: Mapping[str, Any]) -> None:
        try:
            apply(_edited(first, edits))
        except InputError as error:
            refusal = "The results are still those from before this edit.", *error.problems
            grids[name] = key, first, now, refusal
        else:
            grids[name] = key, first, table(), ()

    with st.container():
        show.problems(problems)
    edits = deepcopy(st.session_state.get(key, _NO_EDITS))
    changed = _when_changed(key, edits, change, name)
    st.data_editor(first, key=key, on_change=changed, hide_index=True, **how)


def _edited(table: pd.DataFrame, edits: Mapping[str, Any]) -> pd.DataFrame:
    rows: list[dict[Any, Any]] = table.to_dict("records")
    for place, cells in edits["edited_rows"].items():
        rows[int(place)] |= cells
    kept = [row for place, row in enumerate(rows) if place not in edits["deleted_rows"]]
    numbers = dict.fromkeys(table.select_dtypes("number").columns, float)
    return pd.DataFrame([*kept, *edits["added_rows"]], columns=table.columns).astype(numbers)


def uploader(
    label: str,
    name: str,
    take: Callable[[str, bytes], object],
    on_removal: Callable[[], object] = lambda: None,
    **how: Any,
) -> None:
    """`take` gets the name and the content of each file, once."""
    key = f"upload {name} {st.session_state.get('uploads', '')}"
    taken = st.session_state.setdefault("files taken", set())

    def change() -> None:
        if (files := st.session_state[key]) is None:
            on_removal()
        for file in files if isinstance(files, list) else [files]:
            if hasattr(file, "getvalue") and file.file_id not in taken:
                taken.add(file.file_id)
                take(file.name, file.getvalue())

    st.file_uploader(label, key=key, on_change=state.action(change, label="the upload"), **how)


def empty_uploaders() -> None:
    """By new keys, since Streamlit has no other way."""
    st.session_state["uploads"] = uuid4().hex


def stop() -> None:
    """End the page here. The browser then forgets the grids below, though Streamlit does not."""
    st.session_state.pop("grids", None)
    st.stop()

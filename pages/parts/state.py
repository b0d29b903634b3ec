"""The session's `Analysis`, and widgets that edit it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

import streamlit as st

from vecore.analyses.analysis import Analysis, Choices
from vecore.analyses.catalog import new_analysis

_START = new_analysis()


def current() -> Analysis:
    if "analysis" not in st.session_state:
        store(_START)
    return cast(Analysis, st.session_state["analysis"])


def store(analysis: Analysis) -> None:
    st.session_state["analysis"] = analysis


def is_touched() -> bool:
    return current() is not _START


def last_live_change() -> int:
    """What follows a live slider carries this, so that Python's result always replaces a frame."""
    return cast(int, st.session_state.get("last live change", 0))


def uploader(name: str) -> str:
    """The key for a file uploader. It changes when the work is replaced, which empties it."""
    return f"upload {name} {st.session_state.get('uploads', '')}"


def control(key: str, value: object, apply: Callable[[Any], None]) -> dict[str, Any]:
    """Arguments for a widget that shows `value`, and hands the user's change to `apply`.

    The widget keeps no state of its own, so it is right after a page switch or a new table.
    """
    # Another page's widget of this key would leave its value here, but not in the browser.
    key = f"{st.session_state['page']}: {key}"
    # Setting an unchanged value would wipe what the user is typing meanwhile.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: apply(st.session_state[key])}


def chosen(record: type[Choices]) -> Choices:
    """One analysis's choices; or for `Analysis` itself, the settings that all share."""
    return cast(Choices, current()) if record is Analysis else current().of(record)


def choose(record: type, **fields: Any) -> None:
    changed: Any = replace(chosen(record), **fields)
    store(changed if isinstance(changed, Analysis) else current().using(changed))


def choice(record: type, name: str) -> dict[str, Any]:
    """Arguments for a widget that edits one field of an analysis's choices."""
    return control(
        name, getattr(chosen(record), name), lambda value: choose(record, **{name: value})
    )

"""Working out results: once for each change, and a few users at a time."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Semaphore
from typing import Any, TypeVar, cast

import streamlit as st

from pages.parts import state

T = TypeVar("T")

# More at once would only slow each other down, and each holds its arrays meanwhile.
_TURNS = Semaphore(2)
_LONGEST_WAIT = 20  # Seconds. Two very long jobs must not stop everyone else.
_opening: dict[str, tuple[object, Any]] = {}  # What the pages open with, for all users.


def remember(name: str, inputs: object, compute: Callable[[], T], *, shared: bool = False) -> T:
    """The last result under `name`, while its inputs are equal. No cache grows past that.

    A `shared` result must follow from the analysis alone. Only the opening one is shared.
    """
    own = st.session_state.setdefault("remembered", {})

    def known() -> tuple[object, Any] | None:
        return next((x for x in (own.get(name), _opening.get(name)) if x and x[0] == inputs), None)

    if (found := known()) is None:
        with st.spinner("Working…"), turn():
            found = known() or (inputs, compute())
            if shared and not state.is_touched():
                _opening[name] = found
    own[name] = found
    return cast(T, found[1])


@contextmanager
def turn() -> Iterator[None]:
    has_turn = _TURNS.acquire(timeout=_LONGEST_WAIT)
    try:
        state.current()  # Streamlit stops the run here, if the user has moved on meanwhile.
        yield
    finally:
        if has_turn:
            _TURNS.release()

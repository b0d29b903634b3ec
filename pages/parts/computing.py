"""Working out results: once for each change, and a few users at a time."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Semaphore
from typing import Any, TypeVar, cast

import streamlit as st

from pages.parts import state
from vecore.analyses.analysis import Analysis
from vecore.stats.elicitation.meeting import Meeting

T = TypeVar("T")
_Known = tuple[object, Any]  # Inputs, and their result.

# More at once would only slow each other down, and each holds its arrays meanwhile. Frames are
# worked out ahead of need, so they queue apart and never stand before someone's answer.
_ANSWER_TURNS, FRAME_TURNS = Semaphore(3), Semaphore(2)
# A page that has queued once must not go to the back again, or nobody's would finish till the end.
_LATER_TURNS = Semaphore(4)
# Small files are read in Python alone, so at once they would all take as long as the last.
READING_TURNS = Semaphore(1)
_LONGEST_WAIT = 20  # Seconds. A few very long jobs must not stop everyone else.
_MOST_SHARED = 6  # Results under each name, beside the one that the page opens with.
_opening: dict[str, _Known] = {}
_recent: dict[str, deque[_Known]] = {}


def begin_page() -> None:
    st.session_state["has queued"] = False


def remember(name: str, inputs: object, compute: Callable[[], T], *, shared: bool = False) -> T:
    """The last result under `name`, while its inputs are equal.

    A `shared` result must follow from its inputs alone. It serves other users too, if it was
    worked out in a session that holds nothing but samples.
    """
    own = st.session_state.setdefault("remembered", {})
    inputs = inputs.contents() if isinstance(inputs, Analysis) else inputs

    def known() -> _Known | None:
        kept = own.get(name), _opening.get(name), *_recent.get(name, deque()).copy()
        return next((each for each in kept if each and each[0] == inputs), None)

    if (found := known()) is None:
        with turn():
            if (found := known()) is None:
                found = inputs, compute()
                if shared:
                    _share(name, found)
    own[name] = found
    return cast(T, found[1])


def _share(name: str, found: _Known) -> None:
    analysis = state.current()
    if not state.is_touched():
        _opening[name] = found
    elif all(x.sample for x in analysis.tables.values()) and not analysis.of(Meeting).is_own:
        _recent.setdefault(name, deque(maxlen=_MOST_SHARED)).appendleft(found)


@contextmanager
def turn(turns: Semaphore | None = None) -> Iterator[None]:
    if turns is None:
        turns = _LATER_TURNS if st.session_state.get("has queued") else _ANSWER_TURNS
        st.session_state["has queued"] = True
    has_turn = turns.acquire(timeout=_LONGEST_WAIT)
    try:
        state.current()  # Streamlit stops the run here, if the user has moved on meanwhile.
        yield
    finally:
        if has_turn:
            turns.release()

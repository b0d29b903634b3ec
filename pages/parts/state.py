"""The session's work. It changes only within an `action`, which is one step to undo."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast
from uuid import uuid4

import streamlit as st

from vecore.analyses.analysis import Analysis, Choices
from vecore.analyses.catalog import new_analysis
from vecore.analyses.changed_choices import names_of_changes
from vecore.analyses.history import History
from vecore.analyses.work import Work
from vecore.base.wording import listing
from vecore.stats.elicitation.meeting import Meeting

START = Work(new_analysis())


@dataclass
class _Action:
    work: Work
    name: str


_ACTION: ContextVar[_Action | None] = ContextVar("action", default=None)


def history() -> History:
    return cast(History, st.session_state.setdefault("history", History(START)))


def set_history(new: History) -> None:
    """For what is no step: undoing, and restoring a copy."""
    st.session_state["history"] = new


def work() -> Work:
    return running.work if (running := _ACTION.get()) else history().work


def current() -> Analysis:
    return work().analysis


def action(do: Callable[[], object], name: str = "", *, label: str = "") -> Callable[[], None]:
    """A callback that may `store`. It takes effect whole or, if it is stopped half-way, not at all.

    Without a `name`, its step is named after the choices that it changes, or else by `label`.
    """

    def callback() -> None:
        running = _Action(before := history().work, name)
        token = _ACTION.set(running)
        try:
            do()
        finally:
            _ACTION.reset(token)
        if not _are_equal(before, after := running.work):
            changed = listing(names_of_changes(before.analysis, after.analysis), most=1)
            set_history(history().doing(running.name or changed or label, after))

    return callback


def _are_equal(one: Work, other: Work) -> bool:
    is_same = one.analysis.contents() == other.analysis.contents()
    return is_same and (one.set_aside, one.other_meetings) == (
        other.set_aside,
        other.other_meetings,
    )


def store_work(new: Work, name: str = "") -> None:
    if (running := _ACTION.get()) is None:
        raise RuntimeError("Only a user's action may change the work: use `state.action`.")
    running.work, running.name = new, running.name or name


def store(analysis: Analysis, name: str = "") -> None:
    store_work(replace(work(), analysis=analysis), name)


def receive(meeting: Meeting) -> None:
    """For what experts and other tabs add. It is no step of this user's."""
    set_history(replace(history(), work=replace(work(), analysis=current().using(meeting))))


def is_touched() -> bool:
    return work() is not START


def session() -> str:
    """A browser can outlive its session. What it sends for an earlier one is known by this."""
    return cast(str, st.session_state.setdefault("session", uuid4().hex))


def last_live_change() -> int:
    """What follows a live slider carries this, so that Python's result always replaces a frame."""
    return cast(int, st.session_state.get("last live change", 0))


class Control(NamedTuple):
    """What a widget shows, and what to do with the user's change. See `widgets.py`."""

    key: str
    value: Any
    apply: Callable[[Any], object]


def chosen(record: type[Choices]) -> Choices:
    """One analysis's choices; or for `Analysis` itself, the settings that all share."""
    return cast(Choices, current()) if record is Analysis else current().of(record)


def choose(record: type, **changes: Any) -> None:
    changed: Any = replace(chosen(record), **changes)
    store(changed if isinstance(changed, Analysis) else current().using(changed))


def choice(record: type, name: str) -> Control:
    """For one field of an analysis's choices."""
    return Control(name, getattr(chosen(record), name), lambda new: choose(record, **{name: new}))

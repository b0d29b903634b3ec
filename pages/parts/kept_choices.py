"""Telling the user what a new table has kept of the last one's choices."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, cast

import streamlit as st

from pages.parts import show, state, widgets
from vecore.analyses.analysis import Analysis, Slot
from vecore.analyses.catalog import SLOTS, analyses_of
from vecore.analyses.new_table import Account, account, with_defaults
from vecore.analyses.work import Work
from vecore.reading.dataset import Dataset


class _Notice(NamedTuple):
    account: Account
    choices: list[object]  # It holds while these do.


def _notices() -> dict[str, _Notice]:
    return cast(dict[str, _Notice], st.session_state.setdefault("kept choices", {}))


def _choices(analysis: Analysis, slot: Slot) -> list[object]:
    return [each.chosen(analysis) for each in analyses_of(slot) if each.settings]


def store_loaded(
    new: Work, step: str, *, is_read_as_before: bool = False, only_dropped: bool = False
) -> None:
    """After an edit, or another reading of one file, `only_dropped` choices are news."""
    before, after = state.current(), new.analysis
    state.store_work(new, step)
    for slot in SLOTS.values():
        if after.table(slot) is not before.table(slot):
            _notices().pop(slot.name, None)
            found = account(before, after, slot, is_read_as_before, is_same_file=only_dropped)
            if found and only_dropped:
                found = found._replace(kept=[], has_assumptions=False) if found.dropped else None
            if found:
                _notices()[slot.name] = _Notice(found, _choices(after, slot))


def show_account(slot: Slot, read_afresh: Callable[[Dataset], None]) -> None:
    analysis, notice = state.current(), _notices().get(slot.name)
    if not notice or notice.account.new is not analysis.table(slot):
        return
    if notice.choices != _choices(analysis, slot):
        return
    found = notice.account
    with st.container(key="kept", horizontal=True, vertical_alignment="center", gap="xsmall"):
        (show.caution if found.has_assumptions or found.dropped else show.info)(*found.sentences())
        if found.kept:
            about = "Take this table as a new study, with every choice for it at its default."
            widgets.button("Start fresh", partial(_start_fresh, found.new, read_afresh), help=about)
        widgets.button("OK", partial(_notices().pop, slot.name, None), key="kept OK")


def _start_fresh(data: Dataset, read_afresh: Callable[[Dataset], None]) -> None:
    analysis = state.current()
    for slot in (each for each in SLOTS.values() if analysis.table(each).name == data.name):
        analysis = with_defaults(analysis, slot, analysis.table(slot))
        for choice in analyses_of(slot)[0].table_choices(analysis.table(slot)):
            analysis = choice.reset(analysis) if choice.reset else analysis
    state.store(analysis, "Start fresh")
    read_afresh(data)
    _notices().clear()

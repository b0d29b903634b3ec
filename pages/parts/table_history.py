"""The tables that this session has used, each with the choices made for it."""

from collections.abc import Iterable
from dataclasses import replace

import streamlit as st

from pages.parts import state
from vecore.analyses.analysis import Analysis
from vecore.reading.dataset import Dataset
from vecore.tables.samples import MAIN, SAMPLES, SCREENING, SEASON, SLOTS

_MOST_OWN_TABLES = 12


def key_of(data: Dataset) -> str:
    return data.sample or f"own: {data.name}"


def titles(slot: str) -> dict[str, str]:
    """The samples and the user's own tables."""
    own = {key: data.name for key, data in _own(slot).items()}
    if slot == SEASON:  # A counts table need not be loaded twice.
        own = {key: x.name for key, x in _own(MAIN).items() if x.kind == "counts"} | own
    samples = {name: about.title for name, about in SAMPLES.items() if about.slot == slot}
    return samples | dict(sorted(own.items()))


def slot_for(data: Dataset, asked_on: str) -> str:
    """Where a table goes that was loaded on a page of the slot `asked_on`."""
    if data.kind == "screening":
        return SCREENING
    by_period = (
        data.periods > 1 and "person_time" not in data.table
    )  # No other page can add these up.
    return SEASON if data.kind == "counts" and (asked_on == SEASON or by_period) else MAIN


def use(data: Dataset, slot: str, *, same_study: bool = False, same_file: bool = False) -> None:
    """Go on with a new table. Another reading of the `same_file` takes the place of the last."""
    before = _set_aside(slot)
    if (
        not (same_study or same_file)
        and (old := _own(slot).get(key_of(data)))
        and not old.table.equals(data.table)
    ):
        _rename_earlier(old, slot)
    st.session_state["newest table"] = data.name, slot
    change = before.with_season if slot == SEASON else before.with_data
    after = change(data, same_study=same_study)
    state.store(after)
    if _has_settings(before) and not _has_settings(after):
        st.session_state["swapped"] = [
            "This table has other strata or groups, so β is back at 1 and the test is taken as "
            "perfect. Your settings are kept with the earlier table, in the Table list."
        ]


def take(key: str, slot: str = MAIN) -> None:
    """Go back to a table as it was left, or open a sample."""
    if key not in _history(slot):
        return use(Dataset.of_sample(key) if key in SAMPLES else _own(MAIN)[key], slot)
    kept, before = _history(slot)[key], _set_aside(slot)
    # One meeting goes along from table to table, so the present one is the newer copy.
    answered = {cell for x in before.meeting.experts for asked in x.answers for cell in asked.cells}
    if before.has_own_meeting and any(stratum in kept.data.strata for stratum, _ in answered):
        kept = replace(kept, meeting=before.meeting)
    state.store(before.with_slot_of(kept, slot))


def _rename_earlier(old: Dataset, slot: str) -> None:
    """So that a new table of the same name does not take its place in the history."""
    taken = {data.name for data in _own(slot).values()}
    name = next(x for n in range(1, 99) if (x := f"{old.name} (earlier {n})") not in taken)
    renamed, kept = replace(old, name=name), _history(slot).pop(key_of(old))
    _history(slot)[key_of(renamed)] = kept.with_table(slot, renamed)


def everything() -> list[tuple[str, Analysis]]:
    """What was put away and is not in use, with its slot."""
    return [
        (slot, analysis)
        for slot in SLOTS
        for key, analysis in _history(slot).items()
        if key != key_of(state.current().table_in(slot))
    ]


def put_back(set_aside: Iterable[tuple[str, Analysis]]) -> None:
    for slot, analysis in set_aside:
        _history(slot)[key_of(analysis.table_in(slot))] = analysis


def _own(slot: str) -> dict[str, Dataset]:
    kept = [analysis.table_in(slot) for analysis in (*_history(slot).values(), state.current())]
    return {key_of(data): data for data in kept if data.sample is None}


def _history(slot: str) -> dict[str, Analysis]:
    table_history: dict[str, Analysis] = st.session_state.setdefault(f"shelf {slot}", {})
    return table_history


def _set_aside(slot: str) -> Analysis:
    analysis, table_history = state.current(), _history(slot)
    key = key_of(analysis.table_in(slot))
    table_history.pop(key, None)
    table_history[key] = analysis
    for oldest in [each for each in table_history if each not in SAMPLES][:-_MOST_OWN_TABLES]:
        del table_history[oldest]
    return analysis


def _has_settings(analysis: Analysis) -> bool:
    return bool(
        analysis.has_own_prior
        or analysis.beta.dials
        or analysis.sensitivity
        or analysis.specificity
    )

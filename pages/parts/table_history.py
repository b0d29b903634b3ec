"""The tables that this session has used, each with the choices made for it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import cast

import streamlit as st

from pages.parts import state
from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot
from vecore.analyses.bayesian.choices import has_own_prior
from vecore.analyses.catalog import SLOTS, with_slot_of, with_table
from vecore.analyses.elicitation.choices import has_own_meeting
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.reading.dataset import Dataset
from vecore.stats.elicitation.meeting import Meeting
from vecore.tables.samples import SAMPLES

_MOST_OWN_TABLES = 12


def key_of(data: Dataset) -> str:
    return data.sample or f"own: {data.name}"


def titles(slot: Slot) -> dict[str, str]:
    """The samples and the user's own tables."""
    # A table that fits two slots need not be loaded twice.
    tables = ({} if slot.needs_rows else _own(MAIN_SLOT)) | _own(slot)
    own = {key: data.name for key, data in tables.items() if data.kind in slot.kinds}
    samples = {name: SAMPLES[name].title for name in slot.samples}
    return samples | dict(sorted(own.items()))


def use(data: Dataset, slot: Slot, *, same_study: bool = False, same_file: bool = False) -> None:
    """Go on with a new table. Another reading of the `same_file` takes the place of the last."""
    before = _set_aside(slot)
    if (
        not (same_study or same_file)
        and (old := _own(slot).get(key_of(data)))
        and not old.table.equals(data.table)
    ):
        _rename_earlier(old, slot)
    st.session_state["newest table"] = data.name, [slot]
    after = with_table(before, slot, data, same_study=same_study)
    state.store(after)
    if _has_settings(before) and not _has_settings(after):
        st.session_state["swapped"] = [
            "This table has other strata or groups, so β is back at 1 and the test is taken as "
            "perfect. Your settings are kept with the earlier table, in the Table list."
        ]


def take(key: str, slot: Slot = MAIN_SLOT) -> None:
    """Go back to a table as it was left, or open a sample."""
    if key not in _history(slot):
        return use(Dataset.of_sample(key) if key in SAMPLES else _own(MAIN_SLOT)[key], slot)
    kept, before = _history(slot)[key], _set_aside(slot)
    # One meeting goes along from table to table, so the present one is the newer copy.
    answered = {
        cell for x in before.of(Meeting).experts for asked in x.answers for cell in asked.cells
    }
    if has_own_meeting(before) and any(stratum in kept.data.strata for stratum, _ in answered):
        kept = kept.using(before.of(Meeting))
    state.store(with_slot_of(before, kept, slot))


def _rename_earlier(old: Dataset, slot: Slot) -> None:
    """Rename a table, so that a new one of its name does not take its place in the history."""
    taken = {data.name for data in _own(slot).values()}
    name = next(x for n in range(1, 99) if (x := f"{old.name} (earlier {n})") not in taken)
    renamed, kept = replace(old, name=name), _history(slot).pop(key_of(old))
    _history(slot)[key_of(renamed)] = kept.holding(slot, renamed)


def everything() -> list[tuple[Slot, Analysis]]:
    """The tables that are not in use, each with its slot and its choices."""
    return [
        (slot, analysis)
        for slot in SLOTS.values()
        for key, analysis in _history(slot).items()
        if key != key_of(state.current().table(slot))
    ]


def put_back(set_aside: Iterable[tuple[Slot, Analysis]]) -> None:
    for slot, analysis in set_aside:
        _history(slot)[key_of(analysis.table(slot))] = analysis


def _own(slot: Slot) -> dict[str, Dataset]:
    kept = [analysis.table(slot) for analysis in (*_history(slot).values(), state.current())]
    return {key_of(data): data for data in kept if data.sample is None}


def _history(slot: Slot) -> dict[str, Analysis]:
    return cast(dict[str, Analysis], st.session_state.setdefault(f"history {slot.name}", {}))


def _set_aside(slot: Slot) -> Analysis:
    analysis, history = state.current(), _history(slot)
    key = key_of(analysis.table(slot))
    history.pop(key, None)
    history[key] = analysis
    for oldest in [each for each in history if each not in SAMPLES][:-_MOST_OWN_TABLES]:
        del history[oldest]
    return analysis


def _has_settings(analysis: Analysis) -> bool:
    choices = analysis.of(EstimateChoices)
    return has_own_prior(analysis) or any(
        (choices.beta.ranges, choices.sensitivity, choices.specificity)
    )

"""The tables that this session has used, each with the choices made for it."""

from dataclasses import replace

import streamlit as st

from pages.parts import state
from vecore.analysis import Analysis, Dataset
from vecore.tables.samples import SAMPLES

_MOST_OWN_TABLES = 12


def key_of(data: Dataset) -> str:
    return data.sample or f"own: {data.name}"


def table_of(analysis: Analysis, screening: bool) -> Dataset:
    return analysis.screening_data if screening else analysis.data


def titles(screening: bool) -> dict[str, str]:
    """The samples and the user's own tables: those for the screening method, or the others."""
    kept = [
        table_of(analysis, screening) for analysis in (*_shelf(screening).values(), state.current())
    ]
    own = {key_of(data): data.name for data in kept if data.sample is None}
    samples = {name: x.title for name, x in SAMPLES.items() if (x.kind == "screening") == screening}
    return samples | dict(sorted(own.items()))


def use(data: Dataset, *, same_study: bool = False) -> None:
    """Go on with a new table."""
    before = _put_away(data.kind == "screening")
    st.session_state["newest table"] = data
    after = before.with_data(data, same_study=same_study)
    state.store(after)
    if _has_settings(before) and not _has_settings(after):
        st.session_state["swapped"] = [
            "This table has other strata or groups, so β is back at 1 and the test is taken as "
            f"perfect. Your settings for {before.data.name} are kept with that table."
        ]


def take(key: str, screening: bool = False) -> None:
    """Go back to a table as it was left, or open a sample."""
    if key not in _shelf(screening):
        return use(Dataset.of_sample(key))
    kept, before = _shelf(screening)[key], _put_away(screening)
    # One meeting goes along from table to table, so the present one is the newer copy.
    answered = {cell for x in before.meeting.experts for asked in x.answers for cell in asked.cells}
    if (
        before.has_own_meeting
        and any(stratum in kept.data.strata for stratum, _ in answered)
        and not screening
    ):
        kept = replace(kept, meeting=before.meeting)
    base, other = (before, kept) if screening else (kept, before)
    shared = replace(base, level=before.level, threshold=before.threshold)
    state.store(replace(shared, screening_data=other.screening_data, screening=other.screening))


def _shelf(screening: bool) -> dict[str, Analysis]:
    shelf: dict[str, Analysis] = st.session_state.setdefault(f"shelf {screening}", {})
    return shelf


def _put_away(screening: bool) -> Analysis:
    analysis, shelf = state.current(), _shelf(screening)
    key = key_of(table_of(analysis, screening))
    shelf.pop(key, None)
    shelf[key] = analysis
    for oldest in [each for each in shelf if each not in SAMPLES][:-_MOST_OWN_TABLES]:
        del shelf[oldest]
    return analysis


def _has_settings(analysis: Analysis) -> bool:
    return bool(
        analysis.has_own_prior
        or analysis.beta.dials
        or analysis.sensitivity
        or analysis.specificity
    )

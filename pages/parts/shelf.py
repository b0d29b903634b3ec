"""The tables that this session has used, each with the choices made for it."""

from dataclasses import replace

import streamlit as st

from pages.parts import state
from vecore.analysis import Analysis, Dataset
from vecore.tables.samples import SAMPLES

_MOST_OWN_TABLES = 12


def key_of(data: Dataset) -> str:
    return data.sample or f"own: {data.name}"


def titles() -> dict[str, str]:
    """The samples, and then the user's own tables."""
    kept = [analysis.data for analysis in (*_shelf().values(), state.current())]
    own = {key_of(data): data.name for data in kept if data.sample is None}
    return {name: about.title for name, about in SAMPLES.items()} | dict(sorted(own.items()))


def use(data: Dataset, *, same_study: bool = False) -> None:
    """Go on with a new table."""
    before = _put_away()
    after = before.with_data(data, same_study=same_study)
    state.store(after)
    if _has_settings(before) and not _has_settings(after):
        st.session_state["swapped"] = [
            "This table has other strata or groups, so β is back at 1 and the test is taken as "
            f"perfect. Your settings for {before.data.name} are kept with that table."
        ]


def take(key: str) -> None:
    """Go back to a table as it was left, or open a sample."""
    if key not in _shelf():
        return use(Dataset.of_sample(key))
    kept = _shelf()[key]
    before = _put_away()
    state.store(replace(kept, level=before.level, threshold=before.threshold))


def _shelf() -> dict[str, Analysis]:
    shelf: dict[str, Analysis] = st.session_state.setdefault("shelf", {})
    return shelf


def _put_away() -> Analysis:
    analysis, shelf = state.current(), _shelf()
    shelf.pop(key_of(analysis.data), None)
    shelf[key_of(analysis.data)] = analysis
    for oldest in [key for key in shelf if key not in SAMPLES][:-_MOST_OWN_TABLES]:
        del shelf[oldest]
    return analysis


def _has_settings(analysis: Analysis) -> bool:
    has_own_prior = analysis.bayes.beliefs not in ({}, analysis.data.default_bayes.beliefs)
    return bool(
        has_own_prior or analysis.beta.dials or analysis.sensitivity or analysis.specificity
    )

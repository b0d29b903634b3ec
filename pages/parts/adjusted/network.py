"""Controls for a network of sites: clusters, two stages, imputation and other choices."""

from functools import partial

import streamlit as st

from pages.parts import show, state, widgets
from pages.parts.adjusted import controls
from pages.parts.people import preparing
from pages.parts.people.follow_up import follow
from pages.parts.state import Control
from vecore.analyses.adjusted.choices import AdjustedChoices
from vecore.analyses.adjusted.section import AdjustedSection
from vecore.people.columns import DATES
from vecore.people.follow_up.proposal import time_roles
from vecore.people.unused import likely_clusters, unused_columns
from vecore.stats.adjusted.covariates import SUGGESTS_IMPUTING
from vecore.stats.adjusted.specification import IMPUTE


def suggestions(section: AdjustedSection) -> None:
    """Buttons that take the advice of the cautions above them."""
    if section.data.persons is None:
        return
    prepared, model, offers = preparing.prepared(), controls.chosen_model(), {}
    if any(SUGGESTS_IMPUTING in each for each in section.notes):
        offers["Impute the missing values"] = partial(controls.change_model, missing=IMPUTE)
    unused = {} if preparing.said().cluster else unused_columns(prepared)
    for name in (x for x in likely_clusters(prepared) if x in unused and x not in model.columns):
        show.caution(unused[name])
        offers[f"Allow for clusters by {show.literal(name, 24)}"] = partial(_set_cluster, name)
    if (
        prepared.roles.is_cohort
        and not preparing.said().follow_up
        and time_roles(prepared.table.columns).doses
    ):
        offers["Follow each person from their dates"] = partial(follow)
    if offers:
        with st.container(horizontal=True):
            for label, do in offers.items():
                widgets.button(label, do)


def _set_cluster(name: str | None) -> None:
    preparing.change("the clusters", cluster=name)


def site_controls() -> None:
    columns, now = controls.list_columns(), preparing.said().cluster
    labels = [x for x in columns.columns if columns.holds(x) != DATES]
    labels = [x for x in labels if x in preparing.prepared().columns.names]
    with st.container(horizontal=True, key="wrapping"):
        widgets.select(
            "Clusters",
            {None: "None"} | {x: x for x in (*labels, now) if x},
            Control("cluster", now, _set_cluster),
            help="People of one village, practice or household are not independent, nor are one "
            "person's visits. This widens the interval, and leaves the estimate as it is.",
        )
        if not preparing.said().follow_up:
            _two_stage_controls()
    show.problems(st.session_state.pop("not prepared", ()))


def _two_stage_controls() -> None:
    about, sites = (
        "Fits each site alone, then pools their results by random effects.",
        controls.list_columns().factors,
    )
    controls.column_select("Two stages, by", "pool_over", sites, about, "One stage")
    if controls.chosen_model().pool_over:
        about = "A site with fewer cases, or fewer controls, is named and left out."
        controls.whole_number("Fewest cases in a site", "min_cases", 0, 10**6, about)


def alternatives_switch() -> None:
    widgets.toggle(
        "Does it depend on my choices?",
        Control(
            "alternatives",
            state.chosen(AdjustedChoices).tries_alternatives,
            lambda new: state.choose(AdjustedChoices, tries_alternatives=new),
        ),
        help="Fits the model again with another delay of the swab, lag, or form of age and time; "
        "imputed or not; in one stage or two; and without each site. The report takes the plot.",
    )

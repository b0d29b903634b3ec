"""The tabs under the answer."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.parts import components, show
from pages.parts.computing import remember
from pages.parts.over_time import choices
from vecore.analyses.over_time.figures import CURVES, cumulative, weekly_curve
from vecore.analyses.over_time.section import SeasonView
from vecore.stats.over_time.notes import agreement_note
from vecore.stats.over_time.over_time_ve import TEST_NAMES
from vecore.tables.schema import LABEL_COLUMNS


def sections(view: SeasonView | None) -> dict[str, Callable[[], None]]:
    if view is None:
        return {}
    tested, by_period = view.leading != "none", view.data.periods > 1
    wanted = {
        "Curves": (_curves, by_period),
        "Cases and rates": (_rates, True),
        "Tests": (_tests, tested),
        "Constant or varying share": (_shares, tested),
        "Selective testing": (lambda _: choices.selection(), tested),
        "Comparability": (_covariates, view.covariates is not None),
        "The table": (_table, True),
    }
    return {name: partial(draw, view) for name, (draw, applies) in wanted.items() if applies}


def _curves(view: SeasonView) -> None:
    curves = view.curves()
    drawn = [name for name in CURVES if name in curves]
    for name, column in zip(drawn, st.columns(len(drawn)), strict=True):
        with column:
            components.figure(weekly_curve(curves, name, view.reference, view.caption), name)
    if view.data.weekly:
        components.figure(cumulative(view.data.weekly), "cumulative")


def _rates(view: SeasonView) -> None:
    show.table(view.rates(), "Cases, time at risk and rates", labels=2)
    cells = view.results[view.leading].cells
    show.download("Download", "rates", lambda: cells, "These numbers, as CSV.")


def _tests(view: SeasonView) -> None:
    show.aside(
        "Internal tests come from the study's own cases. External ones come from similar people "
        "outside it, and add to the share of positives only."
    )
    show.table(view.tests_by_source(), "Tests by source", labels=2)
    if "all" in view.tests:
        show.aside(agreement_note(view.season.observed))
    show.download("Download", "tests", view.tests_by_source, "This table, as CSV.")


def _shares(view: SeasonView) -> None:
    if view.data.periods == 1:
        show.info(
            "This table has totals for the season, so the share cannot vary over time. That "
            'needs a column "period", or a line list: try the simulated one.'
        )
        return
    table = remember("shares", view, lambda: view.shares_shown(show.progress("Resampling")))
    show.aside(f"VE from {TEST_NAMES[view.leading].lower()}, by the share of positive tests used.")
    show.table(table, "VE under each share of positive tests", labels=2)
    show.download("Download", "shares", lambda: table, "This table, as CSV.")
    choices.profile_editor(view.season.periods, view.profile)


def _covariates(view: SeasonView) -> None:
    assert view.covariates
    table = view.covariates.table
    show.aside(
        "People by their group on the last day. ⚠ marks a difference from the comparison group "
        "of over 0.2 standard deviations that is also beyond chance. Any further column in the "
        "file of people appears here."
    )
    show.table(table, "Covariates by group")
    show.download("Download", "covariates", lambda: table, "This table, as CSV.")


def _table(view: SeasonView) -> None:
    data = view.data
    with st.container(horizontal=True):
        show.download("Download the table", "season", lambda: data.table, "These counts, as CSV.")
        if data.weekly and data.weekly.left_out.parts:
            show.download(
                "Download the rows left out",
                "left-out",
                data.weekly.left_out.table,
                "Each with its file, row, id and reason.",
            )
    labels = sum(name in LABEL_COLUMNS for name in data.table)
    show.table(data.table, "The counts in use", labels=labels, unrolled=12)
    show.notes(data.assumed, "Assumed in reading it")
    if data.weekly and data.weekly.left_out.parts:
        st.subheader("Rows left out", anchor=False)
        show.table(data.weekly.left_out.table(), "Rows left out", labels=4, unrolled=8)

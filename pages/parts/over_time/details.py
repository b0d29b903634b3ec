"""The tabs under the answer."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from pages.parts import show
from pages.parts.computing import remember
from pages.parts.over_time import choices
from pages.parts.sections import show_details, show_side_by_side
from vecore.analyses.over_time.figures import cumulative
from vecore.analyses.over_time.section import SeasonSection
from vecore.analyses.over_time.within_periods import WithinPeriodsSection
from vecore.tables.schema import LABEL_COLUMNS


def tabs(section: SeasonSection | WithinPeriodsSection | None) -> dict[str, Callable[[], None]]:
    if section is None:
        return {}
    if isinstance(section, WithinPeriodsSection):
        return {"The table": partial(_table, section)}
    tested = section.leading != "none"
    wanted: dict[str, tuple[Callable[[], None], bool]] = {
        "VE by period": (partial(_by_period, section), section.data.periods > 1),
        "Curves": (partial(_curves, section), section.data.periods > 1),
        "Cases and rates": (partial(show_details, section.rates()), True),
        "By stratum": (
            partial(_by_stratum, section),
            len(section.main_rows) < len(section.tables[section.names["none"]]),
        ),
        "Tests": (partial(show_details, section.tests_by_source()), tested),
        "Constant or varying share": (partial(_shares, section), tested),
        "Selective testing": (choices.beta_editor, tested),
        "Comparability": (
            partial(show_details, section.comparability()),
            section.covariates is not None,
        ),
        "The table": (partial(_table, section), True),
    }
    return {name: draw for name, (draw, applies) in wanted.items() if applies}


def _by_period(section: SeasonSection) -> None:
    show_side_by_side(remember("by period", section, lambda: [*section.by_period()], shared=True))


def _by_stratum(section: SeasonSection) -> None:
    assert section.figure is not None
    assert section.table is not None
    picture, numbers = st.columns([4, 5])
    with picture:
        show_details([section.figure])
    with numbers:
        show_details([section.table], stacked=True)


def _curves(section: SeasonSection) -> None:
    curves = section.curves()
    for figure, column in zip(curves, st.columns(len(curves)), strict=True):
        with column:
            show_details([figure])
    if section.data.weekly:
        show_details([cumulative(section.data.weekly)])


def _shares(section: SeasonSection) -> None:
    if section.data.periods == 1:
        show.info(
            "This table has totals for the season, so the share cannot vary over time. That "
            'needs a column "period", or a line list: try the simulated one.'
        )
        return
    show_details(
        remember("shares", section, lambda: list(section.by_share(show.progress("Resampling"))))
    )
    choices.profile_editor(section.season.periods)


def _table(section: SeasonSection | WithinPeriodsSection) -> None:
    data = section.data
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

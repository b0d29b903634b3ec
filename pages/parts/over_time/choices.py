"""Controls for VE over a season."""

from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import live, options, show, state, widgets
from pages.parts.sections import ANSWER
from pages.parts.state import Control
from vecore.analyses.estimate.betas import typical
from vecore.analyses.over_time.choices import (
    SEASON_SLOT,
    SeasonChoices,
    compares_within_periods,
    is_plain_by_period,
)
from vecore.analyses.over_time.frames import season_frames, with_group_beta
from vecore.analyses.over_time.section import SeasonSection
from vecore.analyses.over_time.settings import INTERVAL_NAMES, SHARE_NAMES, recounted
from vecore.analyses.over_time.within_periods import WithinPeriodsSection
from vecore.base.errors import InputError
from vecore.base.limits import limits_of
from vecore.base.wording import shortened
from vecore.display.slider_steps import log_steps
from vecore.stats.counts import CellKey
from vecore.stats.validation.arguments import BETA_LIMITS, check_beta

choice = partial(state.choice, SeasonChoices)
choose = partial(state.choose, SeasonChoices)


def groups() -> DeltaGenerator:
    """The page goes on only once the comparison group is known. Gives the place for `group`."""
    data, season = state.current().table(SEASON_SLOT), state.chosen(SeasonChoices)
    if season.reference is None:
        show.info(f"Which group in {data.name} is the unvaccinated, or comparison, group?")
        options.reference(data, choice("reference"))
        widgets.stop()
    with st.sidebar:
        place = st.container()
        options.reference(data, choice("reference"))
    return place


def group(section: SeasonSection | WithinPeriodsSection) -> None:
    others = [group for group in section.data.groups if group != section.choices.reference]
    if len(others) > 1:
        widgets.select(
            "Vaccinated group",
            {each: section.data.group_name(each) for each in others},
            Control("group", section.group, lambda group: choose(group=group)),
            help="The group in the sentence. The table and the plot have them all.",
        )


def main_choices() -> None:
    data = state.current().table(SEASON_SLOT)
    if data.periods == 1 and not data.counted:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if data.counted:
            _season_dates()
        if data.periods > 1 and (data.has_tests or "external_tested" in data.table):
            widgets.select(
                "Share of positive tests",
                SHARE_NAMES,
                choice("share"),
                help="The share that turns each period's cases into true cases. One for the "
                "season is steadiest, but errs if more cases were tested in some periods.",
            )
        if is_plain_by_period(data):
            options.within_periods(choice("within_periods"))
        if data.periods > 1 and not compares_within_periods(state.current()):
            widgets.toggle(
                "Adjust for period",
                choice("adjust_for_period"),
                help="Weight time at risk by how much disease there was then. Use it if one "
                "group's time fell mostly before or after the peak. The papers do not.",
            )
    show.problems(st.session_state.pop("season refused", ()))


def _recount(step: str, **changes: Any) -> None:
    try:
        state.store(recounted(state.current(), **changes), step)
    except InputError as error:
        st.session_state["season refused"] = [*error.problems, "The season is as it was."]


def _season_dates() -> None:
    data = state.current().table(SEASON_SLOT)
    assert data.counted
    *days, lag = data.counted
    now = tuple(map(date.fromisoformat, map(str, days)))
    main = data.weekly.line_list.main_season() if data.weekly else now
    about = "The main season, the fewest weeks with 80% of the positive tests, is {} to {}."
    about = about.format(*main) if data.weekly else "Load the line list again to change it."

    def control(name: str, value: object, step: str) -> Control:
        return Control(name, value, lambda new: _recount(step, **{name: new}))

    for name, label, day in zip(("start", "end"), ("First day", "Last day"), now, strict=True):
        widgets.date(
            label,
            control(name, day, label),
            min_value=min(day, date(1901, 1, 1)),
            max_value=max(day, date(2100, 12, 31)),
            format="YYYY-MM-DD",
            disabled=not data.weekly,
            help=about,
        )
    widgets.number(
        "Lag (days)",
        control("lag_days", lag, "Lag"),
        0,
        365,
        disabled=not data.weekly,
        help="People change group this many days after vaccination. With 1, the day of "
        "vaccination still belongs to the earlier group.",
    )
    if main != now:
        reset = partial(_recount, "Main season", start=main[0], end=main[1])
        widgets.button("Main season", reset, help=about)


def beta_sliders(section: SeasonSection) -> None:
    data = section.data

    def betas() -> dict[CellKey, float]:
        return state.chosen(SeasonChoices).betas_in(data.strata, data.groups)

    def slider(group: str) -> live.Slider:
        now = typical(np.array([betas()[stratum, group] for stratum in data.strata]))
        return live.Slider(
            group,
            f"β, {shortened(data.group_name(group), 24)}",
            "How many times likelier a true case was to be tested than another illness. The "
            "group's strata move together.",
            log_steps(0.2, 5, now),
            now,
            lambda value: choose(betas=with_group_beta(betas(), group, value)),
            ANSWER,
            frames=partial(season_frames, section, group),
            limits=BETA_LIMITS,
        )

    sources = ' "Internal tests" were made in the study; "All tests" adds those from outside it.'
    show.aside(
        "β is how many times likelier a true case was to be tested than another illness."
        + (sources if len(section.tables) > 2 else "")
    )
    live.sliders("betas", [slider(group) for group in data.groups[:12]])


def beta_editor() -> None:
    data = state.current().table(SEASON_SLOT)
    show.aside(
        "β is how many times likelier a true case was to be tested than another illness; 1 is "
        "random testing. Double-click a number to set it for one cell."
    )

    def table() -> pd.DataFrame:
        betas = state.chosen(SeasonChoices).betas_in(data.strata, data.groups)
        return pd.DataFrame(list(betas), columns=["Stratum", "Group"]).assign(β=[*betas.values()])

    def apply(edited: pd.DataFrame) -> None:
        rows = edited[["Stratum", "Group", "β"]].itertuples(index=False)
        betas = {(s, x): check_beta(f"β for {s}, {x}", beta) for s, x, beta in rows}
        choose(betas={cell: beta for cell, beta in betas.items() if beta != 1})

    order = ["β", "Stratum", "Group"]
    widgets.grid("β", table, apply, disabled=order[1:], column_order=order)


def profile_editor(periods: tuple[str, ...]) -> None:
    def table() -> pd.DataFrame:
        profile = state.chosen(SeasonChoices).profile_for(len(periods))
        return pd.DataFrame({"Period": periods, "Multiplier": profile})

    def apply(edited: pd.DataFrame) -> None:
        if not (edited["Multiplier"] >= 0).all():
            raise InputError("Each multiplier must be a number of 0 or more.")
        choose(profile=tuple(edited["Multiplier"].tolist()))

    show.aside(
        "The profile. It starts as that of Halloran et al. (2007), stretched over this season."
    )
    widgets.grid("Profile", table, apply, disabled=["Period"], width=300, height=250)


def other_options() -> None:
    with st.container(horizontal=True):
        if compares_within_periods(state.current()):  # Nothing is resampled.
            options.level()
            return
        widgets.optional_number(
            "Length of a period",
            choice("period_length"),
            *limits_of(SeasonChoices, "period_length"),
            placeholder="no time is taken off",
            help="In the unit of time at risk: a week is 7 days. Each estimated true case then "
            "loses half a period at risk. Leave it empty to take nothing off.",
        )
        options.level()
        widgets.number(
            "Resamples",
            choice("resamples"),
            *limits_of(SeasonChoices, "resamples"),
            step=1000,
            help="More make the limits steadier, and take longer.",
        )
        options.seed(choice("seed"))
        widgets.select(
            "Interval",
            INTERVAL_NAMES,
            choice("interval"),
            help="The bootstrap is too narrow with few cases. Automatic uses an exact interval "
            "there.",
        )

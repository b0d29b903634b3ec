"""Controls for VE over a season."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts import live, options, show, state, table_history
from pages.parts.sections import ANSWER
from pages.parts.table_editor import live_editor
from vecore.analyses.estimate.betas import typical
from vecore.analyses.over_time.choices import (
    SEASON_SLOT,
    SeasonChoices,
    compares_within_periods,
    is_plain_by_period,
)
from vecore.analyses.over_time.frames import season_frames, with_group_beta
from vecore.analyses.over_time.section import SHARE_NAMES, SeasonSection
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
        st.stop()
    with st.sidebar:
        place = st.container()
        options.reference(data, choice("reference"))
    return place


def group(section: SeasonSection | WithinPeriodsSection) -> None:
    others = [group for group in section.data.groups if group != section.choices.reference]
    if len(others) > 1:
        options.select(
            "Vaccinated group",
            {each: section.data.group_name(each) for each in others},
            "The group in the sentence. The table and the plot have them all.",
            state.control("group", section.group, lambda group: choose(group=group)),
        )


def main_choices() -> None:
    data = state.current().table(SEASON_SLOT)
    if data.periods == 1 and not data.weekly:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        if data.weekly:
            _season_dates()
        if data.periods > 1 and (data.has_tests or "external_tested" in data.table):
            options.select(
                "Share of positive tests",
                SHARE_NAMES,
                "The share that turns each period's cases into true cases. One for the "
                "season is steadiest, but errs if more cases were tested in some periods.",
                choice("share"),
            )
        if is_plain_by_period(data):
            options.within_periods(choice("within_periods"))
        if data.periods > 1 and not compares_within_periods(state.current()):
            st.toggle(
                "Adjust for period",
                help="Weight time at risk by how much disease there was then. Use it if one "
                "group's time fell mostly before or after the peak. The papers do not.",
                **choice("adjust_for_period"),
            )
    show.problems(st.session_state.pop("season refused", ()))


def _season_dates() -> None:
    data = state.current().table(SEASON_SLOT)
    assert data.weekly
    now: dict[str, Any] = {
        "start": data.weekly.start.item(),
        "end": data.weekly.end.item(),
        "lag_days": data.weekly.lag_days,
    }

    def recount(**changes: Any) -> None:
        try:
            table_history.use(data.recounted(**now | changes), SEASON_SLOT, same_study=True)
        except InputError as error:
            st.session_state["season refused"] = [*error.problems, "The season is as it was."]

    def control(name: str) -> dict[str, Any]:
        return state.control(name, now[name], lambda value: recount(**{name: value}))

    start, end = data.weekly.line_list.main_season()
    about = (
        f"The main season, the fewest weeks with 80% of the positive tests, is {start} to {end}."
    )
    for name, label in (("start", "First day"), ("end", "Last day")):
        st.date_input(
            label,
            min_value="1901-01-01",
            max_value="2100-12-31",
            format="YYYY-MM-DD",
            help=about,
            **control(name),
        )
    st.number_input(
        "Lag (days)",
        0,
        365,
        help="People change group this many days after vaccination. With 1, the day of "
        "vaccination still belongs to the earlier group.",
        **control("lag_days"),
    )
    if (start, end) != (now["start"], now["end"]):
        st.button("Main season", on_click=partial(recount, start=start, end=end), help=about)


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

    live.sliders("betas", [slider(group) for group in data.groups[:12]])


def beta_editor() -> None:
    data, season = state.current().table(SEASON_SLOT), state.chosen(SeasonChoices)
    show.aside(
        "β is how many times likelier a true case was to be tested than another illness; 1 is "
        "random testing. Double-click a number to set it for one cell."
    )
    betas = season.betas_in(data.strata, data.groups)

    def apply(edited: pd.DataFrame) -> object:
        new = {
            cell: check_beta(f"β for {', '.join(cell)}", value)
            for cell, value in zip(betas, edited["β"], strict=True)
        }
        if new != betas:
            choose(betas=new)
        return new

    table = pd.DataFrame(list(betas), columns=["Stratum", "Group"]).assign(β=list(betas.values()))
    live_editor(
        "season betas",
        table,
        betas,
        apply,
        disabled=["Stratum", "Group"],
        column_order=["β", "Stratum", "Group"],
    )


def profile_editor(periods: tuple[str, ...], profile: list[float]) -> None:
    def apply(edited: pd.DataFrame) -> object:
        new = edited["Multiplier"].tolist()
        if not all(each >= 0 for each in new):
            raise InputError("Each multiplier must be a number of 0 or more.")
        if new != profile:
            choose(profile=tuple(new))
        return new

    show.aside(
        "The profile. It starts as that of Halloran et al. (2007), stretched over this season."
    )
    table = pd.DataFrame({"Period": periods, "Multiplier": profile})
    live_editor("profile", table, profile, apply, disabled=["Period"], width=300, height=250)


def other_options() -> None:
    with st.container(horizontal=True):
        if compares_within_periods(state.current()):  # Nothing is resampled.
            options.level()
            return
        st.number_input(
            "Length of a period",
            *limits_of(SeasonChoices, "period_length"),
            None,
            1.0,
            format="%g",
            placeholder="no time is taken off",
            help="In the unit of time at risk: a week is 7 days. Each estimated true case then "
            "loses half a period at risk. Leave it empty to take nothing off.",
            **choice("period_length"),
        )
        options.level()
        st.number_input(
            "Resamples",
            *limits_of(SeasonChoices, "resamples"),
            step=1000,
            help="More make the limits steadier, and take longer.",
            **choice("resamples"),
        )
        options.seed(choice("seed"))
        options.select(
            "Interval",
            {"auto": "Automatic", "bootstrap": "Always the bootstrap"},
            "The bootstrap is too narrow with few cases. Automatic uses an exact interval there.",
            choice("interval"),
        )

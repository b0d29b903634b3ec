"""Following a cohort from its dates."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.parts import show, widgets
from pages.parts.people.preparing import prepare, prepared, said, usable_columns
from pages.parts.state import Control
from vecore.base.errors import InputError
from vecore.people.columns import DATES, LABELS, NUMBERS
from vecore.people.follow_up.clock import holds_times
from vecore.people.follow_up.proposal import missing_span, proposed_dates, time_roles
from vecore.people.preparation import LONGEST_LAG

_MOST_PRODUCTS = 40


def follow() -> None:
    """With the columns that are proposed, and the file's own first and last day."""
    columns = usable_columns()
    dates = proposed_dates(columns, prepared().roles.columns["ill"])
    try:
        dates = replace(dates, **dict[str, Any](missing_span(columns, dates)))
    except InputError as error:
        st.session_state["not prepared"] = error.problems
    else:
        prepare(said().with_follow_up(dates), "following people from their dates")


def _set(step: str, **fields: Any) -> None:
    if dates := said().follow_up:
        prepare(said().with_follow_up(replace(dates, **fields)), step)


def _switch(is_on: bool) -> None:
    if is_on:
        follow()
    else:
        prepare(said().with_follow_up(None), "taking each person's status as fixed")


def follow_up_controls() -> None:
    columns, dates = usable_columns(), said().follow_up
    times = [name for name, column in columns.items() if holds_times(column)]
    if not dates and len(times) < 2 and not time_roles(columns).doses:
        show.info("To follow people over time, the list needs the day of each dose and each event.")
        return
    roles = prepared().roles.columns
    if all(columns[roles[each]].holds == DATES for each in prepared().timed_roles):
        widgets.toggle(
            "Follow each person from their dates",
            Control("follow up", dates is not None, _switch),
            help="Each counts as unvaccinated until their dose. Without this, the time before a "
            "dose counts as vaccinated, which overestimates VE.",
        )
    if not dates:
        return
    has_dates = any(columns[x].holds == DATES for x in dates.times if x in columns)
    times = [x for x, y in columns.items() if y.holds == (DATES if has_dates else NUMBERS)]

    def one(label: str, field: str, names: list[str], none: str, about: str) -> None:
        now = getattr(dates, field)
        control = Control(field, now, lambda new: _set(label.lower(), **{field: new}))
        widgets.select(
            label, {None: none} | {x: x for x in (*names, now) if x}, control, help=about
        )

    def several(label: str, field: str, names: list[str], none: str, about: str) -> None:
        now = list(getattr(dates, field))
        control = Control(field, now, lambda new: _set(label.lower(), **{field: tuple(new)}))
        widgets.multiselect(
            label, [*dict.fromkeys([*names, *now])], control, placeholder=none, help=about
        )

    def day(label: str, field: str, about: str) -> None:
        control = Control(
            field,
            getattr(dates, field) or "",
            lambda new: _set(label.lower(), **{field: new.strip() or None}),
        )
        example = "2024-01-31" if has_dates else "0"
        widgets.text(
            label, control, placeholder="From the list", help=f"Such as {example}. {about}"
        )

    span, doses = st.columns(2, gap="medium")
    with span:
        with st.container(horizontal=True):
            one("Entry", "entered_on", times, "The study's first day", "The first day at risk.")
            one("Event", "event_on", times, "At the exit", "Empty for those who had none.")
        several(
            "Exit", "left_on", times, "The study's last day", "Of several, the earliest counts."
        )
        with st.container(horizontal=True):
            day("The study's first day", "start", "Nobody is at risk before it.")
            day("The study's last day", "end", "Nobody is at risk after it.")
            if dates.days_followed:
                one(
                    "Days followed", "days_followed", [], "Not used", "It gives each person's exit."
                )
    with doses:
        several("Doses", "vaccinated_on", times, "Choose", "A column for each dose, in order.")
        few = [
            x for x, y in columns.items() if y.holds == LABELS and not y.distinct[_MOST_PRODUCTS:]
        ]
        several(
            "Products", "product", few, "One vaccine", "A column for each dose, or one for all."
        )
        widgets.number(
            "Days until protection",
            Control(
                "follow-up lag", dates.lag_days, lambda x: _set("days until protection", lag_days=x)
            ),
            0,
            LONGEST_LAG,
            help="This many days after each dose are not counted. They serve as a negative "
            "control.",
        )

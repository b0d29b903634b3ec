"""Vaccination from dates."""

from dataclasses import replace
from typing import Any

import streamlit as st

from pages.parts import show, widgets
from pages.parts.people.follow_up import follow_up_controls
from pages.parts.people.preparing import change, holding, prepare, prepared, said
from pages.parts.state import Control
from vecore.people.columns import DATES
from vecore.people.preparation import LONGEST_LAG, Vaccination


def vaccination_controls() -> None:
    dates, now = holding(DATES), said().vaccination

    def set_doses(doses: list[str]) -> None:
        others = [prepared().table.dates.illness, *(x for x in dates if x not in doses), *dates]
        new = said().vaccination or Vaccination((), next(filter(None, others)))
        chosen = replace(new, doses=tuple(doses)) if doses else None
        prepare(said().with_vaccination(chosen), "the dates of doses")

    def set_field(step: str, **fields: Any) -> None:
        if vaccination := said().vaccination:
            change(step, vaccination=replace(vaccination, **fields))

    widgets.multiselect(
        "Dates of doses",
        dates,
        Control("doses", list(now.doses) if now else [], set_doses),
        placeholder="Not used",
        help="Each person gets their status on the day of onset. A dose after onset is not "
        "counted.",
    )
    if now:
        widgets.select(
            "Date of onset",
            dict.fromkeys([*dates, now.onset]).keys(),
            Control("onset", now.onset, lambda new: set_field("the date of onset", onset=new)),
            help="Or of the test.",
        )
        widgets.number(
            "Days until protection",
            Control(
                "lag", now.lag_days, lambda new: set_field("days until protection", lag_days=new)
            ),
            0,
            LONGEST_LAG,
            help="People who had a dose fewer days before onset are left out. 14 is usual, and "
            "some protocols have 15. 0 leaves nobody out.",
        )


def vaccination_tab() -> None:
    if prepared().roles.is_cohort and not said().vaccination:
        follow_up_controls()
        return
    if len(holding(DATES)) < 2 and not said().vaccination:
        show.info("This needs two columns of dates: a dose, and onset or the test.")
        return
    with st.container(horizontal=True, vertical_alignment="bottom", key="wrapping"):
        vaccination_controls()
    show.aside(
        "The status is the one at onset. With several doses, the groups are the number of doses "
        "by then. A date alone makes nobody vaccinated."
    )

"""The rows behind the flow and the checks; and the columns that are not used."""

from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from pages.parts import components, show, widgets
from pages.parts.people.follow_up import follow
from pages.parts.people.preparing import change, listed, prepare, prepared, said, show_rows, unsent
from vecore.base.wording import listing, plural, quoted
from vecore.display.figure import Figure
from vecore.people.checks import checks
from vecore.people.preparation import Vaccination
from vecore.people.unused import likely_clusters, unused_columns


def flow(figure: Figure) -> None:
    def pick(place: int) -> None:
        if place < len(steps := listed().flow):
            unsent("step", None).apply(steps[place].reason)

    components.clickable_figure(figure, "flow diagram", pick)


def rows_left_out() -> None:
    selection = prepared().selection
    steps = {
        x.reason: y for x, y in zip(selection.exclusions, selection.rows, strict=True) if x.people
    }
    if not steps:
        return
    step = unsent("step", None, steps)
    widgets.select(
        "Show the rows that were left out because",
        {None: "Choose a step, or click it in the diagram"} | {each: each for each in steps},
        step,
        help="The file's own rows. They are never saved or reported.",
    )
    if step.value:
        named = [x for x in prepared().columns.names if quoted(x) in step.value]
        made = (x for name in named if (new := said().new_columns.get(name)) for x in new.sources)
        show_rows(np.flatnonzero(steps[step.value]), (*named, *made))


def checks_tab() -> None:
    people = prepared()
    found = checks(people.columns, people.roles.columns.get("set"))
    if not found:
        show.prose("No dates are out of order, no age is impossible, and no id is repeated.")
    for place, (text, rows, columns) in enumerate(found):
        show.prose(text.format(people.selection.named(rows)))
        kept = plural(int(np.count_nonzero(rows & people.kept)), "row")
        fold = st.expander(
            f"See them ({kept} still analysed)", key=f"check {place}", on_change="rerun"
        )
        if fold.open:
            with fold:
                show_rows(np.flatnonzero(rows), columns)


def unused() -> None:
    for name, why in unused_columns(prepared()).items():
        with st.container(horizontal=True, vertical_alignment="center"):
            show.caution(why)
            if name in likely_clusters(prepared()):
                widgets.button(
                    "Allow for them",
                    partial(change, "the clusters", cluster=name),
                    key=f"use {name}",
                )
            if (
                name in (dates := prepared().table.dates).doses
                and not prepared().roles.is_cohort
                and dates.illness
            ):
                widgets.button("Use it", partial(_use_dose, name, dates.illness), key=f"use {name}")
            elif name in dates.doses and prepared().roles.is_cohort and not said().follow_up:
                widgets.button("Use it", follow, key=f"use {name}")
            widgets.button(
                "Dismiss",
                partial(_dismiss, name),
                key=f"dismiss {name}",
                help="Leave it unused, with no caution.",
            )


def _use_dose(name: str, onset: str) -> None:
    now = said().vaccination or Vaccination((), onset)
    prepare(said().with_vaccination(replace(now, doses=(*now.doses, name))), "the doses")


def _dismiss(name: str) -> None:
    change(f"dismissing {name}", dismissed=(*said().dismissed, name))


def proposed_codes() -> None:
    people = prepared()
    codes = {x: people.columns.codes(x) for x in people.table.columns}
    if new := {x: y for x, y in codes.items() if y and x not in said().missing_codes}:
        named = listing(f"{listing(y, 'or')} in {quoted(x)}" for x, y in new.items())
        with st.container(horizontal=True, vertical_alignment="center", width="content"):
            show.prose(f"We took {named} to mean unknown.")
            widgets.button(
                "That is right",
                partial(change, "codes for unknown", missing_codes={**said().missing_codes, **new}),
                help='If it is not, change it under "Unknowns and units".',
            )

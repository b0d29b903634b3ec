"""The list's columns: an overview, codes for unknown, units, and new columns."""

from functools import partial

import streamlit as st

from pages.parts import show, widgets
from pages.parts.people.preparing import (
    MOST_VALUES,
    change,
    holding,
    prepared,
    said,
    terms,
    unsent,
    usable_columns,
)
from pages.parts.state import Control
from vecore.analyses.people.overview import overview
from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.people.bands import starts_in
from vecore.people.columns import DATES, LABELS, NUMBERS
from vecore.people.preparation import AGE, BANDS, DAYS, MERGED, MONTH, WEEK, NewColumn
from vecore.people.usual_steps import free_name

_KINDS = {
    DAYS: "Days between two dates",
    AGE: "Age at a date",
    BANDS: "Bands",
    MERGED: "Merged levels",
    WEEK: "Week",
    MONTH: "Month",
}
_SOURCES = {
    DAYS: {"From": DATES, "To": DATES},
    AGE: {"Date of birth": DATES, "At": DATES},
    BANDS: {"Of": NUMBERS},
    MERGED: {"Of": LABELS},
}


def overview_tab() -> None:
    with st.container(key="overview"):
        show.table(overview(prepared(), terms()), "The list's columns", labels=5)
    show.aside("The picture is a histogram; or for labels, how common each is.")


def unknowns_tab() -> None:
    table, columns = prepared().table, prepared().columns
    coded = [
        f"{listing(x, 'or')} in {name}" for name in table.columns if (x := columns.codes(name))
    ]
    show.prose(
        f"Taken as unknown: {listing([*coded, 'any empty cell'], most=30)}. So are words such as "
        '"NA" and "unk".'
    )
    with st.container(horizontal=True, vertical_alignment="bottom", key="wrapping"):
        name = unsent(
            "coded column",
            next((x for x in table.columns if columns.codes(x)), None),
            table.columns,
        )
        widgets.select("Column", table.columns.keys(), name, help="Whose codes or units to set.")
        if name.value is not None:
            _codes(name.value)
            if table.columns[name.value].holds == NUMBERS:
                _units(name.value)
        if holding(DATES):
            widgets.select(
                "In a date such as 03/04/2024",
                {
                    None: "As the file shows",
                    True: "The day comes first",
                    False: "The month comes first",
                },
                Control(
                    "day first",
                    said().day_first,
                    lambda new: change("the order of dates", day_first=new),
                ),
                help="Needed only where no date in a column shows it.",
            )


def _codes(name: str) -> None:
    def apply(text: str) -> None:
        codes = tuple(filter(None, map(str.strip, text.split(","))))
        change(f"codes in {name}", missing_codes={**said().missing_codes, name: codes})

    widgets.text(
        "Codes for unknown",
        Control(f"codes {name}", ", ".join(prepared().columns.codes(name)), apply),
        placeholder="None",
        help="For example 999, 9. Those that stand far apart from the other values are proposed.",
    )


def _units(name: str) -> None:
    now = prepared().columns.units.get(name)
    others = [x for x in prepared().table.columns if x != name]
    widgets.select(
        "Its units are in",
        {None: "No column"} | {x: x for x in (*others, now) if x},
        Control(
            f"units {name}", now, lambda new: change("units", units={**said().units, name: new})
        ),
        help="For ages: a column that says years, months, weeks or days. They become years.",
    )


def new_columns_tab() -> None:
    for name, recipe in said().new_columns.items():
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            widgets.button(
                "✕", partial(_remove, name), key=f"remove column {name}", help="Remove it."
            )
            show.prose(f"{name}: {recipe.in_words()}")
    with st.container(horizontal=True, vertical_alignment="bottom", key="wrapping"):
        kind = unsent("new kind", DAYS)
        widgets.select("New column", _KINDS, kind, help="Rules and models can then use it.")
        sources = []
        for label, holds in _SOURCES.get(kind.value, {"Of": DATES}).items():
            source = unsent(f"new {kind.value} {label}", None, names := holding(holds))
            widgets.select(label, names, source, help=f"A column of {holds}.")
            sources.append(source.value)
        if kind.value == BANDS:
            widgets.text("Bands start at", unsent("new starts", ""), help="For example 5, 18, 65.")
        merged: list[str] = []
        if kind.value == MERGED and sources[0]:
            levels = usable_columns()[sources[0]].levels.names[:MOST_VALUES]
            picked = unsent(f"new levels {sources[0]}", [], levels)
            widgets.multiselect("Levels to merge", levels, picked, help="They become one.")
            merged = picked.value
        widgets.text(
            "Name", unsent("new name", ""), placeholder="Automatic", help="Of the new column."
        )
        add = partial(_add, kind.value, tuple(sources), merged)
        widgets.button("Add column", add, type="primary", disabled=None in sources)


def _add(kind: str, sources: tuple[str, ...], merged: list[str]) -> None:
    taken, name = prepared().columns.names, unsent("new name", "")
    usual = kind if kind in (DAYS, AGE, WEEK, MONTH) else f"{sources[0]} {kind}"
    try:
        if (wanted := name.value.strip() or free_name(usual, taken)) in taken:
            raise InputError(f"There is already a column {quoted(wanted)}. Give another name.")
        if kind == MERGED and len(merged) < 2:
            raise InputError("Choose at least two levels to merge.")
        starts = starts_in(unsent("new starts", "").value) if kind == BANDS else ()
    except InputError as error:
        st.session_state["not prepared"] = error.problems
        return
    new = NewColumn(kind, sources, starts, dict.fromkeys(merged, " or ".join(merged)))
    change(f"the column {wanted}", new_columns={**said().new_columns, wanted: new})
    name.apply("")


def _remove(name: str) -> None:
    others = {x: y for x, y in said().new_columns.items() if x != name}
    change(f"removing {name}", new_columns=others)

"""Choosing the groups and the model."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.parts import options, show, state, widgets
from pages.parts.computing import remember
from pages.parts.people.follow_up import follow_up_controls
from pages.parts.people.vaccination import vaccination_controls
from pages.parts.state import Control
from vecore.analyses.adjusted.choices import (
    PEOPLE_SLOT,
    AdjustedChoices,
    without_reference_as_group,
)
from vecore.analyses.adjusted.fitting import is_refitted
from vecore.analyses.adjusted.proposal import ListColumns
from vecore.analyses.adjusted.settings import KIND_NAMES, MISSING_NAMES
from vecore.base.errors import InputError
from vecore.base.wording import listing, number, shortened_apart
from vecore.people.bands import starts_in
from vecore.people.columns import DATES, FACTOR, FLEXIBLE, LABELS
from vecore.reading.dataset import Dataset
from vecore.stats.adjusted.calendar import CURVE_DFS
from vecore.stats.adjusted.specification import IMPUTATION_LIMITS, IMPUTE, MOST_SEED, ModelChoices
from vecore.tables.schema import COHORT, FOLLOW_UP

_MOST_PILLS = 24


def _data() -> Dataset:
    return state.current().table(PEOPLE_SLOT)


def chosen_model() -> ModelChoices:
    return state.chosen(AdjustedChoices).model


def list_columns() -> ListColumns:
    persons = _data().persons
    assert persons is not None
    return remember("list columns", persons, lambda: ListColumns(persons), shared=True)


def change_model(**fields: Any) -> None:
    model = replace(chosen_model(), **fields)
    # Bands that the user typed stay for when their column needs them again. The usual ones go.
    bands = {
        name: starts
        for name, starts in model.bands.items()
        if name in model.in_effect.bands or starts != list_columns().usual_bands(name)
    }
    if model.by and (usual := list_columns().usual_bands(model.by)):
        bands.setdefault(model.by, usual)
    state.choose(AdjustedChoices, model=replace(model, bands=bands))


def group_pickers() -> None:
    data, choices = _data(), state.chosen(AdjustedChoices)
    if data.persons is None:
        return
    groups = list_columns().groups

    def compare(reference: str) -> None:
        change_model(reference=reference)
        state.store(without_reference_as_group(state.current()))

    with st.sidebar:
        if len(groups) > 2:
            others = {x: data.group_name(x) for x in groups if x != choices.model.reference}
            widgets.select(
                "Vaccinated group",
                {None: "All of them"} | others,
                Control(
                    "group",
                    choices.group,
                    lambda new: state.choose(AdjustedChoices, group=new),
                ),
                help="All groups are in one model, whichever is shown.",
            )
        control = Control("reference", choices.model.reference, compare)
        options.reference(data, control, groups)


def term_picker() -> None:
    if _data().persons is None:
        if state.chosen(AdjustedChoices).result:
            show.info(
                "These are saved results. The list's rows are personal records and were not kept, "
                f"so load {_data().name} again to change the model."
            )
        return
    columns, terms = list_columns(), chosen_model().adjust
    if not (
        names := list(dict.fromkeys([*(x for x in columns.adjustable if _named(x) == x), *terms]))
    ):
        show.info("This list has no other columns to adjust for. Add age, site or date to it.")
        return

    def tick(ticked: list[str]) -> None:
        kept = {name: kind for name, kind in chosen_model().adjust.items() if name in ticked}
        change_model(adjust=kept | {x: columns.starting_kind(x) for x in ticked if x not in kept})

    about = "Choose what affects both vaccination and the disease. Terms enter in the order ticked."
    control = Control("terms", list(terms), tick)
    if len(names) > _MOST_PILLS:
        widgets.multiselect("Adjust for", names, control, help=about)
    else:
        short = shortened_apart([*map(_named, names)], 30)
        labels = dict(zip(names, map(show.literal, short), strict=True))
        widgets.pills("Adjust for", labels, control, help=about)
    if (by := chosen_model().by) and by not in terms:
        show.aside(f"VE is adjusted for {by} too, since it makes the subgroups.")


def column_select(label: str, field: str, names: list[str], about: str, none: str) -> None:
    now = getattr(chosen_model(), field)
    options = {None: none} | {x: x for x in (*names, now) if x}
    widgets.select(label, options, _field(field), help=about)


def _starts_input(label: str, key: str, now: tuple[float, ...], about: str, apply: Any) -> None:
    def typed(text: str) -> None:
        try:
            apply(starts_in(text) if text.strip() else ())
        except InputError as error:
            st.session_state["refused starts"] = error.problems

    shown = ", ".join(number(each, 10) for each in now)
    widgets.text(label, Control(key, shown, typed), help=about, placeholder="Automatic")


def _bands_input(name: str) -> None:
    def apply(starts: tuple[float, ...]) -> None:
        others = {x: y for x, y in chosen_model().bands.items() if x != name}
        change_model(bands=others | ({name: starts} if starts else {}))

    label, about = f"Bands of {show.literal(name, 24)} start at", "For example 5, 18, 65."
    _starts_input(label, f"bands {name}", chosen_model().bands.get(name, ()), about, apply)


def _strata_picker() -> None:
    columns, now = list_columns(), chosen_model().strata
    now = ("stratum",) * ("stratum" in columns.columns) if now is None else now
    names = [each for each in columns.groupable if not columns.usual_bands(each)]
    widgets.multiselect(
        "Strata of testing",
        {x: _named(x) for x in (*now, *names)},
        Control("strata", list(now), lambda new: change_model(strata=tuple(new))),
        placeholder="None",
        help="Those tested represent the untested ill people of their group and stratum. Choose "
        "every column that affected who was tested, such as the site.",
    )


def _named(column: str) -> str:
    """The stratum that reading the file made is no column of the user's."""
    recipe = _data().recipe
    is_made = column == "stratum" and recipe and recipe.stratum not in ((), ("stratum",))
    return f"stratum ({listing(recipe.stratum)})" if recipe and is_made else column


def _field(name: str) -> Control:
    return Control(name, getattr(chosen_model(), name), lambda new: change_model(**{name: new}))


def whole_number(label: str, field: str, least: int, most: int, about: str) -> None:
    widgets.number(label, _field(field), least, most, help=about)


def _curve_controls() -> None:
    dfs = sorted({*CURVE_DFS, *filter(None, [chosen_model().curve_df])})
    widgets.select(
        "Flexibility of the curve",
        {None: "Automatic"} | {x: f"{x} degrees of freedom" for x in dfs},
        _field("curve_df"),
        help="By default, the number with the lowest AIC. More epidemic waves need more.",
    )
    widgets.select(
        "A curve for each site",
        {None: "Automatic", True: "Yes", False: "No, one for all"},
        _field("curve_by_site"),
        help="Sites whose seasons differ each need their own. The site must be a term.",
    )


def term_controls() -> None:
    model, columns = chosen_model(), list_columns()

    def set_kind(name: str, kind: str) -> None:
        bands = dict(chosen_model().bands)
        if kind == FACTOR and (usual := columns.usual_bands(name)):
            bands.setdefault(name, usual)
        change_model(adjust={**chosen_model().adjust, name: kind}, bands=bands)

    with st.container(horizontal=True, vertical_alignment="bottom", key="wrapping"):
        for name, kind in model.adjust.items():
            if (holds := columns.holds(name)) == LABELS and kind == FACTOR:
                continue
            widgets.select(
                f"Enter {show.literal(name, 24)} as",
                KIND_NAMES | ({FACTOR: "Months"} if holds == DATES else {}),
                Control(
                    f"kind {name}", kind or columns.starting_kind(name), partial(set_kind, name)
                ),
                help="A smooth curve uses three coefficients, and a linear trend one. A flexible "
                "curve takes as many as the data need. A factor uses one for each value.",
            )
            if kind == FACTOR and name in model.bands:
                _bands_input(name)
        if any((kind or columns.starting_kind(x)) == FLEXIBLE for x, kind in model.adjust.items()):
            _curve_controls()
        elif columns.design == FOLLOW_UP and (columns.sites or model.curve_by_site):
            widgets.select(
                "A baseline for each site",
                {None: "Automatic", True: "Yes", False: "No, one for all"},
                _field("curve_by_site"),
                help="Sites whose waves differ each need their own. The site must be a term.",
            )
        widgets.select(
            "Missing values",
            MISSING_NAMES,
            Control("missing", model.missing, lambda new: change_model(missing=new)),
            help='For a value that is empty or "unknown". It is never taken for "no".',
        )
        if model.missing == IMPUTE:
            about = "More make the result depend less on the seed."
            whole_number("Imputations", "imputations", *IMPUTATION_LIMITS, about)
            whole_number("Seed", "seed", 0, MOST_SEED, "The same seed gives the same result.")
        if columns.design == COHORT:
            about = "With time at risk, VE comes from rates. Without, it comes from risks."
            column_select("Time at risk", "person_time", columns.amounts, about, "None")
        if is_refitted(state.current()):
            _strata_picker()
        options.level()
        options.threshold("At a tipping point, VE or its lower limit crosses it.")
    show.problems(st.session_state.pop("refused starts", ()))


def subgroup_controls() -> None:
    with st.container(horizontal=True, key="wrapping"):
        about = "VE within each value of this column. The overall VE is then adjusted for it."
        column_select("Subgroups by", "by", list_columns().groupable, about, "None")
        if (by := chosen_model().by) in chosen_model().bands:
            _bands_input(str(by))
    show.problems(st.session_state.pop("refused starts", ()))


def timing_controls() -> None:
    columns = list_columns()
    if _data().kind == "counts" and not _data().preparation.vaccination:
        follow_up_controls()
        return
    if len(columns.dates) < 2:
        show.info(
            "This needs two columns of dates: vaccination, and onset or the test. This list has "
            f"{'only one' if columns.dates else 'none'}."
        )
        return
    with st.container(horizontal=True, vertical_alignment="bottom", key="wrapping"):
        vaccination_controls()
        if _data().preparation.vaccination:
            bands_input()
    show.problems(st.session_state.pop("refused starts", ()))


def bands_input() -> None:
    _starts_input(
        "Later bands start at day",
        "waning bands",
        chosen_model().waning_bands,
        "For example 60, 120, 180.",
        lambda starts: change_model(waning_bands=starts),
    )


def periods_input() -> None:
    def typed(text: str) -> None:
        change_model(periods=tuple(text.replace(",", " ").split()))

    widgets.text(
        "Later periods start on",
        Control("periods", ", ".join(chosen_model().periods), typed),
        placeholder="Automatic",
        help="For example 2024-12-20, when a new variant took over. Several days can be given.",
        width=320,
    )

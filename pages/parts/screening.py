"""Parts of the screening page."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from pages.parts import components, options, show, state
from vecore.analyses.limits import RANGES
from vecore.analyses.screening import model_tables as words
from vecore.analyses.screening.choices import AUTO, GIVEN, LARGER, NONE
from vecore.analyses.screening.figures import against_covariate
from vecore.base.wording import estimate, percent
from vecore.display.bands import bands
from vecore.stats.screening import wrong_coverage as coverage
from vecore.stats.screening.regression import FACTOR, TREND, kinds_of
from vecore.stats.screening.screening_ve import ScreeningResult
from vecore.tables.checks import as_numbers
from vecore.tables.screening import covariates

_SCALINGS = {
    AUTO: "From this model",
    LARGER: "From the terms as factors",
    GIVEN: "A given scale",
    NONE: "None",
}
_INTERVALS = {"wald": "Wald", "profile": "Profile likelihood"}


choice = partial(state.choice, "screening")


def _control(key: str, value: object, changes: Callable[[Any], dict[str, Any]]) -> dict[str, Any]:
    return state.control(
        f"screening {key}", value, lambda new: state.choose("screening", **changes(new))
    )


def calculator() -> None:
    def control(place: int, factor: float = 1) -> dict[str, Any]:
        def changes(new: float) -> dict[str, Any]:
            row = state.current().screening.row
            return {"row": (*row[:place], new if factor == 1 else new / factor, *row[place + 1 :])}

        return _control(
            f"row {place}", round(state.current().screening.row[place] * factor, 8), changes
        )

    st.number_input(
        "Cases", 1, 10**9, help="All cases whose vaccination status is known.", **control(0)
    )
    st.number_input(
        "Vaccinated cases", 0, 10**9, help="Those of them who were fully vaccinated.", **control(1)
    )
    st.number_input(
        "Coverage (%)",
        0.01,
        99.99,
        step=1.0,
        format="%g",
        help="The share vaccinated, in the population that the cases come from. Leave the partly "
        "vaccinated out of both this and the cases.",
        **control(2, 100.0),
    )
    options.level()


def model_choices() -> None:
    analysis = state.current()
    table, terms = analysis.screening_data.table, analysis.screening.terms
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.multiselect(
            "Does VE vary with…",
            covariates(table),
            placeholder="Choose columns",
            help="Numbers enter as a trend, and text as a factor.",
            **_control(
                "terms",
                list(terms),
                lambda new: {
                    "terms": {
                        name: terms.get(name, kind) for name, kind in kinds_of(new, table).items()
                    }
                },
            ),
        )
        st.selectbox(
            "Overdispersion",
            _SCALINGS,
            format_func=_SCALINGS.__getitem__,
            help="Widens the intervals when rows scatter more than chance allows. Farrington "
            "(1993) takes the scale from the larger model, with the terms as factors.",
            **choice("scaling"),
        )
        if analysis.screening.scaling == GIVEN:
            st.number_input(
                "Scale",
                *RANGES["screening.given_scale"],
                step=0.1,
                help="The factor on each variance.",
                **choice("given_scale"),
            )
        st.selectbox(
            "Interval",
            _INTERVALS,
            format_func=_INTERVALS.__getitem__,
            help="For Overall and the terms. Profile is better with few cases. Each row's own is "
            "exact.",
            **choice("interval"),
        )
        options.level()
    with st.container(horizontal=True):
        for name, kind in terms.items():
            if as_numbers(table[name]).isna().any():
                continue

            def as_trend(on: bool, name: str = name) -> dict[str, Any]:
                return {"terms": {**terms, name: TREND if on else FACTOR}}

            st.toggle(
                f"{show.literal(name)} as a trend",
                help="Off, each value gets a VE of its own.",
                **_control(f"trend {name}", kind == TREND, as_trend),
            )


def model(result: ScreeningResult) -> None:
    terms = state.current().screening.terms
    choices = covariates(result.rows)
    picture, numbers = st.columns(2, gap="medium")
    if choices:
        with picture:
            trends = [name for name in terms if terms[name] == TREND]
            first = choices.index([*trends, *terms, choices[-1]][0])
            name = st.selectbox(
                "Plot against", choices, first, width=240, help="Any column of the table."
            )
            components.figure(against_covariate(result, name), "fitted")
    with numbers, st.spinner("Fitting…"):
        show.notes(words.term_readings(result), "What the model says")
        if terms:
            show.table(words.coefficient_table(result), "The terms", unrolled=10)
            show.aside("A ratio above 1 means less protection.")
            comparison, reading = words.model_comparison(result)
            show.table(comparison, "Model comparison")
            show.aside(reading)
            show.download("Download the terms", "terms", lambda: result.coefficients, "As CSV.")


def collapsing(result: ScreeningResult) -> None:
    with st.container(width=260):
        options.percentage(
            "Overall coverage (%)",
            "screening.overall_coverage",
            1,
            "Over all rows together, weighted by population and not by cases.",
            optional=True,
        )
    if result.collapsed is None:
        show.info(
            "Collapsing the rows needs their overall coverage. Type it above, or give the file "
            'a "population" column.'
        )
        return
    collapsed = estimate(*result.collapsed.iloc[0, 1:])
    show.info(
        f"Collapsed, VE is {collapsed}. Stratified, it is {result.with_interval()}. Report the "
        "stratified one."
    )


def wrong_coverage(result: ScreeningResult) -> None:
    analysis = state.current()
    choices = analysis.screening
    curve = coverage.curve(result)
    least, most = (
        float(np.ceil(200 * curve["error"].min()) / 2),
        float(np.floor(200 * curve["error"].max()) / 2),
    )
    if least == most:
        show.info(
            "Coverage comes so near both 0% and 100% that no error can be the same in every row."
        )
        return
    points = min(max(round(100 * choices.coverage_error, 6), least), most)
    controls, picture = st.columns(2, gap="medium")
    with controls:
        st.slider(
            "True coverage, in points above or below that stated",
            least,
            most,
            step=0.5,
            format="%g",
            help="The same error in every row. Coverage is the method's weak point.",
            **_control("error", points, lambda new: {"coverage_error": new / 100}),
        )
        chosen = coverage.with_error(result, np.array([points / 100]))
        show.info(
            f"With coverage {abs(points):g} points {'higher' if points > 0 else 'lower'}, VE is "
            f"{estimate(*chosen.iloc[0, 1:])}, against {percent(result.table['ve'].iloc[-1])}.",
            coverage.tipping_sentence(result, analysis.threshold),
        )
        with st.container(horizontal=True):
            options.threshold("It sets the tipping point.")
            st.number_input(
                "People surveyed for each coverage",
                *RANGES["screening.survey_size"],
                value=None,
                step=50,
                help="If coverage comes from a survey. For a cluster survey, divide by its "
                "design effect.",
                **choice("survey_size"),
            )
        if choices.survey_size:
            surveyed = choices.result(analysis.screening_data.table, analysis.level, surveyed=True)
            show.info(f"With the survey's sampling error, VE is {surveyed.with_interval()}.")
    with picture:
        curves = {"VE": curve.assign(error=100 * curve["error"])}
        marked = points, float(chosen["ve"].iloc[0])
        components.figure(
            bands(curves, "error", "Error in coverage (points)", analysis.level, (), marked),
            "error",
        )

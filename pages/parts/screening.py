"""Parts of the screening page."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from pages.parts import components, live, options, show, state, widgets
from pages.parts.sections import ANSWER, answer_frame, show_details
from pages.parts.state import Control
from vecore.analyses.analysis import Analysis
from vecore.analyses.screening.choices import (
    GIVEN,
    SCREENING_SLOT,
    ScreeningChoices,
)
from vecore.analyses.screening.figures import against_covariate
from vecore.analyses.screening.model_tables import term_readings
from vecore.analyses.screening.section import ScreeningSection
from vecore.analyses.screening.settings import INTERVAL_NAMES, SCALING_NAMES
from vecore.base.limits import limits_of
from vecore.display.frames import Frame
from vecore.stats.screening.regression import FACTOR, TREND, kinds_of
from vecore.tables.checks import as_numbers
from vecore.tables.screening import covariates

choice = partial(state.choice, ScreeningChoices)


def _control(key: str, value: object, changes: Callable[[Any], dict[str, Any]]) -> Control:
    return Control(
        f"screening {key}", value, lambda new: state.choose(ScreeningChoices, **changes(new))
    )


def calculator() -> None:
    analysis, (cases, vaccinated, coverage) = state.current(), state.chosen(ScreeningChoices).row

    def slider(
        place: int, label: str, about: str, steps: Iterable[float], limits: tuple[float, float]
    ) -> live.Slider:
        def changed(before: Analysis, value: float) -> Analysis:
            row = list(before.of(ScreeningChoices).row)
            row[place] = value / 100 if place == 2 else round(value)
            return before.choosing(ScreeningChoices, row=tuple(row))

        def frame(value: float) -> Frame:
            return answer_frame(ScreeningSection(changed(analysis, value)))

        return live.Slider(
            label,
            label,
            about,
            sorted(set(steps)),
            (cases, vaccinated, round(100 * coverage, 8))[place],
            lambda value: state.store(changed(state.current(), value)),
            (*ANSWER, "error", "error 2", "error 3", "error 4", "error curve"),
            frame,
            limits=limits,
            whole=place < 2,
        )

    most = max(200, 2 * vaccinated, cases)
    sliders = [
        slider(
            0,
            "Cases",
            "All cases whose vaccination status is known.",
            np.linspace(max(vaccinated, 1), most, 101).round().tolist(),
            (1, 10**9),
        ),
        slider(
            1,
            "Vaccinated cases",
            "Those of them who were fully vaccinated.",
            np.linspace(0, cases, 101).round().tolist(),
            (0, 10**9),
        ),
        slider(
            2,
            "Coverage (%)",
            "The share vaccinated, in the population that the cases come from. Leave the partly "
            "vaccinated out of both this and the cases.",
            range(1, 100),
            (0.01, 99.99),
        ),
    ]
    live.sliders("one row", sliders)
    options.level()


def _model_choices() -> None:
    table, terms = state.current().table(SCREENING_SLOT).table, state.chosen(ScreeningChoices).terms
    with st.container(horizontal=True, vertical_alignment="bottom"):
        widgets.multiselect(
            "Does VE vary with…",
            covariates(table),
            _control(
                "terms",
                list(terms),
                lambda new: {
                    "terms": {
                        name: terms.get(name, kind) for name, kind in kinds_of(new, table).items()
                    }
                },
            ),
            placeholder="Choose columns",
            help="Numbers enter as a trend, and text as a factor.",
        )
        widgets.select(
            "Overdispersion",
            SCALING_NAMES,
            choice("scaling"),
            help="Widens the intervals when rows vary more than random error explains. Farrington "
            "(1993) takes the scale from the larger model, with the terms as factors.",
        )
        if state.chosen(ScreeningChoices).scaling == GIVEN:
            widgets.number(
                "Scale",
                choice("given_scale"),
                *limits_of(ScreeningChoices, "given_scale"),
                step=0.1,
                help="The factor on each variance.",
            )
        widgets.select(
            "Interval",
            INTERVAL_NAMES,
            choice("interval"),
            help="The interval for Overall and for the model's terms. Choose Profile if cases "
            "are few. Single rows always get an exact interval.",
        )
        options.level()
    with st.container(horizontal=True):
        for name, kind in terms.items():
            if as_numbers(table[name]).isna().any():
                continue

            def as_trend(on: bool, name: str = name) -> dict[str, Any]:
                return {"terms": {**terms, name: TREND if on else FACTOR}}

            widgets.toggle(
                f"{show.literal(name)} as a trend",
                _control(f"trend {name}", kind == TREND, as_trend),
                help="If this is off, each value gets a VE of its own.",
            )


def model(section: ScreeningSection | None) -> None:
    _model_choices()
    if section is None:
        return
    result, terms = section.result, section.choices.terms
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
        show.notes(term_readings(result), "What the model says")
        if terms:
            show_details(section.terms())


def collapsing(section: ScreeningSection | None) -> None:
    with st.container(width=260):
        about = "Over all rows together, weighted by population and not by cases."
        options.percentage(
            ScreeningChoices, "overall_coverage", "Overall coverage (%)", None, about
        )
    if section and section.result.collapsed is None:
        show.info(
            "Collapsing the rows needs their overall coverage. Type it above, or give the file "
            'a "population" column.'
        )
    show_details(section.collapsed() if section else ())


def wrong_coverage(section: ScreeningSection) -> None:
    if section.error_range is None:
        show.info(
            "Coverage comes so near both 0% and 100% that no error can be the same in every row."
        )
        return
    controls, picture = st.columns(2, gap="medium")
    with controls:
        slider = live.Slider(
            "error",
            "True coverage, in points above or below that stated",
            "The same error in every row. Coverage is the method's weak point.",
            live.even_steps(*section.error_range, 0.25),
            section.at_error[0],
            lambda points: state.choose(ScreeningChoices, coverage_error=points / 100),
            ("error", "error curve", *(["error 3"] if section.choices.coverage_doubt else [])),
            frames=section.error_frames,
        )
        live.sliders("error", [slider])
        show.info(*section.error_sentences(), follows="error")
        options.percentage(
            ScreeningChoices,
            "coverage_doubt",
            "A prior: 90% sure of that error within ± (points)",
            None,
            "Your uncertainty about coverage then goes into the interval.",
        )
        with st.container(horizontal=True):
            options.threshold("At the tipping point, the lower limit crosses it.")
            widgets.optional_number(
                "People surveyed for each coverage",
                choice("survey_size"),
                *limits_of(ScreeningChoices, "survey_size"),
                whole=True,
                help="If coverage comes from a survey. For a cluster survey, divide by its "
                "design effect.",
            )
    with picture:
        components.figure(section.error_curve(), "error", "error curve")

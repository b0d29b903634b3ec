"""Each analysis as a section of the report."""

from collections.abc import Callable, Iterable
from dataclasses import astuple, replace

import pandas as pd

from vecore.analyses import methods, snippets
from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian import draws as bayesian_view
from vecore.analyses.bayesian import section as bayesian_words
from vecore.analyses.bayesian.choices import EXPERT_POOL, OWN_PRIOR
from vecore.analyses.bayesian.draws import BayesianView
from vecore.analyses.bayesian.section import CONDITIONS
from vecore.analyses.elicitation import reveal
from vecore.analyses.elicitation.figures import overlay
from vecore.analyses.elicitation.record import late_changes, record, record_as_text
from vecore.analyses.estimate.cell_tables import bounds_summary, cell_summary
from vecore.analyses.estimate.methods import estimate_methods
from vecore.analyses.estimate.section import estimates, one_beta_per_group, poolable
from vecore.analyses.limits import SECTIONS
from vecore.analyses.over_time.figures import CURVES, cumulative, weekly_curve
from vecore.analyses.over_time.section import SeasonView
from vecore.analyses.plan.figures import cases_curve, tests_curve
from vecore.analyses.plan.screening import ScreeningPlan
from vecore.analyses.plan.validation import MOST_STRATA as MOST_PLANNED
from vecore.analyses.plan.validation import ValidationPlan
from vecore.analyses.screening import model_tables as screening_words
from vecore.analyses.screening.figures import share_curves
from vecore.analyses.sensitivity import section as live
from vecore.analyses.sensitivity.section import LiveView
from vecore.analyses.sentences import headline
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import estimate, number, percent, plural
from vecore.display.densities import densities
from vecore.display.figure import titled
from vecore.display.forest import forest, grouped_forest
from vecore.display.section import Section
from vecore.reading.dataset import Dataset
from vecore.stats.counts import CellKey
from vecore.stats.elicitation.feedback import fitted
from vecore.stats.screening import wrong_coverage as coverage
from vecore.stats.validation.beta_range import BetaRange
from vecore.stats.validation.validation_ve import ValidationResult

_MOST_DRAWN = 6  # Strata with contours, or questions with curves.


def sections(analysis: Analysis, names: Iterable[str]) -> list[Section]:
    return [_section(analysis, name) for name in SECTIONS if name in names]


def _section(analysis: Analysis, name: str) -> Section:
    try:
        section = _BUILDERS[name](analysis)
    except InputError as error:
        return Section(
            SECTIONS[name], "This analysis has no result.", [*map(Caution, error.problems)]
        )
    doubts = [x for x in section.data.assumed if isinstance(x, Caution)] if section.data else []
    return replace(section, title=SECTIONS[name], notes=[*doubts, *section.notes])


def _require(analysis: Analysis, most_strata: int | None = None) -> None:
    """With `most_strata`, the analysis needs tests too."""
    data = analysis.data
    if analysis.reference is None:
        raise InputError(f"The comparison group of {data.name} is not chosen yet.")
    if most_strata and not data.has_tests:
        raise InputError(f'It needs the columns "tested" and "positive", which {data.name} lacks.')
    if most_strata and len(data.strata) > most_strata:
        raise InputError(f"It has room for {most_strata} strata. Merge some.")


def _estimate(analysis: Analysis) -> Section:
    _require(analysis)
    found, run = estimates(analysis), poolable(analysis, one_beta_per_group(analysis))[0]
    tables, numbers = {"VE by stratum": found.shown()}, {"Estimates": found.numbers()}
    if isinstance(found.main, ValidationResult):
        tables["β in each cell, and α: the log odds ratio of going untested"] = cell_summary(
            found.main
        )
        tables["Bounds with no assumption about testing"] = bounds_summary(found.main)
        numbers |= {"Cells": found.main.cells, "Bounds": found.main.bounds}
    rows = {name: result.table for name, result in found.results.items()}
    return Section(
        "",
        headline(analysis, found, "at the β given below"),
        found.notes,
        analysis.data,
        [forest(rows, analysis.level, found.numbers(), found.caption)],
        tables,
        numbers,
        estimate_methods(run, found.main),
        snippets.estimate(run),
    )


def _sensitivity(analysis: Analysis) -> Section:
    _require(analysis, live.MOST_STRATA)
    if analysis.overall == "pooled" and one_beta_per_group(analysis):  # As on the Estimate page.
        analysis = replace(analysis, beta=analysis.beta.tie(analysis.cells))
    view = LiveView(analysis)
    last = view.names[-1]
    drawn = list(dict.fromkeys([last, *view.names[:_MOST_DRAWN]]))
    tipping = [(name, " ".join(view.tipping_sentences(name))) for name in view.names]
    notes = [
        *view.all_notes(),
        "The diamond marks the β that was set, and the dashed line is where the lower limit "
        "crosses the threshold. Grey areas hold β values that the counts do not allow.",
    ]
    if len(drawn) < len(view.names):
        notes.append(f"Contours are drawn for the first {_MOST_DRAWN} strata only.")
    return Section(
        "",
        f"{last}, VE is {view.result.with_interval()} at the β that was set. {tipping[-1][1]}",
        notes,
        analysis.data,
        [figure for name in drawn for figure in view.figures(name, marked=True)[:2]],
        {
            "Tipping points": pd.DataFrame(tipping, columns=["Stratum", "Tipping points"]),
            "β and its range": _dials(analysis, analysis.beta.beta_range, "β"),
        },
        {"Sensitivity": view.result.table, "Tipping points": view.tipping},
        methods.sensitivity(analysis),
        snippets.sensitivity(view.analysis),
    )


def _dials(
    analysis: Analysis, beta_range: Callable[[CellKey], BetaRange], middle: str
) -> pd.DataFrame:
    rows = [(*cell, *map(number, astuple(beta_range(cell)))) for cell in analysis.cells]
    return pd.DataFrame(rows, columns=["Stratum", "Group", middle, "From", "To"])


def _bayesian(analysis: Analysis) -> Section:
    _require(analysis, bayesian_view.MOST_STRATA)
    view, choices = BayesianView(analysis), analysis.bayes
    result = view.result(analysis)
    limits = result.limits(choices.shortest)
    tables = {
        "Posterior VE": result.text_table(analysis.threshold, choices.shortest),
        "The posterior in detail": bayesian_words.detail_table(result),
    }
    if choices.source in (OWN_PRIOR, EXPERT_POOL):
        tables["The prior for β, with its 90% range"] = _dials(
            analysis, choices.belief, "Best guess"
        )
    return Section(
        "",
        result.sentence(CONDITIONS[choices.source], analysis.threshold, choices.shortest),
        [*reveal.outdated_notes(analysis), *result.notes],
        analysis.data,
        [densities(view.main, limits, analysis.level, view.caption)],
        tables,
        {"Posterior": result.summary},
        methods.bayesian(view, analysis),
        snippets.bayesian(view, analysis),
    )


def _elicitation(analysis: Analysis) -> Section:
    _require(analysis, bayesian_view.MOST_STRATA)
    meeting, questions = analysis.meeting, reveal.questions_of(analysis)
    curves = {each.title: fitted(meeting, each) for each in questions[: 2 * _MOST_DRAWN]}
    sides = [
        (each.name, "not asked" if each.same_side is None else percent(each.same_side))
        for each in meeting.answering
    ]
    section = Section(
        "",
        f"The record of {plural(len(meeting.experts), 'expert')}. VE has not been revealed.",
        [f"At the reveal, {change}." for change in late_changes(meeting)],
        analysis.data,
        [titled(overlay(fits, meeting.weights()), title) for title, fits in curves.items() if fits],
        {
            "The record": record_as_text(meeting, questions),
            "The chance that two β values fall on the same side": pd.DataFrame(
                sides, columns=["Expert", "Chance"]
            ),
        },
        {"Elicitation": record(meeting, questions)},
        methods.elicitation(meeting),
    )
    try:
        names, pooled = reveal.under_everyone(analysis)
    except InputError as error:
        return replace(section, notes=[Caution("The meeting is not finished."), *error.problems])
    if meeting.blind and not meeting.at_reveal:
        return section
    view = BayesianView(pooled)
    result, every = view.result(pooled), reveal.by_expert(analysis, view, names)
    return replace(
        section,
        headline=result.sentence(CONDITIONS[EXPERT_POOL], analysis.threshold, shortest=False),
        notes=[*result.notes, *section.notes],
        tables={"VE under each prior": reveal.as_text(every, analysis.level)} | section.tables,
        numbers=section.numbers | {"VE by expert": every},
        methods=f"{section.methods} {methods.bayesian(view, pooled)}",
        code=snippets.bayesian(view, pooled),
    )


def _screening(analysis: Analysis) -> Section:
    choices, data, level = analysis.screening, analysis.screening_data, analysis.level
    result = choices.result(data.table, level)
    notes = [*result.notes, coverage.tipping_sentence(result, analysis.threshold)]
    tables, numbers = {"VE by row": result.text_table()}, {"Screening": result.table}
    if result.model.terms:
        notes += screening_words.term_readings(result)
        tables["The terms"] = screening_words.coefficient_table(result)
        tables["Model comparison"] = screening_words.model_comparison(result)[0]
        numbers["Screening terms"] = result.coefficients
    if result.collapsed is not None:
        notes.append(f"With the rows collapsed, VE is {estimate(*result.collapsed.iloc[0, 1:])}.")
    if choices.survey_size:
        surveyed = choices.result(data.table, level, surveyed=True).with_interval()
        notes.append(f"If coverage is from surveys of {choices.survey_size:,}, VE is {surveyed}.")
    return Section(
        "",
        result.sentence(),
        notes,
        Dataset("One row, typed in", "screening", choices.typed_row()) if choices.one_row else data,
        [
            share_curves(result)
            if choices.one_row
            else forest({"VE": result.table}, level, result.table)
        ],
        tables,
        numbers,
        methods.screening(analysis, result),
        snippets.screening(analysis),
    )


def _over_time(analysis: Analysis) -> Section:
    view = SeasonView(analysis.season_data, analysis.season, analysis.level)
    figures = [grouped_forest(view.tables, analysis.level, view.numbers(), view.caption)]
    tables = {"VE by group and stratum": view.shown(), "Cases and rates": view.rates()}
    numbers = {"Over time": view.numbers(), "Rates": view.results[view.leading].cells}
    if view.leading != "none":
        tables["Tests by source"] = view.tests_by_source()
    if view.data.periods > 1:
        curves = numbers["Curves"] = view.curves()
        figures += [
            weekly_curve(curves, name, view.reference, view.caption)
            for name in CURVES
            if name in curves
        ]
    if view.data.weekly and view.covariates:
        figures.append(cumulative(view.data.weekly))
        tables["Covariates by group"] = numbers["Covariates"] = view.covariates.table
    return Section(
        "",
        view.headline,
        view.notes,
        view.data,
        figures,
        tables,
        numbers,
        methods.over_time(view),
        snippets.over_time(view),
    )


def _plan(analysis: Analysis) -> Section:
    if analysis.plan.screening:
        cases = ScreeningPlan(analysis.plan, analysis.level)
        shown = {"Cases needed": cases.shown()}
        words = methods.screening_plan(analysis), snippets.screening_plan(analysis)
        return Section(
            "", cases.headline, cases.notes, None, [cases_curve(cases)], shown, shown, *words
        )
    if analysis.plan.from_table:
        _require(analysis, MOST_PLANNED)
    plan = ValidationPlan(analysis)
    return Section(
        "",
        plan.headline,
        plan.notes,
        analysis.data if analysis.plan.from_table else None,
        [tests_curve(plan)],
        {"Tests for each cell": plan.shown()},
        {"Allocation": plan.allocation()},
        methods.validation_plan(plan),
        snippets.validation_plan(plan, analysis),
    )


_BUILDERS = dict(
    zip(
        SECTIONS,
        (_estimate, _sensitivity, _bayesian, _elicitation, _screening, _over_time, _plan),
        strict=True,
    )
)

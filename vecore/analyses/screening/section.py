"""VE by the screening method, its model, and what an error in coverage would do."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.screening import model_tables
from vecore.analyses.screening.choices import AUTO, GIVEN, LARGER, SCREENING_SLOT, ScreeningChoices
from vecore.analyses.screening.figures import share_curves
from vecore.base.arrays import Array
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.notes import Note
from vecore.base.wording import estimate, listing, number, percent, round_percent
from vecore.display import snippets
from vecore.display.bands import bands
from vecore.display.figure import Figure
from vecore.display.forest import forest
from vecore.display.frames import Frames, words
from vecore.display.phrases import joined
from vecore.display.section import Details, Section, Table, Worksheet
from vecore.reading.dataset import Dataset
from vecore.stats.result import PLAIN
from vecore.stats.screening import wrong_coverage
from vecore.stats.screening.screening_ve import ScreeningResult, screening_ve


class ScreeningSection(Section):
    data: Dataset

    def __init__(self, analysis: Analysis) -> None:
        self.choices = choices = analysis.of(ScreeningChoices)
        self.data, self.threshold = analysis.table(SCREENING_SLOT), analysis.threshold
        if choices.one_row:
            self.data = Dataset("One row, typed in", "screening", choices.typed_row())
        self.arguments: dict[str, Any] = choices.arguments() | {"level": analysis.level}
        self.result = result = screening_ve(self.data.table, **self.arguments)
        self.headline, self.notes = result.sentence(), result.notes
        self.table = Table(result.text_table(), "VE by row", total=True)
        self.figure = (
            share_curves(result)
            if choices.one_row
            else forest({PLAIN: result.table}, analysis.level, result.table)
        )

    def more(self) -> Details:
        yield Worksheet("Screening", self.result.table)
        if self.result.model.terms:
            yield from model_tables.term_readings(self.result)
            yield from self.terms()
        yield from self.collapsed()
        if self.error_range:
            yield from self.error_sentences()
            yield self.error_curve()

    def terms(self) -> Details:
        yield Table(model_tables.coefficient_table(self.result), "The terms")
        yield "A ratio above 1 means less protection."
        comparison, reading = model_tables.model_comparison(self.result)
        yield Table(comparison, "Model comparison")
        yield reading
        yield Worksheet("Screening terms", self.result.coefficients)

    def collapsed(self) -> Details:
        if self.result.collapsed is not None:
            yield Note(
                f"Collapsed, VE is {estimate(*self.result.collapsed.iloc[0, 1:])}. Stratified, it "
                f"is {self.result.with_interval()}. Report the stratified one."
            )

    @cached_property
    def error_range(self) -> tuple[float, float] | None:
        """The errors in coverage to explore, in half points; None if no error fits every row."""
        least, most = np.clip(wrong_coverage.error_range(self.result), -0.2, 0.2)
        least, most = math.ceil(200 * least) / 2, math.floor(200 * most) / 2
        return (least, most) if least < most else None

    @cached_property
    def at_error(self) -> tuple[float, float, float, float]:
        """The chosen error in points, and the VE and limits that follow from it."""
        points = float(
            np.clip(round(100 * self.choices.coverage_error, 6), *self.error_range or (0, 0))
        )
        _, ve, lower, upper = wrong_coverage.with_error(self.result, np.array([points / 100])).iloc[
            0
        ]
        return points, ve, lower, upper

    def error_sentences(self) -> Iterator[str]:
        size = self.choices.survey_size
        yield self._error_sentence(*self.at_error)
        yield wrong_coverage.tipping_sentence(self.result, self.threshold)
        if half_range := self.choices.coverage_doubt:
            yield self._prior_sentence(half_range)
        if size:
            surveyed = screening_ve(self.data.table, **self.arguments, survey_size=size)
            yield (
                f"With the survey's sampling error, from {size:,} people for each coverage, VE is "
                f"{surveyed.with_interval()}."
            )

    def _prior_sentence(self, half_range: float) -> str:
        best = self.at_error[0]
        try:
            (ve, lower, upper), lost = wrong_coverage.under_prior(
                self.result, best / 100, half_range
            )
        except InputError as error:
            return str(error)
        if not np.isfinite(ve + lower):
            return "A prior on coverage needs both vaccinated and unvaccinated cases."
        return (
            f"With a normal prior on that error (90% range {best - 100 * half_range:g} to "
            f"{best + 100 * half_range:g} points), VE is {estimate(ve, lower, upper)}."
            + (
                f" No coverage can have {lost:.0%} of that prior, which was left out."
                if lost >= 0.005
                else ""
            )
        )

    def _error_sentence(self, points: float, ve: float, lower: float, upper: float) -> str:
        return (
            f"With coverage {abs(points):g} point{'s' if abs(points) != 1 else ''} "
            f"{'higher' if points > 0 else 'lower'}, VE is "
            f"{estimate(ve, lower, upper)}, against {percent(self._overall)}."
        )

    @cached_property
    def _overall(self) -> float:
        return float(self.result.table["ve"].iloc[-1])

    @cached_property
    def _curve(self) -> pd.DataFrame:
        curve = wrong_coverage.curve(self.result)
        return curve.assign(error=100 * curve["error"])

    def error_curve(self, marked: tuple[float, float] | None = None) -> Figure:
        title, level = "Error in coverage (points)", self.result.level
        return bands({PLAIN: self._curve}, "error", title, level, (), marked or self.at_error[:2])

    def error_frames(self, points: Array) -> Frames:
        points = np.sort(points)
        rows = wrong_coverage.with_error(self.result, points / 100).assign(error=points)
        every = rows.to_numpy().tolist()
        some = [every[at] for at in np.unique(np.linspace(0, len(every) - 1, 17).astype(int))]
        return Frames(
            (points,),
            {"error": [words(self._error_sentence(*row) for row in every)]},
            {"error curve": {row[0]: self.error_curve((row[0], row[1])) for row in some}},
        )

    def methods(self) -> str:
        prior = (
            " A further analysis gave the error in coverage a normal prior, and averaged over it."
        )
        return _methods(self.choices, self.result) + prior * bool(self.choices.coverage_doubt)

    def code(self) -> str:
        run, size = (
            partial(snippets.run_estimator, function="screening_ve"),
            self.choices.survey_size,
        )
        parts = [run("result", **self.arguments), "print(result.coefficients)"]
        parts += [run("surveyed", **self.arguments, survey_size=size)] if size else []
        return snippets.script(snippets.load_table(self.data), *parts)


def _methods(choices: ScreeningChoices, result: ScreeningResult) -> str:
    level = round_percent(result.level)
    opening = (
        "VE was estimated by the screening method (Farrington 1993), as one minus the ratio of the "
        "odds of vaccination among cases to those in the population, with coverage taken as known."
    )
    if len(result.rows) == 1 and result.overall_scale == 1:
        return f"{opening} The {level} interval is Clopper and Pearson's."
    interval = {"wald": "Wald", "profile": "profile likelihood"}[choices.interval]
    if result.model.cases.is_extreme:
        interval = "one-sided likelihood"
    terms = listing((f"{name} as a {kind}" for name, kind in choices.terms.items()), most=20)
    scaling = {
        AUTO: "Pearson's χ² over its degrees of freedom, if above 1",
        LARGER: "the scale of the model with every term as a factor",
        GIVEN: "a given scale",
    }.get(choices.scaling)
    return joined(
        opening,
        f"Each row has a {level} Clopper-Pearson interval. The overall estimate comes from a "
        "binomial model with the logit of coverage as offset, and has a "
        f"{interval} interval.",
        terms and f"A further model had {terms}.",
        f"For overdispersion, variances were multiplied by {scaling}: "
        f"{number(result.overall_scale)} overall"
        + (f", and {number(result.scale)} for the terms" if terms else "")
        + "."
        if scaling
        else "No allowance was made for overdispersion.",
    )

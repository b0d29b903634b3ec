"""`screening_ve`: VE from the share of cases that were vaccinated."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import chdtrc

from vecore.base import wording
from vecore.base.errors import InputError, check_choice, check_level, check_number, check_share
from vecore.base.notes import Caution, Note, Subject, notes_of
from vecore.base.wording import count, listing, number, p_value, percent
from vecore.stats.ratios import Estimate
from vecore.stats.result import Result
from vecore.stats.screening.common_ratio import ScreeningCounts, widened
from vecore.stats.screening.regression import TREND, Regression, Terms, design, kinds_of
from vecore.stats.strata_notes import differ_much
from vecore.tables.schema import OVERALL
from vecore.tables.screening import check_screening, covariates, row_names

BETWEEN_ROWS = "Differences between rows"


@dataclass(frozen=True, eq=False, repr=False)
class ScreeningResult(Result):
    """`table` has each row's VE with its exact interval, then the stratified "Overall"."""

    scale: float  # The factor on the variances of the model with the terms.
    collapsed: pd.DataFrame | None  # One row, if population sizes or an overall coverage are known.
    model: Regression
    rows: pd.DataFrame  # Of the table, those that have cases.
    overall_scale: float
    uses_profile: bool

    def sentence(self) -> str:
        cases = self.model.cases
        rows = f", stratified over {len(cases.total):,} rows" * (len(cases.total) > 1)
        counted = f"{count(cases.vaccinated.sum())} of {count(cases.total.sum())} cases"
        if not self.has_overall and rows:
            ve, rows = f"runs from {wording.interval(*self.table['ve'].agg(['min', 'max']))}", ""
        else:
            ve = f"is {self.with_interval()}"
        return f"By the screening method, VE {ve}{rows}; {counted} were vaccinated."

    def text_table(self) -> pd.DataFrame:
        return super().text_table().rename(columns={"Stratum": "Row"})

    @cached_property
    def coefficients(self) -> pd.DataFrame:
        """term, ratio, lower, upper, p. A ratio multiplies 1 - VE: above 1 is less protection."""
        if self.model.terms:
            return self.model.coefficients(self.level, self.scale, self.uses_profile)
        cases = self.model.cases
        ve, lower, upper = cases.overall(self.level, self.scale, self.uses_profile)
        statistic = (
            cases.deviance(np.zeros(()))
            if cases.is_extreme
            else cases.log_ratio**2 * cases.information.sum()
        )
        row = (
            "Intercept",
            *map(float, (1 - ve, 1 - upper, 1 - lower, chdtrc(1, statistic / self.scale))),
        )
        return pd.DataFrame([row], columns=["term", "ratio", "lower", "upper", "p"])

    @cached_property
    def tests(self) -> pd.DataFrame:
        """term, chi2, df, p: the scaled rise in deviance without each term; then the rows."""
        model, rows = self.model, []
        for term in model.terms:
            without = Regression(model.cases, [each for each in model.terms if each is not term])
            rows.append(
                (
                    term.name,
                    max(without.deviance - model.deviance, 0) / self.scale,
                    len(term.labels),
                )
            )
        if (alone := Regression(model.cases, [])).df:
            rows.append((BETWEEN_ROWS, alone.deviance, alone.df))
        table = pd.DataFrame(rows, columns=["term", "chi2", "df"])
        return table.assign(p=chdtrc(table["df"].to_numpy(float), table["chi2"].to_numpy(float)))

    @property
    def fitted(self) -> pd.DataFrame:
        """stratum, ve: what the model gives for each row."""
        return self.table[["stratum"]][: len(self.rows)].assign(ve=self.model.fitted_ve())

    @property
    def deviance(self) -> float:
        return self.model.deviance

    @property
    def df(self) -> int:
        return self.model.df


def screening_ve(
    table: pd.DataFrame,
    *,
    terms: Terms = (),
    scale: str | float | Sequence[str] | Mapping[str, str] | None = "auto",
    interval: str = "wald",
    overall: str | None = "stratified",
    overall_coverage: float | None = None,
    survey_size: float | None = None,
    level: float = 0.95,
) -> ScreeningResult:
    """VE from the share of cases that were vaccinated, and the share of everyone who was.

    `terms` are covariates: a list of columns, or a mapping to "factor" or "trend". `scale` allows
    for overdispersion: "auto", "none", a number, or the terms of a larger model to take it from.
    `interval` is "wald" or "profile". `overall_coverage`, or a "population" column, gives the
    collapsed estimate. `survey_size` is the number of people behind each coverage figure.
    """
    check_choice("interval", interval, ("wald", "profile"))
    check_choice("overall", overall, ("stratified", None))
    level = check_level(level)
    table, notes = check_screening(table)
    names, has_cases = np.array(row_names(table), dtype=object), table["cases"].to_numpy() > 0
    if not has_cases.any():
        raise InputError('No row has a case, so there is nothing to estimate from. Check "cases".')
    if not has_cases.all():
        empty = tuple(names[~has_cases])
        notes.append(Note(f"Left out {listing(empty)}: no cases.", Subject("no cases", empty)))
    rows, names = table[has_cases], names[has_cases]
    cases = ScreeningCounts(
        *(rows[name].to_numpy(float) for name in ("cases", "vaccinated_cases", "coverage"))
    )

    model = Regression(cases, design(rows, kinds_of(terms, rows)))
    model_scale, overall_scale = _scales(scale, model, rows)
    by_row = cases.exact(level)
    total = cases.overall(level, overall_scale, interval == "profile")
    if survey_size is not None:
        if check_number("survey_size", survey_size) < 2:
            raise InputError(f"survey_size must be 2 people or more, not {survey_size:g}.")
        variances = cases.survey_variances(survey_size)
        by_row, total = widened(by_row, variances[0], level), widened(total, variances[1], level)
        notes.append(
            f"The intervals for VE allow for each coverage figure coming from {survey_size:,g} "
            "people. Rows with equal coverage are taken to share one figure."
        )
    if overall is None:
        found = _table(names.tolist(), by_row)
    elif len(table) == 1 and not covariates(table):
        found = _table([OVERALL], total)
    else:
        found = _table([*names, OVERALL], Estimate(*map(np.append, by_row, total)))

    collapsed = _collapsed(table, overall_coverage, level)
    notes += _notes(model, names, (model_scale, overall_scale), float(total.ve), collapsed)
    return ScreeningResult(
        found,
        notes_of("Screening", notes),
        "vaccinated",
        "unvaccinated",
        level,
        model_scale,
        collapsed,
        model,
        rows,
        overall_scale,
        interval == "profile",
    )


def _table(names: list[str], estimate: Estimate) -> pd.DataFrame:
    columns = {name: np.atleast_1d(values) for name, values in estimate._asdict().items()}
    return pd.DataFrame({"stratum": names, **columns})


def _scales(scale: object, model: Regression, rows: pd.DataFrame) -> tuple[float, float]:
    """For the model with the terms, and for Overall. Only a number can take either below 1."""
    if scale is None or isinstance(scale, str):
        check_choice("scale", scale, ("auto", "none", None))
        if scale != "auto":
            return 1.0, 1.0
        return max(model.dispersion(), 1), max(model.cases.dispersion(), 1)
    if isinstance(scale, Sequence | Mapping):
        larger = Regression(model.cases, design(rows, kinds_of(scale, rows)))
        if not larger.df:
            raise InputError(
                "The larger model fits every row exactly, so it gives no scale. Drop one of its "
                "terms."
            )
        scale = max(larger.dispersion(), 1)
    if (value := check_number("scale", scale)) <= 0:
        raise InputError(f"scale must be above 0, not {value:g}. 1 means no overdispersion.")
    return value, value


def _collapsed(table: pd.DataFrame, coverage: float | None, level: float) -> pd.DataFrame | None:
    if coverage is not None:
        coverage = check_share("overall_coverage", coverage)
        least, most = table["coverage"].min(), table["coverage"].max()
        if not least - 0.005 <= coverage <= most + 0.005:
            raise InputError(
                f"The overall coverage of {percent(coverage)} must lie within that of the rows, "
                f"{percent(least)} to {percent(most)}. Correct it, or clear it."
            )
    elif "population" in table and table["population"].any():
        coverage = float(np.average(table["coverage"].fillna(0), weights=table["population"]))
    else:
        return None
    sums = table["cases"].sum(), table["vaccinated_cases"].sum(), coverage
    return _table(
        ["Collapsed"], ScreeningCounts(*np.array(sums, dtype=float)[:, None]).exact(level)
    )


def _notes(
    model: Regression,
    names: NDArray[np.object_],
    scales: tuple[float, float],
    ve: float,
    collapsed: pd.DataFrame | None,
) -> Iterator[str]:
    cases = model.cases
    if collapsed is not None and differ_much(collapsed["ve"][0], ve):
        yield Caution(
            f"Collapsing the rows gives {percent(collapsed['ve'][0])}, against {percent(ve)} "
            "stratified. Coverage and risk both differ between the rows, so the collapsed figure "
            "misleads.",
            Subject("confounding", (OVERALL,)),
        )
    for rows, words in ((cases.vaccinated == 0, "No"), (cases.vaccinated == cases.total, "Every")):
        if rows.any():
            where = f" in {listing(names[rows])}" if len(names) > 1 else ""
            value = "100%" if words == "No" else "minus infinity"
            yield Note(
                f"{words} case was vaccinated{where}, so VE is {value}, with a one-sided limit.",
                Subject(value, tuple(names[rows])),
            )
    if scales[1] > 2 and not cases.is_extreme:
        squares = cases.pearson_squares()
        worst = int(squares.argmax())
        if squares[worst] > squares.sum() / 2 and cases.information[worst] < 1:
            yield Caution(
                f"One sparse row, {names[worst]}, makes most of the overdispersion, and so widens "
                "Overall's interval. Check that row, or merge it with another.",
                Subject("sparse", (names[worst],)),
            )
    if scales[1] != 1:
        yield f"The variance of Overall is scaled by {number(scales[1])}, for overdispersion."
    if model.terms and scales[0] != 1:
        yield f"The variances of the terms are scaled by {number(scales[0])}."
    if model.terms and not model.df:
        yield "The terms fit every row exactly, so they give no estimate of overdispersion."
    if model.is_separated:
        yield Caution(
            "In part of the table no case is vaccinated, or every case is, so some ratios are 0, "
            "infinite or undetermined. They get one-sided profile intervals."
        )
    alone = Regression(cases, [])
    if (
        alone.df
        and cases.total.mean() >= 10
        and (p := float(chdtrc(alone.df, alone.deviance))) < 0.05
    ):
        yield f"The rows differ by more than chance ({p_value(p)}). Overall is their average."
    if any(
        term.kind == TREND and re.search(r"(?i)(?<![a-z])(age|alter|edad)(?![a-z])", term.name)
        for term in model.terms
    ):
        yield (
            "VE is expected to fall with age even if protection does not wane, since people who "
            "had the disease earlier are not taken out."
        )

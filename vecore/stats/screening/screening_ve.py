"""`screening_ve`: VE from the share of cases that were vaccinated."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import chdtrc

from vecore.base import wording
from vecore.base.caching import cached_property
from vecore.base.errors import InputError, check_choice, check_level, check_number, check_share
from vecore.base.notes import Caution, Note, Subject, fraction_caution, notes_of
from vecore.base.wording import count, listing, number, p_value, percent
from vecore.stats.designs import SCREENING_STUDY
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
    """The `Result` of `screening_ve`: each row's VE and Overall, with the model of the terms.

    Attributes
    ----------
    coefficients : pandas.DataFrame
        The effect of each term on 1 - VE.
    tests : pandas.DataFrame
        Tests of each term, and of differences between the rows.
    fitted : pandas.DataFrame
        The model's VE for each row.
    scale : float
        The factor on the variances of the model with the terms, for overdispersion.
    deviance : float
        That model's residual deviance, unscaled.
    df : int
        Its residual degrees of freedom.
    collapsed : pandas.DataFrame or None
        One row like those of `table`, from all cases added together, which the strata may
        confound. None without `overall_coverage` or a `population` column.
    """

    scale: float  # The factor on the variances of the model with the terms.
    collapsed: pd.DataFrame | None  # One row, if population sizes or an overall coverage are known.
    model: Regression
    rows: pd.DataFrame  # The rows of the table that have cases.
    overall_scale: float
    uses_profile: bool

    def _finding(self) -> str:
        cases = self.model.cases
        rows = f", stratified over {len(cases.total):,} rows" if len(cases.total) > 1 else ""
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
        """Each `term` with its `ratio`, the `lower` and `upper` limits of that, and its `p`.

        A ratio multiplies 1 - VE, so above 1 is less protection. It is for one unit of a trend, or
        for a factor's level against its first. The first row, "Intercept", is 1 - VE with every
        trend at 0 and every factor at its first level.
        """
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
        """Likelihood ratio tests, with the columns `term`, `chi2`, `df` and `p`.

        A term's `chi2` is the scaled rise in deviance without it. With several rows, a last test
        asks whether they differ at all, by the unscaled deviance of one common VE.
        """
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
        """The `ve` that the model gives for each `stratum` that has cases."""
        return self.table[["stratum"]][: len(self.rows)].assign(ve=self.model.fitted_ve())

    @property
    def deviance(self) -> float:
        """The residual deviance of the model with the terms, unscaled."""
        return self.model.deviance

    @property
    def df(self) -> int:
        """The residual degrees of freedom: rows with cases, less coefficients."""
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
    """Estimate VE by the screening method, from vaccination among cases and in the population.

    VE is one minus the odds of vaccination among cases over the odds in the population. Each row
    gets an exact interval; Overall and the effects of covariates come from a binomial model.

    Parameters
    ----------
    table : pandas.DataFrame
        A row for each stratum, with `cases`, `vaccinated_cases` and the population's `coverage`,
        as a fraction or a percentage. `stratum` and `population` are optional, and docs/input.md
        has other ways to give the counts. Other columns are covariates. Rows without cases are
        left out, with a note.
    terms : sequence of str or mapping, default ()
        The covariates that VE may vary with. In a list, a column of numbers is a linear trend in
        log(1 - VE) and one of text a factor; a mapping to "trend" or "factor" says which. They do
        not change the estimate of Overall.
    scale : {"auto", "none"}, float, sequence of str or mapping, default "auto"
        The factor on the model's variances, for overdispersion. "auto" is Pearson's χ² over its
        degrees of freedom, with Overall and the terms each taking their own model's. "none" or
        None is 1. Terms, given as for `terms`, name a larger model to take it from. Only a number
        can set it below 1.
    interval : {"wald", "profile"}, default "wald"
        Wald or profile likelihood intervals, for Overall and the coefficients. Overall from a
        single row is exact, unless it is scaled.
    overall : {"stratified", None}, default "stratified"
        "stratified" fits one VE to all rows, each with its own coverage. None leaves Overall out.
    overall_coverage : float, optional
        The coverage of the whole population, as a fraction, for the `collapsed` estimate. By
        default it is worked out from `population`, if the table has that column.
    survey_size : float, optional
        The number of people surveyed for each coverage figure, which widens the intervals in the
        result's `table`. By default coverage is taken as exact.
    level : float, default 0.95
        The confidence level of the intervals.

    Returns
    -------
    ScreeningResult
        A `Result` that also has the model's `coefficients`, `tests`, `fitted`, `scale`,
        `deviance` and `df`, and the `collapsed` estimate.

    Raises
    ------
    InputError
        If the table or an argument cannot be used, no row has a case, or the rows cannot support
        the terms.

    References
    ----------
    Farrington (1993).

    Examples
    --------
    Measles in Leeds:

    >>> import vecore
    >>> overall = vecore.screening_ve(vecore.sample("leeds_measles")).table.iloc[-1]
    >>> print(f"{overall.ve:.3f} ({overall.lower:.3f}, {overall.upper:.3f})")
    0.951 (0.942, 0.959)

    Whooping cough by season and age, with the scale of a larger model. Each year of age multiplies
    1 - VE by 1.08:

    >>> cough, larger = vecore.sample("uk_pertussis"), {"season": "factor", "age": "factor"}
    >>> result = vecore.screening_ve(cough, terms=["season", "age"], scale=larger)
    >>> age = result.coefficients.set_index("term").loc["age"]
    >>> print(f"{age.ratio:.2f} ({age.lower:.2f}, {age.upper:.2f}), scale {result.scale:.2f}")
    1.08 (1.01, 1.16), scale 1.90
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
    scales = model_scale, None if overall is None else overall_scale
    notes += fraction_caution("Coverage", table["coverage"].max())
    notes += fraction_caution("The overall coverage", overall_coverage or 1)
    notes += _notes(model, names, scales, float(total.ve), collapsed)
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
        study=SCREENING_STUDY,
    )


def _table(names: list[str], estimate: Estimate) -> pd.DataFrame:
    columns = {name: np.atleast_1d(values) for name, values in estimate._asdict().items()}
    return pd.DataFrame({"stratum": names, **columns})


def _scales(scale: object, model: Regression, rows: pd.DataFrame) -> tuple[float, float]:
    """The scales of the terms' model and of Overall. Only a number can take either below 1."""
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
    scales: tuple[float, float | None],  # Of the terms, and of Overall if there is one.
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
    if scales[1] and scales[1] > 2 and not cases.is_extreme:
        squares = cases.pearson_squares()
        worst = int(squares.argmax())
        if squares[worst] > squares.sum() / 2 and cases.information[worst] < 1:
            yield Caution(
                f"One sparse row, {names[worst]}, makes most of the overdispersion, and so widens "
                "Overall's interval. Check that row, or merge it with another.",
                Subject("sparse", (names[worst],)),
            )
    if scales[1] and scales[1] != 1:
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
        average = " Overall is their average." if scales[1] is not None else ""
        yield f"The rows differ by more than random error ({p_value(p)}).{average}"
    if any(
        term.kind == TREND and re.search(r"(?i)(?<![a-z])(age|alter|edad)(?![a-z])", term.name)
        for term in model.terms
    ):
        yield (
            "VE is expected to fall with age even if protection does not wane, since people who "
            "had the disease earlier are not taken out."
        )

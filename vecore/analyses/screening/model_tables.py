"""A screening result as sentences and tables of text."""

import math
from contextlib import suppress

import pandas as pd
from scipy.special import chdtrc

from vecore.base.errors import InputError
from vecore.base.wording import NO_ESTIMATE, number, p_value, round_percent
from vecore.stats.screening.regression import FACTOR, TREND, Regression, design
from vecore.stats.screening.screening_ve import BETWEEN_ROWS, ScreeningResult


def coefficient_table(result: ScreeningResult) -> pd.DataFrame:
    rows = result.coefficients[1:]
    trends = {term.name for term in result.model.terms if term.kind == TREND}
    ratios = [
        NO_ESTIMATE
        if math.isnan(ratio)
        else f"{number(ratio)} ({number(lower)} to {number(upper)})"
        for ratio, lower, upper in rows[["ratio", "lower", "upper"]].to_numpy()
    ]
    return pd.DataFrame(
        {
            "Term": [f"{term}, for each unit" if term in trends else term for term in rows["term"]],
            f"Ratio of 1 - VE ({round_percent(result.level)} CI)": ratios,
            "Test": [*map(p_value, rows["p"])],
        }
    )


def term_readings(result: ScreeningResult) -> list[str]:
    readings = []
    ratios = result.coefficients.drop_duplicates("term", keep="last").set_index("term")["ratio"]
    for term, p in zip(result.model.terms, result.tests["p"], strict=False):
        if p >= 0.05:
            finding = f"There is no clear sign that VE varies with {term.name}"
        elif term.kind == TREND:
            finding = f"VE {'falls' if ratios[term.name] > 1 else 'rises'} as {term.name} increases"
        else:
            finding = f"VE differs by {term.name}"
        readings.append(f"{finding} (likelihood ratio test, {p_value(p)}).")
    for p in result.tests.loc[result.tests["term"] == BETWEEN_ROWS, "p"][-1:]:
        finding = "more than" if p < 0.05 else "no more than"
        readings.append(
            f"With no adjustment, the rows differ by {finding} random error ({p_value(p)})."
        )
    return readings


def model_comparison(result: ScreeningResult) -> tuple[pd.DataFrame, str]:
    """The terms added in turn, and then with every trend as a factor; and a reading of that."""
    model, cases = result.model, result.model.cases
    models = {"One VE for all rows": Regression(cases, [])}
    for place, term in enumerate(model.terms):
        models[f"+ {term.name} ({term.kind})"] = Regression(cases, model.terms[: place + 1])
    free = None
    if any(term.kind == TREND for term in model.terms):
        with suppress(InputError):  # Too many levels, or collinear: there is no such model.
            free = Regression(
                cases, design(result.rows, {term.name: FACTOR for term in model.terms})
            )
    if free is not None and free.df < model.df:
        models["Trends as factors"] = free

    rows, before, p = [], None, math.nan
    for name, each in models.items():
        if before is not None:
            p = float(
                chdtrc(before.df - each.df, max(before.deviance - each.deviance, 0) / result.scale)
            )
        rows.append(
            (
                name,
                f"{each.deviance:.1f}",
                f"{each.deviance / result.scale:.1f}",
                each.df,
                "" if before is None else p_value(p),
            )
        )
        before = each
    reading = "A lower deviance is a closer fit. Each p tests a model against the one above it."
    if "Trends as factors" in models:
        reading += (
            " A straight trend is too simple here."
            if p < 0.05
            else " Factors fit no better than the trends."
        )
    return pd.DataFrame(rows, columns=["Model", "Deviance", "Scaled", "df", "Test"]), reading

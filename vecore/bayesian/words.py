"""A posterior as sentences and tables of text."""

import math

import pandas as pd

from vecore.bayesian.choices import FIXED, POOL, PRIOR, RANDOM
from vecore.bayesian.estimate import BayesianResult
from vecore.estimates import estimates_as_text
from vecore.tables.schema import OVERALL
from vecore.wording import NO_ESTIMATE, interval, number, percent, round_percent

_CONDITIONS = {
    RANDOM: "If testing was random",
    FIXED: "At the β set on the Sensitivity page",
    PRIOR: "Given the prior for β",
    POOL: "Given the elicited prior",
}


def shown_table(result: BayesianResult, shortest: bool) -> pd.DataFrame:
    """The result's table, with highest-density limits if those are wanted."""
    if not shortest:
        return result.table
    return result.table.assign(lower=result.summary["hdi_lower"], upper=result.summary["hdi_upper"])


def chance(probability: float) -> str:
    """Draws can never show that something is certain."""
    if math.isnan(probability):
        return ""
    if not 0.001 <= probability <= 0.999:
        return "over 99.9%" if probability > 0.5 else "under 0.1%"
    return percent(probability)


def headline(result: BayesianResult, source: str, threshold: float, shortest: bool) -> str:
    rows = shown_table(result, shortest).dropna()
    model = " (neutral model)" if result._posterior.model == "neutral" else ""
    name, ve, lower, upper = rows.iloc[-1]
    if name != OVERALL and len(rows) > 1:
        span = interval(rows["ve"].min(), rows["ve"].max())
        return f"{_CONDITIONS[source]}{model}, VE runs from {span} across the subgroups."
    above = chance(result.probability_above(threshold)[name])
    kind = "highest-density" if shortest else "credible"
    return (
        f"{_CONDITIONS[source]}{model}, {'overall ' * (name == OVERALL)}VE is {percent(ve)} "
        f"({round_percent(result.level)} {kind} interval {interval(lower, upper)}). "
        f"The chance that it is above {round_percent(threshold)} is {above}."
    )


def main_table(result: BayesianResult, threshold: float, shortest: bool) -> pd.DataFrame:
    rows = shown_table(result, shortest)
    return pd.DataFrame(
        {
            "Stratum": rows["stratum"],
            f"VE ({round_percent(result.level)} interval)": estimates_as_text(rows),
            f"P(VE > {round_percent(threshold)})": [
                *map(chance, result.probability_above(threshold))
            ],
        }
    )


def detail_table(result: BayesianResult) -> pd.DataFrame:
    rows = result.summary.dropna(subset="median")
    return pd.DataFrame(
        {
            "Stratum": rows["stratum"],
            "Mean": rows["mean"].map(percent).replace(NO_ESTIMATE, "does not exist"),
            "Median": rows["median"].map(percent),
            "Mode": rows["mode"].map(percent),
            "Equal-tailed": list(map(interval, rows["lower"], rows["upper"])),
            "Highest-density": list(map(interval, rows["hdi_lower"], rows["hdi_upper"])),
            "Monte Carlo error": [f"{number(100 * each, 2)} points" for each in rows["mc_error"]],
        }
    )


def correlation_sentence(curve: pd.DataFrame) -> str:
    first, last = curve.iloc[0], curve.iloc[-1]
    return (
        f"The interval is {interval(first['lower'], first['upper'])} if the β values are "
        f"independent, and {interval(last['lower'], last['upper'])} if they move as one. Selection "
        "that is alike in both groups largely cancels out of VE."
    )

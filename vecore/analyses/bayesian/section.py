"""A posterior as sentences and tables of text."""

import pandas as pd

from vecore.analyses.bayesian.choices import EXPERT_POOL, FIXED_BETA, OWN_PRIOR, RANDOM_TESTING
from vecore.base.wording import NO_ESTIMATE, interval, number, percent
from vecore.stats.bayesian.bayesian_ve import BayesianResult

CONDITIONS = {
    RANDOM_TESTING: "If testing was random",
    FIXED_BETA: "At the β set on the Sensitivity page",
    OWN_PRIOR: "Given the prior for β",
    EXPERT_POOL: "Given the elicited prior",
}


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

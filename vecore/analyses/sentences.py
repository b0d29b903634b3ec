"""Results in plain words."""

import math

import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.section import Estimates
from vecore.base.wording import listing, number, percent, round_percent
from vecore.stats.result import NON_SPECIFIC


def headline(
    analysis: Analysis,
    estimates: Estimates,
    selective: str = "at the β set on the Sensitivity page",
) -> str:
    main = estimates.main
    compared = f"{main.group} against {main.reference}"
    has_overall = estimates.has_overall
    ve = main.table["ve"]
    if ve.isna().all() or (has_overall and math.isnan(ve.iloc[-1])):
        return f"There is no overall estimate for {compared}. The notes say why."
    if not has_overall and len(ve) > 1:
        return (
            f"VE for {compared} runs from {percent(ve.min())} to {percent(ve.max())} across "
            f"{len(ve):,} subgroups, which are not combined."
        )
    if not analysis.data.has_tests:
        return f"VE is {main.with_interval()} for {compared}."
    condition = "if testing was random" if analysis.testing_is_random else selective
    sentence = f"VE against confirmed disease is {main.with_interval()} for {compared}, {condition}"
    if ve.isna().any():  # The two overall figures may then cover different strata.
        return f"{sentence}."
    raw = percent(estimates.results[NON_SPECIFIC].table["ve"].iloc[-1])
    return f"{sentence}; counting every illness gives {raw}."


def tipping_sentence(
    points: pd.DataFrame, stratum: str, quantity: str, threshold: float, rough: bool
) -> str:
    """One row's tipping points. A `rough` row is reported with another interval than the delta."""
    rows = points[(points["stratum"] == stratum) & (points["quantity"] == quantity)]
    subject, limit = "VE" if quantity == "ve" else "The lower bound", round_percent(threshold)
    value = rows["value"].iloc[0]
    if math.isnan(value):
        return f"{subject} has no tipping point here, for lack of positive tests."
    if rough and quantity == "lower":
        subject = "The rough delta bound, which is not the one to report,"
    changes = listing(
        (
            f"β ({row['group']}) {words} {number(row[column])}"
            for _, row in rows.iterrows()
            for column, words in (("falls_to", "falls below"), ("rises_to", "rises above"))
            if not math.isnan(row[column])
        ),
        "or",
    )
    side = "above" if value > threshold else "at or below"
    if not changes:
        return f"{subject} stays {side} {limit} however far one group's β moves."
    if value > threshold:
        return f"{subject} stays above {limit} unless {changes}."
    return f"{subject} is not above {limit}, and gets there only if {changes}."

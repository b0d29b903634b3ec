"""What a corrected estimate rests on, as tables of text."""

import math

import pandas as pd

from vecore.base.wording import NO_ESTIMATE, interval, number, percent
from vecore.stats.validation.validation_ve import ValidationResult


def alpha_text(alpha: float) -> str:
    """Empty where all cases or none were tested, since α then has no meaning."""
    if math.isnan(alpha):
        return ""
    return number(alpha) if math.isinf(alpha) else f"{round(alpha, 2) + 0.0:.2f}"


def cell_summary(result: ValidationResult) -> pd.DataFrame:
    cells = result.cells
    meaningful = cells["alpha"].notna()
    feasible = cells["beta_min"].map(_limit) + " to " + cells["beta_max"].map(_limit)
    return pd.DataFrame(
        {
            "Stratum": cells["stratum"],
            "Group": cells["group"],
            "β": cells["beta"].map(number),
            "Feasible β": feasible.where(meaningful, "no effect"),
            "α": cells["alpha"].map(alpha_text),
            "True cases among the ill": cells["true_share"].map(percent),
        }
    )


def bounds_summary(result: ValidationResult) -> pd.DataFrame:
    bounds = result.bounds
    text = [
        NO_ESTIMATE if math.isnan(lower + upper) else interval(lower, upper)
        for lower, upper in zip(bounds["lower"], bounds["upper"], strict=True)
    ]
    return pd.DataFrame({"Stratum": bounds["stratum"], "VE, whoever was tested": text})


def _limit(beta: float) -> str:
    return "" if math.isnan(beta) else number(beta)

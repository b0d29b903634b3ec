"""What VE means in people: cases prevented, and the number needed to vaccinate."""

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask, divide
from vecore.base.wording import number, round_percent
from vecore.stats import ratios
from vecore.stats.counts import Counts
from vecore.stats.ratios import Risk


def prevented_table(
    names: "pd.Series[str]",
    counts: Counts,
    risk: Risk,
    covered: Mask,
    level: float,
    *,
    moves_people: bool = False,
) -> pd.DataFrame:
    """Overall is standardized. The limits are Newcombe's, from each cell's Wilson limits.

    A correction that `moves_people` between groups can take a risk to 0 and leave its variance.
    Its arms are then those of the risk that has this variance in a cohort of that size.
    """
    value, variance, size = np.broadcast_arrays(*risk)
    margin = np.clip(variance * size, 0, 0.5) * moves_people
    like = np.clip(value, margin, 1 - margin)
    # The plain cohort that would estimate each risk just as precisely.
    size = np.where(variance > 0, divide(like * (1 - like), variance), size)
    down, up = _wilson_arms(like, size, ratios.critical_value(level))
    down, up = np.minimum(down, value), np.minimum(up, 1 - value)
    if len(names) > len(counts.strata):
        weights = ratios.overall_weights(counts.size, covered, "standardized")
        value = np.vstack([value, ratios.weighted_sum(value, weights)])
        down, up = (
            np.vstack([x, ratios.weighted_sum(x**2, weights**2) ** 0.5]) for x in (down, up)
        )
    difference = value[:, 1] - value[:, 0]
    lower = difference - np.hypot(down[:, 1], up[:, 0])
    upper = difference + np.hypot(up[:, 1], down[:, 0])
    per_1000 = {"per_1000": 1000 * difference, "lower": 1000 * lower, "upper": 1000 * upper}
    needed = {"needed": difference, "needed_lower": upper, "needed_upper": lower}
    needed = {name: divide(1.0, np.maximum(each, 0)) for name, each in needed.items()}
    return pd.DataFrame({"stratum": names, **per_1000, **needed})


def _wilson_arms(risk: Array, size: Array, z: float) -> tuple[Array, Array]:
    part = divide(z**2, size)
    middle = (risk + part / 2) / (1 + part)
    half_width = np.sqrt(part * risk * (1 - risk) + part**2 / 4) / (1 + part)
    return risk - (middle - half_width), middle + half_width - risk


def prevented_sentence(prevented: pd.DataFrame, level: float) -> str | None:
    """On the last row, if it has an estimate."""
    cases, lower, upper, needed, fewest, most = prevented.iloc[-1, 1:].tolist()
    if not np.isfinite(cases + lower + upper):
        return None
    limits = f"{round_percent(level)} CI"
    standardized = ", standardized for the strata" if len(prevented) > 2 else ""
    if cases <= 0:
        return (
            f"Of 1,000 people, {number(-cases)} more fell ill if vaccinated ({limits} "
            f"{number(-upper)} to {number(-lower)}){standardized}."
        )
    needed, fewest, most = np.ceil(np.round([needed, fewest, most], 6))
    end = f"{most:,.0f}" if np.isfinite(most) else "no benefit"
    return (
        f"Vaccinating 1,000 people prevents {number(cases)} cases ({limits} {number(lower)} to "
        f"{number(upper)}){standardized}, over a time like the study's. So {needed:,.0f} "
        f"must be vaccinated to prevent one ({fewest:,.0f} to {end})."
    )

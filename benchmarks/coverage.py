"""How often each default 95% interval for overall VE covers the truth, in simulated studies.

Name some parts to run only those: `python -m benchmarks.coverage validation cohort`.
"""

import sys
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd

from benchmarks import coverage_bayesian, coverage_bias, coverage_counts, coverage_validation
from benchmarks.coverage_scenarios import Trial

PARTS: dict[str, Callable[[], Iterator[Trial]]] = {
    "validation": coverage_validation.trials,
    "rates": partial(coverage_validation.trials, rates=True),
    "crude": partial(coverage_validation.trials, overall="crude"),
    "imperfect": partial(coverage_validation.trials, sensitivity=0.85, specificity=0.97),
    "hierarchical": partial(coverage_bayesian.trials, "hierarchical"),
    "published": partial(coverage_bayesian.trials, "published"),
    **{name: partial(coverage_counts.trials, name) for name in coverage_counts.DESIGNS},
    "bias": coverage_bias.trials,
}


def measured(trial: Trial) -> dict[str, object]:
    """Studies without an estimate are left out. Widths are those of the log ratio."""
    lower, upper = trial.limits[:, ~np.isnan(trial.limits).any(axis=0)]
    high, low = (lower > trial.truth).mean(), (upper < trial.truth).mean()
    with np.errstate(divide="ignore", invalid="ignore"):
        width = np.quantile(np.log((1 - lower) / (1 - upper)), 0.5, method="lower")
    return {
        "method": trial.method,
        "scenario": trial.scenario,
        "studies": len(lower),
        "covered": 1 - high - low,
        "too high": high,
        "too low": low,
        "width": width,
        "in points": np.quantile(upper - lower, 0.5, method="lower"),
    }


def report(part: str) -> None:
    found = pd.DataFrame(map(measured, PARTS[part]()))
    target = 0.9 if part in ("hierarchical", "published") else 0.93
    found["short"] = found["covered"] < target - 2 * np.sqrt(
        target * (1 - target) / found["studies"]
    )
    summary = found.groupby("method", sort=False).agg(
        {"covered": ["size", "mean", "min"], "too high": "max", "too low": "max", "short": "sum"}
    )
    print(f"\n# {part}: short is under {target} by two standard errors\n{summary.round(3)}")
    first = found[found["method"] == found["method"][0]].set_index("scenario")
    print(first.nsmallest(6, "covered").round(3).to_string())
    if len(delta := found[(found["method"] == "delta") & (found["covered"] >= target)]):
        for name in ("width", "in points"):
            ratio = (first[name] / delta.set_index("scenario")[name]).dropna()
            print(
                f"Median {name} against delta's, where that holds: typically {ratio.median():.2f}, "
                f"over 1.2 in {(ratio > 1.2).sum()} of {len(ratio)}, at most {ratio.max():.2f} in "
                f"{ratio.idxmax()}."
            )
    sys.stdout.flush()


if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        report(name)

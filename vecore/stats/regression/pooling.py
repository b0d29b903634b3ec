"""Several log ratios as one."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import stdtrit

from vecore.base.arrays import Array
from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import percent, round_percent
from vecore.stats import ratios
from vecore.stats.ratios import Estimate
from vecore.stats.regression.coefficients import Coefficients
from vecore.stats.result import Heterogeneity
from vecore.tables.schema import OVERALL

_FEW_STRATA = 10


def rubin(fits: Sequence[Coefficients]) -> Coefficients:
    """The fits to several imputations as one (Rubin 1987)."""
    values, count = np.array([each.values for each in fits]), len(fits)
    between = (1 + 1 / count) * np.atleast_2d(np.cov(values, rowvar=False))
    within = np.mean([each.covariance for each in fits], axis=0)
    return Coefficients(values.mean(axis=0), within + between, fits[0].df, between, count)


def dersimonian_laird(
    logs: Array, variances: Array, level: float
) -> tuple[Estimate, Heterogeneity]:
    """The random-effects mean of two or more (DerSimonian and Laird 1986)."""
    fixed, df = 1 / variances, len(logs) - 1
    q = fixed @ (logs - np.average(logs, weights=fixed)) ** 2
    tau2 = max(0.0, (q - df) / (fixed.sum() - fixed @ fixed / fixed.sum()))
    weights = 1 / (variances + tau2)
    mean, variance = np.average(logs, weights=weights), 1 / weights.sum()
    # Higgins, Thompson and Spiegelhalter (2009). Two strata leave no degree of freedom.
    half_width = stdtrit(df - 1, (1 + level) / 2) * np.sqrt(tau2 + variance) if df > 1 else np.inf
    with np.errstate(over="ignore"):
        lower, upper = 1 - np.exp([mean + half_width, mean - half_width])
    i2 = float(1 - df / q) if q > df else 0.0
    estimate = ratios.wald(np.exp([mean]), np.array([variance]), level)
    return estimate, Heterogeneity(float(tau2), i2, float(lower), float(upper))


def heterogeneity_notes(found: Heterogeneity, strata: int, level: float) -> Iterator[Note]:
    expected = (
        f"In a new stratum like these, VE would lie between {percent(found.lower)} and "
        f"{percent(found.upper)} ({round_percent(level)} prediction interval)."
        if strata > 2
        else "Two strata are too few for a prediction interval."
    )
    yield Note(
        f"Overall is the mean over {strata:,} strata, whose log ratios vary by "
        f"τ² = {found.tau2:.3f} (I² = {found.i2:.0%}). {expected}",
        Subject("random effects", (OVERALL,)),
    )
    if strata < _FEW_STRATA:
        yield Caution(
            f"With only {strata} strata, τ² is poorly known. The interval for Overall takes it "
            "as known, and is too narrow if the strata truly differ.",
            Subject("few random effects", (OVERALL,)),
        )

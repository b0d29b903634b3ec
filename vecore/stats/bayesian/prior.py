"""Priors for β."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.errors import InputError, check_number, check_share
from vecore.base.wording import number
from vecore.stats.counts import Counts
from vecore.stats.ratios import critical_value
from vecore.stats.validation.arguments import BETA_LIMITS, PerCell, check_beta, per_cell

_WIDEST_SD = 5.0


@dataclass(frozen=True)
class BetaPrior:
    """A log-normal prior for β, to give to `bayesian_ve` as `beta`.

    β is how many times as likely a true case was to be tested as someone with another illness. Its
    log is normal in each cell (one group in one stratum). The parameters are kept as attributes.

    Parameters
    ----------
    log_mean : float or mapping
        The mean of log β, which is the log of the best guess. Give one number, or a mapping from
        `(stratum, group)` or from a group that covers every cell.
    log_sd : float or mapping
        The standard deviation of log β, from 0 to 5, given in the same way. 0 fixes β.
    correlation : float, default 0.0
        The correlation of log β between any two cells, from 0 to 1. Near 1, a guess that is too
        low in one cell is too low in all.

    Raises
    ------
    InputError
        If a value is not a finite number, or is out of range.

    See Also
    --------
    fit_prior, fit_chips : Make a prior from an expert's answers.

    References
    ----------
    Scharfstein et al. (2006).

    Examples
    --------
    >>> from math import log
    >>> import vecore
    >>> guesses = {"vaccinated": log(1.7), "unvaccinated": log(3)}
    >>> prior = vecore.BetaPrior(guesses, 0.3, correlation=0.9)
    >>> result = vecore.bayesian_ve(vecore.sample("texas_2000"), beta=prior)
    >>> print(f"{result.table['ve'].iloc[-1]:.1f}")
    0.6
    """

    log_mean: PerCell
    log_sd: PerCell
    correlation: float = 0.0

    def __post_init__(self) -> None:
        if not 0 <= check_number("correlation", self.correlation) <= 1:
            raise InputError(f"correlation must lie from 0 to 1, not {self.correlation:g}.")
        for name, given, check in (
            ("log_mean", self.log_mean, _mean),
            ("log_sd", self.log_sd, _sd),
        ):
            if isinstance(given, Mapping):
                for cell, value in given.items():
                    check(f"{name} for {cell!r}", value)
            else:
                check(name, given)


@dataclass(frozen=True)
class PooledPrior:
    priors: tuple[BetaPrior, ...]
    weights: tuple[float, ...]  # Each prior's weight. They add up to 1.


def pool_priors(priors: Sequence[BetaPrior], weights: Sequence[float] | None = None) -> PooledPrior:
    """Combine several experts' priors for β in a linear pool, which is their mixture.

    In `bayesian_ve`, the published and neutral models shift weight toward the priors that fit the
    counts. The hierarchical model keeps the weights.

    Parameters
    ----------
    priors : sequence of BetaPrior
        One prior for each expert.
    weights : sequence of float, optional
        Each expert's weight, 0 or more. They are scaled to add up to 1, and are equal by default.

    Returns
    -------
    PooledPrior
        The pool, to give to `bayesian_ve` as `beta`. Only the direct sampler takes it.

    Raises
    ------
    InputError
        If there is no prior, or the weights are negative, all zero, or not one for each prior.

    Examples
    --------
    >>> import vecore
    >>> experts = [vecore.fit_prior(2, 1, 4), vecore.fit_prior(3, 2, 4.5)]
    >>> vecore.pool_priors(experts, weights=[3, 1]).weights
    (0.75, 0.25)
    """
    if (
        not isinstance(priors, Sequence)
        or not priors
        or not all(isinstance(x, BetaPrior) for x in priors)
    ):
        raise InputError("priors must be a list of one BetaPrior or more.")
    given = (
        [1.0] * len(priors) if weights is None else [check_number("A weight", x) for x in weights]
    )
    if len(given) != len(priors):
        raise InputError(f"There are {len(priors)} priors but {len(given)} weights. Give one each.")
    if min(given) < 0 or not sum(given):
        raise InputError("Weights cannot be negative or all zero. Give at least one above 0.")
    return PooledPrior(tuple(priors), tuple(weight / sum(given) for weight in given))


def fit_chips(edges: Sequence[float], chips: Sequence[float]) -> BetaPrior:
    """Make a prior for β from a histogram, on which an expert has placed chips.

    The prior has the histogram's mean and variance on the log scale, with each bin's chips spread
    evenly over it.

    Parameters
    ----------
    edges : sequence of float
        The values of β that bound the bins, above 0 and rising.
    chips : sequence of float
        The chips in each bin, in proportion to the belief that β lies there. There is one number
        fewer than `edges`.

    Returns
    -------
    BetaPrior
        The same prior for every cell, with no correlation between them.

    Raises
    ------
    InputError
        If the edges do not rise or match the bins, or chips are negative or in under two bins.

    Examples
    --------
    >>> from math import exp
    >>> import vecore
    >>> prior = vecore.fit_chips([1, 2, 4], [5, 5])
    >>> round(exp(prior.log_mean), 2), round(prior.log_sd, 2)
    (2.0, 0.4)
    """
    logs = np.log([check_beta("Each edge", edge) for edge in edges])
    heights = np.array([check_number("Each number of chips", each) for each in chips])
    if len(logs) != len(heights) + 1 or (np.diff(logs) <= 0).any() or (heights < 0).any():
        raise InputError("Give rising edges, and 0 chips or more for each bin between two of them.")
    if np.count_nonzero(heights) < 2:
        raise InputError(
            "The chips must lie in two bins or more: one bin does not show how unsure you are. "
            "Spread them out, or answer with a best guess and a range."
        )
    middles = (logs[:-1] + logs[1:]) / 2
    mean = np.average(middles, weights=heights)
    variance = np.average((middles - mean) ** 2 + np.diff(logs) ** 2 / 12, weights=heights)
    return BetaPrior(float(mean), math.sqrt(variance))


def log_normal(prior: BetaPrior) -> tuple[float, float]:
    """The log mean and sd of a prior that is the same in every cell, as a fit is."""
    assert not isinstance(prior.log_mean, Mapping)
    assert not isinstance(prior.log_sd, Mapping)
    return prior.log_mean, prior.log_sd


def joint_prior(fits: Mapping[tuple[str, str], BetaPrior], correlation: float) -> BetaPrior:
    means, sds = ({cell: log_normal(fit)[part] for cell, fit in fits.items()} for part in (0, 1))
    return BetaPrior(means, sds, correlation)


def mixture_density(logs: Array, means: Array, sds: Array, weights: Array) -> Array:
    """The density of log β at `logs`, under a mixture of normals."""
    scores = (logs[:, None] - means) / sds
    return np.asarray(np.exp(-(scores**2) / 2) / (sds * math.sqrt(2 * math.pi)) @ weights)


class CellPriors(NamedTuple):
    """A prior as arrays on the axes (stratum, group). A fixed β has no spread."""

    log_mean: Array
    log_sd: Array
    correlation: float


def cell_priors(prior: BetaPrior, counts: Counts, table: pd.DataFrame) -> CellPriors:
    arrays = []
    for name, given, check in (("log_mean", prior.log_mean, _mean), ("log_sd", prior.log_sd, _sd)):
        arrays.append(per_cell(name, given, counts, table, check))
        if (missing := np.isnan(arrays[-1])).any():
            raise InputError(
                f"The prior has no {name} for {counts.name_cells(missing)}. Give one for each."
            )
    return CellPriors(arrays[0], arrays[1], float(prior.correlation))


def fit_prior(best: float, lower: float, upper: float, *, probability: float = 0.9) -> BetaPrior:
    """Make a prior for β from an expert's best guess and range.

    The prior's median is `best`, and its central range is as wide in logs as the one given. A
    range that is lopsided on the log scale keeps its width, but is centred on `best`.

    Parameters
    ----------
    best : float
        The best guess at how many times as likely a true case was to be tested as someone with
        another illness.
    lower, upper : float
        The ends of the range, above 0.
    probability : float, default 0.9
        The chance that β lies in the range. Give 0.5 if its ends are quartiles.

    Returns
    -------
    BetaPrior
        The same prior for every cell, with no correlation between them.

    Raises
    ------
    InputError
        If a value is out of range, or the range is empty, leaves out `best`, or is so wide that
        `log_sd` would pass 5.

    References
    ----------
    Halloran, Longini and Struchiner (2010), chapter 8.

    Examples
    --------
    >>> import vecore
    >>> prior = vecore.fit_prior(3, 2, 4.5)  # For older unvaccinated children in Texas.
    >>> print(f"{prior.log_mean:.2f}, {prior.log_sd:.2f}")
    1.10, 0.25
    """
    best, lower, upper = (
        check_beta(name, value)
        for name, value in (
            ("The best guess", best),
            ("The lower end", lower),
            ("The upper end", upper),
        )
    )
    probability = check_share("probability", probability)
    if lower >= upper:
        raise InputError(
            f"The range from {number(lower)} to {number(upper)} is empty. Raise its upper end."
        )
    if not lower <= best <= upper:
        raise InputError(
            f"The best guess {number(best)} lies outside its range, {number(lower)} to "
            f"{number(upper)}. Move the guess, or widen the range."
        )
    if (sd := math.log(upper / lower) / (2 * critical_value(probability))) > _WIDEST_SD:
        raise InputError(
            f"The range from {number(lower)} to {number(upper)} is too wide. Narrow it."
        )
    return BetaPrior(math.log(best), sd)


def central_range(log_mean: float, log_sd: float, probability: float = 0.9) -> tuple[float, float]:
    reach = critical_value(probability) * log_sd
    return math.exp(log_mean - reach), math.exp(log_mean + reach)


def _mean(name: str, value: object) -> float:
    if abs(mean := check_number(name, value)) > math.log(BETA_LIMITS[1]):
        raise InputError(f"{name} must lie from -13.8 to 13.8, not {mean:g}. It is the log of β.")
    return mean


def _sd(name: str, value: object) -> float:
    if not 0 <= (sd := check_number(name, value)) <= _WIDEST_SD:
        raise InputError(f"{name} must lie from 0 to {_WIDEST_SD:g}, not {sd:g}.")
    return sd

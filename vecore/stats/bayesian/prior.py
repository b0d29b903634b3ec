"""Priors for β."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask, divide
from vecore.base.errors import InputError, check_number, check_share
from vecore.base.wording import number
from vecore.stats.bayesian.split_normal import SplitNormal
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
    log_sd_below : float or mapping, optional
        If asymmetric, the standard deviation of log β below its median. `log_mean` is then
        the median, and `log_sd` the standard deviation above it. Each side holds half the chance,
        and `correlation` is that of the cells' normal scores.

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
    log_sd_below: PerCell | None = None

    def __post_init__(self) -> None:
        if not 0 <= check_number("correlation", self.correlation) <= 1:
            raise InputError(f"correlation must lie from 0 to 1, not {self.correlation:g}.")
        for name, given, check in (
            ("log_mean", self.log_mean, _mean),
            ("log_sd", self.log_sd, _sd),
            ("log_sd_below", 0 if self.log_sd_below is None else self.log_sd_below, _sd),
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


def split_normal(prior: BetaPrior) -> SplitNormal:
    """Of a prior that is the same in every cell, as a fit is."""
    below = prior.log_sd if prior.log_sd_below is None else prior.log_sd_below
    return SplitNormal(prior.log_mean, below, prior.log_sd)


def joint_prior(fits: Mapping[tuple[str, str], BetaPrior], correlation: float) -> BetaPrior:
    parts = {cell: split_normal(fit) for cell, fit in fits.items()}
    medians, below, above = ({cell: x[at] for cell, x in parts.items()} for at in range(3))
    is_even = all(math.isclose(each.below, each.above) for each in parts.values())
    return BetaPrior(medians, above, correlation, None if is_even else below)


class CellPriors(NamedTuple):
    """A prior as arrays on the axes (stratum, group). A fixed β has no spread."""

    log_mean: Array  # Of an asymmetric prior, the median.
    log_sd: Array  # Of an asymmetric prior, that of the wider side.
    correlation: float
    sides: Array | None = None  # If asymmetric: the sds below and above, as shares of `log_sd`.

    @property
    def split(self) -> SplitNormal:
        below, above = (1, 1) if self.sides is None else self.sides
        return SplitNormal(self.log_mean, self.log_sd * below, self.log_sd * above)

    def take(self, strata: Mask) -> "CellPriors":
        sides = None if self.sides is None else self.sides[:, strata]
        return CellPriors(self.log_mean[strata], self.log_sd[strata], self.correlation, sides)


def cell_priors(prior: BetaPrior, counts: Counts, table: pd.DataFrame) -> CellPriors:
    def array(name: str, check: Callable[[str, object], float]) -> Array:
        values = per_cell(name, getattr(prior, name), counts, table, check)
        if (missing := np.isnan(values)).any():
            raise InputError(
                f"The prior has no {name} for {counts.name_cells(missing)}. Give one for each."
            )
        return values

    median, above = array("log_mean", _mean), array("log_sd", _sd)
    below = above if prior.log_sd_below is None else array("log_sd_below", _sd)
    if np.allclose(below, above, rtol=1e-9, atol=0):
        return CellPriors(median, above, float(prior.correlation))
    wider = np.maximum(below, above)
    sides = np.nan_to_num(divide(np.array([below, above]), wider), nan=1)
    return CellPriors(median, wider, float(prior.correlation), sides)


def fit_prior(
    best: float, lower: float, upper: float, *, probability: float = 0.9, skewed: bool = False
) -> BetaPrior:
    """Make a prior for β from an expert's best guess and range.

    The prior's median is `best`, and its central range is as wide in logs as the one given. A
    range that is asymmetric on the log scale keeps its width, but is centred on `best`; unless it
    is `skewed`.

    Parameters
    ----------
    best : float
        The best guess at how many times as likely a true case was to be tested as someone with
        another illness.
    lower, upper : float
        The ends of the range, above 0.
    probability : float, default 0.9
        The chance that β lies in the range. Give 0.5 if its ends are quartiles.
    skewed : bool, default False
        Meet an asymmetric range as it was said, with a standard deviation for each side of `best`.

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
    >>> asymmetric = vecore.fit_prior(1.2, 1, 2.5, skewed=True)
    >>> print(f"{asymmetric.log_sd_below:.2f}, {asymmetric.log_sd:.2f}")
    0.11, 0.45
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
    z = critical_value(probability)
    sd, below = math.log(upper / lower) / (2 * z), None
    if skewed:
        sd, below = math.log(upper / best) / z, math.log(best / lower) / z
    if max(sd, below or 0) > _WIDEST_SD:
        raise InputError(
            f"The range from {number(lower)} to {number(upper)} is too wide. Narrow it."
        )
    return BetaPrior(math.log(best), sd, log_sd_below=below)


def _mean(name: str, value: object) -> float:
    if abs(mean := check_number(name, value)) > math.log(BETA_LIMITS[1]):
        raise InputError(f"{name} must lie from -13.8 to 13.8, not {mean:g}. It is the log of β.")
    return mean


def _sd(name: str, value: object) -> float:
    if not 0 <= (sd := check_number(name, value)) <= _WIDEST_SD:
        raise InputError(f"{name} must lie from 0 to {_WIDEST_SD:g}, not {sd:g}.")
    return sd

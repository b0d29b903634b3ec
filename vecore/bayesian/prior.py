"""Priors for β."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.arrays import Array
from vecore.counts import Counts
from vecore.errors import InputError, check_number
from vecore.ratios import critical_value
from vecore.validation.arguments import BETA_LIMITS, PerCell, check_beta, per_cell
from vecore.wording import number

_WIDEST_SD = 5.0


@dataclass(frozen=True)
class BetaPrior:
    """log β is normal in each cell, with one `correlation`, from 0 to 1, between all cells.

    `log_mean` and `log_sd` are numbers, or mappings from (stratum, group) or from a group.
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
    """The prior with median `best`, and a central range as wide in logs as the one given."""
    best, lower, upper = (
        check_beta(name, value)
        for name, value in (
            ("The best guess", best),
            ("The lower end", lower),
            ("The upper end", upper),
        )
    )
    if not 0 < check_number("probability", probability) < 1:
        raise InputError(f"probability must lie between 0 and 1, not {probability:g}.")
    if lower >= upper:
        raise InputError(
            f"The range from {number(lower)} to {number(upper)} is empty. Raise its upper end."
        )
    if not lower <= best <= upper:
        raise InputError(
            f"The best guess {number(best)} lies outside its range, {number(lower)} to "
            f"{number(upper)}. Move the guess, or widen the range."
        )
    return BetaPrior(math.log(best), math.log(upper / lower) / (2 * critical_value(probability)))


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

"""The β of a vaccinated group at which its adjusted VE, or the lower limit, meets a threshold."""

from contextlib import suppress

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, divide
from vecore.base.errors import InputError
from vecore.stats.adjusted.study import Study
from vecore.stats.validation.arguments import BETA_LIMITS

QUANTITIES = ["ve", "lower"]


def scaled_tipping(rows: pd.DataFrame, threshold: float) -> Array:
    """From rows at β = 1, where β only scales the ratio: a group's β over the comparison's."""
    return divide(1 - rows[QUANTITIES].to_numpy(float), 1 - threshold)


def refitted_tipping(study: Study, threshold: float) -> Array:
    """As factors on each group's present β. NaN where no β that the counts allow gets there."""
    from scipy.optimize import brentq  # Slow to import.

    found = np.full((len(study.groups), len(QUANTITIES)), np.nan)
    log_limit = np.log(BETA_LIMITS[1])
    for row, column in np.ndindex(found.shape):

        def margin(log_factor: float, row: int = row, column: int = column) -> float:
            factor = np.where(np.arange(len(study.groups) + 1) == row + 1, np.exp(log_factor), 1)
            value = study.overall_at(study.beta * factor)[QUANTITIES[column]][row]
            return float(np.log((1 - threshold) / (1 - value)))

        with suppress(ValueError, InputError):  # The margin has the same sign at both ends.
            is_above = study.overall[QUANTITIES[column]][row] > threshold
            found[row, column] = np.exp(
                brentq(margin, 0, -log_limit if is_above else log_limit, xtol=1e-5)
            )
    return found

"""What an error in coverage does to overall VE."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from vecore.base.arrays import Array, Mask, bisect
from vecore.base.errors import InputError
from vecore.base.wording import number, round_percent
from vecore.stats.ratios import critical_value
from vecore.stats.screening.common_ratio import ScreeningCounts
from vecore.stats.screening.screening_ve import ScreeningResult

_MARGIN = 1e-4  # Coverage stays this far from 0 and 1.

_CURVE_ERROR = 0.2  # The largest error in coverage that is plotted.


def error_range(result: ScreeningResult) -> tuple[float, float]:
    """The errors that leave every row's coverage between 0 and 1."""
    coverage = result.model.cases.coverage
    return min(_MARGIN - coverage.min(), 0), max(1 - _MARGIN - coverage.max(), 0)


def with_error(result: ScreeningResult, errors: Array) -> pd.DataFrame:
    """Overall VE and its limits with each error added to every row's coverage, the scale held."""
    cases = result.model.cases
    shifted = ScreeningCounts(cases.total, cases.vaccinated, cases.coverage + errors[:, None])
    estimate = shifted.overall(result.level, result.overall_scale, result.uses_profile)
    return pd.DataFrame({"error": errors, **estimate._asdict()})


def under_prior(result: ScreeningResult, best: float, half_range: float) -> tuple[Array, float]:
    """The median VE and its limits, and the share of the prior that coverage cannot have.

    The error is normal, with a 90% range of `best` ± `half_range`. Given it, the log ratio is
    normal on each side with that side's limit. Both are summed over even slices of chance.
    """
    scores = ndtri((np.arange(201) + 0.5) / 201)
    errors, (least, most) = best + half_range / critical_value(0.9) * scores, error_range(result)
    errors = errors[(least <= errors) & (errors <= most)]
    if len(errors) < len(scores) / 2:
        raise InputError(
            f"Most of this prior would take a coverage past 0% or 100%. The error can run from "
            f"{100 * least:.1f} to {100 * most:.1f} points."
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        centre, high, low = np.log(1 - with_error(result, errors).iloc[:, 1:].to_numpy().T)[
            ..., None
        ]
        chance = ndtri((np.arange(2001) + 0.5) / 2001) / critical_value(result.level)
        logs = centre + chance * np.where(chance > 0, high - centre, centre - low)
        tails = 0.5, (1 + result.level) / 2, (1 - result.level) / 2
        return 1 - np.exp(np.quantile(logs, tails)), 1 - len(errors) / len(scores)


def curve(result: ScreeningResult) -> pd.DataFrame:
    least, most = error_range(result)
    return with_error(result, np.linspace(max(least, -_CURVE_ERROR), min(most, _CURVE_ERROR), 41))


def tipping_error(result: ScreeningResult, threshold: float) -> tuple[bool, float | None]:
    """Whether the lower limit is above `threshold`, and the error at which that would change."""

    def above(error: Array) -> Mask:
        return with_error(result, error)["lower"].to_numpy() > threshold

    now = bool(above(np.zeros(1))[0])
    far = np.array([error_range(result)[not now]])  # VE rises with coverage.
    if above(far)[0] == now:
        return now, None
    return now, float(bisect(lambda error: above(error) == now, np.zeros(1), far, steps=20)[0])


def tipping_sentence(result: ScreeningResult, threshold: float) -> str:
    above, error = tipping_error(result, threshold)
    limit = round_percent(threshold)
    if error is None:
        side = "above" if above else "at or below"
        return f"The lower limit stays {side} {limit} for any error that is the same in every row."
    change = f"true coverage is over {number(100 * abs(error))} points"
    if above:
        return f"The lower limit stays above {limit} unless {change} lower than stated."
    return f"The lower limit is not above {limit}, and would be only if {change} higher."

"""`screening_sample_size`: the cases that a screening study needs (Farrington 1993)."""

import numpy as np
from scipy.special import betainc, ndtri

from vecore.base.arrays import Array, bisect
from vecore.base.errors import InputError, check_level, check_number, check_share
from vecore.stats.ratios import critical_value
from vecore.stats.screening.common_ratio import vaccinated_share


def screening_sample_size(
    ve: float,
    half_width: float,
    coverage: float,
    *,
    power: float | None = None,
    level: float = 0.95,
) -> int:
    """Give the number of cases that a screening study needs for a chosen precision.

    Parameters
    ----------
    ve : float
        The true VE that you expect, as a fraction below 1.
    half_width : float
        How far below `ve` the lower confidence limit may lie: 0.1 for 10 percentage points.
    coverage : float
        The share of the population that is vaccinated, between 0 and 1.
    power : float, optional
        The chance wanted that the lower limit is at least ``ve - half_width``. By default the
        limit is only expected to lie there, which is a power of 0.5.
    level : float, default 0.95
        The confidence level of the two-sided interval.

    Returns
    -------
    int
        The cases needed, vaccinated and unvaccinated together, by a normal approximation. It is
        rounded to the nearest whole number, and is at least 1.

    Raises
    ------
    InputError
        If an argument is out of range, as when a percentage is given for a fraction.

    References
    ----------
    Farrington (1993), Table 2.

    Examples
    --------
    >>> import vecore
    >>> vecore.screening_sample_size(ve=0.8, half_width=0.1, coverage=0.8)
    93
    >>> vecore.screening_sample_size(ve=0.8, half_width=0.1, coverage=0.8, power=0.8)
    190
    """
    if check_number("ve", ve) >= 1:
        raise InputError(f"ve must be below 1, not {ve:g}. For 80%, give 0.8.")
    if not 1e-6 <= check_number("half_width", half_width) < 1:
        raise InputError(
            f"half_width must lie between 0 and 1, not {half_width:g}. For 10 points, give 0.1."
        )
    power = None if power is None else check_share("power", power)
    coverage = check_share("coverage", coverage)
    return int(
        cases_needed(np.array(ve), half_width, np.array(coverage), power, check_level(level))
    )


def cases_needed(
    ve: Array, half_width: float, coverage: Array, power: float | None, level: float
) -> Array:
    z = critical_value(level) + (0 if power is None else ndtri(power))
    spread = (1 - coverage * (ve - half_width)) ** 2 * (1 - ve) / (coverage * (1 - coverage))
    return np.asarray(np.maximum(np.round(max(z, 0) ** 2 * spread / half_width**2), 1))


def exact_power(cases: Array, ve: float, half_width: float, coverage: float, level: float) -> Array:
    """The chance that the Clopper-Pearson lower limit lies within `half_width` of `ve`."""
    true, limit = vaccinated_share(np.array(coverage), np.log([1 - ve, 1 - ve + half_width]))

    def at_most(count: Array, share: Array) -> Array:
        return np.asarray(betainc(cases - count, count + 1, 1 - share))

    tail = (1 - level) / 2
    most = bisect(lambda count: at_most(count, limit) <= tail, np.full(cases.shape, -1.0), cases)
    return np.where(most >= 0, at_most(np.maximum(np.floor(most), 0), true), 0.0)

"""The size of a case-control, test-negative or cohort study; and of a community trial."""

import math

import numpy as np
from scipy.special import ndtri

from vecore.base.arrays import Array, divide
from vecore.base.errors import InputError, check_choice, check_level, check_number, check_share
from vecore.stats.ratios import critical_value
from vecore.tables.schema import CASE_CONTROL, COHORT, TEST_NEGATIVE

PLAIN_DESIGNS = CASE_CONTROL, TEST_NEGATIVE, COHORT


def sample_size(
    design: str,
    *,
    ve: float,
    width: float | None = None,
    power: float | None = None,
    coverage: float | None = None,
    controls_per_case: float = 1,
    attack_rate: float | None = None,
    cluster_size: float = 1,
    correlation: float = 0.0,
    level: float = 0.95,
) -> int:
    """Work out the cases, or the people in each group, for an interval's width or for a power.

    Parameters
    ----------
    design : {"case_control", "test_negative", "cohort"}
        A cohort has two groups of equal size.
    ve : float
        The VE that is expected, as a fraction below 1.
    width : float, optional
        The interval's whole width, as a fraction. Give this or `power`.
    power : float, optional
        The chance that the interval excludes a VE of 0.
    coverage : float, optional
        The share of the controls who are vaccinated. Not for a cohort.
    controls_per_case : float, default 1
        Not for a cohort.
    attack_rate : float, optional
        In a cohort, the risk of the unvaccinated.
    cluster_size : float, default 1
        The people in each cluster.
    correlation : float, default 0.0
        That between the people of a cluster.
    level : float, default 0.95
        The confidence level.

    Returns
    -------
    int
        The number of cases; or for a cohort, of people in each group. It is rounded up.

    Raises
    ------
    InputError
        If a value is missing, is impossible, or belongs to another design.

    Examples
    --------
    >>> import vecore
    >>> vecore.sample_size("test_negative", ve=0.5, width=0.3, coverage=0.3, controls_per_case=2)
    407
    """
    check_choice("design", design, PLAIN_DESIGNS)
    if (width is None) == (power is None):
        raise InputError("Give either width or power.")
    if (ve := check_number("ve", ve)) >= 1 or (ve == 0 and power is not None):
        raise InputError(
            f"ve must be below 1, and for a power not 0; not {ve:g}. For 50%, give 0.5."
        )
    if width is not None and not 0 < (width := check_number("width", width)) <= 2:
        raise InputError(
            f"width must be above 0 and at most 2, not {width:g}. For 30 points, give 0.3."
        )
    if power is not None and (power := check_share("power", power)) < 0.5:
        raise InputError(f"power must be at least 0.5, not {power:g}.")
    size, alike = (
        check_number("cluster_size", cluster_size),
        check_number("correlation", correlation),
    )
    if size < 1 or not 0 <= alike <= 1:
        raise InputError("cluster_size must be at least 1, and correlation from 0 to 1.")
    needed, unwanted = (
        ("attack_rate", "coverage") if design == COHORT else ("coverage", "attack_rate")
    )
    given = {"attack_rate": attack_rate, "coverage": coverage}
    if given[needed] is None or given[unwanted] is not None:
        raise InputError(f'The design "{design}" needs {needed}, and takes no {unwanted}.')
    share = check_share(needed, given[needed])
    if (controls := check_number("controls_per_case", controls_per_case)) <= 0:
        raise InputError(f"controls_per_case must be above 0, not {controls:g}.")
    if design == COHORT and (1 - ve) * share >= 1:
        raise InputError(
            "With that VE, the risk of the vaccinated would be 100% or more. Check both."
        )
    variance = unit_variance(design, np.array(ve), share, controls) * (1 + (size - 1) * alike)
    return math.ceil(size_for(variance, np.array(ve), width, power, check_level(level)))


def unit_variance(design: str, ve: Array, share: float, controls: float) -> Array:
    """Of the log ratio, for one case or one person a group. `share` is the coverage or the risk."""
    ratio = 1 - ve
    if design == COHORT:
        return np.asarray((1 - ratio * share) / (ratio * share) + (1 - share) / share)
    of_cases = ratio * share / (1 - share + ratio * share)
    return np.asarray(1 / (of_cases * (1 - of_cases)) + 1 / (controls * share * (1 - share)))


def size_for(
    variance: Array, ve: Array, width: float | None, power: float | None, level: float
) -> Array:
    z = critical_value(level)
    if width is not None:
        return np.asarray(z**2 * variance / half_width(ve, width) ** 2)
    return divide((z + ndtri(np.asarray(power))) ** 2 * variance, np.log(1 - ve) ** 2)


def half_width(ve: Array | float, width: Array | float) -> Array:
    """On the scale of the log ratio, for an interval of this whole width."""
    return np.asarray(np.arcsinh(width / (2 * (1 - ve))))


def times_as_large(ve: float, lower: float, upper: float, width: float) -> float:
    """The size that would give an interval this width, over the size that gave these limits."""
    return float((np.log((1 - lower) / (1 - upper)) / 2 / half_width(ve, width)) ** 2)


def communities_needed(
    effect: Array, risk: float, people: float, variation: float, power: float, level: float
) -> Array:
    """In each arm, by Hayes and Bennett (1999). `variation` is the true risks' coefficient."""
    risks = np.array([risk + 0 * effect, risk * (1 - effect)])
    variance = (risks * (1 - risks) / people + (variation * risks) ** 2).sum(axis=0)
    z = critical_value(level) + ndtri(power)
    return np.asarray(1 + divide(z**2 * variance, (risk * effect) ** 2))

"""From tallies to true cases, time at risk and ratios. Resamples go along the leading axes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri, xlogy

from vecore.base.arrays import Array, Mask, divide
from vecore.stats.over_time.season import Tallies
from vecore.stats.ratios import overall_ratio, overall_weights
from vecore.stats.validation.cells import feasible_beta, true_case_share

TESTS = ("none", "internal", "all")
SHARES = ("season", "period", "smoothed", "profile")
# Multipliers of the season's share, from the sensitivity analysis of Halloran et al. (2007).
PUBLISHED_PROFILE = (0.70, 0.75, 1.0, 1.25, 1.3, 1.3, 1.25, 1.0, 0.75, 0.70)
_NEIGHBOUR = 0.5  # The weight, in a smoothed share, of the tests of each neighbouring period.
_SEASON = 0.5  # How many tests the season's share counts for.
_BORROWED = 5.0  # The cases that the epidemic curve of all strata counts for, in one of them.
_BARELY_BORROWED = 1e-6  # For a stratum with a curve of its own. It keeps every weight above 0.
_DEPARTURE = 0.01  # The p-value below which a stratum's cases depart from the common curve.


def published_profile(periods: int) -> Array:
    """The published profile, stretched over a season of any length."""
    places = np.linspace(0, 1, len(PUBLISHED_PROFILE))
    return np.interp(np.linspace(0, 1, periods), places, PUBLISHED_PROFILE)


@dataclass(frozen=True, eq=False)
class SeasonMethod:
    """Every choice that turns tallies into an estimate."""

    tests: str
    share: str
    profile: Array  # A multiplier for each period.
    beta: Array  # (stratum, group)
    period_length: float | None
    unit: float  # The time that one of `size` stands for.
    adjust_for_period: bool
    reference: int

    def tests_used(self, tallies: Tallies) -> tuple[Array, Array]:
        """The numbers tested and positive, with external tests if this method uses them."""
        if self.tests == "all":
            return (
                tallies.tested + tallies.external_tested,
                tallies.positive + tallies.external_positive,
            )
        return tallies.tested, tallies.positive

    def feasible(self, observed: Tallies) -> Array:
        """The nearest β that the counts allow, in each period that has a share of its own."""
        counts = observed.cases, observed.tested, observed.positive
        totals = (values.sum(axis=-1, keepdims=True) for values in counts)
        beta = np.clip(self.beta[..., None], *feasible_beta(*totals))
        if self.share != "period":
            return beta
        return np.where(observed.tested > 0, np.clip(beta, *feasible_beta(*counts)), beta)

    def positive_share(self, tested: Array, positive: Array) -> Array:
        """The share of positives in each period. NaN only where a cell has no test all season."""
        season = divide(positive.sum(axis=-1, keepdims=True), tested.sum(axis=-1, keepdims=True))
        if self.share == "period":
            return np.where(tested > 0, divide(positive, tested), season)
        if self.share == "smoothed":
            return divide(_near(positive) + _SEASON * season, _near(tested) + _SEASON)
        return np.minimum(season * self.profile, 1) if self.share == "profile" else season


def _near(values: Array) -> Array:
    near = values.astype(float)
    near[..., 1:] += _NEIGHBOUR * values[..., :-1]
    near[..., :-1] += _NEIGHBOUR * values[..., 1:]
    return near


class Incidence(NamedTuple):
    by_period: Array  # Estimated cases of the outcome.
    cases: Array  # (stratum, group), like the rest.
    time: Array
    exposure: Array  # Time at risk, weighted by how much disease there was then, if asked for.


def incidence(
    tallies: Tallies, method: SeasonMethod, beta: Array, tests: tuple[Array, Array] | None = None
) -> Incidence:
    """Estimated cases and time at risk. `tests` replaces the tallies' tested and positive."""
    tested, positive = tests or method.tests_used(tallies)
    cases, full_time = tallies.cases, tallies.size.sum(axis=-1) * method.unit
    if method.tests != "none":
        share = true_case_share(method.positive_share(tested, positive), beta)
        cases = np.where(cases > 0, cases * share, 0.0)
    total, time = cases.sum(axis=-1), full_time
    if method.tests != "none" and method.period_length:
        still_counted = np.fmax(total - tallies.removed.sum(axis=-1), 0)
        time = np.maximum(full_time - still_counted * method.period_length / 2, 0)
    if not method.adjust_for_period:
        return Incidence(cases, total, time, time)
    curve = _epidemic_curve(tallies, method, beta, tested, positive)
    weighted = (tallies.size * curve[..., None, :]).sum(axis=-1)
    return Incidence(cases, total, time, time * divide(weighted, tallies.size.sum(axis=-1)))


def _epidemic_curve(
    tallies: Tallies, method: SeasonMethod, beta: Array, tested: Array, positive: Array
) -> Array:
    """(stratum, period): the comparison group's incidence, against its mean for the season."""
    size, cases, tested, positive, beta = (
        values[..., method.reference, :]
        for values in (tallies.size, tallies.cases, tested, positive, beta)
    )
    seen = np.ones_like(cases)  # The share of the cases whose outcome is known.
    if method.tests != "none":
        seen = np.minimum(_ratio(tested, cases), 1)
        # A period without tests takes the season's share, scaled as the other strata's were then.
        season = divide(positive.sum(axis=-1, keepdims=True), tested.sum(axis=-1, keepdims=True))
        expected = np.nansum(tested * season, axis=-2, keepdims=True)
        scale = np.where(expected > 0, divide(positive.sum(axis=-2, keepdims=True), expected), 1)
        share = np.where(tested > 0, divide(positive, tested), np.minimum(season * scale, 1))
        cases = np.nan_to_num(cases * true_case_share(share, beta))
    common = _common_curve(cases, size)
    # A stratum with few cases follows the common curve, and one with many its own.
    fitted = size * common * _ratio(cases.sum(axis=-1), (size * common).sum(axis=-1))[..., None]
    coverage = 1 - _ratio(size, tallies.size.sum(axis=-2))
    own = _departs(cases, fitted, seen, coverage)
    borrowed = np.where(own, _BARELY_BORROWED, _BORROWED)[..., None]
    curve = common * (cases + borrowed) / (fitted + borrowed)
    return _ratio(curve, _ratio((curve * size).sum(axis=-1), size.sum(axis=-1))[..., None])


def _departs(cases: Array, fitted: Array, seen: Array, coverage: Array) -> Mask:
    """Strata whose cases do not follow the common curve, in any way or along with coverage.

    The second test looks in the one direction that biases VE, so many periods do not dilute it.
    """
    gap = cases - fitted
    deviance = (2 * seen * (xlogy(cases, _ratio(cases, fitted)) - gap)).sum(axis=-1)
    expected = seen * fitted
    df = np.maximum((expected > 0).sum(axis=-1) - 1, 1)
    limits = chdtri(np.arange(1, cases.shape[-1] + 1), _DEPARTURE)
    lead = coverage - _ratio((coverage * expected).sum(axis=-1), expected.sum(axis=-1))[..., None]
    score, variance = (lead * seen * gap).sum(axis=-1), (lead**2 * expected).sum(axis=-1)
    return np.asarray((deviance > limits[df - 1]) | (score**2 > limits[0] * variance + 1e-9))


def _common_curve(cases: Array, size: Array) -> Array:
    """The periods' factors in the model rate = stratum × period, by iterative scaling."""
    curve = np.ones_like(cases[..., :1, :])
    for _ in range(200):
        usual = _ratio(cases.sum(axis=-1), (size * curve).sum(axis=-1))[..., None]
        before, curve = curve, _ratio(cases.sum(axis=-2), (size * usual).sum(axis=-2))[..., None, :]
        if np.abs(curve - before).max() < 1e-5:
            break
    return curve


def _ratio(top: Array, bottom: Array) -> Array:
    """The quotient, or 1 where there is nothing to divide by."""
    return np.where(bottom > 0, divide(top, bottom), 1.0)


def against(values: Array, reference: int) -> Array:
    """(stratum, group) becomes (group, stratum, 2): each group beside the reference."""
    own = np.swapaxes(values, -1, -2)
    return np.stack(np.broadcast_arrays(own, own[..., [reference], :]), axis=-1)


def by_stratum(found: Incidence, reference: int) -> Array:
    """Rate ratios, as (group, stratum)."""
    rate = against(_rate(found), reference)
    return divide(rate[..., 0], rate[..., 1])


def overall(found: Incidence, reference: int, covered: Mask) -> Array:
    """Each group's ratio of rates, weighted by the two groups' combined time in each stratum."""
    rate, time = against(_rate(found), reference), against(found.time, reference)
    weights = overall_weights(time, covered & (time > 0).all(axis=-1), "standardized")
    return overall_ratio(rate, weights, "standardized")


def _rate(found: Incidence) -> Array:
    return np.where(found.exposure > 0, divide(found.cases, found.exposure), np.nan)

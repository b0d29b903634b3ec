"""An interval for the rows in which a group has too few cases for the bootstrap.

An estimated rate is treated as the Poisson count that would be just as precise, as by Fay and Feuer
(1997), and two such counts get the exact conditional interval.
"""

from collections.abc import Iterator

import numpy as np

from vecore.base.arrays import Array, Mask, divide
from vecore.stats.over_time import bootstrap, rates
from vecore.stats.over_time.rates import Incidence, SeasonMethod
from vecore.stats.over_time.season import Season, Tallies
from vecore.stats.ratios import Estimate, exact_rates, overall_weights, weighted_sum
from vecore.stats.strata_notes import zero_cell_notes
from vecore.stats.validation.cells import Accuracy
from vecore.stats.validation.mover import share_bias

SEASON_INTERVALS = ("auto", "bootstrap")
FEW_CASES, FEW_POSITIVES = 20, 5
_PERFECT = Accuracy(np.ones(1), np.ones(1))  # For any number of groups.


def with_few_cases(observed: Tallies, method: SeasonMethod) -> Mask:
    """The rows that need the exact interval: (group, row), where the last row is Overall."""
    covered = bootstrap.covered(observed, method)[..., None]
    cases = observed.cases.sum(axis=-1)
    if method.tests == "internal":
        cases = np.where(bootstrap.fully_tested(observed), observed.positive.sum(axis=-1), cases)
    cases = rates.against(cases, method.reference) * covered
    rows = np.concatenate([cases, cases.sum(axis=1, keepdims=True)], axis=1)
    few = np.asarray(rows.min(axis=-1) < FEW_CASES)
    if method.tests != "none":
        positive = rates.against(method.tests_used(observed)[1].sum(axis=-1), method.reference)
        few |= ((positive * covered).sum(axis=1) < FEW_POSITIVES).any(axis=-1, keepdims=True)
    # The bootstrap's allowances for cells that it cannot vary add up over strata.
    one_sided = bootstrap.one_sided(observed, method).astype(float)
    stuck = rates.against(one_sided, method.reference) * covered
    few[:, -1] |= (stuck.sum(axis=1) > 1).any(axis=-1)
    return np.asarray(few)


def exact_limits(
    observed: Tallies, method: SeasonMethod, found: Incidence, level: float
) -> Estimate:
    """On the axes (group, row)."""
    each, exposure, cases, time = (
        rates.against(values, method.reference)
        for values in (
            _cases_per_event(observed, method, found),
            found.exposure,
            found.cases,
            found.time,
        )
    )
    rate, step = divide(cases, exposure), divide(each, exposure)
    covered = bootstrap.covered(observed, method) & (time > 0).all(axis=-1)
    weights = overall_weights(time, covered, "standardized")
    total = weighted_sum(rate, weights)
    # Over many strata the shares' errors average out, while their biases add up.
    beside = 1 - np.nan_to_num(divide(weights * rate, total[:, None]))
    bias, lack = (rates.against(x, method.reference) for x in _small_samples(observed, method))
    total_step = np.where(
        total > 0,
        divide(weighted_sum(rate * step * (1 + beside * lack), weights**2), total),
        weighted_sum(step, weights**2),
    )
    bias = weighted_sum(beside * divide(bias, exposure), weights)
    centre = total - np.clip(bias, -total, total / 2)
    rate, step = (
        np.concatenate([x, y[:, None]], axis=1) for x, y in ((rate, centre), (step, total_step))
    )
    ve, lower, upper = exact_rates(divide(rate, step), divide(1.0, step), level)
    ve[:, -1] = 1 - divide(total[:, 0], total[:, 1])
    return Estimate(ve, np.minimum(lower, ve), np.maximum(upper, ve))


def _small_samples(observed: Tallies, method: SeasonMethod) -> tuple[Array, Array]:
    """The bias of each cell's estimated cases, and the part that their variance lacks."""
    if method.tests == "none":
        return np.zeros(method.beta.shape), np.zeros(method.beta.shape)
    tested, positive = (values.sum(axis=-1) for values in method.tests_used(observed))
    is_sample, beta = ~bootstrap.fully_tested(observed), method.feasible(observed)
    bias = observed.cases.sum(axis=-1) * share_bias(tested, positive, np.median(beta, -1), _PERFECT)
    return bias * is_sample, is_sample / np.maximum(tested - 1, 1)


def zero_notes(season: Season, method: SeasonMethod, found: Incidence, place: int) -> Iterator[str]:
    """A zero in a small cell of a large stratum, which Overall takes at face value."""
    cases, exposure, time = (
        rates.against(each, method.reference)[place]
        for each in (found.cases, found.exposure, found.time)
    )
    covered = bootstrap.covered(season.observed, method)[place] & (time > 0).all(axis=-1)
    if covered.sum() > 1:
        weights, pair = (
            overall_weights(time, covered, "standardized"),
            season.pair(place, method.reference),
        )
        ending = "Its interval may not allow for that. Merge strata."
        rate, half = divide(cases, exposure), divide(0.5, exposure)
        yield from zero_cell_notes(pair, rate, half, weights, "standardized", ending)


def _cases_per_event(observed: Tallies, method: SeasonMethod, found: Incidence) -> Array:
    """The variance of a cell's estimated cases over their number: 1 where all are counted."""
    cases = observed.cases.sum(axis=-1)
    if method.tests == "none":
        return np.ones(cases.shape)
    tested, positive = (values.sum(axis=-1) for values in method.tests_used(observed))
    true_share, share = divide(found.cases, cases), divide(positive, tested)
    spread = np.nan_to_num(divide((1 - true_share) ** 2, 1 - share), posinf=0) + divide(
        positive, cases
    )
    # A few tests that are all positive do not show that every case is a true one.
    some = divide(found.cases, positive) * np.maximum(spread, 0.5)
    first = divide(cases, tested * method.feasible(observed).min(axis=-1))
    return np.fmax(np.where(found.cases > 0, some, np.nan_to_num(first, posinf=1)), 1)

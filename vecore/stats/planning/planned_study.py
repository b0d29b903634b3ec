"""A validation study that is yet to be done, with tests taken at random within each cell."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtr

from vecore.base.arrays import Array, divide
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.wording import count, percent, plural
from vecore.stats import ratios
from vecore.stats.counts import Counts
from vecore.stats.ratios import Estimate
from vecore.stats.validation.cells import ADDED, PERFECT
from vecore.stats.validation.model import ValidationModel
from vecore.tables.schema import WHOLE_TABLE


@dataclass(frozen=True, eq=False)
class PlannedStudy:
    counts: Counts  # Its cases are those to expect, and its tests are not used.
    share: Array  # The share of true cases among the cases.
    interval: str = "delta"  # As in `validation_ve`; the delta's stands in for Jeffreys'.

    @classmethod
    def of_counts(cls, counts: Counts) -> Self:
        """A study like this one. A share of 0 or 1 cannot be planned with, and takes Jeffreys'."""
        tested, positive = counts.tested, counts.positive
        inside = (positive > 0) & (positive < tested)
        jeffreys = (positive + ADDED) / (tested + 2 * ADDED)
        design = cls(counts, np.where(inside, divide(positive, tested), jeffreys))
        if not design.most.any(axis=0).all():
            raise InputError("A group has no cases, so there is nothing to plan its tests from.")
        return design

    @classmethod
    def expected(cls, attack: float, other: float, ve: float, sizes: tuple[float, float]) -> Self:
        """A study from the unvaccinated risks of true disease (`attack`) and `other` illness."""
        size, true = np.array([sizes], float), attack * np.array([[1 - ve, 1]])
        if (true + other > 1).any():
            raise InputError(
                f"The two attack rates add up to {percent(float(true.max() + other))} of a group. "
                "Lower one of them."
            )
        cases, none = size * (true + other), np.zeros((1, 2))
        if (cases < 1).any():
            raise InputError("A group would expect less than one case. Make the groups larger.")
        groups = "vaccinated", "unvaccinated"
        counts = Counts((WHOLE_TABLE,), groups, size, cases, none, none, False, False, False)
        return cls(counts, true / (true + other))

    @cached_property
    def most(self) -> Array:
        """The tests that each cell has cases for."""
        return np.where(self.counts.comparable[:, None], np.floor(self.counts.cases + 1e-9), 0)

    @property
    def budgets(self) -> tuple[int, int]:
        """The fewest tests and the most."""
        return int((self.most > 0).sum()), int(self.most.sum())

    @cached_property
    def weights(self) -> Array:
        return ratios.overall_weights(self.counts.size, self.counts.comparable, "standardized")

    @property
    def costs(self) -> Array:
        """Each cell's cost: divided by its tests, it is what testing adds to var(log RR)."""
        risk = (
            np.nan_to_num(self.weights * divide(self.counts.cases, self.counts.size)) * self.share
        )
        return np.asarray((risk / risk.sum(axis=0)) ** 2 * (1 - self.share) / self.share)

    def best(self, budget: int) -> Array:
        return split(self.costs, self.most, budget)

    def even(self, budget: int) -> Array:
        """The split that tests one share of the cases everywhere, as near as whole tests allow."""
        return split(self.most**2, self.most, budget)

    def estimate(self, tests: Array, level: float) -> Estimate:
        """Overall VE, if the tests turn out as expected."""
        tests = np.where(self.most > 0, tests, self.counts.cases)  # Under one case to expect.
        return self._overall(replace(self.counts, tested=tests, positive=tests * self.share), level)

    def width(self, tests: Array, level: float) -> Array:
        _, lower, upper = self.estimate(tests, level)
        return upper - lower

    def power(self, tests: Array, level: float, threshold: float) -> Array:
        """The chance that the lower limit lies above `threshold`."""
        ve, lower, _ = self.estimate(tests, level)
        z = ratios.critical_value(level)
        error = np.log((1 - lower) / (1 - ve)) / z
        return np.asarray(ndtr(np.log((1 - threshold) / (1 - ve)) / error - z))

    def fewest(
        self, splitting: Callable[[int], Array], enough: Callable[[Array], bool]
    ) -> int | None:
        """The smallest budget that is enough, or None if testing every case is not."""
        least, most = self.budgets
        if not enough(self.most):
            return None
        while least < most:
            middle = (least + most) // 2
            least, most = (least, middle) if enough(splitting(middle)) else (middle + 1, most)
        return least

    def chance_of_no_positive(self, tests: Array) -> Array:
        return np.asarray((1 - self.share) ** tests)

    def simulated(self, tests: Array, level: float, studies: int, seed: int = 0) -> Estimate:
        """Overall VE in each of many studies, analysed as `validation_ve` would."""
        counts, random = self.counts, np.random.default_rng(seed)
        shape, whole = (studies, *counts.size.shape), np.ceil(counts.size).astype(np.int64)
        cases = (
            random.poisson(counts.cases, shape)
            if counts.poisson
            else random.binomial(
                whole, np.nan_to_num(divide(counts.cases, np.ceil(counts.size))), shape
            )
        )
        wanted = np.where(tests >= self.most, np.inf, tests)  # All the cases, however many.
        tested = np.minimum(wanted, cases).astype(np.int64)
        positive = random.binomial(tested, self.share)
        drawn = replace(
            counts,
            cases=cases.astype(float),
            tested=tested.astype(float),
            positive=positive.astype(float),
        )
        return self._overall(drawn, level)

    def _overall(self, counts: Counts, level: float) -> Estimate:
        model = ValidationModel(
            counts, PERFECT, self.interval != "mover", "standardized", level, self.interval
        )
        return model.overall(np.ones(2))


def split(costs: Array, most: Array, budget: int) -> Array:
    """The whole numbers, from 1 to `most`, that add up to `budget` and minimise Σ cost / number."""
    cells, total = int((most > 0).sum()), int(most.sum())
    if not cells <= budget <= total:
        cause = (
            f"{plural(budget, 'test')} cannot give each of the {cells:,} cells one"
            if budget < cells
            else f"There are only {count(total)} cases for {budget:,} tests"
        )
        raise InputError(f"{cause}. Give a budget from {cells:,} to {total:,}.")
    log_costs = np.log(np.maximum(costs, 1e-200))

    def worth(log_gain: float) -> Array:
        """The tests that gain enough in each cell, where the nth gains cost / (n(n - 1))."""
        tests = np.floor(0.5 + np.sqrt(0.25 + np.exp(log_costs - log_gain)))
        return np.asarray(np.minimum(tests, most))

    low, high = log_costs.min() - 80, log_costs.max() + 1
    tests = worth(high)
    # Without the limits on a cell, tests go as the root of its cost: the search starts there.
    middle = np.clip(2 * np.log(np.exp(log_costs / 2).sum() / budget), low, high)
    step = 0.1
    while tests.sum() < budget and high - low > 1e-11:
        if (tried := worth(middle)).sum() <= budget:
            high, tests, middle = middle, tried, max(middle - step, (low + middle) / 2)
        else:
            low, middle = middle, min(middle + step, (middle + high) / 2)
        step *= 2
    while left := budget - int(tests.sum()):  # Ties, and rounding at the edge.
        gain = np.where(
            tests < most, np.maximum(costs, 1e-200) / np.maximum(tests * (tests + 1), 1), 0
        )
        tests.flat[
            np.argsort(-gain, axis=None, kind="stable")[: min(left, int((gain > 0).sum()))]
        ] += 1
    return tests

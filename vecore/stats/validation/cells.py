"""Each cell's risk of true disease as a function of β (Scharfstein et al. 2006)."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from vecore.base.arrays import Array, Index, Mask, divide
from vecore.stats.counts import Counts
from vecore.stats.ratios import Risk, attack_rate

ADDED = 0.5


def true_case_share(positive_share: Array, beta: Array) -> Array:
    """Share of cases that are true cases, when those are `beta` times as likely to be tested."""
    return positive_share / selection(positive_share, beta)


def selection(positive_share: Array, beta: Array) -> Array:
    """How much likelier a true case is to be tested than the average case."""
    return beta * (1 - positive_share) + positive_share


def feasible_beta(cases: Array, tested: Array, positive: Array) -> tuple[Array, Array]:
    """The β at which every untested case is a true case, and at which none is."""
    negative = tested - positive
    settled = tested == cases
    least = np.where(settled, 1.0, divide(positive, cases - negative))
    most = np.where(settled, 1.0, divide(cases - positive, negative))
    return np.minimum(least, 1), np.maximum(most, 1)


class Accuracy(NamedTuple):
    """The test's sensitivity and specificity in each of the two groups."""

    sensitivity: Array
    specificity: Array

    @property
    def youden(self) -> Array:
        return self.sensitivity - (1 - self.specificity)

    @property
    def perfect(self) -> bool:
        return bool((self.youden == 1).all())

    def true_share(self, positive_share: Array) -> Array:
        """Share of the tested who are true cases (Rogan and Gladen 1978)."""
        share = (positive_share - (1 - self.specificity)) / self.youden
        # Rounding error must not turn a share that is on the boundary into a tiny risk.
        return np.where(share < 1e-14, 0.0, np.minimum(share, 1.0))


PERFECT = Accuracy(np.ones(2), np.ones(2))


@dataclass(frozen=True, eq=False)
class CellRisks:
    """What the counts say about each cell, whatever β is."""

    counts: Counts
    accuracy: Accuracy
    corrected: Mask  # Strata that got the 0.5.
    attack: Risk
    tested_share: Array
    positive_share: Array  # The share of tests that were positive, after the 0.5.
    share: Array  # The share of true cases among the tested, after the 0.5 and the accuracy.
    share_variance: Array
    confirmed: Array  # True cases among the tested, without the 0.5.
    beta_min: Array
    beta_max: Array

    @classmethod
    def of(cls, counts: Counts, accuracy: Accuracy, correction: bool) -> Self:
        one_zero = (counts.positive == 0).sum(axis=-1) == 1
        corrected = correction & one_zero & (counts.tested > 0).all(axis=-1)
        added = ADDED * corrected[..., None]
        tested, positive = counts.tested + added, counts.positive + added
        # A fully tested cell is a plain cohort, which gains half a case and half a non-case.
        added_cases = added * (counts.tested == counts.cases)
        cases = counts.cases + added_cases
        size = counts.size + (0 if counts.poisson else 2 * added_cases)

        positive_share = divide(positive, tested)
        # Tests that are all positive would claim no sampling error, so they take Jeffreys' share.
        unsure = (positive == tested) & (counts.tested < counts.cases)
        spread = np.where(unsure, (positive + ADDED) / (tested + 2 * ADDED), positive_share)
        variance = divide(spread * (1 - spread), tested) / accuracy.youden**2

        confirmed = counts.positive
        if not accuracy.perfect:
            raw_share = np.nan_to_num(divide(counts.positive, counts.tested))
            confirmed = counts.tested * accuracy.true_share(raw_share)
        beta_min, beta_max = feasible_beta(counts.cases, counts.tested, confirmed)
        return cls(
            counts,
            accuracy,
            corrected,
            attack=attack_rate(cases, size, counts.poisson),
            tested_share=divide(tested, cases),
            positive_share=positive_share,
            share=np.where(cases == 0, 0.0, accuracy.true_share(positive_share)),
            share_variance=np.where(cases == 0, 0.0, variance),
            confirmed=confirmed,
            beta_min=beta_min,
            beta_max=beta_max,
        )

    def take(self, rows: Index | Mask | list[int]) -> Self:
        return self.of(self.counts.take(rows), self.accuracy, bool(self.corrected.any()))

    @property
    def fully_tested(self) -> Mask:
        return np.asarray(self.counts.tested == self.counts.cases)

    @property
    def all_positive(self) -> Mask:
        return np.asarray((self.positive_share == 1) & ~self.fully_tested)

    @property
    def contradicted(self) -> Mask:
        """Cells whose share of positives lies outside what the test's accuracy can give."""
        sensitivity, specificity = self.accuracy
        too_low = (specificity < 1) & (self.share == 0) & (self.counts.tested > 0)
        return np.asarray(too_low | ((sensitivity < 1) & (self.positive_share >= sensitivity)))

    @property
    def covered(self) -> Mask:
        return self.counts.correctable

    @property
    def has_ratio(self) -> Mask:
        return np.asarray(self.covered & (self.share > 0).any(axis=-1))

    @property
    def beyond_delta(self) -> Mask:
        """Strata whose share of true cases is on a boundary, where the delta method misleads."""
        zero = (self.share == 0) & (self.counts.cases > 0) & ~self.fully_tested
        return np.asarray(self.has_ratio & (zero | self.all_positive | self.contradicted).any(-1))

    def nearest_feasible(self, beta: Array) -> Array:
        return np.clip(beta, self.beta_min, self.beta_max)

    def infeasible(self, beta: Array) -> Mask:
        moved = ~np.isclose(self.nearest_feasible(beta), beta, rtol=1e-9, atol=0)
        return np.asarray(moved & ~self.fully_tested)

    def risk(self, beta: Array) -> Risk:
        """Risk of true disease, and its delta-method variance."""
        beta = self.nearest_feasible(beta)
        true_share = true_case_share(self.share, beta)
        slope = beta / selection(self.share, beta) ** 2
        variance = (
            true_share**2 * self.attack.variance
            + (self.attack.value * slope) ** 2 * self.share_variance
        )
        # A zero bounds the risk as a cohort's does only if no true case could have been missed.
        certain = (self.counts.cases == 0) | (self.fully_tested & self.accuracy.perfect)
        size = np.where(certain, self.counts.size, np.nan)
        return Risk(self.attack.value * true_share, variance, size)

    def half_case_risk(self, beta: Array) -> Array:
        """The risk that half a positive test, or half a case where there is none, would give."""
        counts = self.counts
        share = true_case_share(ADDED / (counts.tested + 2 * ADDED), self.nearest_feasible(beta))
        return np.where(counts.cases > 0, self.attack.value * share, divide(ADDED, counts.size))

    def alpha(self, beta: Array) -> Array:
        """Log odds ratio of being untested, true case against other illness.

        NaN where all cases or none were tested.
        """
        beta = self.nearest_feasible(beta)
        true_tested = self.tested_share * selection(self.share, beta)
        untested = 1 - np.stack([true_tested, true_tested / beta])
        untested = np.where(untested < 1e-12, 0.0, untested)
        with np.errstate(divide="ignore"):
            return np.log(divide(untested[0], beta * untested[1]))

    def risk_bounds(self) -> tuple[Array, Array]:
        """The risk if no untested case is a true case, and if every one is."""
        untested = self.counts.cases - self.counts.tested
        size = self.counts.size
        return divide(self.confirmed, size), divide(self.confirmed + untested, size)

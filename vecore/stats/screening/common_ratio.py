"""One ratio for all rows: the binomial model with an offset and an intercept alone.

It is solved here, on arrays, so that a curve over errors in coverage is one call. Arrays end in
the axis of rows.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit, xlogy

from vecore.base.arrays import Array, bisect
from vecore.base.caching import cached_property
from vecore.stats import ratios
from vecore.stats.ratios import Estimate


def vaccinated_share(coverage: Array, log_ratio: Array | float) -> Array:
    """The share of cases that are vaccinated, where `log_ratio` is log(1 - VE)."""
    return np.asarray(expit(logit(coverage) + log_ratio))


@dataclass(frozen=True, eq=False)
class ScreeningCounts:
    total: Array
    vaccinated: Array
    coverage: Array

    def exact(self, level: float) -> Estimate:
        """Each row's own VE, with the Clopper-Pearson interval. Coverage acts as time at risk."""
        cases = np.stack([self.vaccinated, self.total - self.vaccinated], axis=-1)
        return ratios.exact_rates(
            cases, np.stack([self.coverage, 1 - self.coverage], axis=-1), level
        )

    @cached_property
    def offset(self) -> Array:
        return np.asarray(logit(self.coverage))

    @property
    def is_extreme(self) -> bool:
        """Whether no case is vaccinated, or every case is."""
        return not self.vaccinated.any() or bool((self.vaccinated == self.total).all())

    def share(self, log_ratio: Array) -> Array:
        return vaccinated_share(self.coverage, log_ratio[..., None])

    @cached_property
    def log_ratio(self) -> Array:
        if self.is_extreme:
            return np.full(self.offset.shape[:-1], np.inf if self.vaccinated.any() else -np.inf)
        observed = self.vaccinated.sum()
        at = np.asarray(
            logit(observed / self.total.sum()) - np.average(self.offset, -1, self.total)
        )
        for _ in range(200):  # Newton's method, in steps too short to overshoot.
            share = self.share(at)
            step = (observed - share @ self.total) / ((share * (1 - share)) @ self.total)
            at = np.asarray(at + np.clip(step, -0.7, 0.7))
            if np.abs(step).max() < 1e-11:
                break
        return at

    @cached_property
    def information(self) -> Array:
        """Each row's Fisher information about the common log ratio."""
        share = self.share(self.log_ratio)
        return np.asarray(self.total * share * (1 - share))

    def deviance(self, log_ratio: Array) -> Array:
        return self.deviance_of(self.offset + log_ratio[..., None])

    def deviance_of(self, linear: Array) -> Array:
        """The deviance at these log odds that a case is vaccinated."""
        others = self.total - self.vaccinated
        best = xlogy(self.vaccinated, self.vaccinated / self.total) + xlogy(
            others, others / self.total
        )
        fitted = self.vaccinated * linear - self.total * np.logaddexp(0, linear)
        return np.asarray(2 * (best - fitted).sum(axis=-1))

    def dispersion(self) -> float:
        """Pearson's χ² over its degrees of freedom; 1 where that cannot be told."""
        if self.is_extreme or len(self.total) < 2:
            return 1.0
        return float(self.pearson_squares().sum() / (len(self.total) - 1))

    def pearson_squares(self) -> Array:
        residuals = self.vaccinated - self.total * self.share(self.log_ratio)
        return np.asarray(residuals**2 / self.information)

    def overall(self, level: float, scale: float, profile: bool) -> Estimate:
        if len(self.total) == 1 and scale == 1:
            total, vaccinated = np.broadcast_arrays(self.total, self.vaccinated, self.coverage)[:2]
            return Estimate(
                *(x[..., 0] for x in ScreeningCounts(total, vaccinated, self.coverage).exact(level))
            )
        if self.is_extreme:
            return self._one_sided(level, scale)
        at = self.log_ratio
        variance = scale / self.information.sum(axis=-1)
        if not profile:
            return ratios.wald(np.exp(at), variance, level)
        most = self.deviance(at) + scale * ratios.critical_value(level) ** 2
        bracket = 60 * np.sqrt(variance) + 60 * variance
        ends = (
            bisect(lambda x: self.deviance(x) < most, at, at + side * bracket) for side in (1, -1)
        )
        return Estimate(1 - np.exp(at), *(1 - np.exp(end) for end in ends))

    def _one_sided(self, level: float, scale: float) -> Estimate:
        """The ratio at which so extreme a result has the chance of one tail. It is exact."""
        at, most = self.log_ratio, -2 * scale * np.log((1 - level) / 2)
        far = 80 * np.sign(at)
        limit = 1 - np.exp(bisect(lambda x: self.deviance(x) < most, far, -far))
        ve = 1 - np.exp(at)
        return Estimate(ve, np.where(at < 0, limit, ve), np.where(at < 0, ve, limit))

    def survey_variances(self, surveyed: float) -> tuple[Array, Array]:
        """What error in coverage adds to the variance of each log ratio, and of the common one.

        Each coverage figure comes from `surveyed` people, and rows with equal coverage share one.
        """
        _, first, figure = np.unique(self.coverage, return_index=True, return_inverse=True)
        each = 1 / (surveyed * self.coverage * (1 - self.coverage))
        weights = np.bincount(figure, self.total if self.is_extreme else self.information)
        return each, np.asarray((weights / weights.sum()) ** 2 @ each[first])


def widened(estimate: Estimate, log_variance: Array, level: float) -> Estimate:
    """The estimate with a further, independent error in its log ratio, added in squares."""
    extra = ratios.critical_value(level) * np.sqrt(log_variance)
    with np.errstate(divide="ignore", invalid="ignore"):
        centre, high, low = (np.log(1 - each) for each in estimate)
        ends = (
            np.where(
                np.isfinite(centre),
                centre + side * np.hypot(end - centre, extra),
                end + side * extra,
            )
            for end, side in ((high, 1), (low, -1))
        )
        return Estimate(estimate.ve, *(1 - np.exp(end) for end in ends))

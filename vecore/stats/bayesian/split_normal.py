"""The distribution of log β: half of one normal below its median, and half of another above."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import ndtr

from vecore.base.arrays import Array
from vecore.stats.ratios import critical_value
from vecore.stats.validation.beta_range import BetaRange

_LEAST_SD = 1e-12
_ROOT_TAU = math.sqrt(2 * math.pi)


class SplitNormal(NamedTuple):
    """Numbers, or arrays of one shape. With equal standard deviations it is a normal."""

    median: Any
    below: Any
    above: Any

    @classmethod
    def stacked(cls, parts: Iterable["SplitNormal"]) -> Self:
        """With the parts along a new last axis."""
        return cls(*(np.stack(each, axis=-1) for each in zip(*parts, strict=True)))

    def at(self, scores: Any) -> Array:
        """Log β at these standard normal scores."""
        return np.asarray(self.median + scores * np.where(scores < 0, self.below, self.above))

    def _sd_at(self, logs: Any) -> Array:
        sd = np.where(logs < self.median, self.below, self.above)
        return np.asarray(np.maximum(sd, _LEAST_SD))

    def score(self, logs: Any) -> Array:
        return np.asarray((logs - self.median) / self._sd_at(logs))

    def chance_below(self, logs: Any) -> Array:
        """Strictly below: without a spread below it, half of the chance is on the median."""
        return np.where((self.below == 0) & (logs <= self.median), 0, ndtr(self.score(logs)))

    def density(self, logs: Any) -> Array:
        return np.asarray(np.exp(-(self.score(logs) ** 2) / 2) / (self._sd_at(logs) * _ROOT_TAU))

    def mixed_moments(self, weights: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation of the mixture over the last axis."""
        shift = (self.above - self.below) / _ROOT_TAU
        means, variances = self.median + shift, (self.below**2 + self.above**2) / 2 - shift**2
        mean = np.average(means, -1, weights)
        return mean, np.sqrt(np.average(variances + (means - mean[..., None]) ** 2, -1, weights))

    def beta_range(self) -> BetaRange:
        """The best guess at β, and its central 90% range."""
        z = critical_value(0.9)
        logs = self.median, self.median - z * self.below, self.median + z * self.above
        return BetaRange(*map(math.exp, logs))

"""Limits for a corrected ratio whose numerator or denominator may be near 0.

There the log ratio's standard error has no bound, though the ratio may be known well. Fieller's
limits work on the two sums themselves.
"""

from typing import NamedTuple

import numpy as np

from vecore.base.arrays import Array


class Quotient(NamedTuple):
    top: Array
    bottom: Array
    top_variance: Array
    covariance: Array
    bottom_variance: Array

    def inverse(self) -> "Quotient":
        return Quotient(
            self.bottom, self.top, self.bottom_variance, self.covariance, self.top_variance
        )

    def score(self, ratio: Array) -> Array:
        """How many standard errors lie between the estimate and a `ratio` below it."""
        variance = self.top_variance - 2 * ratio * self.covariance + ratio**2 * self.bottom_variance
        return np.nan_to_num((self.top - ratio * self.bottom) / np.sqrt(variance))

    def lower(self, score: Array) -> Array:
        """The ratio that has this `score`, or 0 if even that is nearer."""
        square = self.bottom**2 - score**2 * self.bottom_variance
        linear = self.top * self.bottom - score**2 * self.covariance
        constant = self.top**2 - score**2 * self.top_variance
        root = np.sqrt(np.maximum(linear**2 - square * constant, 0))
        return np.where(constant > 0, constant / (linear + root), 0.0)

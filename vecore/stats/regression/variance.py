"""Variances from a likelihood's scores. A `selector` picks the coefficients that are wanted."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from vecore.base.arrays import Array, Index, Mask
from vecore.base.errors import InputError
from vecore.stats.regression.likelihoods import Likelihood, Regression
from vecore.stats.regression.maximum import Maximum, ordinary_maximum

_ALWAYS_REFITTED, _MOST_REFITTED = 20, 100  # Clusters.
_MOST_ROWS_REFITTED = 1_000_000  # Rows times clusters.
_NEGLIGIBLE_SHARE = 0.002  # Of the rows. A smaller cluster leaves the information as it is.
_MOST_PRODUCTS = 2_000_000  # Up to so many, even the smallest clusters are allowed for.
_LEAST_INFORMATION = 1e-6  # The share of a ratio's information that must outlast a cluster.


class Jackknife(NamedTuple):
    covariance: Array
    in_one_cluster: Mask  # Coefficients that cannot be estimated without some one cluster.
    is_fragile: Mask  # Those that are infinite without one.


def sandwich(scores: Array, top: Maximum, selector: Array) -> Array:
    influence = scores @ (top.inverse @ selector.T)
    return np.asarray(influence.T @ influence)


def jackknife(
    likelihood: Likelihood,
    scores: Array,
    top: Maximum,
    selector: Array,
    clusters: Index,
    *,
    may_refit: bool,
) -> Jackknife:
    """Each cluster is left out in turn. With many, one Newton step stands for each refit."""
    sizes, at = np.bincount(clusters), top.coefficients
    count, is_small = len(sizes), len(sizes) * len(clusters) <= _MOST_ROWS_REFITTED
    may_refit &= count <= (_MOST_REFITTED if is_small else _ALWAYS_REFITTED)
    sums = np.reshape([np.bincount(clusters, each) for each in scores.T], (-1, count)).T
    shifts = -sums @ top.inverse @ selector.T
    in_one_cluster, is_fragile = np.zeros((2, len(selector)), dtype=bool)
    large = np.flatnonzero(sizes > _NEGLIGIBLE_SHARE * len(clusters))
    is_quick = not may_refit and len(clusters) * len(at) ** 2 <= _MOST_PRODUCTS
    if len(large) or is_quick:
        order, ends = np.argsort(clusters, kind="stable"), np.cumsum(sizes)
        information = likelihood.information(at)
        # A term that only one cluster has must not make the rest's information singular.
        ridge = np.diag(1e-10 * np.diag(information) + 1e-12)
        whole = np.diag(selector @ top.inverse @ selector.T)
    if is_quick and isinstance(likelihood, Regression):
        solved = np.linalg.solve(
            information - likelihood.information_by(clusters, at) + ridge, selector.T
        )
        in_one_cluster = (
            np.einsum("ij,cji->ci", selector, solved) * _LEAST_INFORMATION > whole
        ).any(axis=0)
        shifts, large = -np.einsum("cj,cji->ci", sums, solved), large[:0]
    for cluster in large:
        rows = order[ends[cluster] - sizes[cluster] : ends[cluster]]
        rest = information - likelihood.information_of(rows, at) + ridge
        solved = np.linalg.solve(rest, selector.T)
        in_one_cluster |= np.diag(selector @ solved) * _LEAST_INFORMATION > whole
        shifts[cluster] = -sums[cluster] @ solved
        if may_refit:
            with suppress(InputError):
                refit = ordinary_maximum(likelihood.of(np.flatnonzero(clusters != cluster)), at)
                is_finite = selector @ refit.diverging == 0
                shifts[cluster, is_finite] = (selector @ (refit.coefficients - at))[is_finite]
                is_fragile |= ~is_finite
    shifts = np.where(in_one_cluster, 0, shifts - shifts.mean(axis=0))
    return Jackknife((count - 1) / count * shifts.T @ shifts, in_one_cluster, is_fragile)

"""What one cell's counts say about β and its share of positives, with η integrated out."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from vecore.base.arrays import Array, Index
from vecore.base.caching import cached_property
from vecore.stats.bayesian.grids import SCORES, Densities

_WIDEST_LOGIT = 60.0
_MOST_KNOWN = 1500  # Nodes that a cell keeps.


@dataclass(frozen=True)
class CellLikelihood:
    cases: float
    tested: float
    positive: float
    published: bool  # True for the published model, and False for the neutral one.

    def given_beta(self, log_beta: Array) -> Array:
        """A row for each log β: its log likelihood, then the quantiles of logit q."""
        known = self._known if len(self._known) < _MOST_KNOWN else {}
        if new := [each for each in log_beta.tolist() if each not in known]:
            known.update(zip(new, self._rows(np.array(new)), strict=True))
        return np.array([known[each] for each in log_beta.tolist()])

    @cached_property
    def _known(self) -> dict[float, Array]:
        return {}

    def _rows(self, log_beta: Array) -> Array:

        def log_density(logit: Array, rows: Index) -> Array:
            return self._log_density(log_beta[rows, None], logit)

        # Only a β near or past the feasible range can push q out of its own Beta.
        own = np.array([self._own_range])
        room = self._log_room(log_beta[:, None], own)[0].min(axis=1, keepdims=True)
        ends = np.where(room < self._log_sure, [-_WIDEST_LOGIT, _WIDEST_LOGIT], own)
        densities = Densities.find(log_density, ends, room[:, 0] < self._log_sure)
        return np.column_stack([densities.log_integrals(), densities.quantiles()])

    @cached_property
    def _own_range(self) -> tuple[float, float]:
        a, b = self.positive + 1, self.tested - self.positive + 1
        least, least_negative = special.betaincinv([a, b], [b, a], 1e-9)
        return float(special.logit(least)), float(-special.logit(least_negative))

    @cached_property
    def _log_sure(self) -> float:
        """The log of a share tested that the true one is all but sure to lie below."""
        untested = special.betaincinv(self.cases - self.tested + 1, self.tested + 1, 1e-9)
        return float(np.log1p(-untested))

    @staticmethod
    def _log_room(log_beta: Array, logit: Array) -> tuple[Array, Array, Array]:
        """Logs of the largest share tested that β allows, min(β, 1)/D; of D; and of 1 - q."""
        log_negative = -_log1p_exp(logit)
        log_selection = log_negative + log_beta + _log1p_exp(logit - log_beta)
        return np.minimum(np.minimum(log_beta, 0) - log_selection, 0), log_selection, log_negative

    def _log_density(self, log_beta: Array, logit: Array) -> Array:
        room, log_selection, log_negative = self._log_room(log_beta, logit)
        a, b = self.positive + 1, self.tested - self.positive + 1
        logs = a * logit + (a + b) * log_negative - special.betaln(a, b)
        if (tight := room < self._log_sure).any():
            logs[tight] += log_beta_cdf(room[tight], self.tested + 1, self.cases - self.tested + 1)
        # Without this factor, a cell that has no cases would still pull β toward 1.
        if self.published or not self.cases:
            logs += np.maximum(log_beta, 0) - log_selection
        return np.asarray(logs)


# Every prior asks for the same nodes, so a prior that is dragged finds most of its work done.
cell_likelihood = lru_cache(maxsize=64)(CellLikelihood)


def _log1p_exp(x: Array) -> Array:
    return np.asarray(np.log1p(np.exp(x)))  # Several times quicker than logaddexp; x stays small.


def log_beta_cdf(log_x: Array, a: float, b: float) -> Array:
    """The log of the Beta distribution function, also where the function itself underflows."""
    if b == 1:
        return a * log_x
    x = np.exp(log_x)
    with np.errstate(divide="ignore", invalid="ignore"):
        # The start of the continued fraction, which is all that is left far out in the tail.
        logs = a * log_x + b * np.log(-np.expm1(log_x)) - np.log(a) - special.betaln(a, b)
        logs -= np.log1p(-(a + b) * x / (a + 1))
    near = ~(logs < -500) | (x >= (a + 1) / (a + b + 2))
    logs[near] = np.log(special.betainc(a, b, x[near]))
    return np.asarray(logs)


@lru_cache(maxsize=64)
def log_attack_quantiles(size: float, cases: float, poisson: bool) -> Array:
    chances = special.ndtr(SCORES)
    if poisson:
        return np.asarray(np.log(special.gammaincinv(cases + 1, chances) / size))
    return np.asarray(np.log(special.betaincinv(cases + 1, size - cases + 1, chances)))

"""One regression: the log ratios of some columns of vaccination, adjusted for some terms."""

from collections.abc import Iterable
from itertools import compress

import numpy as np
from scipy.special import chdtrc

from vecore.base.arrays import Array, Mask, divide, sums_by
from vecore.base.caching import cached_property
from vecore.stats.adjusted.model import Model
from vecore.stats.adjusted.tested_cells import TestedCells
from vecore.stats.ratios import critical_value
from vecore.stats.regression import maximum, variance
from vecore.stats.regression.coefficients import Coefficients
from vecore.stats.regression.likelihoods import Likelihood
from vecore.stats.regression.pooling import rubin

SEPARATION, FEW_EVENTS = "separation", "few events"  # Why Firth's penalty is used.
FIRTH_EVENTS = 5  # For each coefficient. With fewer, ordinary odds ratios are too far from 1.
_FEWEST_FOR_SANDWICH = 5  # People on each side of a ratio.

Tested = tuple[TestedCells, Array]  # With β for each cell.


class Fit:
    """Only the ratios with no finite maximum are penalised, so that they change no other.

    With few events, a logistic model is penalised as a whole.
    """

    def __init__(
        self, model: Model, tested: Tested | None = None, start: Array | None = None
    ) -> None:
        self.model, self._tested = model, tested
        self.is_robust = model.is_robust
        self.likelihood = model.likelihood(self._weights)
        more = len(self.likelihood.start) - model.selector.shape[1]
        self._selector = np.pad(model.selector, ((0, 0), (0, more)))
        self.separating: list[str] = []  # The terms that predict an outcome perfectly.
        self.penalty: str | None = FEW_EVENTS
        self.is_penalised: Mask = np.ones(len(self._selector), dtype=bool)
        self._diverges: Mask = ~self.is_penalised  # With no penalty to fall back on.
        if self.is_robust or model.people.accuracy or model.events >= FIRTH_EVENTS * model.size:
            fits = start is not None and len(start) == len(self.likelihood.start)
            self.top = maximum.ordinary_maximum(self.likelihood, start if fits else None)
            owners = compress(compress(model.owners, model.matrix.kept), self.top.diverging)
            self.separating = [each for each in dict.fromkeys(owners) if each is not None]
            own = self._selector @ self.top.diverging > 0
            if model.people.accuracy:
                self._diverges, own = own, self._diverges
            self.is_penalised = own | (model.is_curve and own.any())
            self.penalty = SEPARATION if own.any() else None
        else:
            self.top = self._penalised[1]
        self.is_wald = self.is_robust or model.people.clusters is not None

    @cached_property
    def _weights(self) -> Array:
        if not self._tested:
            return np.ones(len(self.model.people.outcome))
        cells, beta = self._tested
        return cells.weights(beta)[cells.cell]

    @cached_property
    def _penalised(self) -> tuple[Likelihood, maximum.Maximum]:
        """True cases are counted in units of one positive test, so that the penalty is half of one.

        The unit is the same within each side of a ratio, which leaves the ratio as it is.
        """
        likelihood, weights, side = self.likelihood, self._weights, self.model.sides
        if self._tested:
            found = self.model.people.outcome * weights
            of_positives = divide(*(sums_by(side, x) for x in (found * weights, found)))
            of_all = divide(sums_by(side, weights), sums_by(side))
            unit = np.where(np.isnan(of_positives), of_all, of_positives)[side]
            likelihood = self.model.likelihood(weights, unit)
        return likelihood, maximum.firth_maximum(likelihood)

    def _scores(self) -> Array:
        scores = self.likelihood.scores(self.top.coefficients)
        if self._tested:
            cells, beta = self._tested
            slopes = self.model.score_slopes(self.likelihood, self.top.coefficients)
            of_cell, of_person = cells.influence_of_weights(beta, slopes)
            scores += of_cell[cells.cell] * of_person[:, None]
        return scores

    @cached_property
    def unclustered(self) -> Coefficients:
        pick, is_penalised = self._selector, self.is_penalised
        values, covariance = pick @ self.top.coefficients, pick @ self.top.inverse @ pick.T
        if self.is_robust:
            # Where the model fits a side exactly, its residuals say nothing about chance.
            robust = variance.sandwich(self._scores(), self.top, pick)
            is_exact = np.diag(robust) <= 1e-9 * np.diag(covariance)
            is_exact |= self.model.smallest_sides < _FEWEST_FOR_SANDWICH
            covariance = robust + np.diag(np.maximum(np.diag(covariance - robust), 0) * is_exact)
        if self.penalty:
            top = self._penalised[1]
            values = np.where(is_penalised, pick @ top.coefficients, values)
            covariance = np.where(np.outer(~is_penalised, ~is_penalised), covariance, 0)
            covariance += np.outer(is_penalised, is_penalised) * (pick @ top.inverse @ pick.T)
        return Coefficients(values, covariance)

    @cached_property
    def jackknife(self) -> variance.Jackknife | None:
        if (clusters := self.model.people.clusters) is None:
            return None
        # Under imputation, refitting would multiply the time for a small change in the variance.
        is_imputed = any(each.imputed is not None for each in self.model.terms)
        may_refit = not (self._tested or is_imputed or self.penalty == FEW_EVENTS)
        parts = self.likelihood, self._scores(), self.top, self._selector, clusters
        return variance.jackknife(*parts, may_refit=may_refit)

    @cached_property
    def coefficients(self) -> Coefficients:
        return self.complete_data

    @cached_property
    def complete_data(self) -> Coefficients:
        """As if no value had been imputed."""
        plain, clusters = self.unclustered, self.model.people.clusters
        if self.jackknife is None or clusters is None:
            return plain
        # The clusters of a side without cases all agree, which says nothing about chance.
        covariance = self.jackknife.covariance
        if self.penalty == SEPARATION:
            covariance = np.where(np.outer(~self.is_penalised, ~self.is_penalised), covariance, 0)
        lacking = np.maximum(np.diag(plain.covariance - covariance), 0)
        is_exact = self.is_penalised | (np.diag(covariance) <= 1e-9 * np.diag(plain.covariance))
        return Coefficients(plain.values, covariance + np.diag(lacking * is_exact), clusters.max())

    @property
    def is_estimable(self) -> Mask:
        found = self.model.is_estimable & ~self._diverges
        if self.jackknife is None:
            return found
        return found & ~(self.jackknife.in_one_cluster & ~self._is_separated)

    @property
    def _is_separated(self) -> Mask:
        return self.is_penalised & (self.penalty == SEPARATION)

    def limits(self, level: float, wanted: Mask | bool = True) -> Array:
        """For each column of the exposure: the log ratio, then its highest and lowest value."""
        z, wanted = critical_value(level), self.is_estimable & wanted
        rows = self.coefficients.limits(np.eye(len(self._selector)), level)
        for row in np.flatnonzero(wanted & self.is_penalised):
            column = int(self._selector[row].argmax())
            high, low = (maximum.profile_limit(*self._penalised, column, x) for x in (z, -z))
            if self.jackknife:
                high, low = max(high, rows[row, 1]), min(low, rows[row, 2])
            rows[row, 1:] = high, low
        return np.where(wanted[:, None], rows, np.nan)

    def without_evidence(self) -> Mask:
        """Ratios on which the likelihood is flat, so that their figures are the penalty's own."""
        flat = np.zeros(len(self._selector), dtype=bool)
        if self.penalty:
            top = maximum.ordinary_maximum(self.likelihood)
            for row in np.flatnonzero(self._selector @ top.diverging):
                others = np.eye(len(top.coefficients))[:, self._selector[row] == 0]
                lower = maximum.restricted_value(self.likelihood, top, others)
                flat[row] = top.value - lower < 0.01
        return flat

    def _involves_penalty(self, contrasts: Array) -> bool:
        return bool(contrasts.reshape(-1, len(self._selector))[:, self.is_penalised].any())

    def is_wald_test(self, contrasts: Array) -> bool:
        return self.is_wald and bool(self.jackknife or not self._involves_penalty(contrasts))

    def p_value(self, contrasts: Array) -> float:
        """Of all `contrasts` being 0, by Wald's test or the likelihood ratio."""
        from scipy.linalg import null_space  # Slow to import.

        if not len(contrasts):
            return np.nan
        if self.is_wald_test(contrasts):
            return self.coefficients.wald_p_value(contrasts)
        penalised = self._involves_penalty(contrasts)
        likelihood, top = self._penalised if penalised else (self.likelihood, self.top)
        basis = null_space(contrasts @ self._selector)
        lower = maximum.restricted_value(likelihood, top, basis, penalised=penalised)
        return float(chdtrc(len(contrasts), 2 * max(top.value - lower, 0)))


class ImputedFit(Fit):
    """The fit to the first imputation, with the coefficients of all of them pooled."""

    def __init__(
        self, first: Model, others: Iterable[Model], tested: Tested | None, start: Array | None
    ) -> None:
        super().__init__(first, tested, start)
        start = None if self.top.diverging.any() else self.top.coefficients
        found = [self.complete_data, *(Fit(x, tested, start).coefficients for x in others)]
        self.coefficients, self.is_wald = rubin(found), True

    def limits(self, level: float, wanted: Mask | bool = True) -> Array:
        rows = self.coefficients.limits(np.eye(len(self._selector)), level)
        return np.where((self.is_estimable & wanted)[:, None], rows, np.nan)

    def is_wald_test(self, contrasts: Array) -> bool:
        return True

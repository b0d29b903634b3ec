"""One regression: the log ratios of some columns of vaccination, adjusted for some terms."""

from functools import cached_property
from itertools import compress

import numpy as np
from scipy.special import chdtrc

from vecore.base.arrays import Array, Mask, divide
from vecore.stats.adjusted import maximum
from vecore.stats.adjusted.conditional import Conditional
from vecore.stats.adjusted.likelihoods import Likelihood, Regression
from vecore.stats.adjusted.model import Model
from vecore.stats.adjusted.tested_cells import TestedCells
from vecore.stats.ratios import critical_value
from vecore.tables.schema import COHORT

SEPARATION, FEW_EVENTS = "separation", "few events"  # Why Firth's penalty is used.
FIRTH_EVENTS = 5  # For each coefficient. With fewer, ordinary odds ratios are too far from 1.


class Fit:
    """A logistic model is penalised as a whole. In a cohort only the ratios that have no finite
    maximum are, since the penalised fit has no sandwich variance.
    """

    def __init__(self, model: Model, tested: tuple[TestedCells, Array] | None = None) -> None:
        """`tested` has β for each cell, in a cohort where only some were tested."""
        self.model, self._tested, self._selector = model, tested, model.selector
        self.is_robust = model.people.design == COHORT
        self.likelihood = self._likelihood()
        self.separating: list[str] = []  # The terms that predict an outcome perfectly.
        self.penalty: str | None = FEW_EVENTS
        self.is_penalised: Mask = np.ones(len(self._selector), dtype=bool)
        if self.is_robust or model.events >= FIRTH_EVENTS * model.size:
            self.top = maximum.ordinary_maximum(self.likelihood)
            owners = compress(compress(model.owners, model.matrix.kept), self.top.diverging)
            self.separating = [each for each in dict.fromkeys(owners) if each is not None]
            own = self._selector @ self.top.diverging > 0
            self.is_penalised = own if self.is_robust else own | self.top.diverging.any()
            self.penalty = SEPARATION if self.is_penalised.any() else None
        if self.penalty and not self.is_robust:
            self.top = maximum.firth_maximum(self.likelihood)
        self.log_ratios: Array = self._selector @ self.top.coefficients
        self.covariance: Array = self._selector @ self.top.inverse @ self._selector.T
        if self.is_robust:
            # Where the model fits everyone exactly, the residuals say nothing about chance.
            sandwich = self._sandwich()
            if (np.diag(sandwich) > 1e-9 * np.diag(self.covariance))[~self.is_penalised].all():
                self.covariance = sandwich

    def _likelihood(self, unit: Array | float = 1.0) -> Likelihood:
        people, columns = self.model.people, self.model.matrix.columns
        if people.sets is not None:
            return Conditional(people.outcome, columns, people.sets)
        if not self.is_robust:
            return Regression(people.outcome, columns)
        time = people.person_time
        offset = np.zeros(len(columns)) if time is None else np.log(time)
        return Regression(people.outcome * self._weights / unit, columns, offset - np.log(unit))

    @cached_property
    def _weights(self) -> Array:
        if not self._tested:
            return np.ones(len(self.model.exposure))
        cells, beta = self._tested
        return cells.weights(beta)[cells.cell]

    @cached_property
    def _penalised_cohort(self) -> tuple[Likelihood, maximum.Maximum]:
        """True cases are counted in units of one positive test, so that the penalty is half of one.

        The unit is the same within each side of a ratio, which leaves the ratio as it is.
        """
        people, subgroups, weights = self.model.people, self.model.subgroups, self._weights
        side = people.groups.codes + (
            0 if subgroups is None else subgroups * len(people.groups.names)
        )
        found = people.outcome * weights
        of_positives = divide(
            *(np.bincount(side, x).astype(float) for x in (found * weights, found))
        )
        of_all = divide(np.bincount(side, weights).astype(float), np.bincount(side).astype(float))
        likelihood = self._likelihood(np.where(np.isnan(of_positives), of_all, of_positives)[side])
        return likelihood, maximum.firth_maximum(likelihood)

    def _sandwich(self) -> Array:
        regression = self.likelihood
        assert isinstance(regression, Regression)
        bread = self.top.inverse @ self._selector.T
        columns = regression.columns @ bread
        residuals = regression.outcome - regression.means(self.top.coefficients)
        influence = columns * residuals[:, None]
        if self._tested:
            cells, beta = self._tested
            of_cell, of_person = cells.influence_of_weights(beta, columns)
            influence += of_cell[cells.cell] * of_person[:, None]
        return np.asarray(influence.T @ influence)

    def limits(self, level: float, wanted: Mask | bool = True) -> Array:
        """For each column of the exposure: the log ratio, then its highest and lowest value."""
        z, wanted = critical_value(level), self.model.is_estimable & wanted
        rows = self.wald(np.eye(len(self.log_ratios)), level)
        for row in np.flatnonzero(wanted & self.is_penalised):
            likelihood, top, column = self.likelihood, self.top, int(self._selector[row].argmax())
            if self.is_robust:
                likelihood, top = self._penalised_cohort
            ends = (maximum.profile_limit(likelihood, top, column, each) for each in (z, -z))
            rows[row] = [top.coefficients[column], *ends]
        return np.where(wanted[:, None], rows, np.nan)

    def without_evidence(self) -> Mask:
        """Ratios on which the likelihood is flat, so that their figures are the penalty's own."""
        flat = np.zeros(len(self._selector), dtype=bool)
        if self.penalty:
            top = maximum.ordinary_maximum(self.likelihood)
            for row in np.flatnonzero(self._selector @ top.diverging):
                others = np.eye(len(top.coefficients))[:, self._selector[row] == 0]
                flat[row] = (
                    top.value - maximum.restricted_value(self.likelihood, top, others) < 0.01
                )
        return flat

    def wald(self, contrasts: Array, level: float) -> Array:
        """As `limits`, for any sums of the log ratios."""
        variance = np.einsum("ij,jk,ik->i", contrasts, self.covariance, contrasts)
        spread = critical_value(level) * np.sqrt(np.maximum(variance, 0))
        return np.asarray((contrasts @ self.log_ratios)[:, None] + np.outer(spread, [0, 1, -1]))

    def is_wald_test(self, contrasts: Array) -> bool:
        return (
            self.is_robust
            and not contrasts.reshape(-1, len(self._selector))[:, self.is_penalised].any()
        )

    def chance_of(self, contrasts: Array) -> float:
        """The p-value of all `contrasts` being 0, by Wald's test or the likelihood ratio."""
        from scipy.linalg import null_space  # Slow to import.

        if not len(contrasts):
            return np.nan
        if self.is_wald_test(contrasts):
            found, variance = contrasts @ self.log_ratios, contrasts @ self.covariance @ contrasts.T
            return float(chdtrc(len(contrasts), found @ np.linalg.pinv(variance) @ found))
        likelihood, top, basis = self.likelihood, self.top, null_space(contrasts @ self._selector)
        if self.is_robust:
            likelihood, top = self._penalised_cohort
        lower = maximum.restricted_value(likelihood, top, basis, penalised=bool(self.penalty))
        return float(chdtrc(len(contrasts), 2 * max(top.value - lower, 0)))


def as_ve(log_ratios: Array) -> dict[str, Array]:
    """Rows as `Fit.limits` gives them, as the columns of a result's table."""
    with np.errstate(over="ignore"):
        return dict(zip(("ve", "lower", "upper"), 1 - np.exp(log_ratios.T), strict=True))

"""One regression: the log ratios of some columns of vaccination, adjusted for some terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from vecore.base.arrays import Array, Mask
from vecore.base.errors import InputError
from vecore.stats.adjusted import maximum
from vecore.stats.adjusted.conditional import Conditional
from vecore.stats.adjusted.likelihoods import Likelihood, Regression
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.terms import Matrix, Term, model_matrix
from vecore.stats.adjusted.tested_cells import TestedCells
from vecore.stats.ratios import critical_value
from vecore.tables.schema import COHORT

SEPARATION, FEW_EVENTS = "separation", "few events"  # Why Firth's penalty is used.
FIRTH_EVENTS = 5  # For each coefficient. With fewer, ordinary odds ratios are too far from 1.
_MOST_NUMBERS = 60_000_000  # In the model's matrix, of which a fit holds two copies.


def events(people: People) -> int:
    """How many have the rarer outcome."""
    cases = int(people.outcome.sum())
    return cases if people.design == COHORT else min(cases, len(people.outcome) - cases)


@dataclass(frozen=True, eq=False)
class Model:
    people: People
    terms: Sequence[Term]
    exposure: Array | Mask  # A column for each log ratio that is wanted.

    @cached_property
    def owners(self) -> list[str | None]:
        """The term of each column before the exposure's. The intercept has none."""
        return self._built[1]

    @property
    def matrix(self) -> Matrix:
        return self._built[0]

    @cached_property
    def _built(self) -> tuple[Matrix, list[str | None]]:
        people = len(self.exposure)
        widths = (len(x.levels.names) - 1 if x.levels else 3 for x in self.terms)
        if people * (width := sum(widths) + self.exposure.shape[1]) > _MOST_NUMBERS:
            raise InputError(
                f"A model of {width:,} coefficients for {people:,} people needs too much memory. "
                "Merge categories, or make a factor of numbers or dates a smooth."
            )
        blocks: dict[str | None, Array | Mask] = {None: np.ones((people, 1))}
        blocks = (blocks if self.people.sets is None else {}) | {
            each.name: each.columns() for each in self.terms
        }
        owners = [name for name, block in blocks.items() for _ in range(block.shape[1])]
        return model_matrix([*blocks.values(), self.exposure], self.people.sets), owners

    @property
    def size(self) -> int:
        """The number of coefficients, without the intercept."""
        return int(self.matrix.kept.sum()) - (self.people.sets is None)

    @property
    def is_estimable(self) -> Mask:
        return ~self.matrix.unclear[len(self.owners) :]

    @property
    def selector(self) -> Array:
        """Takes the model's coefficients to those of the exposure's columns; 0 for one dropped."""
        kept = self.matrix.kept
        return np.eye(len(kept))[len(self.owners) :, kept]


class Fit:
    def __init__(self, model: Model, tested: tuple[TestedCells, Array] | None = None) -> None:
        """`tested` has β for each cell, in a cohort where only some were tested."""
        self.model, self._tested, self._selector = model, tested, model.selector
        is_cohort = model.people.design == COHORT
        self.likelihood = self._likelihood(weighted=True)
        self.penalty: str | None = None
        if not is_cohort and events(model.people) < FIRTH_EVENTS * model.size:
            self.penalty = FEW_EVENTS
        else:
            self.top = maximum.ordinary_maximum(self.likelihood)
            # A cohort's category without cases has no say in VE, and the sandwich should stay.
            counts = self._selector.any(axis=0) | (not is_cohort)
            self.penalty = SEPARATION if (self.top.diverging & counts).any() else None
        if self.penalty:
            self.likelihood = self._likelihood(weighted=False)
            self.top = maximum.firth_maximum(self.likelihood)
        self.is_robust = is_cohort and not self.penalty
        self.log_ratios: Array = self._selector @ self.top.coefficients
        self.covariance: Array = (
            self._sandwich()
            if self.is_robust
            else self._selector @ self.top.inverse @ self._selector.T
        )

    def _likelihood(self, weighted: bool) -> Likelihood:
        people, columns = self.model.people, self.model.matrix.columns
        if people.sets is not None:
            return Conditional(people.outcome, columns, people.sets)
        if people.design != COHORT:
            return Regression(people.outcome, columns)
        outcome, time = people.outcome, people.person_time
        offset = np.zeros(len(outcome)) if time is None else np.log(time)
        if self._tested:
            cells, beta = self._tested
            weights = cells.weights(beta)[cells.cell]
            # Weighted outcomes have no likelihood to penalise. Positives themselves have one.
            if not weighted:
                return Regression(outcome, columns, offset - np.log(weights))
            outcome = outcome * weights
        return Regression(outcome, columns, offset)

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

    def limits(self, level: float) -> Array:
        """For each column of the exposure: the log ratio, then its highest and lowest value."""
        z = critical_value(level)
        rows = self.wald(np.eye(len(self.log_ratios)), level)
        if self.penalty:
            for row in np.flatnonzero(self.model.is_estimable):
                column = int(self._selector[row].argmax())
                rows[row, 1:] = [
                    maximum.profile_limit(self.likelihood, self.top, column, x) for x in (z, -z)
                ]
        return np.where(self.model.is_estimable[:, None], rows, np.nan)

    def wald(self, contrasts: Array, level: float) -> Array:
        """As `limits`, for any sums of the log ratios."""
        variance = np.einsum("ij,jk,ik->i", contrasts, self.covariance, contrasts)
        spread = critical_value(level) * np.sqrt(np.maximum(variance, 0))
        return np.asarray((contrasts @ self.log_ratios)[:, None] + np.outer(spread, [0, 1, -1]))

    def chance_of(self, contrasts: Array) -> float:
        """The p-value of all `contrasts` being 0: Wald's if robust, or the likelihood ratio's."""
        from scipy.linalg import null_space  # Slow to import.

        if not len(contrasts):
            return np.nan
        if self.is_robust:
            found, variance = contrasts @ self.log_ratios, contrasts @ self.covariance @ contrasts.T
            return float(chdtrc(len(contrasts), found @ np.linalg.pinv(variance) @ found))
        lower = maximum.restricted_value(
            self.likelihood, self.top, null_space(contrasts @ self._selector), bool(self.penalty)
        )
        return float(chdtrc(len(contrasts), 2 * max(self.top.value - lower, 0)))


def as_ve(log_ratios: Array) -> dict[str, Array]:
    """Rows as `Fit.limits` gives them, as the columns of a result's table."""
    with np.errstate(over="ignore"):
        return dict(zip(("ve", "lower", "upper"), 1 - np.exp(log_ratios.T), strict=True))

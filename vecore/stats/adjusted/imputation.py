"""Missing covariates, imputed by chained equations.

Each model holds the outcome, the group, their product and the other terms. Numbers are drawn by
predictive mean matching, and categories from a sequence of logistic models. The libraries at hand
take no categories (scikit-learn), or build formulas from headings and are slow (statsmodels).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import expit

from vecore.base.arrays import Array, Index, Mask, divide
from vecore.base.progress import reporting
from vecore.people.columns import Levels
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.terms import Term, indicators
from vecore.stats.regression.likelihoods import Regression
from vecore.stats.regression.maximum import ordinary_maximum

_BURN_IN, _THINNING = 5, 3  # Cycles of the chain. One incomplete term needs neither.
_DONORS = 5
_PRIOR_PRECISION = 0.04  # Of each coefficient. It only keeps those finite that separate.


def with_imputations(people: People, count: int, seed: int) -> People:
    if not any(each.imputed is not None for each in people.terms):
        return people
    chain = _Chain(people, np.random.default_rng(seed))
    imputations = []
    for place, _ in reporting(range(count), "Imputing"):
        for _ in range((_THINNING if place else _BURN_IN) if len(chain.terms) > 1 else 1):
            chain.cycle()
        imputations.append(dict(chain.terms))
    return replace(people.with_terms(imputations[0]), imputations=imputations)


class _Ridged(Regression):
    def value(self, coefficients: Array) -> float:
        return float(super().value(coefficients) - _PRIOR_PRECISION * (coefficients**2).sum() / 2)

    def score(self, coefficients: Array) -> Array:
        return super().score(coefficients) - _PRIOR_PRECISION * coefficients

    def information(self, coefficients: Array) -> Array:
        return super().information(coefficients) + _PRIOR_PRECISION * np.eye(len(coefficients))


class _Chain:
    def __init__(self, people: People, random: np.random.Generator) -> None:
        self.people, self.random = people, random
        self.terms = {x.name: x for x in people.terms if x.imputed is not None}
        self.complete = np.column_stack([*_complete_predictors(people)]).astype(float)
        self.starts: dict[tuple[str, int], Array] = {}

    def cycle(self) -> None:
        for name, term in self.terms.items():
            others = [each.columns() for each in self.terms.values() if each is not term]
            predictors = np.column_stack([self.complete, *others, *self._of_the_set(term)])
            missing = np.asarray(term.imputed)
            if term.levels:
                codes = self._categories(name, term.levels, predictors, missing)
                self.terms[name] = replace(term, levels=Levels(codes, term.levels.names))
            else:
                numbers = self._matched(np.asarray(term.numbers), predictors, missing)
                self.terms[name] = replace(term, numbers=numbers)

    def _of_the_set(self, term: Term) -> Iterator[Array]:
        """The mean of the others in a matched set stands for what it was matched on."""
        if (sets := self.people.sets) is not None:
            known = ~np.asarray(term.imputed)
            for column in term.columns().T:
                own = known * (column - column[known].mean())
                others = np.bincount(sets, known)[sets] - known
                yield np.nan_to_num(
                    divide(np.bincount(sets, own)[sets] - own, others), posinf=0, neginf=0
                )

    def _drawn(self, mean: Array, covariance: Array) -> Array:
        return self.random.multivariate_normal(
            mean, covariance, check_valid="ignore", method="eigh"
        )

    def _categories(self, name: str, levels: Levels, predictors: Array, missing: Mask) -> Index:
        """Each level in turn, against those that are commoner."""
        *order, commonest = np.argsort(np.bincount(levels.codes[~missing]), kind="stable")
        codes, known, undecided = (
            np.where(missing, commonest, levels.codes),
            ~missing,
            missing.copy(),
        )
        for level in order:
            model = _Ridged((codes[known] == level).astype(float), predictors[known])
            start = self.starts.get((name, level), model.start)
            top = ordinary_maximum(model, start if len(start) == len(model.start) else None)
            self.starts[name, level] = top.coefficients
            chances = expit(predictors[undecided] @ self._drawn(top.coefficients, top.inverse))
            chosen = np.flatnonzero(undecided)[self.random.random(len(chances)) < chances]
            known &= codes != level
            codes[chosen], undecided[chosen] = level, False
        return codes

    def _matched(self, numbers: Array, predictors: Array, missing: Mask) -> Array:
        columns, known = predictors[~missing], numbers[~missing]
        centred = known - known.mean()
        inverse = np.linalg.inv(columns.T @ columns + 1e-5 * np.eye(columns.shape[1]))
        best = inverse @ (centred @ columns)
        expected = columns @ best
        df = max(len(known) - len(best), 1)
        variance = ((centred - expected) ** 2).sum() / self.random.chisquare(df)
        wanted = predictors[missing] @ self._drawn(best, variance * inverse)
        order = np.argsort(expected.round(9), kind="stable")
        ranked = expected.round(9)[order]
        places = np.searchsorted(ranked, wanted)[:, None] + np.arange(-_DONORS, _DONORS)
        gaps = np.where(
            (places >= 0) & (places < len(known)),
            np.abs(ranked.take(places, mode="clip") - wanted[:, None]),
            np.inf,
        )
        pick = self.random.integers(min(_DONORS, len(known)), size=len(wanted))
        every = np.arange(len(wanted))
        donor = ranked[places[every, np.argsort(gaps, axis=1)[every, pick]]]
        # People with the same prediction must all have a chance to be the donor.
        tied = self.random.integers(
            np.searchsorted(ranked, donor), np.searchsorted(ranked, donor, "right")
        )
        found = numbers.copy()
        found[missing] = known[order[tied]]
        return found


def _complete_predictors(people: People) -> Iterator[Array | Mask]:
    outcome, exposure = people.outcome[:, None], people.exposure
    core = np.column_stack([outcome, exposure, outcome * exposure])
    yield from (np.ones(len(outcome)), core)
    yield from (each.columns() for each in people.terms if each.imputed is None)
    for term in filter(None, (people.by, people.sites)):
        assert term.levels is not None
        for own in indicators(term.levels.codes, len(term.levels.names)).T[1:]:
            yield core * own[:, None]
    if people.hazards is not None:  # White and Royston (2009).
        yield people.hazards / people.hazards[:, 0].mean()
    elif people.person_time is not None:
        yield people.person_time / people.person_time.mean()
    if people.days_since is not None:
        days = np.nan_to_num(people.days_since / np.nanmax(people.days_since, initial=1))
        yield from (days, days * people.outcome)
    yield from (each for each in (people.ill, people.negative) if each is not None)

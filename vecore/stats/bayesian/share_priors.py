"""Priors on the accuracy of a test or of a record: on the logit scale, a normal each side."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import expit, logit, ndtr, ndtri

from vecore.base.arrays import Array
from vecore.base.errors import InputError, check_number
from vecore.base.wording import percent, round_percent
from vecore.stats.bayesian.scores import Scores
from vecore.stats.bias.biases import OUTCOMES, RECORD, STRENGTH, TEST, Biases, BiasParameter
from vecore.stats.counts import Counts
from vecore.tables.checks import as_label

# A number, a best guess with a 90% range, or a mapping to either.
Accuracy = float | tuple[float, float, float] | Mapping[Any, float | tuple[float, float, float]]


class SharePrior(NamedTuple):
    best: float
    lower: float
    upper: float

    @classmethod
    def checked(cls, name: str, given: tuple[object, ...]) -> Self:
        if len(given) != 3:
            raise InputError(f"A prior for {name} is (best guess, lowest, highest).")
        prior = cls(*(check_number(name, each) for each in given))
        if not 0 < prior.lower <= prior.best <= prior.upper < 1 or prior.lower == prior.upper:
            said = "{} ({} to {})".format(*map(round_percent, prior))
            raise InputError(
                f"The prior for {name} is {said}. Its range must hold the best guess, and lie "
                "strictly between 0% and 100%: for a perfect end, give 99.9%."
            )
        return prior

    @property
    def _logit_sds(self) -> Array:
        """Below and above the best guess, so that all three numbers hold as given."""
        arms = np.diff(logit([self.lower, self.best, self.upper]))
        return np.asarray(np.maximum(arms, 1e-9) / ndtri(0.95))

    def at_scores(self, scores: Array) -> Array:
        return np.asarray(expit(logit(self.best) + scores * np.where(scores < 0, *self._logit_sds)))

    def below(self, value: float) -> float:
        sd = self._logit_sds[int(value > self.best)]
        return float(ndtr((logit(value) - logit(self.best)) / sd))


class RatioPrior(SharePrior):
    """The same on the log scale."""

    @classmethod
    def checked(cls, name: str, given: tuple[object, ...]) -> Self:
        if len(given) != 3:
            raise InputError(f"A prior for {name} is (best guess, lowest, highest).")
        prior = cls(*(check_number(name, each) for each in given))
        if (
            not 0.01 <= prior.lower <= prior.best <= prior.upper <= 100
            or prior.lower == prior.upper
        ):
            raise InputError(f"The range for {name} must hold the best guess, within 0.01 to 100.")
        return prior

    def at_scores(self, scores: Array) -> Array:
        sds = np.diff(np.log([self.lower, self.best, self.upper])) / ndtri(0.95)
        return np.asarray(self.best * np.exp(scores * np.where(scores < 0, *sds)))


def checked_prior(field: str, name: str, given: tuple[object, ...]) -> SharePrior:
    return (RatioPrior if field == STRENGTH else SharePrior).checked(name, given)


def split_accuracy(
    given: Mapping[str, Accuracy], groups: tuple[str, str]
) -> tuple[dict[str, Any], dict[BiasParameter, SharePrior]]:
    """The best guesses, as the estimators take them; and the priors."""
    priors: dict[BiasParameter, SharePrior] = {}

    def best(parameter: BiasParameter | None, name: str, value: object) -> object:
        if not isinstance(value, tuple | list):
            return value
        prior = checked_prior(name, name, tuple(value))
        priors.update({parameter: prior} if parameter else {})
        return prior.best

    guesses: dict[str, Any] = {}
    for field, value in given.items():
        sides = {
            x: BiasParameter(field, n)
            for n, x in enumerate(OUTCOMES if field in RECORD else groups)
        }
        guesses[field] = (
            {x: best(sides.get(as_label(x)), field, y) for x, y in value.items()}
            if isinstance(value, Mapping)
            else best(BiasParameter(field), field, value)
        )
    return guesses, priors


def drawn(
    biases: Biases,
    priors: Mapping[BiasParameter, SharePrior],
    scores: Scores,
    tests: Counts | None = None,
) -> Biases:
    """With `tests`, each prior is cut to what they allow."""
    for parameter, prior in priors.items():
        score: Array = next(scores).astype(float)
        if tests:
            score = -ndtri(ndtr(-score) * (1 - prior.below(least_accuracy(tests, parameter))))
        biases = biases.at(parameter, prior.at_scores(score))
    return biases


def least_accuracy(counts: Counts, parameter: BiasParameter) -> float:
    """Below it, a group's tests would hold fewer than no true cases, or no other illness."""
    share = (counts.positive.sum(axis=0) + 0.5) / (counts.tested.sum(axis=0) + 1)
    least = np.where(
        counts.tested.any(axis=0), 1 - share if parameter.field == "specificity" else share, 1e-9
    )
    return float(least.max() if parameter.side is None else least[parameter.side])


def check_test(counts: Counts, test: Biases, priors: Mapping[BiasParameter, SharePrior]) -> None:
    """Refuses a best guess, and so most of a prior, that a validation set rules out."""
    for parameter in (*priors, *test.parameters(TEST)):
        if test.value(parameter) < (least := least_accuracy(counts, parameter)):
            rounded_up = np.ceil(1000 * least - 1e-9) / 1000
            raise InputError(
                f"The tests rule out {round_percent(test.value(parameter))} for "
                f"{parameter.name(counts.names)}. It can be from {percent(rounded_up)} to 100%."
            )

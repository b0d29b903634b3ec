"""Priors on the accuracy of a test or of a record: normal on the logit scale."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.special import expit, logit

from vecore.base.errors import InputError, check_number
from vecore.base.wording import round_percent
from vecore.stats.bayesian.prior import central_range
from vecore.stats.bayesian.scores import Scores
from vecore.stats.bias.biases import OUTCOMES, RECORD, Biases, Doubt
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
    def logit_sd(self) -> float:
        return float((logit(self.upper) - logit(self.lower)) / (2 * np.log(central_range(0, 1)[1])))

    def used(self) -> tuple[float, float]:
        """The range of the prior, which is centred on the best guess."""
        half = (logit(self.upper) - logit(self.lower)) / 2
        return float(expit(logit(self.best) - half)), float(expit(logit(self.best) + half))


def split_accuracy(
    given: Mapping[str, Accuracy], groups: tuple[str, str]
) -> tuple[dict[str, Any], dict[Doubt, SharePrior]]:
    """The best guesses, as the estimators take them; and the priors."""
    priors: dict[Doubt, SharePrior] = {}

    def best(doubt: Doubt | None, name: str, value: object) -> object:
        if not isinstance(value, tuple | list):
            return value
        prior = SharePrior.checked(name, tuple(value))
        priors.update({doubt: prior} if doubt else {})
        return prior.best

    guesses: dict[str, Any] = {}
    for field, value in given.items():
        sides = {x: Doubt(field, n) for n, x in enumerate(OUTCOMES if field in RECORD else groups)}
        guesses[field] = (
            {x: best(sides.get(as_label(x)), field, y) for x, y in value.items()}
            if isinstance(value, Mapping)
            else best(Doubt(field), field, value)
        )
    return guesses, priors


def drawn(biases: Biases, priors: Mapping[Doubt, SharePrior], scores: Scores) -> Biases:
    for doubt, prior in priors.items():
        biases = biases.at(doubt, expit(logit(prior.best) + prior.logit_sd * next(scores)))
    return biases

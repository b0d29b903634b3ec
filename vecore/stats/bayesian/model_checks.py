"""Whether flat priors, and not the counts, shape a posterior: by comparing the models."""

from typing import NamedTuple

import numpy as np

from vecore.base.arrays import Array, Mask
from vecore.base.caching import cached_property
from vecore.base.wording import count, plural, quoted_group
from vecore.stats.bayesian.beta_checks import BetaShift
from vecore.stats.bayesian.posterior import (
    HIERARCHICAL,
    BayesianProblem,
    Posterior,
    sample_posterior,
)
from vecore.stats.bayesian.uncertainty import at_best_guesses
from vecore.stats.ratios import Estimate
from vecore.stats.validation.cells import Accuracy
from vecore.stats.validation.model import ValidationModel

CHECK_DRAWS = 10_000  # Draws of another model, which only has to show if the two differ.
_COMPARED = 0.025, 0.25, 0.5, 0.75, 0.975
_MATERIAL_SHARE = 0.1


def differing_rows(one: Posterior, other: Posterior) -> list[int]:
    """Rows in which two posteriors differ materially. Overall speaks for all, if there is one.

    The limits count too, since the published posterior can split into two modes around one median.
    """
    ours, theirs = (each.quantiles(*_COMPARED) for each in (one, other))
    logs = np.log(np.maximum(1 - np.array([ours, theirs]), 1e-300))
    gaps = np.where(np.abs(ours - theirs) > 0.01, np.abs(logs[0] - logs[1]), 0)
    middle_half, whole = logs[1, 1] - logs[1, 3], logs[1, 0] - logs[1, 4]
    rows = np.flatnonzero((gaps[2] > middle_half / 4) | (gaps[[0, 4]] > whole / 10).any(axis=0))
    last = len(whole) - 1
    return [row for row in rows.tolist() if not other.problem.with_overall or row == last]


class Addition(NamedTuple):
    """The tests that flat priors add to one group, one a stratum, beside those observed."""

    added: int
    observed: float
    result: str
    group: str

    def __str__(self) -> str:
        return (
            f"flat priors add {plural(self.added, f'{self.result} test')} to the "
            f"{count(self.observed)} observed in the {quoted_group(self.group)} group"
        )


def material_addition(problem: BayesianProblem) -> Addition | None:
    """The addition that weighs most in Overall, if it passes a tenth or a standard error."""
    counts, found = problem.counts, []
    for side, group in enumerate(counts.names):
        tested, positive = counts.tested[:, side].sum(), counts.positive[:, side].sum()
        # An added negative lowers a share by 1/tested, so it matters only where most are positive.
        result, observed = "positive", positive
        if tested - positive < positive:
            result, observed = "negative", tested - positive
        added = len(counts.strata)
        if added > min(_MATERIAL_SHARE * max(observed, positive), observed**0.5):
            found.append(Addition(added, observed, result, group))
    if not problem.with_overall:
        return None
    return min(found, key=lambda each: each.observed, default=None)


class ModelChecks:
    """A posterior, and the same problem under the other models, each drawn when first needed."""

    def __init__(self, main: Posterior, seed: int) -> None:
        self.main, self.problem, self.seed = main, main.problem, seed
        self._drawn = {} if main.chains else {main.model: main}

    def direct(self, model: str) -> Posterior:
        if model not in self._drawn:
            self._drawn[model] = sample_posterior(self.problem, model, CHECK_DRAWS, self.seed)
        return self._drawn[model]

    @cached_property
    def drifted_rows(self) -> list[int]:
        return differing_rows(self.direct("published"), self.direct("neutral"))

    @cached_property
    def beta_shift(self) -> BetaShift:
        return BetaShift(self.direct(self.main.model))

    @cached_property
    def shared(self) -> Posterior:
        """The hierarchical posterior of the same strata, so that only the model differs."""
        problem = self.problem.under("published").of_covered_strata()
        return sample_posterior(problem, HIERARCHICAL, CHECK_DRAWS, self.seed)

    @cached_property
    def frequentist(self) -> tuple[ValidationModel, Array]:
        """The strata that have tests, with the MOVER interval; and the prior's central β."""
        problem = self.problem.under("published")
        model = ValidationModel(
            problem.counts,
            Accuracy(problem.biases.sensitivity[0], problem.biases.specificity[0]),
            False,
            "standardized",
            0.95,
            "mover",
        )
        return model, np.exp(problem.priors.log_mean)

    @cached_property
    def overridden(self) -> Estimate | None:
        """MOVER's Overall, if sharing tests between strata takes the hierarchical one far from it.

        That happens where the strata with most cases are unlike those with most tests.
        """
        model, beta = self.frequentist
        if not self.problem.with_overall or len(model.counts.strata) < 2:
            return None
        own = model.overall(beta)
        if not (np.isfinite(own.lower) and own.upper < 1):
            return None
        middle = 1 - float(np.sqrt((1 - own.lower) * (1 - own.upper)))
        is_main = self.main.model == HIERARCHICAL and not self.problem.counts.untested.any()
        shared = self.main if is_main else self.shared
        if any(part.priors.sides is not None for _, part in self.problem.parts):
            # An asymmetric prior moves Overall away from its best guesses, with no sharing at all.
            fixed = at_best_guesses(self.shared.problem)
            shared = sample_posterior(fixed, HIERARCHICAL, CHECK_DRAWS, self.seed)
        lower, median, upper = shared.quantiles(0.025, 0.5, 0.975)[:, -1]
        is_far = not lower <= middle <= upper and 1 - min(middle, median) > 1.1 * (
            1 - max(middle, median)
        )
        return own if is_far else None

    @cached_property
    def sparse(self) -> Addition | None:
        """The addition, if the answer without it is materially different."""
        addition = material_addition(self.problem)
        moves = addition and differing_rows(self.direct(self.main.model), self.shared)
        return addition if moves else None

    @property
    def left_out(self) -> Mask:
        """Strata that only the hierarchical model can estimate."""
        return self.problem.under(HIERARCHICAL).covered & ~self.problem.covered

    def weakness(self) -> str | None:
        """Why the hierarchical model should lead in place of the published one, as a clause."""
        if self.left_out.any():
            strata = self.problem.all_counts.name_strata(self.left_out)
            return f"the published one leaves out {strata}, where a group has cases but no tests"
        if self.overridden and not self.beta_shift.is_unprompted and not self.drifted_rows:
            return None
        if len(self.problem.counts.strata) > 1 and (addition := material_addition(self.problem)):
            return f"the strata are sparse: the published model's {addition}"
        if self.sparse:
            return f"the tests are few: the published model's {self.sparse}"
        if self.drifted_rows or self.beta_shift.is_unprompted:
            return "the published one is shifted by its flat priors, and not by the data"
        return None

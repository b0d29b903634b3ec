"""What became of the prior for β, and whether the counts or the model did it."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from vecore.base.arrays import Array, Mask
from vecore.base.caching import cached_property
from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import listing, number, percent, round_percent
from vecore.stats.bayesian.hierarchical import allowed_beta
from vecore.stats.bayesian.posterior import HIERARCHICAL, BayesianProblem, Posterior
from vecore.stats.bayesian.split_normal import SplitNormal

REMEDY = "the hierarchical model"
_MATERIAL_MASS = 0.1  # Of a cell's prior, outside its feasible range.
_MATERIAL_SHIFT, _MATERIAL_NARROWING = 0.5, 0.6  # In standard deviations of the prior.
_MATERIAL_WEIGHT = 0.05
_MOST_DRAWS = 20_000


def mass_outside(problem: BayesianProblem) -> Array:
    """The prior's mass below and above each cell's feasible range: (end, stratum, group)."""
    mass = np.zeros((2, *problem.counts.size.shape))
    with np.errstate(divide="ignore"):
        least, most = np.log(allowed_beta(problem.counts, problem.biases))
    for weight, part in problem.parts:
        split = part.priors.split
        mass += weight * ndtr(np.array([split.score(least), -split.score(most)]))
    return np.where(problem.priors.log_sd > 0, mass, 0.0)


class BetaShift:
    def __init__(self, posterior: Posterior) -> None:
        self.posterior, self.problem = posterior, posterior.problem
        self.allowed = np.array(allowed_beta(self.problem.counts, self.problem.biases))
        self.outside = mass_outside(self.problem)
        self.keeps_prior = posterior.model == HIERARCHICAL or not self.problem.priors.log_sd.any()

    @cached_property
    def _logs(self) -> Array:
        return np.log(self.posterior.beta[..., :_MOST_DRAWS], dtype=float)

    @cached_property
    def _range(self) -> Array:
        return np.asarray(np.exp(np.quantile(self._logs, [0.05, 0.95], axis=-1)))

    @cached_property
    def overruled(self) -> Mask:
        """Cells whose prior passes the feasible range, at an end that the posterior comes near."""
        passes = self.outside > _MATERIAL_MASS
        if self.keeps_prior:
            counts = self.problem.counts
            return np.asarray(passes.any(axis=0) & (counts.tested < counts.cases))
        if passes.any():
            near = np.exp(self.problem.priors.log_sd)
            (low, high), (least, most) = self._range, self.allowed
            passes &= np.array([low < least * near, high > most / near])
        return np.asarray(passes.any(axis=0))

    @cached_property
    def moved(self) -> Mask:
        """Cells whose β has left its prior, though their own counts did not overrule it."""
        weights, parts = zip(*self.problem.parts, strict=True)
        mean, sd = SplitNormal.stacked(x.priors.split for x in parts).mixed_moments(
            np.array(weights)
        )
        if self.keeps_prior:
            return np.zeros(sd.shape, dtype=bool)
        shifted = np.abs(self._logs.mean(axis=-1) - mean) > _MATERIAL_SHIFT * sd + 1e-4
        narrowed = self._logs.std(axis=-1) < _MATERIAL_NARROWING * sd - 1e-4
        return np.asarray((sd > 0) & (shifted | narrowed) & ~self.overruled)

    @cached_property
    def reweighted(self) -> bool:
        if self.posterior.model == HIERARCHICAL or not self.problem.pool:
            return False
        return bool(np.abs(self._weight_changes).max() > _MATERIAL_WEIGHT)

    @property
    def _weight_changes(self) -> Array:
        return np.asarray(self.problem.pool_weights - [weight for weight, _ in self.problem.pool])

    @property
    def _loser_is_overruled(self) -> bool:
        _, loser = self.problem.pool[int(self._weight_changes.argmin())]
        return bool((mass_outside(loser) > _MATERIAL_MASS).any())

    @property
    def is_unprompted(self) -> bool:
        """Whether β or a pool's weights moved, with nothing in the counts to move them."""
        if self.reweighted and not self._loser_is_overruled:
            return True
        return bool(self.moved.any() and not self.overruled.any())

    def notes(self) -> Iterator[Note]:
        counts, model = self.problem.counts, self.posterior.model
        if self.overruled.any():
            cells = (
                f"{self._allows(row, side)} in {counts.name_cell(row, side)}, which leaves out "
                f"{round_percent(round(self.outside[:, row, side].sum(), 2))} of the prior"
                for row, side in np.argwhere(self.overruled)
            )
            yield Caution(
                f"The counts conflict with the prior. They allow {listing(cells, most=2)}."
                + (" Such draws take the nearest feasible β." if model == HIERARCHICAL else ""),
                counts.subject("overruled", self.overruled),
            )
        if self.moved.any():
            yield self._moved_note()
        if self.reweighted:
            yield self._pool_note()

    def _allows(self, row: int, side: int) -> str:
        least, most = self.allowed[:, row, side].tolist()
        if least == most:
            return "only a β of 1"
        if most == np.inf:
            return f"a β of {number(least)} or more" if least else "any β"
        return f"a β from {number(least)} to {number(most)}"

    def _moved_note(self) -> Note:
        counts, (row, side) = self.problem.counts, np.argwhere(self.moved)[0]
        low, high = map(number, self._range[:, row, side].tolist())
        cause = f"Its flat priors do that, and not the data. Use {REMEDY}."
        if self.overruled.any():
            cause = (
                "That comes from its flat priors, or from the cells whose counts conflict with "
                f"the prior. Compare {REMEDY}, in which neither moves it."
            )
        return Caution(
            f"The {self.posterior.model} model moves β away from its prior in "
            f"{self.moved.sum():,} of {self.moved.size:,} cells. In {counts.name_cell(row, side)} "
            f"the prior centres on {number(np.exp(self.problem.priors.log_mean[row, side]))} and "
            f"the counts allow {self._allows(row, side)}, yet the 90% range becomes {low} to "
            f"{high}. {cause}",
            counts.subject("beta moved", self.moved),
        )

    def _pool_note(self) -> Note:
        before = listing((percent(weight) for weight, _ in self.problem.pool), most=12)
        after = listing(map(percent, self.problem.pool_weights), most=12)
        change, subject = f"their weights move from {before} to {after}", Subject("pool weights")
        if self._loser_is_overruled:
            return Note(f"The counts rule out part of a prior in the pool, and {change}.", subject)
        return Caution(
            f"The model's flat priors favour some of the pool's priors, and {change}, though the "
            f"counts do not contradict the prior that loses most. To keep the weights, use "
            f"{REMEDY}.",
            subject,
        )

"""Draws of VE by stratum and overall, from either sampler."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vecore.arrays import Array, Mask
from vecore.bayesian import diagnostics
from vecore.bayesian.direct import DirectSampler
from vecore.bayesian.gibbs import Chains, GibbsSampler, Progress
from vecore.bayesian.prior import CellPriors
from vecore.counts import Counts
from vecore.ratios import overall_weights
from vecore.tables.schema import OVERALL
from vecore.validation.cells import feasible_beta


@dataclass(frozen=True, eq=False)
class Problem:
    """The table and the prior."""

    all_counts: Counts
    all_priors: CellPriors
    with_overall: bool

    @cached_property
    def covered(self) -> Mask:
        """Strata that have an estimate. The others take no part in the model."""
        counts = self.all_counts
        return np.asarray(counts.comparable & ~((counts.cases > 0) & (counts.tested == 0)).any(-1))

    @cached_property
    def counts(self) -> Counts:
        return self.all_counts.take(self.covered)

    @cached_property
    def priors(self) -> CellPriors:
        mean, sd, correlation = self.all_priors
        return CellPriors(mean[self.covered], sd[self.covered], correlation)

    @property
    def names(self) -> list[str]:
        strata = list(self.counts.strata)
        if not self.with_overall:
            return strata
        return [*strata, OVERALL] if self.counts.stratified else [OVERALL]

    @property
    def ruled_out(self) -> Mask:
        """Cells whose β is fixed outside what the counts allow."""
        counts, beta = self.counts, np.exp(self.priors.log_mean)
        least, most = feasible_beta(counts.cases, counts.tested, counts.positive)
        outside = (beta < least * (1 - 1e-9)) | (beta > most * (1 + 1e-9))
        return np.asarray((self.priors.log_sd == 0) & outside & (counts.cases > 0))

    @property
    def has_mean(self) -> Mask:
        """For each of `names`. With no positive in the comparison group, E[1/p] diverges."""
        positives = self.counts.positive[:, 1]
        return np.append(positives, positives.sum())[: len(self.names)] > 0


@dataclass(frozen=True, eq=False)
class Posterior:
    problem: Problem
    model: str
    ve: Array  # On the axes (row of `problem.names`, draw).
    beta: NDArray[np.float32]  # On the axes (stratum, group, draw).
    chains: int | None  # None for independent draws.
    accurate: bool

    @cached_property
    def ordered(self) -> Array:
        return np.sort(self.ve, axis=1)

    def quantiles(self, *chances: float) -> Array:
        """On the axes (chance, row)."""
        places = [round(chance * (self.ve.shape[1] - 1)) for chance in chances]
        return np.asarray(self.ordered[:, places].T)

    @property
    def centre(self) -> Array:
        """The mean; or the median, where there is no mean."""
        means: Array = self.ve.mean(axis=1)
        return np.where(self.problem.has_mean, means, self.quantiles(0.5)[0])

    def estimates(self, level: float) -> pd.DataFrame:
        """ve, lower and upper for each of `problem.names`, with equal tails."""
        lower, upper = self.quantiles((1 - level) / 2, (1 + level) / 2)
        return pd.DataFrame({"ve": self.centre, "lower": lower, "upper": upper})

    @cached_property
    def convergence(self) -> Array:
        """R-hat and effective size, on the axes (measure, row)."""
        by_chain = self.ve.reshape(len(self.ve), self.chains or 1, -1)
        return np.array([(diagnostics.r_hat(x), diagnostics.effective_size(x)) for x in by_chain]).T


def sample_posterior(
    problem: Problem,
    model: str,
    draws: int,
    seed: int,
    chains: Chains | None = None,
    progress: Progress | None = None,
) -> Posterior:
    """By the direct sampler, unless `chains` are given."""
    counts = problem.counts
    sampler: DirectSampler | GibbsSampler
    if chains is None:
        sampler = DirectSampler(counts, problem.priors, published=model == "published")
    else:
        sampler = GibbsSampler(counts, problem.priors, chains, progress)
        draws -= draws % chains.count

    weights = overall_weights(counts.size, counts.comparable, "standardized")
    ve = np.empty((len(problem.names), draws))
    fixed = not problem.priors.log_sd.any()
    beta = np.empty((*counts.size.shape, 1 if fixed else draws), dtype=np.float32)
    overall = np.zeros((2, draws))
    for row, (risks, betas) in enumerate(sampler.strata(draws, np.random.default_rng(seed))):
        ve[row], beta[row] = 1 - risks[0] / risks[1], betas[:, : beta.shape[-1]]
        overall += weights[row, :, None] * risks
    if len(ve) > len(counts.strata):
        ve[-1] = 1 - overall[0] / overall[1]
    accurate = isinstance(sampler, GibbsSampler) or sampler.accurate
    every = np.broadcast_to(beta, (*counts.size.shape, draws))
    return Posterior(problem, model, ve, every, chains.count if chains else None, accurate)

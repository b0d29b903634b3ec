"""Draws of VE by stratum and overall, under any of the models."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vecore.base.arrays import Array, Index, Mask, Progress
from vecore.base.caching import cached_property
from vecore.base.progress import reporting
from vecore.stats.bayesian import diagnostics
from vecore.stats.bayesian.crowd import MultiPriorSampler
from vecore.stats.bayesian.direct import DirectSampler
from vecore.stats.bayesian.gibbs import Chains, GibbsSampler
from vecore.stats.bayesian.hierarchical import HierarchicalSampler
from vecore.stats.bayesian.prior import CellPriors
from vecore.stats.bayesian.scores import Scores, block_size, independent_scores, normal_scores
from vecore.stats.bayesian.share_priors import SharePrior
from vecore.stats.bias.biases import Biases, BiasParameter
from vecore.stats.counts import Counts
from vecore.stats.designs import summed_cohort_study
from vecore.stats.ratios import overall_weights
from vecore.stats.validation.cells import feasible_beta
from vecore.tables.schema import OVERALL

HIERARCHICAL, NORMAL = "hierarchical", "normal"  # The second is for tables without tests.
FARTHEST = 1e12  # In a draw, a ratio without bound. Its inverse stands for a ratio of 0.
MOST_PARTS_APART = 10  # A larger pool gets no posterior for each of its priors.
_MATERIAL_GAP = 0.05  # Between the mean and the median of VE.
_MOST_KEPT_SORTED = 4_000_000  # Draws. A sorted copy of more would double a large need for memory.


@dataclass(frozen=True, eq=False)
class BayesianProblem:
    """The table and the prior."""

    all_counts: Counts
    all_priors: CellPriors  # The prior of log β; for a pool, its mean best guess and its sd.
    with_overall: bool
    pool: tuple[tuple[float, "BayesianProblem"], ...] = ()  # Each part with its prior weight.
    borrows: bool = False  # Whether a cell without tests borrows from the other strata.
    biases: Biases = field(default_factory=Biases)  # Other than β, at their best guesses.
    share_priors: Mapping[BiasParameter, SharePrior] = field(default_factory=dict)

    @property
    def study(self) -> str:
        return summed_cohort_study(self.all_counts)

    def posterior(
        self, model: str, draws: int, seed: int, first_of: int | None = None
    ) -> "Posterior":
        return sample_posterior(self, model, draws, seed, first_of=first_of)

    def under(self, model: str) -> "BayesianProblem":
        """The problem with the strata that `model` can estimate."""
        if self.borrows == (model == HIERARCHICAL):
            return self
        pool = tuple((weight, part.under(model)) for weight, part in self.pool)
        return replace(self, pool=pool, borrows=not self.borrows)

    def of_covered_strata(self) -> "BayesianProblem":
        pool = tuple((weight, part.of_covered_strata()) for weight, part in self.pool)
        return replace(self, all_counts=self.counts, all_priors=self.priors, pool=pool)

    @property
    def parts(self) -> tuple[tuple[float, "BayesianProblem"], ...]:
        """The pool; or a single prior, as a pool of one."""
        return self.pool or ((1.0, self),)

    @property
    def parts_apart(self) -> list["BayesianProblem"]:
        """The parts of a pool that get a posterior of their own."""
        return [part for _, part in self.pool] if len(self.pool) <= MOST_PARTS_APART else []

    @cached_property
    def published(self) -> DirectSampler:
        return DirectSampler(self.counts, self.priors, published=True)

    @cached_property
    def neutral(self) -> DirectSampler:
        return DirectSampler(self.counts, self.priors, published=False)

    @cached_property
    def published_crowd(self) -> MultiPriorSampler:
        return MultiPriorSampler(self.counts, [x.priors for _, x in self.pool], published=True)

    @cached_property
    def neutral_crowd(self) -> MultiPriorSampler:
        return MultiPriorSampler(self.counts, [x.priors for _, x in self.pool], published=False)

    @cached_property
    def pool_weights(self) -> Array:
        """The pool's weights after the data, by the neutral model, which drifts the less."""
        weights = np.array([weight for weight, _ in self.pool])
        logs, is_apart = np.full(len(weights), -np.inf), weights > 0
        if not self.parts_apart:
            logs = np.where(is_apart, self.neutral_crowd.log_evidence, -np.inf)
            is_apart &= self.neutral_crowd.misfits
        for _, place in reporting(np.flatnonzero(is_apart).tolist(), "Weighing each prior"):
            logs[place] = self.pool[place][1].neutral.log_evidence()
        weights = weights * np.exp(logs - logs.max())
        return np.asarray(weights / weights.sum())

    @cached_property
    def covered(self) -> Mask:
        """Strata that have an estimate. The others take no part in the model."""
        counts = self.all_counts
        if not self.borrows:
            return counts.correctable
        has_tests = (counts.tested[counts.comparable] > 0).any(axis=0)
        return np.asarray(counts.comparable & (has_tests | ~counts.untested).all(axis=-1))

    @cached_property
    def counts(self) -> Counts:
        return self.all_counts.take(self.covered)

    @cached_property
    def priors(self) -> CellPriors:
        return self.all_priors.take(self.covered)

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
        return np.asarray((self.priors.log_sd == 0) & outside & (counts.tested < counts.cases))

    @property
    def has_mean(self) -> Mask:
        """Whether VE has a posterior mean, for each of `names`."""
        return self.finite_moments >= 1

    def gives_median(self, model: str, mean: Array, median: Array, quartile: Array) -> Mask:
        """The rows whose estimate is the median. The published models give the mean if it serves.

        A ratio's long tail drags its mean down. That misleads once the mean suggests harm, leaves
        the middle half of the posterior, or has no variance and so changes with the seed.
        """
        misleads = (mean < np.maximum(quartile, 0)) | (self.finite_moments < 2)
        misleads &= median - mean > _MATERIAL_GAP
        return np.asarray(misleads | ~self.has_mean | (model in (HIERARCHICAL, NORMAL)))

    @property
    def finite_moments(self) -> Array:
        """How many moments VE has, for each of `names`: one a positive in the comparison group.

        With none E[1/p] diverges. In a sum over strata, each further flat prior adds one.
        """
        positives = self.counts.positive[:, 1]
        added = 0 if self.borrows else len(positives) - 1
        return np.ceil(np.append(positives, positives.sum() + added)[: len(self.names)])


@dataclass(frozen=True, eq=False)
class Sketch:
    """Enough of a posterior to give its intervals at any level, in little memory."""

    centre: Array
    quantiles: Array  # VE at even steps of chance from 0 to 1, on the axes (step, row).

    def estimates(self, level: float) -> pd.DataFrame:
        tail = round((1 - level) / 2 * (len(self.quantiles) - 1))
        lower, upper = self.quantiles[[tail, -1 - tail]]
        return pd.DataFrame({"ve": self.centre, "lower": lower, "upper": upper})


@dataclass(frozen=True, eq=False)
class Posterior:
    problem: BayesianProblem
    model: str
    ve: Array  # Draws of VE, on the axes (row of `problem.names`, draw).
    get_beta: Callable[[], NDArray[np.float32]]  # Many strata's β values are made on demand.
    chains: int | None  # The number of chains; None for direct draws.
    accurate: bool
    parts: tuple[Sketch, ...] = ()  # For a pool, the posterior under each of its priors.
    get_part: Callable[[], Index] | None = None  # For a pool, the part that each draw comes from.

    @cached_property
    def beta(self) -> NDArray[np.float32]:
        """Draws of β, on the axes (stratum, group, draw)."""
        return self.get_beta()

    @cached_property
    def _sorted(self) -> Array:
        return np.sort(self.ve, axis=1)

    def ordered(self, rows: Iterable[int] | None = None) -> Iterable[Array]:
        """Each row's draws, from the lowest up."""
        is_kept = self.ve.size <= _MOST_KEPT_SORTED
        rows = range(len(self.ve)) if rows is None else rows
        return (self._sorted[row] if is_kept else np.sort(self.ve[row]) for row in rows)

    def quantiles(self, *chances: float) -> Array:
        """Quantiles of VE, on the axes (chance, row)."""
        places = np.rint(np.array(chances) * (self.ve.shape[1] - 1)).astype(np.intp)
        return np.array([each[places] for each in self.ordered()]).T

    @cached_property
    def gives_median(self) -> Mask:
        return self.problem.gives_median(
            self.model, self.ve.mean(axis=1), *self.quantiles(0.5, 0.25)
        )

    @cached_property
    def centre(self) -> Array:
        return np.asarray(np.where(self.gives_median, self.quantiles(0.5)[0], self.ve.mean(axis=1)))

    def estimates(self, level: float) -> pd.DataFrame:
        """ve, lower and upper for each of `problem.names`, with equal tails."""
        lower, upper = self.quantiles((1 - level) / 2, (1 + level) / 2)
        return pd.DataFrame({"ve": self.centre, "lower": lower, "upper": upper})

    def sketch(self) -> Sketch:
        return Sketch(self.centre, self.quantiles(*np.linspace(0, 1, 4001)))

    @cached_property
    def precision(self) -> tuple[Array, Array]:
        """The Monte Carlo error of `centre`, and how many independent draws would give that."""
        draws = self.ve.shape[1]
        # A median's error is the spread of the draws around it, over one binomial error each way.
        half_width = min(2 / draws**0.5, 0.49)
        around = np.diff(self.quantiles(0.5 - half_width, 0.5 + half_width), axis=0)[0] / (
            4 * half_width
        )
        of_one_draw = np.where(self.gives_median, around, [each.std() for each in self.ve])
        if self.chains:
            by_chain = self.ve.reshape(len(self.ve), self.chains, -1)
            of_mean = [diagnostics.effective_size(each, ranked=False) for each in by_chain]
            size = np.where(self.gives_median, self.convergence[1], of_mean)
            return of_one_draw / size**0.5, self.convergence[1]
        block = block_size(draws)
        blocks = self.ve[:, : draws - draws % block].reshape(len(self.ve), -1, block)
        centres = [
            np.median(each, axis=1) if is_median else each.mean(axis=1)
            for each, is_median in zip(blocks, self.gives_median, strict=True)
        ]
        error = np.std(centres, axis=1, ddof=1) / blocks.shape[1] ** 0.5
        return error, (of_one_draw / np.maximum(error, 1e-300)) ** 2

    @cached_property
    def convergence(self) -> Array:
        """R-hat and effective size, on the axes (measure, row)."""
        return diagnostics.convergence(self.ve, self.chains or 1)


def sample_posterior(
    problem: BayesianProblem,
    model: str,
    draws: int,
    seed: int,
    chains: Chains | None = None,
    progress: Progress | None = None,
    first_of: int | None = None,
) -> Posterior:
    """Draw the posterior: by the direct sampler, unless `chains` are given.

    The draws can be made the `first_of` a larger number.
    """
    problem, block = problem.under(model), block_size(first_of or draws)
    if model == HIERARCHICAL:
        return _sample_hierarchical(problem, draws, seed, block)
    if problem.pool:
        return _sample_pool(problem, model, draws, seed)
    if chains is None:
        return _sample_directly(problem, model, draws, normal_scores(draws, seed, block))
    draws -= draws % chains.count
    gibbs = GibbsSampler(problem.counts, problem.priors, chains, progress)
    strata = gibbs.strata(draws, np.random.default_rng(seed))
    return replace(_combined(problem, model, draws, strata), chains=chains.count)


def _sample_directly(problem: BayesianProblem, model: str, draws: int, scores: Scores) -> Posterior:
    sampler = problem.published if model == "published" else problem.neutral
    posterior = _combined(problem, model, draws, sampler.strata(draws, scores))
    return replace(posterior, accurate=sampler.accurate)


def _combined(
    problem: BayesianProblem, model: str, draws: int, strata: Iterable[tuple[Array, Array]]
) -> Posterior:
    """From each stratum's draws of its two risks and its two β values."""
    counts = problem.counts
    weights = overall_weights(counts.size, counts.comparable, "standardized")
    ve = np.empty((len(problem.names), draws))
    fixed = not (problem.priors.log_sd.any() or problem.pool)
    beta = np.empty((*counts.size.shape, 1 if fixed else draws), dtype=np.float32)
    overall = np.zeros((2, draws))
    for row, (risks, betas) in enumerate(strata):
        ve[row], beta[row] = 1 - risks[0] / risks[1], betas[:, : beta.shape[-1]]
        overall += weights[row, :, None] * risks
    if len(ve) > len(counts.strata):
        ve[-1] = 1 - overall[0] / overall[1]
    every = partial(np.broadcast_to, beta, (*counts.size.shape, draws))
    return Posterior(problem, model, ve, every, None, True)


def _sample_hierarchical(problem: BayesianProblem, draws: int, seed: int, block: int) -> Posterior:
    # The parts come first, so that only one set of draws is held at a time.
    apart = reporting(problem.parts_apart, "The hierarchical model, for each prior")
    parts = tuple(_sample_hierarchical(x, draws, seed, block).sketch() for _, x in apart)
    counts, priors = problem.counts, [part.priors for _, part in problem.parts]
    shares = np.array([weight for weight, _ in problem.parts])
    sampler = HierarchicalSampler(
        counts, priors, shares, draws, seed, block, problem.biases, problem.share_priors
    )
    weights = overall_weights(counts.size, counts.comparable, "standardized")
    ve, overall = np.empty((len(problem.names), draws)), np.zeros((2, draws))
    for row, (own, for_overall) in enumerate(sampler.risks(weights)):
        ve[row] = 1 - own[0] / own[1]
        overall += weights[row, :, None] * for_overall
    if len(ve) > len(counts.strata):
        ve[-1] = 1 - overall[0] / overall[1]
    return Posterior(
        problem, HIERARCHICAL, ve, sampler.beta_draws, None, True, parts, sampler.parts
    )


def _sample_pool(problem: BayesianProblem, model: str, draws: int, seed: int) -> Posterior:
    """The posterior under a pool. Each draw comes whole from one part's posterior."""
    chosen = np.random.default_rng([seed, 1]).choice(
        len(problem.pool), draws, p=problem.pool_weights
    )
    ve = np.empty((len(problem.names), draws))
    beta = np.empty((*problem.counts.size.shape, draws), dtype=np.float32)
    sketches, accurate, left = [], True, np.arange(len(problem.pool))
    if not problem.parts_apart:
        crowd = problem.published_crowd if model == "published" else problem.neutral_crowd
        left, taken = np.intersect1d(left[crowd.misfits], chosen), ~crowd.misfits[chosen]
        if count := int(taken.sum()):
            strata = crowd.strata(chosen[taken], np.random.default_rng([seed, 5]))
            posterior = _combined(problem, model, count, strata)
            ve[:, taken], beta[..., taken] = posterior.ve, posterior.beta
    for _, place in reporting(left.tolist(), f"The {model} model, for each prior"):
        part, taken = problem.pool[place][1], chosen == place
        if problem.parts_apart:
            posterior, own = sample_posterior(part, model, draws, seed), taken
            sketches.append(posterior.sketch())
        else:
            # Each part needs scores of its own, or all would repeat the same few.
            count = int(taken.sum())
            scores = independent_scores(count, np.random.default_rng([seed, 4, place]))
            posterior, own = _sample_directly(part, model, count, scores), np.ones(count, bool)
        ve[:, taken], beta[..., taken] = posterior.ve[:, own], posterior.beta[..., own]
        accurate &= posterior.accurate
    return Posterior(problem, model, ve, beta.view, None, accurate, tuple(sketches), chosen.view)

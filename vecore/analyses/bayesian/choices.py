"""What the user has chosen for the Bayesian analysis."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Annotated, Self

import numpy as np
import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.estimate.betas import check_ranges
from vecore.analyses.estimate.bias_choices import BiasChoices, ChosenBiases, check_biases
from vecore.analyses.estimate.choices import betas_of, cells_of, groups_of
from vecore.base.errors import InputError, expect
from vecore.base.limits import SEEDS, Between, OneOf
from vecore.base.wording import listing, number
from vecore.reading.dataset import Dataset
from vecore.stats.bayesian.bayesian_ve import MODELS
from vecore.stats.bayesian.prior import BetaPrior, PooledPrior, fit_prior, joint_prior, split_normal
from vecore.stats.bayesian.split_normal import SplitNormal
from vecore.stats.bias.biases import BETA
from vecore.stats.counts import CellKey
from vecore.stats.ratios import critical_value
from vecore.stats.validation.beta_range import BetaRange
from vecore.tables.samples import expert_answers

PUBLISHED_CORRELATION = 0.9
DRAWS = (10_000, 100_000, 1_000_000)
RECOMMENDED = "recommended"  # The published model; the hierarchical where it is sparse or drifts.
PUBLISHED_OR_NEUTRAL = "auto"  # The published model; the neutral where it drifts. As in version 1.
VAGUE = BetaRange(1.0, 0.5, 2.0)
_ASYMMETRY = 1.05  # An end of a range that has to move by this factor is worth a word.


class BetaSource:
    """Where β comes from. A fixed β is the one set on the Sensitivity page."""

    RANDOM, FIXED, PRIOR, POOL = ALL = "random", "fixed", "prior", "pool"


@dataclass(frozen=True)
class BayesChoices:
    source: Annotated[str, OneOf(BetaSource.ALL)] = BetaSource.RANDOM
    beliefs: Mapping[CellKey, BetaRange] = field(
        default_factory=dict
    )  # A best guess and a 90% range.
    correlation: Annotated[float, Between(0.0, 1.0)] = PUBLISHED_CORRELATION
    pool: PooledPrior | None = None  # From an elicitation meeting.
    model: Annotated[str, OneOf((RECOMMENDED, PUBLISHED_OR_NEUTRAL, *MODELS))] = RECOMMENDED
    draws: Annotated[int, OneOf(DRAWS)] = 100_000
    seed: Annotated[int, SEEDS] = 0
    shortest: bool = False  # Show highest-density intervals.
    as_said: bool = True  # Whether an asymmetric range is met, or centred on its best guess.
    # A file of version 1 or 2 held the test's accuracy twice. Where they differ, this page's.
    saved_accuracy: BiasChoices | None = None

    def belief(self, cell: CellKey) -> BetaRange:
        return self.beliefs.get(cell, VAGUE)

    def with_beliefs(self, beliefs: Mapping[CellKey, BetaRange]) -> Self:
        problems = []
        for cell, belief in beliefs.items():
            try:
                self._fitted(belief)
            except InputError as error:
                problems.append(f"{', '.join(cell)}: {error}")
        if problems:
            raise InputError(*problems)
        return replace(self, beliefs={**self.beliefs, **beliefs})

    def centred_on(self, betas: Mapping[CellKey, float]) -> Self:
        """With these best guesses. Each range keeps its shape."""
        beliefs = {cell: self.belief(cell) for cell in betas}
        moved = {
            cell: BetaRange(
                betas[cell], *(x * betas[cell] / old.value for x in (old.lower, old.upper))
            )
            for cell, old in beliefs.items()
            if betas[cell] != old.value
        }
        return self.with_beliefs(moved)

    def _fitted(self, belief: BetaRange) -> BetaPrior:
        return fit_prior(belief.value, belief.lower, belief.upper, skewed=self.as_said)

    def _used(self, cells: Iterable[CellKey]) -> SplitNormal:
        return SplitNormal.stacked(split_normal(self._fitted(self.belief(x))) for x in cells)

    def mean_prior(self, cells: Sequence[CellKey]) -> SplitNormal:
        return SplitNormal(*(float(each.mean()) for each in self._used(cells)))

    def typical(self, cells: Sequence[CellKey]) -> tuple[float, float]:
        """Some cells' best guess, and the mean factor from that to the ends of the range."""
        used = self.mean_prior(cells).beta_range()
        return float(number(used.value)), float(number(math.sqrt(used.upper / used.lower)))

    def with_typical(
        self, cells: Sequence[CellKey], best: float | None, factor: float | None
    ) -> Self:
        """The cells' priors shifted, or stretched, together to another `typical`."""
        medians, *sides = self._used(cells)
        sds = np.array(sides)
        if best is not None:
            medians = medians + math.log(best) - medians.mean()
        if factor is not None:
            sds = sds / sds.mean() * math.log(factor) / critical_value(0.9)
        beliefs = (SplitNormal(*each).beta_range() for each in zip(medians, *sds, strict=True))
        return self.with_beliefs(dict(zip(cells, beliefs, strict=True)))

    def prior(self, cells: Iterable[CellKey]) -> BetaPrior:
        return joint_prior({x: self._fitted(self.belief(x)) for x in cells}, self.correlation)

    def has_asymmetric(self, cells: Iterable[CellKey]) -> bool:
        beliefs = map(self.belief, cells)
        return not all(math.isclose(each.value**2, each.lower * each.upper) for each in beliefs)

    def misfits(self, cells: Iterable[CellKey]) -> Iterator[str]:
        used = {cell: self.mean_prior([cell]).beta_range() for cell in cells}
        moved = [
            f"{number(each.lower)} to {number(each.upper)} for {', '.join(cell)}"
            for cell, each in used.items()
            if abs(math.log(each.lower / self.belief(cell).lower)) > math.log(_ASYMMETRY)
        ]
        if moved:
            yield (
                "A range is asymmetric on the log scale, so one just as wide, centred on the best "
                f"guess, was used: {listing(moved, most=3)}."
            )


def published_choices(answers: pd.DataFrame) -> BayesChoices:
    """The prior as a paper prints it: by the mean and standard deviation of log β."""
    columns = (answers[name] for name in ("stratum", "group", "log_mean", "log_sd"))
    beliefs = {
        (stratum, group): SplitNormal(mean, sd, sd).beta_range()
        for stratum, group, mean, sd in zip(*columns, strict=True)
    }
    return BayesChoices(BetaSource.PRIOR, beliefs)


@lru_cache(maxsize=1)  # Pages ask on every run, and a sample's prior is read from a file.
def _published(sample: str) -> BayesChoices:
    return published_choices(expert_answers(sample))


def start_bayesian(data: Dataset) -> BayesChoices:
    return _published(data.sample) if data.has_expert else BayesChoices()


def with_possible_source(analysis: Analysis) -> Analysis:
    choices = analysis.of(BayesChoices)
    if choices.source == BetaSource.POOL and not choices.pool:
        source = BetaSource.PRIOR if choices.beliefs else BetaSource.RANDOM
        return analysis.choosing(BayesChoices, source=source)
    return analysis


def accuracy_of(analysis: Analysis) -> ChosenBiases:
    """The errors of the test and the record, with their priors."""
    saved = bias_target(analysis).has_tests and analysis.of(BayesChoices).saved_accuracy
    return ChosenBiases(saved, groups_of(analysis)) if saved else bias_target(analysis).biases


def betas_as_set(analysis: Analysis) -> dict[CellKey, float]:
    """On the Sensitivity page."""
    if bias_target(analysis).has_tests:
        return betas_of(analysis)
    pair = bias_target(analysis).biases.biases(BETA).beta[0].tolist()
    return dict(zip(cells_of(analysis), pair * len(analysis.data.strata), strict=True))


def with_source(analysis: Analysis, source: str) -> Analysis:
    """A prior that the user has not given yet starts at the β that was set."""
    choices = replace(analysis.of(BayesChoices), source=source)
    if source == BetaSource.PRIOR:
        new = {x: y for x, y in betas_as_set(analysis).items() if x not in choices.beliefs}
        choices = choices.centred_on(new)
    return analysis.using(choices)


def has_own_prior(analysis: Analysis) -> bool:
    return analysis.of(BayesChoices).beliefs not in ({}, start_bayesian(analysis.data).beliefs)


def has_bayesian_changes(analysis: Analysis) -> bool:
    choices = analysis.of(BayesChoices)
    if choices.model == PUBLISHED_OR_NEUTRAL:  # The default of version 1 is no sign of work.
        choices = replace(choices, model=RECOMMENDED)
    return replace(choices, saved_accuracy=None) != start_bayesian(analysis.data)


def check_bayesian(analysis: Analysis) -> None:
    choices = analysis.of(BayesChoices)
    check_ranges(choices.beliefs.values(), "beliefs")
    expect(choices.pool or choices.source != BetaSource.POOL, "pool", "is missing")
    if choices.saved_accuracy:
        check_biases(choices.saved_accuracy)
    if pool := choices.pool:
        expect(len(pool.weights) == len(pool.priors) and min(pool.weights, default=-1) >= 0, "pool")
        expect(abs(sum(pool.weights) - 1) < 1e-9, "pool")

"""The Bayesian analysis of any result but a validation set's."""

from collections.abc import Iterator
from typing import Any

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import BayesChoices, BetaSource, betas_as_set
from vecore.analyses.bayesian.draws import BayesianDraws
from vecore.analyses.bayesian.methods import prior_family
from vecore.analyses.bayesian.section import BayesianSection
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.estimate.choices import cells_of
from vecore.base.caching import cached_property
from vecore.base.notes import Caution, Note
from vecore.base.wording import listing, round_percent
from vecore.display.phrases import joined
from vecore.display.section import Details, Worksheet
from vecore.stats.bayesian.posing import pose_without_tests
from vecore.stats.bayesian.posterior import NORMAL
from vecore.stats.bayesian.without_tests import MOST_WORK, PlainProblem
from vecore.stats.bias.biases import BETA, CONFOUNDER, STRENGTH
from vecore.stats.bias.result import corrected, shown
from vecore.stats.counts import CellKey
from vecore.stats.result import estimates_as_text


class PlainDraws(BayesianDraws):
    problem: PlainProblem

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.choices = analysis, analysis.of(BayesChoices)
        plain = bias_target(analysis).for_posterior()
        self.takes_cells = plain.model.takes_cells
        others = plain.model.fields[len(BETA) :]
        self.accuracy = bias_target(analysis).biases.arguments(others, priors=True)
        beta = self._beta(self.choices.source)
        self.problem, posed = pose_without_tests(plain, analysis.data.table, beta, self.accuracy)
        self.draws = min(self.choices.draws, max(MOST_WORK // 8 // plain.model.work, 1000))
        self.main = self.problem.posterior(NORMAL, self.draws, self.choices.seed)
        self.notes = [
            *self.problem.notes(self.main, self.draws),
            *([] if self.takes_cells else posed),
        ]
        if self.choices.source == BetaSource.PRIOR:
            self.notes += self.choices.misfits(cells_of(analysis))
        self.reason, self.beside, self.offers_hierarchical = None, None, False

    @cached_property
    def fixed_betas(self) -> dict[CellKey, float]:
        return betas_as_set(self.analysis)


class PlainPosteriorSection(BayesianSection):
    draws: PlainDraws

    def __init__(self, analysis: Analysis, draws: PlainDraws) -> None:
        self.plain = bias_target(analysis).result()
        super().__init__(analysis, draws)
        self.chance_alone = corrected(self.plain, draws.problem.best, [])
        if self.table and self.has_priors:
            rows = self.table.rows.assign(
                **{"Random error only": estimates_as_text(self.chance_alone.table)}
            )
            self.table = self.table._replace(rows=rows)

    def _condition(self) -> str:
        if self.has_priors:
            return "Given the priors for bias"
        if self.choices.source == BetaSource.RANDOM and self.draws.problem.best.has():
            return "With the errors that were set, and no selection"
        return "At the biases that were set" if self.draws.problem.best.has() else "With no bias"

    def _unused_notes(self) -> Iterator[str]:
        yield from bias_target(self.analysis).unused_cautions(self.plain)
        is_set = bias_target(self.analysis).biases.biases(BETA).has()
        if is_set and self.choices.source == BetaSource.RANDOM:
            yield Caution('β is 1 here. To use the β that you set, choose "As set on Sensitivity".')
        if self.has_priors:
            yield Note(self._shares_sentence())
        else:
            yield "Nothing has a prior yet, so this interval is for random error only."

    def uncertainty_sources(self) -> Details:
        """The table and the notes already have the rest."""
        yield Worksheet("Uncertainty", self.result.uncertainty)

    def methods(self) -> str:
        problem, groups = self.draws.problem, self.plain.model.counts.names
        others = [
            f"{x.name(groups)} {shown(x, problem.biases.value(x))}"
            + (
                " (90% range {} to {})".format(*(shown(x, y) for y in prior[1:]))
                if (prior := problem.share_priors.get(x))
                else ""
            )
            for x in bias_target(self.analysis).biases.parameters(
                self.plain.model.fields[len(BETA) :]
            )
            if (
                STRENGTH in self.draws.accuracy
                if x.field in CONFOUNDER
                else problem.biases.value(x) != 1
            )
        ]
        return joined(
            bias_target(self.analysis).methods(self.plain),
            f"For a probabilistic bias analysis, selection was described by {self.draws.caption[1]}"
            + (
                f", {prior_family(self.draws.problem)}"
                if self.choices.source == BetaSource.PRIOR
                else ""
            )
            + (
                f"; and errors by {listing(others, most=12)}, with any prior split logit-normal"
                if others
                else ""
            )
            + ".",
            "The biases were drawn, and then the sampling error that the corrected interval "
            "implies; draws that the counts rule out were left out. Results are "
            f"medians with {round_percent(self.level)} "
            f"{'highest-density' if self.choices.shortest else 'equal-tailed'} intervals, from "
            f"{self.draws.draws:,} quasi-random draws with seed {self.choices.seed}.",
        )

    def _model_argument(self) -> dict[str, Any]:
        return {}


def posterior_draws(analysis: Analysis) -> BayesianDraws:
    return (BayesianDraws if bias_target(analysis).has_tests else PlainDraws)(analysis)


def bayesian_section(analysis: Analysis, draws: BayesianDraws | None = None) -> BayesianSection:
    """Earlier `draws` serve as long as `sampled_from` is equal."""
    draws = draws or posterior_draws(analysis)
    if isinstance(draws, PlainDraws):
        return PlainPosteriorSection(analysis, draws)
    return BayesianSection(analysis, draws)

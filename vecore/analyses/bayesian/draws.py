"""The draws behind the Bayesian section and its variations. They are made once, and kept."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.choices import (
    PUBLISHED_OR_NEUTRAL,
    RECOMMENDED,
    BayesChoices,
    BetaSource,
    accuracy_of,
    betas_as_set,
)
from vecore.analyses.bayesian.lead import lead
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.estimate.betas import BetaChoices
from vecore.analyses.estimate.bias_choices import BiasChoices
from vecore.analyses.estimate.choices import (
    EstimateChoices,
    betas_of,
    cells_of,
    groups_of,
    require_tests,
)
from vecore.analyses.estimate.estimators import corrected, uncorrected
from vecore.base.arrays import Progress
from vecore.base.caching import cached_property
from vecore.base.notes import Note
from vecore.base.wording import listing, number
from vecore.stats.bayesian.bayesian_ve import bayesian_ve
from vecore.stats.bayesian.gibbs_checks import CONVERGENCE
from vecore.stats.bayesian.model_checks import ModelChecks
from vecore.stats.bayesian.notes import posterior_notes
from vecore.stats.bayesian.posing import pose
from vecore.stats.bayesian.posterior import (
    HIERARCHICAL,
    BayesianProblem,
    Posterior,
    Sketch,
    sample_posterior,
)
from vecore.stats.bayesian.prior import BetaPrior, PooledPrior
from vecore.stats.bias.biases import TEST
from vecore.stats.counts import CellKey
from vecore.tables.checks import MOST_STRATA
from vecore.tables.schema import OVERALL

CORRELATIONS = (0.0, 0.25, 0.5, 0.75, 0.9, 1.0)
FIXED_BETAS = np.geomspace(0.25, 4, 9)
_MOST_VALUES = 5_000_000  # Draws times strata, for one user of a shared server.
_FALLBACKS = {RECOMMENDED: HIERARCHICAL, PUBLISHED_OR_NEUTRAL: "neutral"}
_FEWEST_DRAWS = 1000  # Fewer would leave the limits to chance.
_SIDE_VALUES = 500_000  # The same, for each of the many variations in the tabs.


def sampled_from(analysis: Analysis) -> object:
    """All that the draws depend on. Anything else only changes how they are shown."""
    choices = replace(analysis.of(BayesChoices), shortest=False)
    betas = (
        None if choices.source in (BetaSource.PRIOR, BetaSource.POOL) else betas_as_set(analysis)
    )
    return (
        analysis.data,
        groups_of(analysis),
        analysis.of(EstimateChoices).overall is None,
        betas,
        choices,
        replace(analysis.of(BiasChoices), axes=BiasChoices().axes, negative_control=None),
        bias_target(analysis).inputs,
    )


class BayesianDraws:
    takes_cells = True  # Whether each stratum may have its own prior.

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.choices = analysis, analysis.of(BayesChoices)
        require_tests(analysis.data, MOST_STRATA)
        room = max(_MOST_VALUES // len(analysis.data.strata), _FEWEST_DRAWS)
        self.draws, self.wanted = min(self.choices.draws, room), self.choices.model
        self.accuracy = accuracy_of(analysis).arguments(TEST, priors=True)
        problem = self._problem(self.choices.source)
        checks, self.reason, self.beside = lead(problem, self.wanted, self.draws, self.choices.seed)
        self.main, self.problem = checks.main, checks.problem
        self.notes = list(posterior_notes(checks))
        self.offers_hierarchical = self.main.model != HIERARCHICAL and bool(checks.weakness())
        if self.choices.source == BetaSource.PRIOR:
            self.notes += self.choices.misfits(cells_of(analysis))
        if self.draws < self.choices.draws:
            self.notes.append(f"With this many strata, the page takes {self.draws:,} draws.")
        self._kept: dict[object, tuple[str, list[Sketch]]] = {}

    @property
    def caption(self) -> tuple[str, ...]:
        """What a downloaded figure needs to stand alone."""
        source = {
            BetaSource.RANDOM: "β = 1",
            BetaSource.FIXED: f"β = {listing(map(number, self.fixed_betas.values()), most=12)}",
            BetaSource.PRIOR: f"a prior for β, with correlation {self.choices.correlation:.3g}",
            BetaSource.POOL: "a pool of experts' priors for β",
        }[self.choices.source]
        model = f"{self.main.model} model, " if bias_target(self.analysis).has_tests else ""
        sampling = f"{model}{self.draws:,} draws, seed {self.choices.seed}"
        return " against ".join(self.problem.counts.names), source, sampling

    @cached_property
    def fixed_betas(self) -> dict[CellKey, float]:
        """The β values that stand for the chosen source, where one value a cell is needed."""
        if self.choices.source in (BetaSource.PRIOR, BetaSource.POOL):
            return {cell: self.choices.belief(cell).value for cell in cells_of(self.analysis)}
        return betas_of(self.analysis)

    def comparison(self, level: float) -> tuple[str, pd.DataFrame]:
        """The model, and every way to analyse the table (Halloran et al. 2010, Table 8.6)."""
        has_prior = self.choices.source in (BetaSource.PRIOR, BetaSource.POOL)
        fixed = "best guess" if has_prior else "chosen β"
        sources = {
            "prior": self.choices.source if has_prior else BetaSource.PRIOR,
            fixed: BetaSource.FIXED,
            "random testing": BetaSource.RANDOM,
        }
        if not has_prior and not self.choices.beliefs:
            del sources["prior"]
        if set(self.fixed_betas.values()) == {1.0}:
            del sources[fixed]

        model, rows = self._variations(
            "comparison", lambda: [*map(self._problem, sources.values())], level
        )
        if model == self.main.model and self.choices.source in sources.values():
            rows[list(sources.values()).index(self.choices.source)] = self.main.estimates(level)
        tables = {
            f"Bayesian, {name}": each.assign(stratum=self.problem.names)[["stratum", *each]]
            for name, each in zip(sources, rows, strict=True)
        }
        for name, source in sources.items():
            if source in (BetaSource.FIXED, BetaSource.RANDOM):
                betas = self.fixed_betas if source == BetaSource.FIXED else {}
                tables[f"Frequentist, {name}"] = corrected(self._frequentist(betas, level)).table
        tables["Non-specific"] = uncorrected(self._frequentist({}, level)).table
        every = pd.concat(tables, names=["analysis"]).reset_index("analysis")
        return model, every.reset_index(drop=True)

    def over_fixed_beta(
        self, name: str, sides: tuple[int, ...], level: float
    ) -> tuple[str, dict[str, pd.DataFrame]]:
        """The row `name` as β is set to each of `FIXED_BETAS` in some groups, the other held."""
        held = self._problem(
            BetaSource.RANDOM if self.choices.source == BetaSource.RANDOM else BetaSource.FIXED
        )
        problems, frequentist = [], {}
        for beta in FIXED_BETAS:
            logs = held.all_priors.log_mean.copy()
            logs[:, sides] = np.log(beta)
            problems.append(replace(held, all_priors=held.all_priors._replace(log_mean=logs)))
            betas = dict(zip(cells_of(self.analysis), np.exp(logs).ravel().tolist(), strict=True))
            table = corrected(self._frequentist(betas, level)).table
            frequentist[beta] = table.set_index("stratum").loc[[name]].iloc[0]
        model, rows = self._variations(sides, lambda: problems, level)
        row = self.problem.names.index(name)
        cells = slice(None) if name == OVERALL else row
        bayesian = {
            beta: each.iloc[row]
            for beta, problem, each in zip(FIXED_BETAS, problems, rows, strict=True)
            if model == HIERARCHICAL or not problem.under(model).ruled_out[cells].any()
        }
        return model, {
            "Frequentist": _curve("beta", frequentist),
            "Bayesian": _curve("beta", bayesian),
        }

    def over_correlation(self, name: str, level: float) -> tuple[str, pd.DataFrame]:
        def problems() -> list[BayesianProblem]:
            priors = (self.problem.all_priors._replace(correlation=each) for each in CORRELATIONS)
            return [replace(self.problem, all_priors=each) for each in priors]

        model, rows = self._variations("correlation", problems, level)
        row = self.problem.names.index(name)
        values = {at: each.iloc[row] for at, each in zip(CORRELATIONS, rows, strict=True)}
        return model, _curve("correlation", values)

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords of `bayesian_ve` that pose this problem."""
        return {
            "beta": self._beta(self.choices.source),
            **self.accuracy,
            "seed": self.choices.seed,
            "overall": "standardized" if self.problem.with_overall else None,
            **dict(zip(("group", "reference"), groups_of(self.analysis), strict=True)),
        }

    def gibbs(self, progress: Progress) -> tuple[Posterior, Sketch, list[Note]]:
        """The Gibbs sampler's posterior, the direct sampler's, and any caution on the chains."""
        table, draws = self.analysis.data.table, min(self.draws, 100_000)
        result = bayesian_ve(
            table, sampler="gibbs", draws=draws, progress=progress, **self.arguments
        )
        direct = sample_posterior(self.problem, "published", self.draws, self.choices.seed)
        cautions = [note for note in result.notes if note.subject == CONVERGENCE]
        return result.posterior, direct.sketch(), cautions

    def _beta(self, source: str) -> BetaPrior | PooledPrior | dict[CellKey, float] | float:
        if source == BetaSource.POOL and self.choices.pool:
            return self.choices.pool
        if source == BetaSource.PRIOR:
            return self.choices.prior(cells_of(self.analysis))
        return self.fixed_betas if source == BetaSource.FIXED else 1.0

    def _problem(self, source: str) -> BayesianProblem:
        analysis = self.analysis
        with_overall = analysis.of(EstimateChoices).overall is not None
        table, beta = analysis.data.table, self._beta(source)
        return pose(table, beta, with_overall, *groups_of(analysis), HIERARCHICAL, self.accuracy)[0]

    def _variations(
        self, key: object, problems: Callable[[], list[BayesianProblem]], level: float
    ) -> tuple[str, list[pd.DataFrame]]:
        """Estimates for variations on the analysis, all under one model, changed if any drifts."""
        if key not in self._kept:
            self._kept[key] = self._sampled(problems(), self.main.model)
        model, sketches = self._kept[key]
        return model, [each.estimates(level) for each in sketches]

    def _sampled(self, problems: list[BayesianProblem], model: str) -> tuple[str, list[Sketch]]:
        draws = min(self.draws, max(_SIDE_VALUES // len(self.problem.counts.strata), 20_000))
        sketches, seed = [], self.choices.seed
        for problem in problems:
            posterior = sample_posterior(problem, model, draws, seed)
            is_checked = model == "published" and self.wanted in _FALLBACKS
            if is_checked and ModelChecks(posterior, seed).drifted_rows:
                return self._sampled(problems, _FALLBACKS[self.wanted])
            sketches.append(posterior.sketch())
        return model, sketches

    def _frequentist(self, betas: dict[CellKey, float], level: float) -> Analysis:
        """The analysis with the published settings, whatever the other pages use."""
        overall = "standardized" if self.problem.with_overall else None
        beta = BetaChoices().with_values(betas)
        choices = EstimateChoices(*groups_of(self.analysis), overall, "delta", beta=beta)
        return replace(self.analysis, level=level).using(choices, BiasChoices())


def _curve(name: str, rows: "dict[float, pd.Series[float]]") -> pd.DataFrame:
    values = [(point, *row) for point, row in rows.items()]
    return pd.DataFrame(values, columns=[name, "ve", "lower", "upper"], dtype=float)

"""What follows a prior while it is dragged: posteriors at a few values, and curves between."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.bayesian.section import BayesianSection
from vecore.analyses.estimate.choices import cells_of
from vecore.base.arrays import Array
from vecore.base.wording import estimate, sampled_chance
from vecore.display.densities import densities
from vecore.display.frames import UNKNOWN, Frames, Text, between, knots, ve_between, words
from vecore.stats.bayesian.posing import as_taken_by
from vecore.stats.bayesian.posterior import HIERARCHICAL
from vecore.stats.bayesian.prior import cell_priors
from vecore.stats.bayesian.summaries import shortest_interval
from vecore.stats.bayesian.without_tests import PlainProblem

MOST_STRATA, MOST_HIERARCHICAL = 10, 30  # With more, a prior acts when it is let go.
_DRAWS, _VALUES = 2**15, 2**18  # At each knot: the most draws, and the most draws times strata.
_KNOTS = 9


def prior_frames(
    section: BayesianSection, chosen: Callable[[float], BayesChoices], values: Array, log: bool
) -> Frames | None:
    """Under the model that leads now."""
    draws, result, level = section.draws, section.result, section.level
    model, problem, shortest = draws.main.model, draws.problem, section.choices.shortest
    strata, threshold = len(problem.counts.strata), section.analysis.threshold
    if isinstance(problem, PlainProblem):
        strata = problem.plain.model.work
    if strata > (MOST_HIERARCHICAL if model == HIERARCHICAL else MOST_STRATA):
        return None
    at, few = knots(values, _KNOTS, log=log), min(_DRAWS, _VALUES // strata, draws.draws)
    few = (
        min(few, _DRAWS // 4) if isinstance(problem, PlainProblem) and problem.biases.has() else few
    )
    found, chances, figures = [], [], {}
    for knot in at.tolist():
        prior = chosen(knot).prior(cells_of(draws.analysis))
        if isinstance(problem, PlainProblem):
            prior = as_taken_by(problem.plain, prior)
        priors = cell_priors(prior, problem.all_counts, draws.analysis.data.table)
        moved = replace(problem, all_priors=priors)
        posterior = moved.posterior(model, few, section.choices.seed, first_of=draws.draws)
        rows = posterior.estimates(level)
        if shortest:
            rows[["lower", "upper"]] = [shortest_interval(x, level) for x in posterior.ordered()]
        centres = posterior.ve.mean(axis=1), *posterior.quantiles(0.5, 0.25)
        found.append([*centres, rows["lower"], rows["upper"]])
        chances.append((posterior.ve > threshold).mean(axis=1))
        figures[knot] = densities(
            posterior, rows.set_axis(problem.names).reset_index(names="stratum"), level, ()
        )

    mean, median, quartile, lower, upper = np.moveaxis(
        ve_between(at, np.array(found), values, log=log), 1, 0
    )
    centre = np.where(problem.gives_median(model, mean, median, quartile), median, mean)
    chance = np.clip(between(at, np.array(chances), values, log=log), 0, 1)
    numbers, places = np.stack([centre, lower, upper], axis=-1), result.table["stratum"].tolist()
    texts: dict[str, Text] = {}
    for row, name in enumerate(problem.names):
        place = f"table {places.index(name) + 1}"
        texts[f"{place} 1"] = [words(estimate(*each) for each in numbers[:, row].tolist())]
        texts[f"{place} 2"] = [words(map(sampled_chance, chance[:, row].tolist()))]
        texts[f"{place} 3"] = [UNKNOWN]  # The published model's, where it stands beside.
    sentences = (
        result.sentence_for(each, last, section.condition, threshold, shortest)
        for each, last in zip(numbers, chance[:, -1], strict=True)
    )
    return Frames((values,), texts | {"answer": [words(sentences)]}, {"figure": figures})

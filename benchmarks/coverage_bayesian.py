"""The intervals of the Bayesian models in the simulated studies, with β known."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from benchmarks.coverage_scenarios import BETAS, EFFICACIES, Scenario, Trial
from vecore.stats.bayesian.posterior import BayesianProblem, sample_posterior
from vecore.stats.bayesian.prior import CellPriors

STRATA, TESTS = (1, 3, 10, 30, 100), (3, 10, 30)
STUDIES = {"hierarchical": 300, "published": 20}
DRAWS = 1000


def trials(model: str) -> Iterator[Trial]:
    for each in product(STRATA, TESTS, EFFICACIES, BETAS):
        scenario = Scenario(*each, varied=True)
        every, limits = scenario.simulate(STUDIES[model]), []
        log_beta = np.log(scenario.beta) * np.ones(every.size.shape)
        priors = CellPriors(log_beta, np.zeros(log_beta.shape), 0.0)
        for study in range(STUDIES[model]):
            arrays = {x: getattr(every, x)[study] for x in ("cases", "tested", "positive")}
            problem = BayesianProblem(replace(every, **arrays), priors, True)
            posterior = sample_posterior(problem, model, DRAWS, study)
            limits.append(posterior.quantiles(0.025, 0.975)[:, -1])
        yield Trial(model, scenario.name, scenario.truth, np.array(limits).T)

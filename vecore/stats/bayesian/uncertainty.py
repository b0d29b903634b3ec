"""How much of a posterior's uncertainty comes from random error, and from each prior."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from vecore.stats.bayesian.posterior import FARTHEST, BayesianProblem, Posterior

_DRAWS = 8192


def shares_table(variances: Mapping[str, float]) -> pd.DataFrame:
    shares = pd.Series(variances) / sum(variances.values())
    return shares.sort_values(ascending=False).rename_axis("source").reset_index(name="share")


def at_best_guesses(problem: BayesianProblem) -> BayesianProblem:
    fixed = problem.all_priors._replace(log_sd=0 * problem.all_priors.log_sd)
    return replace(problem, all_priors=fixed, pool=(), share_priors={})


def validation_shares(posterior: Posterior) -> pd.DataFrame:
    """A prior brings what it alone adds to chance. The log ratio's tails can have no bound, so
    its spread is read off its central 80%."""

    def spread(problem: BayesianProblem) -> float:
        ends = np.quantile(1 - problem.posterior(posterior.model, _DRAWS, 0).ve[-1], [0.1, 0.9])
        return float(np.ptp(np.log(np.maximum(ends, 1 / FARTHEST))) ** 2)

    problem, fixed = posterior.problem, at_best_guesses(posterior.problem)
    alone = {"β": replace(problem, share_priors={})} if problem.all_priors.log_sd.any() else {}
    for parameter, prior in problem.share_priors.items():
        alone[parameter.name(problem.all_counts.names)] = replace(
            fixed, share_priors={parameter: prior}
        )
    chance = spread(fixed)
    return shares_table(
        {"chance": chance} | {x: max(spread(y) - chance, 0) for x, y in alone.items()}
    )

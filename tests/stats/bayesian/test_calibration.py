"""Simulation-based calibration: a truth drawn from the prior ranks uniformly in its posterior."""

import numpy as np
import pytest
from scipy import stats

import vecore
from tests.builders import counts
from vecore.stats.bayesian.bayesian_ve import pose
from vecore.stats.bayesian.posterior import sample_posterior

MEAN, SD, CORRELATION, PEOPLE = 0.7, 0.8, 0.6, 300


def simulated_study(random):
    """The published model as written, with η drawn and not integrated out."""
    scores = CORRELATION**0.5 * random.normal() + (1 - CORRELATION) ** 0.5 * random.normal(size=2)
    beta = np.exp(MEAN + SD * scores)
    attack, share, eta = random.random((3, 2))
    eta *= np.minimum(1, 1 / beta)
    cases = random.binomial(PEOPLE, attack)
    true = random.binomial(cases, share)
    positive = random.binomial(true, beta * eta)
    tested = positive + random.binomial(cases - true, eta)
    risk = attack * share
    return np.column_stack([[PEOPLE] * 2, cases, tested, positive]), (1 - risk[0] / risk[1], *beta)


@pytest.mark.slow
def test_ranks_are_uniform():
    random, ranks = np.random.default_rng(0), []
    prior = vecore.BetaPrior(MEAN, SD, CORRELATION)
    while len(ranks) < 300:
        cells, truth = simulated_study(random)
        if cells[:, 2].all():  # Choosing by the data alone keeps ranks uniform.
            problem, _ = pose(counts(cells), prior, False, None, None)
            posterior = sample_posterior(problem, "published", 500, len(ranks))
            draws = np.vstack([posterior.ve, posterior.beta[0]])
            ranks.append((draws < np.array(truth)[:, None]).mean(axis=1))
    for each in np.array(ranks).T:
        assert stats.kstest(each, "uniform").pvalue > 0.01

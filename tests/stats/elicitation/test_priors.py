"""Fits and pools, against Table 8.5 of Halloran et al. (2010) and plain sampling."""

import numpy as np
import pytest
from scipy import stats

import vecore
from tests.builders import counts, row, said
from vecore.analyses.catalog import new_analysis
from vecore.analyses.estimate.choices import cells_of
from vecore.stats.elicitation import feedback
from vecore.stats.elicitation.answer import QUARTILES, Answer
from vecore.stats.elicitation.meeting import Meeting


def test_quartiles_are_met():
    prior = Answer(QUARTILES, quartiles=(2, 1.6, 2.5)).fit()
    quartiles = stats.lognorm(prior.log_sd, scale=np.exp(prior.log_mean)).ppf([0.25, 0.5, 0.75])
    assert quartiles == pytest.approx([1.6, 2, 2.5])


def test_chips_keep_their_mean_and_spread():
    histogram = stats.rv_histogram(([1, 6, 3], np.log([1, 1.4, 2, 4])), density=False)
    prior = vecore.fit_chips([1, 1.4, 2, 4], [1, 6, 3])
    assert (prior.log_mean, prior.log_sd) == pytest.approx((histogram.mean(), histogram.std()))


def test_three_of_the_four_published_ranges_are_asymmetric():
    assert Answer(range=(1.2, 1, 2.5)).mirrored() == pytest.approx((1.2, 0.58, 2.5), abs=0.005)
    assert Answer(range=(2, 1, 3.5)).mirrored() == pytest.approx((2, 1, 4))
    assert Answer(range=(1.6, 1, 3.5)).mirrored()
    assert Answer(range=(3, 2, 4.5)).mirrored() is None


def test_the_published_ranges_give_the_posterior(texas):
    analysis = new_analysis()
    pool = analysis.of(Meeting).panel.combined(cells_of(analysis))
    assert pool.priors[0].correlation == pytest.approx(0.9)
    assert row(vecore.bayesian_ve(texas, beta=pool)) == pytest.approx((0.63, 0.31, 0.85), abs=0.008)


def test_the_scatter_has_the_chance_that_was_said():
    betas, best = feedback.scatter(0.8, [Answer(range=(2, 1, 4)), Answer()], points=100_000)
    assert ((betas[:, 0] > best[0]) == (betas[:, 1] > best[1])).mean() == pytest.approx(
        0.8, abs=0.005
    )


@pytest.mark.parametrize("correlations", [(0, 0.9), (1, 0.5)])
def test_a_pool_is_a_mixture_that_the_counts_reweight(correlations):
    """Against rejection sampling of the neutral model, from the mixture itself."""
    cells = np.array([(2000, 100, 50, 10), (2000, 200, 90, 45)])
    people, cases, tested, positive = cells.T
    random, size = np.random.default_rng(0), 10**6
    second = random.random((size, 1)) < 0.75
    mean, sd, rho = (
        np.where(second, 1.2, -0.3),
        np.where(second, 0.3, 0.5),
        np.where(second, *correlations[::-1]),
    )
    scores = rho**0.5 * random.normal(size=(size, 1)) + (1 - rho) ** 0.5 * random.normal(
        size=(size, 2)
    )
    beta = np.exp(mean + sd * scores)
    share = random.beta(positive + 1, tested - positive + 1, (size, 2))
    selection = beta * (1 - share) + share
    kept = (
        random.beta(tested + 1, cases - tested + 1, (size, 2)) < np.minimum(beta, 1) / selection
    ).all(1)
    risk = (random.beta(cases + 1, people - cases + 1, (size, 2)) * share / selection)[kept]
    ve = 1 - risk[:, 0] / risk[:, 1]

    priors = [
        vecore.BetaPrior(-0.3, 0.5, correlations[0]),
        vecore.BetaPrior(1.2, 0.3, correlations[1]),
    ]
    result = vecore.bayesian_ve(
        counts(cells), beta=vecore.pool_priors(priors, [1, 3]), model="neutral"
    )
    assert result.posterior.problem.pool_weights[1] == pytest.approx(second[kept].mean(), abs=0.004)
    assert row(result) == pytest.approx((ve.mean(), *np.quantile(ve, [0.025, 0.975])), abs=0.006)
    assert said(result, "their weights move")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: vecore.fit_chips([1, 2, 4], [0, 9]), "two bins or more"),
        (lambda: vecore.fit_chips([1, 2], [1, 1]), "rising edges"),
        (lambda: vecore.pool_priors([vecore.BetaPrior(0, 1)], [0]), "all zero"),
        (lambda: vecore.pool_priors([vecore.BetaPrior(0, 1)], [1, 1]), "Give one each"),
        (lambda: vecore.pool_priors([]), "one BetaPrior or more"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(vecore.InputError, match=message):
        make()


@pytest.mark.parametrize("model", ["published", "neutral"])
def test_a_crowd_is_sampled_as_its_few_distinct_priors_are(texas, model):
    """Up to ten priors get a sampler each, which is checked above. More share one grid."""
    few = [
        vecore.fit_prior(1.2, 1, 2.5, skewed=True),
        vecore.BetaPrior(-0.5, 0.6, 0.9),
        vecore.BetaPrior(1.2, 0.3, 1.0),
        vecore.BetaPrior(0.5, 4.0, 0.5),  # Too wide for the grid.
    ]
    apart, crowd = (
        vecore.bayesian_ve(texas, beta=vecore.pool_priors(few * n), model=model, draws=200_000)
        for n in (1, 3)
    )
    assert crowd.posterior.problem.neutral_crowd.misfits.tolist() == [False, False, False, True] * 3
    weights = crowd.posterior.problem.pool_weights.reshape(3, 4).sum(axis=0)
    assert weights == pytest.approx(apart.posterior.problem.pool_weights, abs=0.002)
    assert row(crowd) == pytest.approx(row(apart), abs=0.004)
    assert np.log(crowd.beta_draws).mean().tolist() == pytest.approx(
        np.log(apart.beta_draws).mean().tolist(), abs=0.01
    )

"""Posteriors worked out apart from vecore: for Texas by grids, importance sampling and JAGS."""

import numpy as np
import pytest

import vecore
from tests.builders import counts, numbers, row, said, texas_best_guess, texas_prior

MOSTLY_TESTED = (5000, 400, 320, 64), (5000, 900, 720, 432)
OVERRULED = vecore.BetaPrior(
    {"vaccinated": 0.53, "unvaccinated": 1.10}, {"vaccinated": 0.32, "unvaccinated": 0.25}, 0.9
)
TEXAS = [
    (
        texas_prior(),
        [
            (0.755, 0.07, 0.994),
            (0.628, 0.080, 0.927),
            (0.492, -0.151, 0.869),
            (0.630, 0.299, 0.850),
        ],
    ),
    (
        texas_prior(0),
        [
            (0.672, -0.52, 0.995),
            (0.608, -0.092, 0.935),
            (0.466, -0.380, 0.886),
            (0.604, 0.153, 0.861),
        ],
    ),
    (
        texas_best_guess(),
        [
            (0.763, 0.126, 0.994),
            (0.631, 0.101, 0.925),
            (0.496, -0.125, 0.866),
            (0.635, 0.325, 0.846),
        ],
    ),
    (
        1,
        [
            (0.838, 0.417, 0.996),
            (0.731, 0.395, 0.940),
            (0.635, 0.249, 0.893),
            (0.730, 0.530, 0.878),
        ],
    ),
]


@pytest.mark.parametrize(("beta", "expected"), TEXAS)
def test_texas(texas, beta, expected):
    found = numbers(vecore.bayesian_ve(texas, beta=beta, draws=1_000_000))
    # Rounding, and the Monte Carlo error of both sides, which is largest in the long lower tail.
    tolerance = np.array([[0.002, 0.015, 0.002]] + [[0.002, 0.006, 0.002]] * 3)
    assert (np.abs(found - expected) < tolerance).all()


def test_on_texas_the_models_agree(texas):
    result = vecore.bayesian_ve(texas, beta=texas_prior(), model="neutral", draws=500_000)
    assert row(result) == pytest.approx((0.635, 0.306, 0.852), abs=0.003)
    assert not said(result, "models differ")
    assert not said(result, "conflict with")


def test_the_counts_overrule_the_prior():
    result = vecore.bayesian_ve(counts(MOSTLY_TESTED), beta=OVERRULED)
    assert row(result) == pytest.approx((0.778, 0.701, 0.844), abs=0.002)
    assert "The counts conflict with the prior" in result.notes[0]


@pytest.mark.slow
def test_the_published_model_drifts_over_many_strata():
    table = counts(*[((4000, 800, 40, 6), (4000, 1000, 50, 22))] * 30)
    prior = vecore.BetaPrior(np.log(2), 0.4, 0.9)
    published, neutral = (
        vecore.bayesian_ve(table, beta=prior, model=model) for model in ("published", "neutral")
    )
    assert row(published) == pytest.approx((0.474, 0.405, 0.547), abs=0.002)
    assert row(neutral) == pytest.approx((0.739, 0.677, 0.791), abs=0.002)
    assert row(vecore.bayesian_ve(table, beta=2))[0] == pytest.approx(0.742, abs=0.002)
    assert "trust the neutral model" in published.notes[0]
    assert said(published, "strata are sparse")
    assert not said(published, "conflict with")


@pytest.mark.parametrize("correlation", [0, 0.9])
def test_counts_in_the_millions_leave_the_prior_cut_to_the_feasible_range(correlation):
    """In the limit a and q are known, so rejection sampling from the prior is exact."""
    cells = np.array([(5000, 400, 200, 40), (5000, 900, 500, 300)])
    people, cases, tested, positive = cells.T
    covariance = 0.5**2 * np.array([[1, correlation], [correlation, 1]])
    beta = np.exp(np.random.default_rng(0).multivariate_normal([0.6, 1.1], covariance, 10**6))
    negative = tested - positive
    beta = beta[
        ((beta >= positive / (cases - negative)) & (beta <= (cases - positive) / negative)).all(1)
    ]
    risk = cases / people * positive / (beta * negative + positive)
    ve = 1 - risk[:, 0] / risk[:, 1]

    prior = vecore.BetaPrior({"vaccinated": 0.6, "unvaccinated": 1.1}, 0.5, correlation)
    result = vecore.bayesian_ve(counts(cells * 10**5), beta=prior, model="neutral")
    assert row(result) == pytest.approx((ve.mean(), *np.quantile(ve, [0.025, 0.975])), abs=0.002)
    assert not said(result, "integration did not converge")


@pytest.mark.parametrize("correlation", [0, 0.9, 1])
def test_testing_everyone_leaves_no_room_for_a_contrary_prior(correlation):
    table = counts(((10**8, 10**6, 10**6, 10**5), (10**8, 2 * 10**6, 2 * 10**6, 10**6)))
    result = vecore.bayesian_ve(table, beta=vecore.BetaPrior(3, 0.1, correlation), draws=2000)
    assert row(result)[0] == pytest.approx(0.9, abs=0.001)
    assert result.beta_draws.to_numpy() == pytest.approx(1, abs=0.001)
    assert not said(result, "integration did not converge")


@pytest.mark.parametrize(
    ("table", "beta"),
    [
        (vecore.sample("texas_2000"), texas_prior()),
        (vecore.sample("texas_2000"), texas_best_guess()),
        (counts(MOSTLY_TESTED), OVERRULED),
        (
            counts(((90, 120, 20, 5), (90, 30, 30, 20)), ((50, 0, 0, 0), (60, 9, 3, 3))),
            vecore.BetaPrior(-0.3, 0.5, 1),
        ),
    ],
)
@pytest.mark.slow
def test_the_two_samplers_agree(table, beta):
    gibbs = vecore.bayesian_ve(table, beta=beta, sampler="gibbs", draws=64_000, chains=32, thin=6)
    direct = vecore.bayesian_ve(table, beta=beta)
    error = np.hypot(gibbs.summary["mc_error"], direct.summary["mc_error"])
    assert ((gibbs.table["ve"] - direct.table["ve"]).abs() < 4 * error).all()
    below = (gibbs.draws["Overall"].to_numpy()[:, None] < row(direct)[1:]).mean(axis=0)
    assert below == pytest.approx([0.025, 0.975], abs=0.01)
    assert not said(gibbs, "converged")

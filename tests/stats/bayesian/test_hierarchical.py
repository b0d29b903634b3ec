"""The hierarchical model, and the cautions that lead to it."""

import numpy as np
import pytest
from scipy import stats

import vecore
from tests.builders import counts, row, said
from tests.stats.bayesian.test_reference import texas_prior
from tests.stats.validation.test_mover import TEN_STRATA, TEXAS

SMALL_CELLS = counts(*[((500, 20, 4, 1), (500, 30, 8, 5))] * 30)


def hierarchical(table, **options):
    return vecore.bayesian_ve(table, model="hierarchical", **options)


@pytest.mark.parametrize(
    ("table", "beta", "expected"),
    [
        (TEXAS, 1, (0.805, 0.604, 0.925)),
        (TEXAS, texas_prior(), (0.747, 0.420, 0.910)),
        (TEN_STRATA, 1, (0.882, 0.760, 0.953)),
    ],
)
def test_figures_from_a_separate_sampler(table, beta, expected):
    assert row(hierarchical(table, beta=beta)) == pytest.approx(expected, abs=0.006)


def test_against_importance_sampling_from_the_prior():
    """The model as docs/methods.md states it, with no grid."""
    random, draws, risks = np.random.default_rng(1), 200_000, []
    for side in (0, 1):
        size, cases, tested, positive = TEN_STRATA.iloc[side::2, 2:].to_numpy().T[..., None]
        mean, kappa = random.beta(0.5, 0.5, draws), 1 / random.beta(1, 3, draws) - 1
        a, b = mean * kappa + 1e-12, (1 - mean) * kappa + 1e-12
        weight = stats.betabinom.pmf(positive, tested, a, b).prod(axis=0)
        kept = random.choice(draws, draws, p=weight / weight.sum())
        share = random.beta(a[kept] + positive, b[kept] + tested - positive)
        attack = random.beta(cases + 0.05, size - cases + 0.05, share.shape)
        risks.append((attack * share).sum(axis=0))
    expected = np.quantile(1 - risks[0] / risks[1], [0.5, 0.025, 0.975])
    assert row(hierarchical(TEN_STRATA)) == pytest.approx(expected, abs=0.004)


def test_the_default_stays_and_its_caution_names_the_remedy():
    result = vecore.bayesian_ve(TEN_STRATA)
    assert result.posterior.model == "published"
    assert said(result, "the hierarchical model")


def test_a_cell_without_tests_borrows_and_says_so():
    result = hierarchical(
        counts(*[((900, 90, 30, 6), (900, 90, 30, 18))] * 5, [(900, 90, 0, 0)] * 2)
    )
    assert row(result, "s5")[0] == pytest.approx(2 / 3, abs=0.05)
    assert row(result, "s5")[1] < row(result, "s0")[1]
    assert said(result, "borrowed")


def test_small_cells_move_neither_beta_nor_a_pool():
    """The counts allow β up to 6.3 and 8.3."""
    prior = vecore.BetaPrior(np.log(3), 0.4, 0.9)
    beta = hierarchical(SMALL_CELLS, beta=prior, draws=20_000).beta_draws.iloc[:, 1]
    assert beta.quantile([0.05, 0.95]).tolist() == pytest.approx([1.55, 5.79], rel=0.03)
    pool = vecore.pool_priors([vecore.BetaPrior(0, 0.01), vecore.BetaPrior(np.log(4), 0.01)])
    beta = hierarchical(SMALL_CELLS, beta=pool, draws=20_000).beta_draws.iloc[:, 1]
    assert (beta > 2).mean() == pytest.approx(0.5, abs=0.02)
    neutral = vecore.bayesian_ve(SMALL_CELLS, beta=prior, model="neutral", draws=10_000)
    assert not said(neutral, "The counts conflict")
    assert said(neutral, "Its flat priors do that, and not the data")


@pytest.mark.slow
def test_stuck_chains_are_caught_though_they_agree_on_ve():
    table = counts(((500_000, 40_000, 32_000, 6400), (500_000, 90_000, 72_000, 43_200)))
    prior = vecore.BetaPrior({"vaccinated": np.log(2), "unvaccinated": np.log(3)}, 0.2, 0.5)
    result = vecore.bayesian_ve(table, beta=prior, sampler="gibbs", draws=16_000)
    assert said(result, "has not converged")
    assert not said(result, "models differ")


def test_identical_groups_have_a_ve_of_zero():
    result = vecore.bayesian_ve(counts([(1000, 100, 20, 1)] * 2))
    assert row(result)[0] == pytest.approx(0, abs=0.02)
    assert said(result, "The median is given")

"""A prior with its own spread on each side of the best guess, in every sampler."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import vecore
from tests.builders import counts
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.stats.bayesian.prior import joint_prior
from vecore.stats.validation.beta_range import BetaRange
from vecore.tables.samples import expert_answers

SAID = vecore.fit_prior(1.2, 1, 2.5, skewed=True)


def as_elicited(correlation=0.9):
    rows = expert_answers("texas_2000").set_index(["stratum", "group"]).filter(like="elicited")
    fits = {cell: vecore.fit_prior(*row, skewed=True) for cell, row in rows.iterrows()}
    return joint_prior(fits, correlation)


def last_row(result):
    return result.table[["ve", "lower", "upper"]].to_numpy()[-1]


def test_all_three_numbers_are_met_and_the_default_is_unchanged():
    z = norm.ppf(0.95)
    ends = SAID.log_mean + np.array([-z * SAID.log_sd_below, 0, z * SAID.log_sd])
    assert np.exp(ends) == pytest.approx([1, 1.2, 2.5])
    assert vecore.fit_prior(1.2, 1, 2.5) == vecore.BetaPrior(np.log(1.2), np.log(2.5) / (2 * z))


def test_the_ranges_as_elicited_give_the_reference_posterior(texas):
    """From an independent calculation of the published model under this prior."""
    result = vecore.bayesian_ve(texas, beta=as_elicited())
    assert result.table["ve"].tolist() == pytest.approx([0.789, 0.641, 0.510, 0.653], abs=0.004)
    assert last_row(result)[1:] == pytest.approx([0.342, 0.864], abs=0.006)


@pytest.mark.slow
@pytest.mark.parametrize("correlation", [0.9, 1])
def test_gibbs_agrees_with_the_direct_sampler(texas, correlation):
    direct, gibbs = (
        vecore.bayesian_ve(texas, beta=as_elicited(correlation), sampler=each, draws=20_000)
        for each in ("direct", "gibbs")
    )
    assert last_row(gibbs) == pytest.approx(last_row(direct), abs=0.025)
    ours, theirs = (np.quantile(x.beta_draws, [0.05, 0.5, 0.95], axis=0) for x in (direct, gibbs))
    assert theirs == pytest.approx(ours, rel=0.05)


@pytest.mark.parametrize("said", [(1.2, 1, 2.5), (2, 0.8, 2.4), (1.5, 1.5, 3), (3, 1.5, 3)])
@pytest.mark.parametrize("model", ["neutral", "hierarchical", None])
def test_where_the_counts_allow_any_beta_its_draws_are_the_prior(said, model):
    table = pd.DataFrame({"group": ["vaccinated", "unvaccinated"], "people": 10**5, "cases": 5000})
    keywords = {"model": model} if model else {}
    table = table.assign(tested=20, positive=8) if model else table
    result = vecore.bayesian_ve(table, beta=vecore.fit_prior(*said, skewed=True), **keywords)
    drawn = np.quantile(result.beta_draws.iloc[:, 0], [0.5, 0.05, 0.95])
    assert drawn == pytest.approx(said, rel=0.01)


def test_a_crowd_is_the_same_mixture_as_its_distinct_priors(texas):
    other = vecore.fit_prior(3, 1.5, 4, skewed=True)
    pair, crowd = (
        vecore.bayesian_ve(texas, beta=vecore.pool_priors([SAID, other] * times), draws=40_000)
        for times in (1, 6)
    )
    assert last_row(crowd) == pytest.approx(last_row(pair), abs=0.02)
    assert (len(pair.posterior.parts), len(crowd.posterior.parts)) == (2, 0)


def test_the_sliders_keep_a_asymmetric_range_asymmetric():
    cells = [("All", "vaccinated")]
    choices = BayesChoices().with_beliefs({cells[0]: BetaRange(1.2, 1, 2.5)})
    moved = choices.with_typical(cells, 2.4, None).belief(cells[0])
    assert (moved.value, moved.lower, moved.upper) == pytest.approx((2.4, 2, 5))
    assert not list(choices.misfits(cells))
    centred = BayesChoices(beliefs=choices.beliefs, as_said=False)
    assert centred.prior(cells).log_sd_below is None
    assert "centred on the best guess" in next(centred.misfits(cells))


def test_the_pull_of_a_asymmetric_prior_is_not_blamed_on_sharing_tests():
    table = counts(*[((4000, 800, 200, 30), (4000, 1000, 250, 110))] * 10)
    fits = {"vaccinated": SAID, "unvaccinated": vecore.fit_prior(3, 1, 3.5, skewed=True)}
    result = vecore.bayesian_ve(
        table, beta=joint_prior(fits, 0), model="hierarchical", draws=10_000
    )
    assert "Sharing tests" not in " ".join(result.notes)

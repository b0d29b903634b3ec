import numpy as np
import pandas as pd
import pytest
from scipy import signal, special, stats

import vecore
from tests.builders import counts, row, said, texas_prior
from vecore.stats.bayesian import diagnostics, direct, summaries
from vecore.stats.bayesian.cell_likelihood import log_beta_cdf

ORDINARY = (1000, 60, 12, 2), (1000, 150, 15, 10)


@pytest.mark.parametrize("options", [{}, {"sampler": "gibbs", "burn_in": 10}])
def test_the_seed_decides_the_draws(texas, options):
    first, again, other = (
        vecore.bayesian_ve(texas, beta=texas_prior(), draws=800, seed=seed, **options).draws
        for seed in (5, 5, 6)
    )
    pd.testing.assert_frame_equal(first, again)
    assert first.shape == (800, 4)
    assert not first.equals(other)


def test_summaries_are_those_of_the_draws(texas):
    result = vecore.bayesian_ve(texas, level=0.9)
    draws, summary = result.draws["5-9"], result.summary.set_index("stratum").loc["5-9"]
    assert row(result, "5-9") == pytest.approx(
        (draws.mean(), *draws.quantile([0.05, 0.95])), abs=1e-4
    )
    assert summary["median"] == pytest.approx(draws.median(), abs=1e-4)
    assert result.probability_above(0.5)["5-9"] == (draws > 0.5).mean()


def test_mode_and_shortest_interval_of_a_known_distribution():
    # 1 - Gamma(3)/10 has its mode at 0.8, and equal densities at the ends of its shortest interval.
    ordered = np.sort(1 - stats.gamma(3).ppf(np.linspace(0, 1, 100_002)[1:-1]) / 10)
    assert summaries.mode(ordered) == pytest.approx(0.8, abs=0.005)
    ends = stats.gamma(3).pdf(10 * (1 - np.array(summaries.shortest_interval(ordered, 0.95))))
    assert ends[0] == pytest.approx(ends[1], rel=0.01)


def test_a_zero_in_the_comparison_group_gives_the_median():
    result = vecore.bayesian_ve(counts((ORDINARY[0], (1000, 150, 15, 0)), ORDINARY))
    assert row(result, "s0")[0] == pytest.approx(result.draws["s0"].median(), abs=1e-3)
    assert result.summary["mean"].isna().tolist() == [True, False, False]
    assert said(result, "does not exist")


def test_a_stratum_without_tests_has_no_estimate():
    result = vecore.bayesian_ve(counts(((900, 50, 0, 0), ORDINARY[1]), ORDINARY))
    assert np.isnan(row(result, "s0")).all()
    assert row(result) == pytest.approx(row(result, "s1"))
    assert said(result, "No estimate for s0")


def test_an_infeasible_fixed_beta_is_warned_of():
    assert said(vecore.bayesian_ve(counts(ORDINARY), beta=50), "outside what the counts allow")


def test_grids_that_do_not_settle_say_so(texas, monkeypatch):
    monkeypatch.setattr(direct, "_FACTOR_TOLERANCE", 0)
    assert said(
        vecore.bayesian_ve(texas[:2], beta=vecore.BetaPrior(0, 1, 1)),
        "integration did not converge",
    )


def test_a_short_gibbs_run_warns_and_reports_progress(texas):
    done = []
    result = vecore.bayesian_ve(
        texas,
        beta=texas_prior(),
        sampler="gibbs",
        draws=800,
        burn_in=0,
        thin=1,
        progress=done.append,
    )
    assert "has not converged" in result.notes[0]
    assert done == sorted(done)
    assert done[-1] == 1


def test_diagnostics_of_an_autoregressive_chain():
    """With correlation 0.8, a draw is worth (1 - 0.8)/(1 + 0.8) of an independent one."""
    chains = signal.lfilter([1], [1, -0.8], np.random.default_rng(0).normal(size=(4, 50_000)))
    assert diagnostics.effective_size(chains) == pytest.approx(chains.size / 9, rel=0.05)
    assert diagnostics.r_hat(chains) < 1.001
    assert diagnostics.r_hat(chains + np.array([[0], [0], [0], [2]])) > 1.1


def test_the_far_tail_of_the_beta_distribution():
    """Against the sum of binomial terms, in logs."""
    for x in (0.48, 0.3, 0.01):
        exact = special.logsumexp(stats.binom.logpmf(np.arange(20_000, 40_000), 39_999, x))
        assert log_beta_cdf(np.log([x]), 20_000, 20_000)[0] == pytest.approx(exact, abs=0.002)


@pytest.mark.parametrize(
    ("said_by_expert", "sd"), [((2, 1, 4), 0.421), ((3, 2, 4.5), 0.2465), ((1.7, 1, 2.89), 0.323)]
)
def test_fit_prior(said_by_expert, sd):
    prior = vecore.fit_prior(*said_by_expert)
    assert (prior.log_mean, prior.log_sd) == pytest.approx(
        (np.log(said_by_expert[0]), sd), abs=5e-4
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: vecore.BetaPrior(0, 1, 1.2), "correlation must lie from 0 to 1"),
        (lambda: vecore.BetaPrior(0, 1, -0.1), "correlation must lie from 0 to 1"),
        (lambda: vecore.BetaPrior(0, {"vaccinated": -1}), "log_sd for 'vaccinated'"),
        (lambda: vecore.BetaPrior(float("nan"), 1), "finite number"),
        (lambda: vecore.fit_prior(5, 1, 4), "outside its range"),
        (lambda: vecore.fit_prior(2, 2, 2), "is empty"),
        (lambda: vecore.fit_prior(1, 0, 2), "above 0"),
    ],
)
def test_bad_priors(make, message):
    with pytest.raises(vecore.InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"beta": vecore.BetaPrior({"vaccinated": 0}, 1)},
            r"no log_mean for 1.5-4 \(unvaccinated\)",
        ),
        ({"draws": 10**12}, "draws must be a whole number"),
        ({"draws": 3}, "draws must be a whole number"),
        ({"seed": -1}, "seed must be"),
        ({"model": "neutral", "sampler": "gibbs"}, "for the published model"),
        ({"overall": "crude"}, "'standardized' or None"),
    ],
)
def test_bad_arguments(texas, options, message):
    with pytest.raises(vecore.InputError, match=message):
        vecore.bayesian_ve(texas, **options)


def test_only_gibbs_needs_whole_numbers():
    table = counts(((1000, 60.5, 12, 2), ORDINARY[1]))
    assert 0 < row(vecore.bayesian_ve(table))[0] < 1
    with pytest.raises(vecore.InputError, match=r"s0 \(vaccinated\) has a fractional count"):
        vecore.bayesian_ve(table, sampler="gibbs")


def test_a_published_posterior_with_two_modes_is_warned_of():
    table = counts(*[((40_000, 8000, 400, 160), (40_000, 10_000, 500, 300))] * 15)
    result = vecore.bayesian_ve(table, beta=vecore.BetaPrior(0, 0.42, 0.9), draws=10_000)
    assert "two models differ" in result.notes[0]


def test_cells_without_cases_say_nothing_about_beta():
    table = counts(((807, 316, 17, 2), (2232, 1156, 118, 53)), *[((50, 0, 0, 0),) * 2] * 5)
    result = vecore.bayesian_ve(
        table, beta=vecore.BetaPrior(0.7, 0.42, 0.9), model="neutral", draws=20_000
    )
    assert np.log(result.beta_draws).mean().to_numpy() == pytest.approx(0.7, abs=0.02)
    assert said(result, "Neither group has a positive test in s1")


@pytest.mark.parametrize("model", ["published", "hierarchical"])
@pytest.mark.slow
def test_the_stated_precision_is_the_spread_over_seeds(texas, model):
    prior = vecore.BetaPrior(0.5, 0.4, 0.9)
    runs = [
        vecore.bayesian_ve(texas, beta=prior, model=model, draws=20_000, seed=x) for x in range(30)
    ]
    spread = np.std([each.table["ve"] for each in runs], axis=0, ddof=1)
    stated = np.sqrt(np.mean([each.summary["mc_error"] ** 2 for each in runs], axis=0))
    assert ((spread / stated > 0.6) & (spread / stated < 1.6)).all()
    # What independent draws give: the mean's variance, or about π/2 times that for the median.
    worth = runs[0].draws.var().to_numpy() / spread**2
    ess = np.median([each.summary["ess"] for each in runs], axis=0)
    assert ((ess / worth > 0.25) & (ess / worth < 4)).all()
    assert worth[-1] > 20_000

"""Corrections that take a count near 0, where the log ratio is far from normal."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit, logit, xlogy

import vecore
from tests.builders import counts, row, said
from tests.stats.test_bias import COLUMNS, ONE, TABLE
from vecore.stats.bayesian.share_priors import SharePrior

APPROXIMATE = 0.02  # Between a normal approximation and a likelihood, at these sizes.
WEEKS = pd.DataFrame(
    {
        "period": [1, 1, 2, 2, 3, 3],
        "group": ["vaccinated", "unvaccinated"] * 3,
        "cases": [1, 200, 30, 80, 40, 20],
        "people": [1000, 99_000, 60_000, 40_000, 90_000, 10_000],
    }
)


def patients(*cells):
    return counts(cells, columns=COLUMNS)


def profile_lower_limit(cells, specificity):
    ratio, odds = np.geomspace(1e-3, 2, 1500)[:, None], np.geomspace(0.01, 3, 1500)
    logs = 0
    for (positive, negative), true in zip(cells, (ratio * odds, odds), strict=True):
        share = 1 - specificity / (1 + true)
        logs = logs + xlogy(positive, share) + xlogy(negative, 1 - share)
    profile = logs.max(axis=1)
    return 1 - ratio[profile > profile.max() - 1.9207].max()


@pytest.mark.parametrize(
    ("cells", "specificity"),
    [
        (((30, 970), (400, 600)), 0.971),
        (((25, 75), (40, 60)), 0.75),
        (((10, 90), (40, 60)), 0.9),
        (((3, 97), (40, 60)), 0.97),
    ],
)
def test_the_lower_limit_is_near_the_profile_likelihoods(cells, specificity):
    _, lower, upper = row(vecore.case_control_ve(patients(*cells), specificity=specificity))
    assert lower == pytest.approx(profile_lower_limit(cells, specificity), abs=APPROXIMATE)
    assert upper == 1


@pytest.mark.parametrize("sensitivity", [0.999, 0.8, 0.6])
def test_an_error_that_is_alike_on_both_sides_gives_a_zero_no_significance(sensitivity):
    table = patients((0, 100), (3, 80))
    assert row(vecore.case_control_ve(table))[1] < 0
    assert row(vecore.case_control_ve(table, record_sensitivity=sensitivity))[1] < 0


def test_a_prior_that_reaches_the_edge_against_drawn_shares():
    random, (lower, best, upper) = np.random.default_rng(0), logit([0.8, 0.88, 0.93])
    scores = random.normal(size=400_000) / 1.6448536
    false = 1 - expit(best + scores * np.where(scores < 0, best - lower, upper - best))
    false = false[false < 0.16]
    shares = random.beta([[40.5], [160.5]], [[210.5], [390.5]], (2, len(false)))
    odds = np.maximum(shares - false, 0) / (1 - shares)
    result = vecore.bayesian_ve(ONE, specificity=(0.88, 0.8, 0.93))
    expected = 1 - np.quantile(odds[0] / odds[1], [0.5, 0.975, 0.025])
    assert row(result) == pytest.approx(expected, abs=APPROXIMATE)
    assert said(result, "those draws were left out")


def test_a_asymmetric_range_is_taken_as_said():
    found = SharePrior(0.85, 0.75, 0.95).at_scores(np.array([-1.6448536, 0, 1.6448536]))
    assert found == pytest.approx([0.75, 0.85, 0.95])


def test_a_tipping_point_just_short_of_the_edge():
    points = vecore.case_control_ve(patients((22, 978), (30, 970))).tipping_points(0.9)
    found = points.set_index(["bias", "quantity"]).loc[("the test's specificity", "ve"), "falls_to"]
    ratio = 0.1 * 978 / 970  # Solves (22 - 1000f) / (30 - 1000f) = ratio, for f.
    assert 1 - found == pytest.approx((22 - 30 * ratio) / (1 - ratio) / 1000, abs=1e-6)


def test_a_week_of_low_coverage_limits_the_records_specificity():
    with pytest.raises(vecore.InputError, match=r"from 99\.0% to 100%"):
        vecore.cohort_ve(WEEKS, record_specificity=0.95)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (WEEKS, {}),
        (WEEKS, {"within_periods": False}),
        (counts(((1000, 1), (1000, 10))).rename(columns={"people": "person_time"}), {}),
    ],
)
def test_without_priors_the_posterior_has_the_estimators_interval(table, options):
    expected = row(vecore.cohort_ve(table, **options))
    assert row(vecore.bayesian_ve(table, **options)) == pytest.approx(expected, abs=0.003)


def test_strata_are_drawn_independently():
    draws = np.log(1 - vecore.bayesian_ve(TABLE).draws).corr().to_numpy()
    assert draws[0, 1] == pytest.approx(0, abs=0.01)
    assert draws[2, :2] @ draws[2, :2] == pytest.approx(1, abs=0.01)


def test_a_validation_set_limits_the_tests_accuracy():
    table = counts(((2000, 400, 100, 5), (2000, 600, 100, 12)))
    with pytest.raises(vecore.InputError, match=r"from 94\.6% to 100%"):  # 1 - 5.5/101.
        vecore.bayesian_ve(table, model="hierarchical", specificity=0.7)
    result = vecore.bayesian_ve(table, model="hierarchical", specificity=(0.97, 0.9, 0.99))
    assert said(result, "cut off at 94.6%")


def test_with_many_tests_beta_brings_nearly_all_of_the_doubt():
    table = counts(((10**6, 10**5, 10**4, 1000), (10**6, 10**5, 10**4, 2000)))
    result = vecore.bayesian_ve(table, model="hierarchical", beta=vecore.BetaPrior(0, 0.3))
    assert result.uncertainty.set_index("source")["share"]["β"] > 0.98


def test_a_small_zero_is_not_certain():
    table = counts(((10, 0), (10_000, 300)), ((10_000, 30), (10_000, 30)))
    assert vecore.cohort_ve(table).prevented["lower"].iloc[-1] < 0
    alike = vecore.validation_ve(counts(((2000, 600, 4, 0), (2000, 600, 400, 120))))
    assert (alike.other_illness["lower"] < 1).all()


def test_cases_prevented_come_from_the_corrected_risks():
    table = counts(((950, 27), (1050, 93)))  # Truly 20 and 100 of 1,000, with 15% and 10% astray.
    result = vecore.cohort_ve(table, record_sensitivity=0.85, record_specificity=0.9, beta=0.5)
    assert result.prevented["per_1000"].iloc[-1] == pytest.approx(160)


@pytest.mark.parametrize("specificity", [0.85, 0.81, 0.8])
def test_cases_prevented_as_a_corrected_risk_vanishes_against_a_bootstrap(specificity):
    drawn = np.random.default_rng(0).multinomial(2000, [0.01, 0.49, 0.04, 0.46], 100_000)
    recorded = drawn.reshape(-1, 2, 2)
    other = recorded[:, 1] / specificity
    risks = [x[:, 0] / x.sum(axis=1) for x in (recorded.sum(axis=1) - other, other)]
    result = vecore.cohort_ve(counts(((1000, 20), (1000, 80))), record_specificity=specificity)
    expected = 1000 * np.quantile(risks[1] - risks[0], 0.025)
    assert result.prevented["lower"].iloc[-1] == pytest.approx(expected, abs=4)  # Of about 75.


@pytest.mark.parametrize("overall", ["standardized", "crude", "mean_ratio", "mantel_haenszel"])
def test_the_overall_of_one_stratum_is_that_stratum(overall):
    table = counts(((1000, 20), (1000, 80)))
    found = vecore.cohort_ve(table, record_sensitivity=0.52, overall=overall).table
    assert found["lower"].tolist() == pytest.approx([0.934] * 2, abs=0.005)  # Profile likelihood.


def test_an_overall_that_is_vaguer_than_every_stratum_is_explained():
    table = counts(((1000, 20), (1000, 80)), ((1000, 20), (3000, 200)))
    result = vecore.cohort_ve(table, record_sensitivity=0.52)
    assert result.table["lower"].idxmin() == 2
    assert said(result, "below that of every stratum")
    steady = vecore.cohort_ve(table, record_sensitivity=0.52, overall="mantel_haenszel")
    assert steady.table["lower"].idxmin() != 2
    assert not said(vecore.cohort_ve(table, record_sensitivity=0.9), "every stratum")


def test_a_correction_that_leaves_no_case_says_so():
    table = patients((5, 95), (10, 190))
    assert said(vecore.case_control_ve(table, specificity=0.95), "the very edge")
    with pytest.raises(vecore.InputError, match="the very edge"):
        vecore.bayesian_ve(table, specificity=0.95)


def test_a_posterior_without_bound_has_no_limit_and_no_mean():
    result = vecore.bayesian_ve(patients((60, 340), (30, 570)), specificity=0.96)
    assert row(result)[1] == -np.inf
    assert result.summary["mean"].isna().all()


def test_the_least_accuracy_that_a_message_names_is_allowed():
    texas, options = vecore.sample("texas_2000"), {"model": "hierarchical", "draws": 1000}
    with pytest.raises(vecore.InputError, match=r"from 40\.8%"):
        vecore.bayesian_ve(texas, sensitivity=0.407, **options)
    assert np.isfinite(row(vecore.bayesian_ve(texas, sensitivity=0.408, **options))).all()


def test_cases_with_no_time_at_risk_are_ruled_out():
    table = counts(((600, 20), (400, 80))).rename(columns={"people": "person_time"})
    with pytest.raises(vecore.InputError, match=r"an empty group.*from 60\.1%"):
        vecore.cohort_ve(table, record_sensitivity=0.6)


@pytest.mark.parametrize("specificity", [0.995, 0.99, 0.953, 20 / 21])
def test_cases_prevented_where_everyone_unvaccinated_fell_ill(specificity):
    table = counts(((600, 1), (20, 20)))
    lower = vecore.cohort_ve(table, record_specificity=specificity).prevented["lower"].iloc[-1]
    assert lower == pytest.approx(1000 * 20 / (20 + 1.96**2), abs=8)  # Wilson's, for 20 of 20.


def test_a_correction_that_empties_a_group_is_refused_and_one_near_that_is_cautioned():
    table = counts(((800, 20), (200, 5)), ((1000, 50), (1000, 100)))
    with pytest.raises(vecore.InputError, match="an empty group"):
        vecore.cohort_ve(table, record_sensitivity=0.8)
    table = patients((0, 100), (20, 100))  # 57% leaves 24.6 of 100 controls, and 58% 27.6.
    assert said(vecore.case_control_ve(table, record_sensitivity=0.57), "over three quarters")
    assert not said(vecore.case_control_ve(table, record_sensitivity=0.58), "over three quarters")


def test_an_overall_that_equals_a_stratum_is_not_called_vaguer():
    table = counts(((100, 0), (20, 0)), ((100, 10), (100, 20)))
    assert not said(vecore.cohort_ve(table, record_sensitivity=0.99), "every stratum")


def test_a_stratum_below_zero_by_chance_stays_in_overall():
    def strata(*cells):
        tables = (patients(x, (40, 60)).assign(stratum=n) for n, x in enumerate(cells))
        return pd.concat(tables, ignore_index=True)

    # With 95%, 3 and 12 positives of 100 leave -2 and 7, and 40 leave 35, each over .95.
    found = vecore.case_control_ve(strata((3, 97), (12, 88)), specificity=0.95)
    assert found.table["ve"].iloc[[0, -1]].tolist() == pytest.approx([1, 1 - 5 * 60 / (185 * 35)])
    posterior = vecore.bayesian_ve(strata((3, 97), (12, 88)), specificity=0.95, draws=10_000)
    assert all(said(x, "In 0, the correction leaves fewer than 0") for x in (found, posterior))
    for cells in (((3, 97), (6, 94)), ((20, 980), (120, 880))):  # The sum; and 4 errors below.
        with pytest.raises(vecore.InputError, match="rule these values out"):
            vecore.case_control_ve(strata(*cells), specificity=0.95)

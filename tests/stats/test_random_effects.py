"""Expected values are those of statsmodels' meta-analysis, on log ratios worked out here."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.meta_analysis import combine_effects

import vecore

CASES = np.array([[4, 11], [60, 29], [30, 110], [62, 248], [0, 9]])
SIZE = np.array([[123, 139], [3060, 3030], [2310, 2200], [13598, 12867], [500, 400]])


def table_of(size_name, cases=CASES, size=SIZE):
    labels = {"stratum": np.repeat(list("abcde")[: len(cases)], 2)}
    labels["group"] = ["vaccinated", "unvaccinated"] * len(cases)
    return pd.DataFrame(labels | {"cases": cases.ravel(), size_name: size.ravel()})


@pytest.mark.parametrize("size_name", ["people", "person_time", "controls"])
def test_the_mean_tau2_and_prediction_interval(size_name):
    half = 0.5 * (CASES == 0).any(axis=1, keepdims=True)
    cases, base = (
        CASES + half,
        SIZE + half * {"people": 2, "person_time": 0, "controls": 1}[size_name],
    )
    variance = 1 / cases + {"people": -1, "person_time": 0, "controls": 1}[size_name] / base
    fit = combine_effects(np.log(cases / base) @ [1, -1], variance.sum(axis=1), method_re="dl")
    estimator = vecore.case_control_ve if size_name == "controls" else vecore.cohort_ve
    result = estimator(table_of(size_name), overall="random_effects")

    mean, error = fit.mean_effect_re, fit.sd_eff_w_re
    limits = 1 - np.exp(mean + np.array([0, 1, -1]) * stats.norm.ppf(0.975) * error)
    assert result.table.iloc[-1, 1:].tolist() == pytest.approx(limits)
    reach = stats.t.ppf(0.975, 3) * np.sqrt(fit.tau2 + error**2)
    expected = fit.tau2, fit.i2, 1 - np.exp(mean + reach), 1 - np.exp(mean - reach)
    assert result.heterogeneity == pytest.approx(expected)
    notes = " ".join(result.notes)
    assert "0.5 was added to each count in e" in notes
    assert "Cochran" not in notes


def test_strata_that_disagree_are_offered_it():
    assert "random-effects" in " ".join(vecore.cohort_ve(table_of("people")).notes)


def test_one_period_changes_nothing_and_a_second_is_kept_apart():
    table = table_of("people")[:8]
    plain = vecore.cohort_ve(table, overall="random_effects")
    # A period in which only one group is at risk has no weight.
    late = table.assign(period=2, people=[1000, 0] * 4, cases=[500, 0] * 4)
    both = vecore.cohort_ve(pd.concat([table.assign(period=1), late]), overall="random_effects")
    assert both.heterogeneity == pytest.approx(plain.heterogeneity)


def test_one_stratum_with_cases_has_no_random_effects():
    table = table_of("people", np.array([[5, 20], [0, 0]]), np.full((2, 2), 100))
    result = vecore.cohort_ve(table, overall="random_effects")
    assert result.heterogeneity is None
    assert result.table["ve"].iloc[-1] == pytest.approx(0.75)
    assert "need two strata" in " ".join(result.notes)

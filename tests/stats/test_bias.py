"""Bias in tables without a validation set. Figures are from a separate implementation."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vecore
from tests.builders import counts, numbers, row, texas_best_guess, wald
from vecore.stats.bias.result import e_value

COLUMNS = ["stratum", "group", "cases", "controls"]
TABLE = counts(((40, 210), (160, 390)), ((55, 260), (240, 610)), columns=COLUMNS)
ONE = TABLE[:2].drop(columns="stratum")
BETA = {"beta": {"vaccinated": 1.5, "unvaccinated": 2}}
TEST = {"sensitivity": 0.8, "specificity": 0.97}
RECORD = {"record_sensitivity": 0.9, "record_specificity": 0.95}


@pytest.mark.parametrize(
    ("biases", "expected"),
    [
        ({}, (0.4946, 0.3516, 0.6061)),
        (BETA, (0.3261, 0.1354, 0.4748)),
        (TEST, (0.5601, 0.4031, 0.6759)),
        (
            TEST | {"sensitivity": {"vaccinated": 0.7, "unvaccinated": 0.85}},
            (0.4266, 0.2169, 0.5802),
        ),
        (RECORD, (0.5689, 0.4057, 0.6873)),
        (
            RECORD | {"record_sensitivity": {"cases": 0.95, "controls": 0.85}},
            (0.6321, 0.4935, 0.7328),
        ),
        (BETA | TEST | RECORD, (0.5182, 0.2813, 0.6770)),
    ],
)
def test_two_strata(biases, expected):
    assert row(vecore.case_control_ve(TABLE, **biases)) == pytest.approx(expected, abs=6e-5)


def test_episensrs_example():
    table = counts(((215, 668), (1449, 4296)), columns=COLUMNS)
    result = vecore.case_control_ve(table, record_sensitivity=0.78, record_specificity=0.99)
    assert 1 - np.array(row(result)) == pytest.approx([0.9491, 1.1408, 0.7896], abs=6e-5)


@pytest.mark.parametrize("overall", ["standardized", "mantel_haenszel", "crude", "mean_ratio"])
@pytest.mark.parametrize("size", ["people", "person_time"])
def test_a_cohort_gets_back_the_counts_that_were_misrecorded(overall, size):
    true = counts(((1000, 30), (2000, 200)), ((3000, 150), (500, 60)))
    values = true[["people", "cases"]].to_numpy().reshape(2, 2, 2)
    recorded = np.einsum("ij,sjk->sik", [[0.9, 0.05], [0.1, 0.95]], values).reshape(4, 2)
    true, table = (
        x.rename(columns={"people": size})
        for x in (true, true.assign(people=recorded[:, 0], cases=recorded[:, 1]))
    )
    found = vecore.cohort_ve(table, overall=overall, **RECORD)
    expected = vecore.cohort_ve(true, overall=overall)
    assert numbers(found)[:, 0] == pytest.approx(numbers(expected)[:, 0])
    assert (numbers(found)[:, 1] < numbers(expected)[:, 1]).all()  # Doubt is not recovered.


def test_beta_scales_a_cohorts_ratio_and_its_limits():
    table = counts(((1000, 30), (1000, 100)))
    expected = wald(0.3 * 2 / 1.5, 1 / 30 + 1 / 100 - 2 / 1000)
    assert row(vecore.cohort_ve(table, **BETA)) == pytest.approx(expected)


def test_values_that_the_counts_rule_out_get_the_range_that_is_possible():
    with pytest.raises(vecore.InputError, match=r"specificity can be from 83\.2% to 100%"):
        vecore.case_control_ve(TABLE, specificity=0.8)  # 95 of 565 vaccinated were positive.
    with pytest.raises(vecore.InputError, match="no better than chance"):
        vecore.case_control_ve(TABLE, record_sensitivity=0.5, record_specificity=0.5)
    wide = {"specificity": (0.85, 0.5, 0.97), "record_specificity": (0.99, 0.6, 0.9999)}
    with pytest.raises(vecore.InputError, match=r"rule out \d+.*% of the prior"):
        vecore.bayesian_ve(TABLE, **wide)


def test_each_tipping_point_is_where_the_limit_crosses():
    points = vecore.case_control_ve(TABLE).tipping_points().query("quantity == 'lower'")
    assert points["falls_to"].iloc[0] == pytest.approx(1 - 0.3516, abs=1e-4)
    worse = {"record_sensitivity": {"cases": 0.99, "controls": 1}}
    points = vecore.case_control_ve(TABLE, **worse).tipping_points().set_index(["bias", "quantity"])
    tip = points.loc[("the record's sensitivity (cases)", "lower"), "falls_to"]
    at_tip = vecore.case_control_ve(TABLE, record_sensitivity={"cases": tip, "controls": 1})
    assert row(at_tip)[1] == pytest.approx(0, abs=1e-4)


def test_the_e_value_of_vanderweele_and_ding():
    assert e_value(np.array([1 / 10.73, 10.73, 1])) == pytest.approx([20.95, 20.95, 1], abs=0.005)
    harmless = counts(((10, 20), (11, 20)), columns=COLUMNS)
    assert vecore.case_control_ve(harmless).e_values["limit"].iloc[-1] == 1


@settings(max_examples=60)
@given(
    st.lists(
        st.tuples(*[st.tuples(st.integers(0, 9), st.integers(0, 9))] * 2), min_size=1, max_size=3
    ),
    st.sampled_from([BETA, TEST, {"sensitivity": 0.9}, {"record_sensitivity": 0.95}, RECORD]),
    st.sampled_from(["auto", "crude", None]),
)
def test_any_table_gives_an_interval_around_its_estimate_or_a_message(strata, biases, overall):
    try:
        result = vecore.case_control_ve(counts(*strata, columns=COLUMNS), overall=overall, **biases)
    except vecore.InputError:
        return
    ve, lower, upper = numbers(result)[~np.isnan(result.table["ve"])].T
    assert ((lower <= ve) & (ve <= upper)).all()


def test_a_prior_for_beta_has_a_closed_form():
    prior = vecore.BetaPrior({"vaccinated": 0.2, "unvaccinated": 0.5}, 0.3, 0.6)
    chance, doubt = 1 / 40 + 1 / 210 + 1 / 160 + 1 / 390, 2 * 0.09 * (1 - 0.6)
    result = vecore.bayesian_ve(ONE, beta=prior)
    expected = wald(40 / 210 / (160 / 390) * np.exp(0.3), chance + doubt)
    assert row(result) == pytest.approx(expected, abs=0.003)
    shares = result.uncertainty.set_index("source")["share"]
    assert shares["β"] == pytest.approx(doubt / (chance + doubt), abs=0.005)


def test_a_prior_on_the_test_against_plain_simulation():
    random, reach = np.random.default_rng(0), 1.6448536
    false = 1 / (1 + 49 * np.exp(random.normal(0, np.log(49 / 24) / reach, 400_000)))
    false = false[false < 0.16]
    cases = np.array([[40], [160]]) - false * np.array([[250], [550]])
    controls = np.array([[210], [390]])
    # The delta method: cases are (1 - f)·positives - f·negatives, over a factor that cancels.
    variance = ((1 - false) / cases) ** 2 * [[40], [160]] + (
        false / cases + 1 / controls
    ) ** 2 * controls
    logs = np.log(cases / controls).T @ [1, -1] + random.normal(0, variance.sum(axis=0) ** 0.5)
    result = vecore.bayesian_ve(ONE, specificity=(0.98, 0.96, 0.9901))
    assert row(result) == pytest.approx(
        1 - np.exp(np.quantile(logs, [0.5, 0.975, 0.025])), abs=0.006
    )


def test_the_hierarchical_model_takes_an_imperfect_test():
    table = counts(((10**6, 10**5, 10**4, 1250), (10**6, 10**5, 10**4, 4250)))  # Truly 10% and 50%.
    result = vecore.bayesian_ve(table, model="hierarchical", sensitivity=0.8, specificity=0.95)
    assert row(result)[0] == pytest.approx(0.8, abs=0.002)
    doubted = vecore.bayesian_ve(table, model="hierarchical", specificity=(0.95, 0.92, 0.97))
    assert row(doubted)[1] < row(result)[1] - 0.02
    with pytest.raises(vecore.InputError, match="hierarchical"):
        vecore.bayesian_ve(table, sensitivity=0.8)


@pytest.mark.parametrize(
    ("beta", "expected"), [(1, (1.199, 1.058, 1.359)), (texas_best_guess(), (0.950, 0.873, 1.033))]
)
def test_other_illness_in_texas(texas, beta, expected):
    found = vecore.validation_ve(texas, beta=beta).other_illness
    assert found.iloc[-1, 1:].tolist() == pytest.approx(expected, abs=6e-4)


def test_cases_prevented_are_newcombes_example():
    """Newcombe (1998), 56/70 against 48/80: .0524 to .3339."""
    prevented = vecore.cohort_ve(counts(((80, 48), (70, 56)))).prevented.iloc[-1]
    assert prevented[["per_1000", "lower", "upper"]].tolist() == pytest.approx(
        [200, 52.4, 333.9], abs=0.06
    )
    assert prevented["needed"] == pytest.approx(5)
    assert isinstance(vecore.validation_ve(vecore.sample("texas_2000")).prevented, pd.DataFrame)

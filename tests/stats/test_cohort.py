"""Cohorts, against statsmodels and SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.contingency_tables import Table2x2
from statsmodels.stats.proportion import confint_proportions_2indep

import vecore
from tests.builders import any_cell, counts, numbers, row, said, tables, wald
from vecore.stats.cohort_ve import COHORT_METHODS

RATES = ["stratum", "group", "person_time", "cases"]
CONTROLS = ["stratum", "group", "cases", "controls"]


def test_katz_interval_at_another_level():
    least, most = Table2x2([[12, 488], [40, 360]]).riskratio_confint(0.1)
    result = vecore.cohort_ve(counts(((500, 12), (400, 40))), level=0.9)
    assert row(result) == pytest.approx((0.76, 1 - most, 1 - least))


@pytest.mark.parametrize(("own", "other"), [(8, 162), (0, 5), (4, 0)])
def test_rates_get_the_exact_conditional_interval(own, other):
    share = stats.binomtest(own, own + other).proportion_ci()
    with np.errstate(divide="ignore"):
        odds = np.array([share.high, share.low]) / (1 - np.array([share.high, share.low]))
    result = vecore.cohort_ve(counts(((2.5, own), (2.0, other)), columns=RATES))
    assert row(result)[1:] == pytest.approx(1 - odds * 2.0 / 2.5)


def test_fractional_cases_get_the_wald_interval():
    result = vecore.cohort_ve(counts(((100, 2.5), (100, 10)), columns=RATES))
    assert row(result) == pytest.approx(wald(0.25, 1 / 2.5 + 1 / 10))
    assert said(result, "fractional")


def test_mantel_haenszel_risks():
    """The textbook case of tolbutamide and deaths, by age: 1.33 (0.80, 2.20)."""
    table = counts(((106, 8), (120, 5)), ((98, 22), (85, 16)))
    ratio = 1 - np.array(row(vecore.cohort_ve(table, overall="mantel_haenszel")))
    assert ratio == pytest.approx([1.33, 2.20, 0.80], abs=0.005)


def test_mantel_haenszel_rates():
    """Smoking and coronary deaths in British doctors (Doll and Hill): 1.4247 (1.1547, 1.7578)."""
    smokers = (52407, 32), (43248, 104), (28612, 206), (12663, 186), (5317, 102)
    others = (18790, 2), (10673, 12), (5710, 28), (2585, 28), (1462, 31)
    table = counts(*zip(smokers, others, strict=True), columns=RATES)
    ratio = 1 - np.array(row(vecore.cohort_ve(table, overall="mantel_haenszel")))
    assert ratio == pytest.approx([1.4247, 1.7578, 1.1547], abs=5e-5)


def test_a_zero_counts_overall_uncorrected_and_gets_a_score_interval():
    result = vecore.cohort_ve(counts(((50, 0), (60, 9)), ((100, 5), (90, 18))))
    _, most = confint_proportions_2indep(
        0, 50, 9, 60, compare="ratio", method="score", correction=False
    )
    assert row(result, "s0") == pytest.approx((1, 1 - most, 1), abs=1e-6)
    assert row(result)[0] == pytest.approx(1 - 190 * 0.05 / (110 * 0.15 + 190 * 0.2))


def test_subgroups_that_overlap_get_no_last_row(texas):
    assert vecore.cohort_ve(texas, overall=None).table["stratum"].tolist() == [
        "1.5-4",
        "5-9",
        "10-18",
    ]


@given(
    tables(any_cell()), st.sampled_from(COHORT_METHODS), st.sampled_from(["people", "person_time"])
)
def test_every_estimate_lies_in_its_interval(table, overall, size):
    result = vecore.cohort_ve(table.rename(columns={"people": size}), overall=overall)
    for ve, lower, upper in numbers(result):
        if np.isnan(ve):
            assert said(result, "estimate")
        else:
            assert lower - 1e-9 <= ve <= upper + 1e-9
            assert lower < upper


def test_a_group_that_all_fell_ill_gets_a_score_interval():
    limits = confint_proportions_2indep(
        100, 1000, 3, 3, compare="ratio", method="score", correction=False
    )
    result = vecore.cohort_ve(counts(((1000, 100), (3, 3))))
    # At the other end the comparison risk stays at 1, which leaves Wilson's limit for one risk.
    wilson = stats.binomtest(100, 1000).proportion_ci(method="wilson").low
    assert row(result)[1:] == pytest.approx((1 - limits[1], 1 - wilson), abs=1e-6)


def test_confounding_and_disagreement_are_told():
    confounded = vecore.cohort_ve(counts(((9000, 9), (1000, 2)), ((1000, 50), (9000, 900))))
    assert said(confounded, "Crude VE is 93.5%, but 50.0% adjusted")
    assert not said(confounded, "differs")
    # Log ratios of log(1/2) and 0, with variances .028 and .018: Q = 10.44.
    differing = vecore.cohort_ve(counts(((1000, 50), (1000, 100)), ((1000, 100), (1000, 100))))
    assert said(differing, f"p = {stats.chi2.sf(np.log(2) ** 2 / 0.046, 1):.3f}")
    assert not said(differing, "Crude")


def test_a_zero_in_a_small_group_is_no_disagreement():
    table = counts(((10_000, 10), (10_000, 100)), ((30, 0), (20_000, 20)))
    assert not said(vecore.cohort_ve(table, overall="mantel_haenszel"), "differs")

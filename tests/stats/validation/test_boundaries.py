"""Each pattern of zeros. Expected values are worked out here, from the formulas in the docs."""

import numpy as np
import pytest
from statsmodels.stats.proportion import confint_proportions_2indep

import vecore
from tests.builders import counts, numbers, row, said, wald

ORDINARY = (1000, 60, 12, 2), (1000, 150, 15, 10)


def log_variance(people, cases, tested, positive):
    share = positive / tested
    return (1 - cases / people) / cases + (1 - share) / (share * tested)


def test_no_positives_in_one_group_adds_a_half_to_both():
    result = vecore.validation_ve(counts(((1000, 60, 12, 0), ORDINARY[1])))
    ratio = (60 * 0.5 / 12.5) / (150 * 10.5 / 15.5)
    variance = log_variance(1000, 60, 12.5, 0.5) + log_variance(1000, 150, 15.5, 10.5)
    assert row(result) == pytest.approx(wald(ratio, variance))
    assert said(result, "0.5 was added")


def test_without_the_correction_the_interval_is_one_sided():
    table = counts(((1000, 60, 12, 0), ORDINARY[1]))
    result = vecore.validation_ve(table, correction=False)
    assert row(result) == row(vecore.validation_ve(table, interval="jeffreys"))
    assert row(result)[0] == row(result)[2] == 1
    assert 0 < row(result)[1] < 1


def test_a_fully_tested_cell_takes_the_half_as_a_cohort_does():
    result = vecore.validation_ve(counts(((100, 8, 8, 0), (200, 30, 30, 20))), beta=3)
    variance = 1 / 0.5 - 1 / 101 + 1 / 20.5 - 1 / 201
    assert row(result) == pytest.approx(wald((0.5 / 101) / (20.5 / 201), variance))


def test_pooling_needs_the_half_only_if_a_zero_remains():
    empty = (1000, 60, 12, 0), ORDINARY[1]
    mixed = vecore.validation_ve(counts(empty, ORDINARY), overall="pooled")
    assert row(mixed)[0] == pytest.approx(1 - (120 * 2 / 24) / (300 * 20 / 30))
    both = vecore.validation_ve(counts(empty, empty), overall="pooled")
    assert row(both)[0] == pytest.approx(1 - (120 * 0.5 / 24.5) / (300 * 20.5 / 30.5))
    assert said(both, "the pooled table")


def test_no_positives_in_either_group_still_counts_overall():
    table = counts(((500, 40, 5, 0), (3000, 50, 5, 0)), ORDINARY)
    result = vecore.validation_ve(table, overall="crude")
    assert np.isnan(row(result, "s0")).all()
    assert row(result)[0] == pytest.approx(1 - (10 / 1500) / (100 / 4000))
    assert said(result, "neither group has a positive test")


def test_every_test_positive_takes_the_jeffreys_interval():
    table = counts((ORDINARY[0], (1000, 150, 4, 4)), ORDINARY)
    result = vecore.validation_ve(table)
    assert row(result, "s0") == row(vecore.validation_ve(table, interval="jeffreys"), "s0")
    assert said(result, "Every test was positive")


def test_every_test_positive_still_adds_testing_error_to_overall():
    def width(tested):
        stratum = (10**6, 10**4, 5000, 1000), (10**6, 10**4, tested, tested)
        _, lower, upper = row(vecore.validation_ve(counts(stratum, stratum)))
        return upper - lower

    assert width(3) > 3 * width(3000)


def test_no_cases_is_a_cohort_with_a_zero():
    """The score interval is held against statsmodels."""
    result = vecore.validation_ve(counts(((500, 0, 0, 0), (400, 30, 30, 12))))
    _, most = confint_proportions_2indep(
        0, 500, 12, 400, compare="ratio", method="score", correction=False
    )
    assert row(result) == pytest.approx((1, 1 - most, 1), abs=1e-6)
    assert said(result, "No cases in s0 (vaccinated)")


def test_no_cases_beside_few_tests_gives_a_wider_interval():
    def lower(tested):
        return row(vecore.validation_ve(counts(((500, 0, 0, 0), (400, 100, tested, tested / 2)))))[
            1
        ]

    assert lower(4) < lower(20) < lower(100)


@pytest.mark.parametrize("interval", ["delta", "jeffreys"])
def test_cases_but_no_tests_leaves_the_stratum_out(interval):
    table = counts(((900, 50, 0, 0), ORDINARY[1]), ORDINARY, ORDINARY)
    result = vecore.validation_ve(table, interval=interval)
    assert np.isnan(row(result, "s0")).all()
    assert row(result) == row(vecore.validation_ve(counts(ORDINARY, ORDINARY), interval=interval))
    assert "Merge strata, or use the pooled method" in result.notes[0]
    pooled = vecore.validation_ve(table, overall="pooled")
    assert row(pooled)[0] == pytest.approx(1 - (170 / 2900 / 6) / (0.15 * 2 / 3))


def test_sparse_strata_are_warned_of(texas):
    sparse = counts(*[((1000, 60, 5, number % 2), ORDINARY[1]) for number in range(30)])
    for interval in ("delta", "jeffreys"):
        assert "strata are sparse" in vecore.validation_ve(sparse, interval=interval).notes[0]
    assert not said(vecore.validation_ve(sparse, overall="pooled"), "sparse")
    assert not said(vecore.validation_ve(texas), "sparse")


def test_repeat_visits_take_the_poisson_variance():
    result = vecore.validation_ve(counts(((100, 120, 20, 5), (100, 150, 30, 15))))
    variance = 1 / 120 + 0.75 / 5 + 1 / 150 + 0.5 / 15
    assert row(result) == pytest.approx(wald(30 / 75, variance))
    assert said(result, "repeat visits")


def test_a_zero_comparison_group_is_explained():
    table = counts((ORDINARY[0], (1000, 0, 0, 0)), ORDINARY)
    result = vecore.validation_ve(table, overall="mean_ratio")
    assert row(result, "s0")[:2] == (-np.inf, -np.inf)
    assert np.isnan(numbers(result)[-1]).all()
    assert said(result, "minus infinity")
    assert said(result, "a mean of ratios does not exist")


def test_a_heavy_zero_from_few_tests_is_warned_of():
    heavy = counts(((10_000, 1000, 2, 0), (10_000, 1000, 2, 0)), ORDINARY)
    assert said(vecore.validation_ve(heavy, interval="delta"), "does not allow for that")
    assert said(vecore.validation_ve(heavy), "depends on the zero in s0")
    light = counts(((100, 10, 8, 0), (100, 10, 8, 0)), ORDINARY)
    assert not said(vecore.validation_ve(light), "leans")


def test_the_half_deciding_the_sign_is_warned_of():
    result = vecore.validation_ve(counts(((1000, 100, 1, 0), (1000, 100, 40, 4))))
    assert "alone decides the sign" in result.notes[0]


def test_bounds_cover_strata_without_tests():
    table = counts(((1000, 500, 0, 0), ORDINARY[1]), ORDINARY)
    bounds = vecore.validation_ve(table).bounds.iloc[-1]
    assert (bounds["lower"], bounds["upper"]) == pytest.approx((1 - 550 / 20, 1 - 2 / 290))

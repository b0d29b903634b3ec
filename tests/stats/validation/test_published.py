"""The Texas table and the hypothetical trial.

Four-decimal figures were worked out apart from vecore. They round to those in Tables 8.4 and 8.6
of Halloran, Longini and Struchiner (2010), save for the misprints listed in docs/published.md.
"""

import pytest

import vecore
from tests.builders import row, texas_best_guess


@pytest.mark.parametrize(
    ("name", "overall", "random", "best_guess"),
    [
        ("1.5-4", "standardized", (0.9142, -0.3434, 0.9945), (0.8766, -0.9726, 0.9923)),
        ("5-9", "standardized", (0.8020, 0.2583, 0.9471), (0.7427, -0.0441, 0.9366)),
        ("10-18", "standardized", (0.7006, 0.1327, 0.8966), (0.6064, -0.2449, 0.8756)),
        ("Overall", "standardized", (0.7976, 0.5482, 0.9094), (0.7406, 0.3805, 0.8914)),
        ("Overall", "crude", (0.7915, 0.5208, 0.9092), (0.7315, 0.3389, 0.8909)),
        ("Overall", "mean_ratio", (0.7709, 0.4765, 0.8998), (0.6975, 0.2647, 0.8756)),
    ],
)
def test_texas_corrected(texas, name, overall, random, best_guess):
    for beta, expected in ((1, random), (texas_best_guess(), best_guess)):
        result = vecore.validation_ve(texas, beta=beta, overall=overall)
        assert row(result, name) == pytest.approx(expected, abs=5e-5)


def test_texas_pooled(texas):
    result = vecore.validation_ve(texas, overall="pooled")
    assert row(result) == pytest.approx((0.7895, 0.5098, 0.9096), abs=5e-5)


@pytest.mark.parametrize(
    ("name", "overall", "expected"),
    [
        ("1.5-4", "standardized", (0.1977, 0.1530, 0.2401)),
        ("5-9", "standardized", (0.2440, 0.1687, 0.3124)),
        ("10-18", "standardized", (0.1366, 0.0225, 0.2374)),
        ("Overall", "standardized", (0.1923, 0.1482, 0.2340)),
        ("Overall", "mean_ratio", (0.1773, 0.1142, 0.2359)),
        ("Overall", "crude", (0.1095, 0.0597, 0.1567)),
    ],
)
def test_texas_non_specific(texas, name, overall, expected):
    assert row(vecore.cohort_ve(texas, overall=overall), name) == pytest.approx(expected, abs=5e-5)


def test_hypothetical_trial():
    trial = vecore.sample("hypothetical_trial")
    doubled = trial.assign(tested=2 * trial["tested"], positive=2 * trial["positive"])
    assert row(vecore.cohort_ve(trial)) == pytest.approx((0.60, 0.467, 0.700), abs=5e-4)
    assert row(vecore.validation_ve(trial)) == pytest.approx((0.90, 0.616, 0.974), abs=5e-4)
    assert row(vecore.validation_ve(doubled)) == pytest.approx((0.90, 0.735, 0.962), abs=5e-4)

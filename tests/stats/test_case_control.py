"""Odds ratios, against statsmodels and SciPy."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from statsmodels.stats.contingency_tables import StratifiedTable, Table2x2

import vecore
from tests.builders import counts, row, said
from vecore.stats.case_control_ve import case_control_ve

COLUMNS = ["stratum", "group", "cases", "controls"]
STRATA = ((20, 70), (150, 340)), ((33, 50), (90, 230)), ((0, 12), (7, 9))


def test_woolf_and_mantel_haenszel():
    result = case_control_ve(counts(*STRATA, columns=COLUMNS))
    first, common = (
        Table2x2(np.array(STRATA[0])),
        StratifiedTable([np.array(each) for each in STRATA]),
    )
    expected = [first.oddsratio, *first.oddsratio_confint()[::-1]]
    assert row(result, "s0") == pytest.approx(1 - np.array(expected))
    expected = [common.oddsratio_pooled, *common.oddsratio_pooled_confint()[::-1]]
    assert row(result) == pytest.approx(1 - np.array(expected))


def test_crude_collapses_the_strata():
    collapsed = Table2x2(np.sum(STRATA, axis=0))
    result = case_control_ve(counts(*STRATA, columns=COLUMNS), overall="crude")
    assert row(result)[:2] == pytest.approx(
        (1 - collapsed.oddsratio, 1 - collapsed.oddsratio_confint()[1])
    )


def test_a_zero_gets_the_limit_at_which_pearsons_test_is_significant():
    observed = np.array(STRATA[2], dtype=float)

    def fitted(shift):
        return observed + shift * np.array([[1, -1], [-1, 1]])

    shift = optimize.brentq(lambda x: (x**2 / fitted(x)).sum() - stats.chi2.ppf(0.95, 1), 1e-9, 6.9)
    (a, b), (c, d) = fitted(shift)
    table = counts(STRATA[2], columns=COLUMNS)
    assert row(case_control_ve(table)) == pytest.approx((1, 1 - a * d / (b * c), 1))
    swapped = case_control_ve(table, reference="vaccinated")
    assert row(swapped) == pytest.approx((-np.inf, -np.inf, 1 - b * c / (a * d)))
    assert said(swapped, "one-sided")


def test_a_stratum_without_cases_has_no_estimate():
    result = case_control_ve(counts(((0, 5), (0, 9)), STRATA[0], columns=COLUMNS))
    assert np.isnan(row(result, "s0")).all()
    assert row(result) == pytest.approx(row(result, "s1"))
    assert said(result, "No estimate for s0")


def test_no_vaccinated_case_in_many_tiny_strata():
    """Each stratum is a discordant pair, so Wilson's limit for 0 of 10 applies: z²/10."""
    rows = [
        (x, *each) for x in range(10) for each in (("vaccinated", 0, 1), ("unvaccinated", 1, 0))
    ]
    table = pd.DataFrame(rows, columns=["stratum", "group", "cases", "controls"])
    assert vecore.case_control_ve(table).table["lower"].iloc[-1] == pytest.approx(1 - 0.384146)

"""Expected values are from Halloran et al. (2007), or worked out by hand as shown."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from scipy.stats import chi2, chi2_contingency

import vecore
from tests.builders import any_cell, counts, numbers, row, said, tables, texas_best_guess
from vecore import InputError, over_time_ve
from vecore.tables.periods import period_order

TEXAS = vecore.sample("texas_2003")
COLUMNS = ["period", "group", "person_time", "cases", "tested", "positive"]


def weeks(vaccinated, unvaccinated):
    groups = {"vaccinated": vaccinated, "unvaccinated": unvaccinated}
    rows = [(n, name, *week) for name, each in groups.items() for n, week in enumerate(each, 1)]
    return pd.DataFrame(rows, columns=COLUMNS)


THREE_WEEKS = weeks(
    [(700, 10, 5, 1), (700, 20, 0, 0), (700, 30, 5, 3)],
    [(700, 40, 10, 5), (700, 50, 10, 9), (700, 60, 10, 4)],
)


def true_cases(**options):
    return over_time_ve(THREE_WEEKS, resamples=100, **options).cells["estimated_cases"].tolist()


@pytest.mark.parametrize(
    ("group", "tests", "expected"),
    [
        ("LAIV-T", "none", (0.310, 0.237, 0.262)),
        ("LAIV-T", "internal", (0.655, 0.530, 0.561)),
        ("LAIV-T", "all", (0.598, 0.537, 0.555)),
        ("previously vaccinated", "none", (-0.253, -0.072, -0.126)),
        ("previously vaccinated", "internal", (-0.044, 0.113, 0.079)),
        ("previously vaccinated", "all", (0.165, 0.095, 0.112)),
    ],
)
def test_table_5_from_the_counts_of_tables_3_and_4(group, tests, expected):
    found = over_time_ve(TEXAS, tests=tests, group=group).table
    assert found["stratum"].tolist() == ["5-9", "10-18", "Overall"]
    assert found["ve"].tolist() == pytest.approx(expected, abs=5e-4)


@pytest.mark.parametrize(
    ("tests", "expected"),
    [("none", (0.14, 0.37)), ("internal", (0.23, 0.83)), ("all", (0.33, 0.75))],
)
def test_intervals_match_a_separate_resampling_of_the_counts(tests, expected):
    result = over_time_ve(TEXAS, tests=tests, group="LAIV-T", resamples=50_000)
    assert row(result)[1:] == pytest.approx(expected, abs=0.01)


def test_every_group_at_once_gives_what_each_gives_alone():
    together = over_time_ve(TEXAS).table
    alone = over_time_ve(TEXAS, group="TIV")
    assert np.array_equal(together[together["group"] == "TIV"].iloc[:, 2:], numbers(alone))
    assert row(alone)[0] == pytest.approx(-1.48, abs=5e-3)
    assert not np.array_equal(numbers(over_time_ve(TEXAS, group="TIV", seed=1)), numbers(alone))


def test_internal_and_external_shares_are_compared_as_scipy_would():
    total = 0
    for _, cell in TEXAS.iterrows():
        found = [cell.positive, cell.external_positive]
        missed = [cell.tested - cell.positive, cell.external_tested - cell.external_positive]
        total += chi2_contingency([found, missed], correction=False).statistic
    assert over_time_ve(TEXAS).external_p == pytest.approx(chi2.sf(total, 8))
    assert said(over_time_ve(TEXAS.assign(external_positive=0), tests="all"), "tests differ")


def test_each_share_by_hand():
    assert true_cases() == pytest.approx([60 * 0.4, 150 * 0.6])
    # The untested second week takes the season's share.
    assert true_cases(share="period") == pytest.approx([2 + 20 * 0.4 + 18, 20 + 45 + 24])
    smoothed = 10 * 1.2 / 5.5 + 20 * 2.2 / 5.5 + 30 * 3.2 / 5.5
    assert true_cases(share="smoothed")[0] == pytest.approx(smoothed)
    assert true_cases(share=[0.5, 1, 2]) == pytest.approx([2 + 8 + 24, 12 + 30 + 60])
    assert said(over_time_ve(THREE_WEEKS, share="period"), "no tests in period 2")
    assert said(over_time_ve(THREE_WEEKS, share=[0.5, 1, 2]), "above 1")


def test_time_lost_by_hand():
    time = over_time_ve(THREE_WEEKS, period_length=7).cells["time"].tolist()
    assert time == pytest.approx([2100 - 3.5 * (24 - 4), 2100 - 3.5 * (90 - 18)])
    assert set(over_time_ve(THREE_WEEKS, tests="none", period_length=7).cells["time"]) == {2100}
    at_risk = THREE_WEEKS.rename(columns={"person_time": "people"})
    assert over_time_ve(at_risk, period_length=7).cells["time"][0] == 7 * 2100 - 3.5 * 24
    with pytest.raises(InputError, match="unit of person_time"):
        over_time_ve(THREE_WEEKS, period_length=365)


def test_beta_acts_as_in_validation_ve(texas):
    beta = texas_best_guess() | {("5-9", "vaccinated"): 5000}
    ours = over_time_ve(texas, beta=beta)
    theirs = vecore.validation_ve(texas, beta=beta, correction=False)
    assert ours.table["ve"].tolist() == pytest.approx(theirs.table["ve"].tolist())
    assert said(ours, "nearest feasible")


def test_adjusting_for_period_undoes_a_late_vaccination_by_hand():
    """The ratio is a half in both weeks, but the vaccinated come in only for the bad one."""
    table = weeks([(1000, 5, 0, 0), (9000, 450, 0, 0)], [(9000, 90, 0, 0), (1000, 100, 0, 0)])
    plain = over_time_ve(table, tests="none")
    assert row(plain)[0] == pytest.approx(1 - 455 / 190)
    assert said(plain, "50.0% adjusted for period")
    assert row(over_time_ve(table, tests="none", adjust_for_period=True))[0] == pytest.approx(0.5)


def test_tests_that_are_all_alike_still_vary():
    result = over_time_ve(counts(((1000, 100, 5, 0), (1000, 100, 5, 5))), interval="bootstrap")
    ve, lower, upper = row(result)
    assert ve == upper == 1
    assert 0.3 < lower < 0.7
    assert said(result, "Jeffreys")
    assert row(over_time_ve(counts(((1000, 0, 0, 0), (1000, 50, 50, 25)))))[1] < 0.95


def test_undefined_resamples_are_counted():
    """Both groups lose their one positive in e⁻² of the resamples."""
    table = counts(((5000, 50, 50, 1), (5000, 50, 50, 1)))
    result = over_time_ve(table, resamples=10_000, interval="bootstrap")
    note = next(note for note in result.notes if "undefined" in note)
    undefined = int(note.split(": ")[1].split()[0].replace(",", ""))
    assert undefined == pytest.approx(10_000 * np.exp(-2), rel=0.1)
    assert row(result)[1] == -np.inf


@settings(max_examples=30)
@given(tables(any_cell()))
def test_whatever_is_not_finite_is_explained(table):
    result = over_time_ve(table, resamples=100)
    assert not np.isnan(numbers(result)[~np.isnan(result.table["ve"])]).any()
    assert not result.table["ve"].isna().any() or said(result, "No estimate")
    assert not np.isinf(result.table["ve"]).any() or said(result, "minus infinity")


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("1 10 2 9", "1 2 9 10"),
        ("51 52 1 2", "51 52 1 2"),
        ("2021-W02 2020-W53 2021-W01 2020-W52", "2020-W52 2020-W53 2021-W01 2021-W02"),
        ("10 11 8 9", "8 9 10 11"),
        ("2023-12-04 2023-12-11 2023-11-27", "2023-11-27 2023-12-04 2023-12-11"),
        ("Nov Dec Jan", "Nov Dec Jan"),
    ],
)
def test_the_order_of_periods(given, expected):
    assert period_order(pd.DataFrame({"period": given.split(), "group": "a"})) == tuple(
        expected.split()
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tests": "all"}, "external_tested"),
        ({"share": [1, 1]}, "2 numbers for 3 periods"),
        ({"share": [1, -1, 1]}, "negative"),
        ({"share": {1: 1, 2: 1, 3: 1}}, "share must be"),
        ({"share": 3}, "share must be"),
        ({"period_length": 0}, "above 0"),
        ({"resamples": 1}, "resamples must be"),
    ],
)
def test_bad_arguments(options, words):
    with pytest.raises(InputError, match=words):
        over_time_ve(THREE_WEEKS, **options)


def stratified(**strata):
    return pd.concat([weeks(*each).assign(stratum=name) for name, each in strata.items()])


@pytest.mark.parametrize(
    ("tests", "table"),
    [
        (  # The old are vaccinated first.
            "none",
            stratified(
                old=([(1e4, 25, 0, 0), (9e4, 2250, 0, 0)], [(9e4, 450, 0, 0), (1e4, 500, 0, 0)]),
                young=([(2e4, 10, 0, 0), (2e4, 100, 0, 0)], [(9e4, 90, 0, 0), (9e4, 900, 0, 0)]),
            ),
        ),
        (  # One stratum has no tests.
            "internal",
            stratified(
                a=([(1e4, 150, 30, 10), (1e5, 1500, 300, 100)], [(1e5, 2000, 400, 200)] * 2),
                b=([(1e4, 150, 0, 0), (1e5, 1500, 0, 0)], [(1e5, 2000, 0, 0), (1e4, 200, 0, 0)]),
            ),
        ),
        (  # The epidemic peaks at another time in each.
            "none",
            stratified(
                a=([(1e4, 50, 0, 0), (9e4, 4500, 0, 0)], [(9e4, 900, 0, 0), (9e4, 9000, 0, 0)]),
                b=([(1e4, 500, 0, 0), (9e4, 450, 0, 0)], [(9e4, 9000, 0, 0), (9e4, 900, 0, 0)]),
            ),
        ),
    ],
)
def test_adjusting_finds_a_ratio_that_is_a_half_in_every_stratum_and_week(tests, table):
    result = over_time_ve(table, tests=tests, adjust_for_period=True, resamples=100)
    assert row(result)[0] == pytest.approx(0.5, abs=0.003)


def test_where_every_case_is_tested_and_positive_the_tests_add_no_doubt():
    table = counts(*[((1000, 2, 2, 2), (1000, 10, 10, 10))] * 100)
    assert row(over_time_ve(table)) == pytest.approx(row(over_time_ve(table, tests="none")))
    half_tested = table.assign(cases=table["cases"] * 2)
    assert said(over_time_ve(half_tested, interval="bootstrap"), "strata are sparse")

"""Tables in which a note could be false or missing. Cells are (people, cases, tested, positive)."""

import pandas as pd
import pytest

import vecore
from tests.builders import counts, row, said

SEASON = ["stratum", "period", "group", "person_time", "cases", "tested", "positive"]
EARLY, LATE = ((6180, 309, 9), (6600, 330, 30)), ((3200, 1600, 600), (6000, 3000, 2000))


def season(*strata):
    rows = [
        (f"s{number}", period, group, 1e6, *cell)
        for number, periods in enumerate(strata)
        for period, pair in enumerate(periods, 1)
        for group, cell in zip(("vaccinated", "unvaccinated"), pair, strict=True)
    ]
    return vecore.over_time_ve(pd.DataFrame(rows, columns=SEASON), resamples=100)


def test_sharing_that_overrides_a_large_stratum_is_named_and_not_advised():
    small = (1000, 100, 30, 3), (1000, 100, 30, 18)
    table = counts([(100_000, 20_000, 5, 3)] * 2, *[small] * 15)
    shared = vecore.bayesian_ve(table, model="hierarchical", draws=10_000)
    assert said(shared, "the MOVER interval gives 5.8%")  # 1 - 12,150/12,900.
    assert said(vecore.bayesian_ve(table, draws=10_000), "no remedy")


def test_many_small_strata_do_not_override_a_large_one():
    table = counts([(100_000, 20_000, 5, 3)] * 2, *[((1000, 100, 30, 3), (1000, 100, 30, 18))] * 20)
    found = vecore.bayesian_ve(table, model="hierarchical", draws=10_000).table.iloc[-1]
    assert found["lower"] < 1 - 12_200 / 13_200 < found["upper"]


def test_a_posterior_of_strata_that_disagree_says_so():
    table = counts(
        ((1000, 100, 50, 2), (1000, 100, 50, 25)), ((1000, 100, 50, 40), (1000, 100, 50, 20))
    )
    assert said(vecore.bayesian_ve(table, draws=1000), "differs between")


def test_pooling_is_not_advised_where_a_stratum_without_tests_confounds():
    table = counts(
        ((9000, 900, 0, 0), (1000, 100, 0, 0)), ((1000, 400, 40, 36), (9000, 3600, 360, 324))
    )
    assert not said(vecore.validation_ve(table), "pooled")
    assert said(vecore.validation_ve(table, overall="pooled"), "64.9%, but 0.0%")


def test_beta_cannot_act_on_a_single_test():
    table = counts(*(((1000, 200, 1, i % 4 // 3), (1000, 200, 1, i % 2)) for i in range(60)))
    assert said(vecore.validation_ve(table, beta={"unvaccinated": 3}), "a single test")
    assert not said(vecore.validation_ve(table), "a single test")


def test_testing_that_changes_is_seen_in_any_stratum_and_where_it_stops():
    other = ((6180, 3090, 90), (6600, 3300, 300)), ((3200, 160, 60), (6000, 300, 200))
    assert said(season((EARLY, LATE), other), "run from 5 to 50")
    assert said(season((((6180, 0, 0), (6600, 0, 0)), LATE)), "Nobody was tested in period 1")


@pytest.mark.parametrize("estimator", [vecore.cohort_ve, vecore.over_time_ve])
def test_a_zero_that_overall_leans_on_is_measured(estimator):
    def result(*strata):
        table = counts(*strata).rename(columns={"people": "person_time"})
        return estimator(table, **{"tests": "none"} if estimator is vecore.over_time_ve else {})

    heavy = result(((500, 0), (1e5, 1000)), ((1e5, 250), (1000, 20)))
    assert said(heavy, "from 91.7% to 88.3%")  # 1 - (100.5 + 252.5)/3025.
    assert not said(result(((1e6, 0), (1e6, 500)), ((1e6, 1), (1e6, 500))), "leans")


def test_the_half_in_random_effects_is_measured():
    table = counts(*[((100, 0), (10_000, 10))] * 10)
    assert said(vecore.cohort_ve(table, overall="random_effects"), "100.0% by Mantel-Haenszel")


def test_confounding_is_seen_at_the_boundary_and_only_where_mixes_differ():
    columns = ["stratum", "group", "cases", "controls"]
    table = counts(((0, 50), (10, 50)), ((60, 0), (5, 0)), columns=columns)
    assert said(vecore.case_control_ve(table, overall="crude"), "-300.0%, but 100.0%")
    even = counts(((1000, 10), (1000, 10)), ((1000, 20), (1000, 200)))
    assert not said(vecore.cohort_ve(even, overall="mean_ratio"), "different mixes")


def test_no_note_speaks_of_an_overall_that_is_not_there():
    table = counts(((0, 0), (100, 10)), ((100, 5), (100, 10)))
    assert not said(vecore.cohort_ve(table, overall=None), "Overall")


def test_a_season_in_which_everyone_fell_ill_has_an_interval():
    _, lower, upper = row(vecore.over_time_ve(counts(((30, 30), (1000, 1000))), tests="none"))
    assert lower < 0 < upper

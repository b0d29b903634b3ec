"""Time as a confounder. Expected values are by hand, from statsmodels, or a simulation's truth."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.contingency_tables import StratifiedTable

import vecore
from tests.builders import flipped, numbers, row, said, wald
from vecore.base.notes import Caution
from vecore.tables.periods import summing_cautions


def cautioned(result):
    return {x for note in result.notes if isinstance(note, Caution) for x in note.subject.rows}


def as_rates(table):
    return table.rename(columns={"people": "person_time"})


def all_positive(table):
    return table.assign(tested=table["cases"], positive=table["cases"])


@pytest.mark.parametrize("overall", ["auto", "standardized", "mean_ratio", None])
@pytest.mark.parametrize("table", [flipped(), as_rates(flipped())], ids=["risks", "rates"])
def test_a_half_in_every_period_is_a_half_in_every_row(table, overall):
    result = vecore.cohort_ve(table, overall=overall)
    assert numbers(result)[:, 0] == pytest.approx(0.5)
    assert not cautioned(result)


def test_the_interval_is_greenland_and_robins_by_hand():
    top = 0.9 + 9  # Σ x1·n0/n; the bottom is twice that.
    rates = 1000 * 9000 * (19 + 110) / 1e8
    risks = rates - (1 * 18 + 90 * 20) / 1e4
    for table, spread in ((flipped(), risks), (as_rates(flipped()), rates)):
        assert row(vecore.cohort_ve(table), "teens") == pytest.approx(
            wald(0.5, spread / top**2 / 2)
        )


def test_overall_and_the_curve_against_statsmodels():
    table = flipped().assign(cases=[3, 11, 70, 25, 1500, 4100, 5000, 7000])
    cells = np.dstack([table["cases"], table["people"] - table["cases"]]).reshape(4, 2, 2)
    result = vecore.cohort_ve(table.iloc[::-1])
    assert row(result)[0] == pytest.approx(1 - StratifiedTable(list(cells)).riskratio_pooled)
    assert result.by_period["period"].tolist() == ["1", "2"]
    expected = [1 - StratifiedTable(list(cells[at::2])).riskratio_pooled for at in (0, 1)]
    assert result.by_period["ve"].tolist() == pytest.approx(expected)
    assert vecore.cohort_ve(vecore.sample("texas_2000")).by_period is None


def test_periods_without_one_group_carry_no_weight():
    more = [
        ("teens", 0, "unvaccinated", 5000, 400),
        ("teens", 3, "unvaccinated", 0, 0),
        ("teens", 3, "vaccinated", 700, 9),
    ]
    result = vecore.cohort_ve(pd.concat([flipped(), pd.DataFrame(more, columns=flipped().columns)]))
    assert numbers(result) == pytest.approx(numbers(vecore.cohort_ve(flipped())))
    assert said(result, "409 of the cases")
    assert result.by_period["ve"].isna().tolist() == [True, False, False, True]


@pytest.mark.parametrize("overall", ["auto", "standardized", "mean_ratio"])
def test_groups_that_never_share_a_period_have_no_estimate(overall):
    result = vecore.cohort_ve(flipped().iloc[[1, 2, 5, 6]], overall=overall)
    assert np.isnan(numbers(result)).all()
    assert said(result, "never at risk in the same period")


@pytest.mark.parametrize("cases", [[0, 4, 0, 6], [4, 0, 6, 0]])
def test_a_zero_gets_the_exact_limit_of_the_sum_where_the_sizes_keep_their_ratio(cases):
    table = flipped()[:4].drop(columns="people").assign(person_time=[10, 30, 50, 150], cases=cases)
    summed = vecore.cohort_ve(table, within_periods=False)
    assert row(vecore.cohort_ve(table)) == pytest.approx(row(summed))


@pytest.mark.parametrize(
    "estimate",
    [
        lambda: vecore.cohort_ve(flipped(), within_periods=False),
        lambda: vecore.cohort_ve(flipped(), overall="crude"),
        lambda: vecore.validation_ve(as_rates(all_positive(flipped()))),
        lambda: vecore.bayesian_ve(as_rates(all_positive(flipped())), draws=1000),
        lambda: vecore.over_time_ve(flipped(), tests="none", resamples=100),
        lambda: vecore.over_time_ve(all_positive(flipped()), overall=None, resamples=100),
    ],
)
def test_adding_up_is_cautioned_though_overall_hardly_moves(estimate):
    result = estimate()
    assert "teens" in cautioned(result)
    assert any("teens has -139.5%" in note and "but 50.0%" in note for note in result.notes)


def test_the_disease_can_be_confounded_where_all_illness_is_not():
    """Illness is level, at 1 in 10. The true cases are those of the teens in `flipped`."""
    teens = as_rates(flipped()[:4])
    ill = teens["person_time"] // 10
    result = vecore.validation_ve(teens.assign(positive=teens["cases"], cases=ill, tested=ill))
    assert said(result, "-139.5% added up, but 50.0% within")


def test_the_plain_check_on_counts_and_on_cases_and_controls():
    (caution,) = summing_cautions(flipped(), "Keep them.")
    assert caution.subject.rows == ("teens",)
    assert caution.endswith("Keep them.")
    odds = flipped().rename(columns={"people": "controls"})
    (caution,) = summing_cautions(odds.replace({"vaccinated": "B", "unvaccinated": "A"})[::-1], "")
    assert "B against A: teens has -139.5% added up, but 50.0% within" in caution
    assert not list(summing_cautions(flipped()[4:], ""))


@pytest.mark.parametrize("tests", ["none", "internal"])
def test_adjusting_for_period_follows_a_stratum_with_an_epidemic_of_its_own(tests):
    table = all_positive(flipped())
    result = vecore.over_time_ve(table, tests=tests, adjust_for_period=True, resamples=100)
    assert numbers(result)[:, 0] == pytest.approx(0.5, abs=0.001)


def test_an_adjustment_that_falls_short_says_so_and_is_not_advised():
    table = flipped()
    table["cases"] = table["cases"] / np.where(table["stratum"] == "teens", 8, 1)
    for adjust in (False, True):
        result = vecore.over_time_ve(table, tests="none", adjust_for_period=adjust, resamples=100)
        assert said(result, "but 50.0% within periods")
        assert not said(result, "Prefer the adjusted")


@pytest.mark.parametrize("teens", [[1, 18, 90, 20], [5, 90, 90, 20]], ids=["own", "common"])
def test_bias_and_coverage_in_simulated_studies(teens):
    """The teens' true VE is 50%, in an epidemic of their own or in that of the adults."""
    random, table, found = np.random.default_rng(1), as_rates(flipped()), []
    expected = [*teens, *table["cases"][4:]]
    for _ in range(150):
        drawn = table.assign(cases=random.poisson(expected))
        adjusted = vecore.over_time_ve(drawn, tests="none", adjust_for_period=True, resamples=400)
        found.append([row(adjusted, "teens"), row(vecore.cohort_ve(drawn), "teens")])
    ve, lower, upper = np.array(found).T
    assert np.median(ve, axis=1) == pytest.approx(0.5, abs=0.04)
    assert (((lower < 0.5) & (upper > 0.5)).mean(axis=1) > 0.9).all()

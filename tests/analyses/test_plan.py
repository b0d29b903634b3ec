import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import beta, binom

import vecore
from tests.builders import any_cell, counts, row, tables
from vecore import InputError, allocate_tests
from vecore.analyses.catalog import new_analysis
from vecore.analyses.plan.choices import PlanChoices
from vecore.analyses.plan.screening import ScreeningPlan
from vecore.analyses.plan.validation import BEST, ValidationPlan
from vecore.reading.dataset import Dataset
from vecore.stats.planning.planned_study import PlannedStudy, split
from vecore.stats.planning.screening_sample_size import exact_power
from vecore.stats.validation.arguments import tested_counts as counts_of

TRIAL = PlannedStudy.expected(0.1, 0.05, 0.9, (1000, 1000))


def test_the_hypothetical_trial_by_hand():
    """The testing term is 5/R₁ + 0.5/R₀: .450 for 12 and 15 tests, and .321 for 21 and 6."""
    found = allocate_tests(vecore.sample("hypothetical_trial"), 27)
    assert list(found.columns) == ["group", "people", "cases", "tested"]
    assert found["tested"].tolist() in ([20, 7], [21, 6])
    assert (TRIAL.costs / [12, 15]).sum() == pytest.approx(0.450, abs=5e-4)
    assert (TRIAL.costs / found["tested"].to_numpy()).sum() == pytest.approx(0.321, abs=5e-4)
    assert TRIAL.even(21).tolist() == [[6, 15]]
    assert TRIAL.chance_of_no_positive(np.array([[12, 2]]))[0] == pytest.approx(
        [(5 / 6) ** 12, 1 / 9]
    )


@given(
    st.lists(
        st.tuples(st.sampled_from([0, 0.1, 1, 1, 3, 50]), st.integers(1, 5)), min_size=2, max_size=4
    ),
    st.data(),
)
def test_the_split_is_the_best_of_all_splits(cells, data):
    costs, most = np.array(cells, float).T
    budget = data.draw(st.integers(len(most), int(most.sum())))
    every = [
        x for x in itertools.product(*(range(1, int(n) + 1) for n in most)) if sum(x) == budget
    ]
    tests = split(costs, most, budget)
    assert tuple(tests) in every
    assert (costs / tests).sum() == pytest.approx(min((costs / x).sum() for x in every))


@given(tables(any_cell()).filter(lambda x: x.groupby("group")["cases"].sum().all()), st.data())
def test_any_table_gets_whole_tests_that_it_has_cases_for(table, data):
    budget = data.draw(st.integers(int((table["cases"] > 0).sum()), int(table["cases"].sum())))
    tested = allocate_tests(table, budget)["tested"]
    assert tested.sum() == budget
    assert (tested <= table["cases"]).all()
    assert ((tested > 0) == (table["cases"] > 0)).all()


def test_by_simulation_no_other_split_is_clearly_better(texas):
    """Written apart from the estimator: the variance of the standardized log ratio."""
    random = np.random.default_rng(0)
    share = np.where(texas["positive"] > 0, texas["positive"] / texas["tested"], 0.5 / 17)
    weight = texas.groupby("stratum")["people"].transform("sum") * texas["cases"] / texas["people"]

    def variance(tests):
        risks = weight.to_numpy() * random.binomial(tests, share, (40_000, 6)) / tests
        return np.log(risks[:, ::2].sum(axis=1) / risks[:, 1::2].sum(axis=1)).var()

    best = allocate_tests(texas, 700)["tested"].to_numpy()
    even = np.round(700 * texas["cases"] / texas["cases"].sum()).astype(int).to_numpy()
    assert variance(best) < 0.6 * variance(even)
    others = []
    for giver, taker in itertools.permutations(range(6), 2):
        moved = best.copy()
        moved[[giver, taker]] += np.array([-1, 1]) * (best[giver] // 3)
        others.append(variance(moved))
    assert variance(best) < 1.03 * min(others)


def test_the_planned_interval_is_the_estimators(texas):
    table = texas.assign(positive=texas["positive"].clip(lower=1))
    design = PlannedStudy.of_counts(counts_of(table, None, None, True))
    assert design.estimate(design.counts.tested, 0.9) == pytest.approx(
        row(vecore.validation_ve(table, level=0.9))
    )


def test_planned_power_and_width_hold_in_simulated_studies():
    design = PlannedStudy.expected(0.1, 0.1, 0.6, (5000, 5000))
    budget = design.fewest(design.best, lambda tests: design.power(tests, 0.95, 0.4) >= 0.8)
    assert design.power(design.best(budget - 1), 0.95, 0.4) < 0.8
    _, lower, upper = design.simulated(design.best(budget), 0.95, 20_000)
    assert np.mean(lower > 0.4) == pytest.approx(0.8, abs=0.03)
    assert np.median(upper - lower) == pytest.approx(
        design.width(design.best(budget), 0.95), rel=0.03
    )


def test_several_groups_share_one_comparison_group():
    """Costs are 1 for each of four groups, and so 4 for the reference, which gets twice as many."""
    table = pd.DataFrame(
        {"group": [*"abcd", "placebo"], "people": 900, "cases": 90, "tested": 4, "positive": 2}
    )
    assert allocate_tests(table, 60)["tested"].tolist() == [10, 10, 10, 10, 20]
    assert allocate_tests(table, 60, group="b")["tested"].tolist() == [30, 30]


@pytest.mark.parametrize("budget", [1, 211])
def test_an_impossible_budget_says_what_is_possible(budget):
    with pytest.raises(InputError, match="from 2 to 210"):
        allocate_tests(counts(((1000, 60, 12, 2), (1000, 150, 15, 10))), budget)


def test_a_plan_that_fails_in_simulated_studies_is_raised():
    choices = PlanChoices(goal="power", ve=0.5, other=0.002, above=0.0)
    plan = ValidationPlan(new_analysis().using(choices))
    assert plan.budget > plan.needed[BEST]
    assert np.mean(plan.design.simulated(plan.tests[BEST], 0.95, 10_000, seed=5).lower > 0) > 0.78

    sparse = Dataset("", "counts", counts(*[((1000, 60, 12, 2), (1000, 150, 15, 10))] * 30))
    plan = ValidationPlan(new_analysis(main=sparse).using(PlanChoices(from_table=True)))
    _, lower, upper = plan.design.simulated(plan.tests[BEST], 0.95, 4000, seed=5)
    assert np.mean((lower < 0.9) & (upper > 0.9)) > 0.9


def test_exact_screening_power_against_a_sum_over_the_binomial():
    choices = PlanChoices(screening_ve=0.9, coverage=0.5, screening_power=0.8)
    plan = ScreeningPlan(new_analysis().using(choices))
    vaccinated = np.arange(113)
    upper = beta.ppf(0.975, vaccinated + 1, 113 - vaccinated)
    expected = binom.pmf(vaccinated, 113, 1 / 11)[upper / (1 - upper) < 0.2].sum()
    assert exact_power(np.array([113.0]), 0.9, 0.1, 0.5, 0.95) == pytest.approx(expected)
    assert "113 cases" in plan.headline
    assert "54.7% power: plan on 159" in plan.headline

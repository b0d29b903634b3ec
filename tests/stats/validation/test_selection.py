"""β, α, bounds, tipping points and an imperfect test, against their definitions."""

import numpy as np
import pytest

import vecore
from tests.builders import counts, row, said, texas_best_guess, wald
from vecore.display.slider_steps import log_steps

TRIAL = counts(((1000, 60, 12, 2), (1000, 150, 15, 10)))


def test_the_true_beta_recovers_the_true_ve():
    # Vaccinated: 40 true cases and 200 others, tested at 30% and 10%. Unvaccinated: 200 and 200,
    # tested at 40% and 20%.
    table = counts(((1000, 240, 32, 12), (1000, 400, 120, 80)))
    result = vecore.validation_ve(table, beta={"vaccinated": 3, "unvaccinated": 2})
    assert row(result)[0] == pytest.approx(1 - 40 / 200)
    odds_untested = np.array([(0.7 / 0.3) / (0.9 / 0.1), (0.6 / 0.4) / (0.8 / 0.2)])
    assert result.cells["alpha"].to_numpy() == pytest.approx(np.log(odds_untested))


def test_an_infeasible_beta_becomes_the_nearest_feasible():
    result = vecore.validation_ve(TRIAL, beta={"vaccinated": 100, "unvaccinated": 0.01})
    assert result.cells["beta_used"].tolist() == pytest.approx([58 / 10, 10 / 145])
    assert result.cells["alpha"].tolist() == [-np.inf, np.inf]
    assert row(result)[0] == pytest.approx(1 - 2 / 145)
    assert "5.8 for 100 in s0 (vaccinated)" in result.notes[0]


def test_bounds_with_no_assumption(texas):
    bounds = vecore.validation_ve(TRIAL).bounds
    assert bounds.iloc[-1].tolist() == ["Overall", pytest.approx(1 - 50 / 10), 1 - 2 / 145]
    pooled = vecore.validation_ve(texas, overall="pooled").bounds
    assert pooled["upper"].iloc[-1] == pytest.approx(1 - (5 / 2281) / ((4242 - 194) / 9325))


@pytest.mark.parametrize("threshold", [0, 0.5])
def test_at_a_tipping_point_the_estimate_is_on_the_threshold(texas, threshold):
    beta = texas_best_guess()
    points = vecore.validation_ve(texas, beta=beta).tipping_points(threshold)
    found = points.melt(
        ["stratum", "quantity", "group", "beta"], ["falls_to", "rises_to"], value_name="tip"
    )
    assert len(found.dropna()) >= 14
    for point in found.dropna().itertuples():
        factor = point.tip / point.beta
        moved = {
            cell: value * (factor if cell[1] == point.group else 1) for cell, value in beta.items()
        }
        ve, lower, _ = row(vecore.validation_ve(texas, beta=moved), point.stratum)
        assert (ve if point.quantity == "ve" else lower) == pytest.approx(threshold, abs=1e-6)


def test_nothing_tips_when_everyone_is_tested():
    points = vecore.validation_ve(counts(((500, 40, 40, 5), (500, 70, 70, 40)))).tipping_points()
    assert points[["falls_to", "rises_to"]].isna().all().all()


def test_an_imperfect_test_against_a_numerical_delta_method():
    def log_risk(attack, share, beta, sensitivity):
        true = (share + 0.95 - 1) / (sensitivity + 0.95 - 1)
        return np.log(attack * true / (beta * (1 - true) + true))

    logs, variance = [], 0
    for (people, cases, tested, positive), rest in (
        ((1000, 60, 12, 2), (1.5, 0.8)),
        ((1000, 150, 15, 10), (1.5, 0.9)),
    ):
        attack, share = cases / people, positive / tested
        logs.append(log_risk(attack, share, *rest))
        slope = (
            log_risk(attack, share + 1e-6, *rest) - log_risk(attack, share - 1e-6, *rest)
        ) / 2e-6
        variance += (1 - attack) / cases + slope**2 * share * (1 - share) / tested

    sensitivity = {"vaccinated": 0.8, "unvaccinated": 0.9}
    result = vecore.validation_ve(TRIAL, beta=1.5, sensitivity=sensitivity, specificity=0.95)
    assert row(result) == pytest.approx(wald(np.exp(logs[0] - logs[1]), variance))


@pytest.mark.parametrize("scale", [1, 10, 10**5])
def test_fewer_positives_than_the_false_ones_gives_a_one_sided_bound(scale):
    table = TRIAL.assign(**{name: TRIAL[name] * scale for name in TRIAL.columns[2:]})
    result = vecore.validation_ve(table, specificity=0.8)
    ve, lower, upper = row(result)
    assert ve == upper == 1
    assert 0 < lower < 1
    assert "contradicts the stated accuracy" in result.notes[0]


def test_the_jeffreys_interval_against_plain_random_draws(texas):
    random, beta = np.random.default_rng(1), texas_best_guess()
    risks = []
    for cell in texas.itertuples():
        attack = random.beta(cell.cases + 0.5, cell.people - cell.cases + 0.5, 400_000)
        share = random.beta(cell.positive + 0.5, cell.tested - cell.positive + 0.5, 400_000)
        risks.append(attack * share / (beta[cell.stratum, cell.group] * (1 - share) + share))
    own, other = np.array(risks[::2]), np.array(risks[1::2])
    size = texas.groupby("stratum", sort=False)["people"].sum().to_numpy()

    result = vecore.validation_ve(texas, beta=beta, interval="jeffreys")
    for name, ratio in (("5-9", own[1] / other[1]), ("Overall", (size @ own) / (size @ other))):
        assert row(result, name)[1:] == pytest.approx(
            1 - np.quantile(ratio, [0.975, 0.025]), abs=0.006
        )
    assert row(result)[0] == row(vecore.validation_ve(texas, beta=beta, correction=False))[0]


def test_a_cell_without_a_beta_is_named(texas):
    result = vecore.validation_ve(texas, beta={"unvaccinated": 2, ("5-9", "vaccinated"): 3})
    assert result.cells["beta"].tolist() == [1, 2, 3, 2, 1, 2]
    assert said(result, "No β was given for 1.5-4 (vaccinated) and 10-18 (vaccinated)")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"beta": 0}, "above 0"),
        ({"beta": {("5-9", "vaccinated"): -1}}, "5-9.*above 0"),
        ({"beta": float("nan")}, "finite number"),
        ({"beta": "2"}, "finite number"),
        ({"beta": {("5-10", "vaccinated"): 2}}, "not in the table"),
        ({"beta": texas_best_guess(), "overall": "pooled"}, "one β for each group"),
        ({"overall": "best"}, "'standardized', 'crude'"),
        ({"interval": "exact"}, "'mover' or 'jeffreys'"),
        ({"level": 95}, "give 0.95"),
        ({"sensitivity": 90}, "give 0.9"),
        ({"sensitivity": 0.5, "specificity": 0.5}, "no better than chance"),
        ({"group": "unvaccinated"}, "compared with itself"),
        ({"reference": "placebo"}, 'no group "placebo"'),
    ],
)
def test_bad_arguments(texas, arguments, message):
    with pytest.raises(vecore.InputError, match=message):
        vecore.validation_ve(texas, **arguments)


@pytest.mark.parametrize(
    "beta_range", [(0.2, 5, 1), (0.58, 2.5, 1.234), (1e-6, 1e6, 3), (1, 1.01, 1)]
)
def test_slider_steps_rise_and_hold_the_exact_beta(beta_range):
    steps = np.array(log_steps(*beta_range))
    at = steps.tolist().index(beta_range[2])
    assert len(steps) > 100
    assert (np.diff(steps) > 0).all()
    assert (steps[0], steps[-1], steps[at]) == beta_range

"""Adjusted VE under biases, on simulated people. Each test names its independent calculation."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import expit
from statsmodels.tools.numdiff import approx_hess

import vecore
from tests.builders import row

TEST = {"sensitivity": 0.85, "specificity": 0.98}
RECORD = {"record_sensitivity": 0.9, "record_specificity": 0.97}
CONFOUNDER = {"confounder_share": {"vaccinated": 0.1, "unvaccinated": 0.5}, "confounder_ratio": 3}


def people(size=3000):
    """The true VE is 60%, and both the test and the record err."""
    random = np.random.default_rng(0)
    x = random.normal(size=size)
    is_vaccinated = random.random(size) < expit(0.8 * x)
    is_ill = random.random(size) < expit(0.6 * x + np.log(0.4) * is_vaccinated)
    recorded = random.random(size) < np.where(is_vaccinated, 0.9, 0.03)
    case = 1 * (random.random(size) < np.where(is_ill, 0.85, 0.02))
    return pd.DataFrame(
        {"group": np.where(recorded, "vaccinated", "unvaccinated"), "case": case, "x": x}
    )


def adjusted(records, **options):
    return vecore.adjusted_ve(records, **{"design": "test_negative", "adjust": ["x"]} | options)


def test_errors_agree_with_a_general_optimiser_on_the_likelihood():
    records = people()
    x, case, recorded = records["x"], records["case"] == 1, records["group"] == "vaccinated"

    def loss(p):
        total, uptake = 0, expit(p[0] + p[1] * x)
        for truth, share, says_yes in ((1, uptake, 0.9), (0, 1 - uptake, 0.03)):
            positive = 0.02 + 0.83 * expit(p[2] + p[3] * x + p[4] * truth)
            record = np.where(recorded, says_yes, 1 - says_yes)
            total = total + share * record * np.where(case, positive, 1 - positive)
        return -np.log(total).sum()

    best = minimize(loss, np.zeros(5)).x
    error = np.linalg.inv(approx_hess(best, loss))[4, 4] ** 0.5
    expected = 1 - np.exp(best[4] + np.array([0, 1.959964, -1.959964]) * error)
    assert row(adjusted(records, **TEST, **RECORD)) == pytest.approx(expected, abs=1e-4)


def test_the_right_accuracy_recovers_a_known_ve():
    records = people(40_000)
    assert row(adjusted(records))[2] < 0.52
    _, lower, upper = row(adjusted(records, **TEST, **RECORD))
    assert lower < 0.6 < upper


def test_without_terms_the_estimate_is_that_of_the_corrected_table():
    records = people()
    table = pd.crosstab(records["group"], records["case"]).set_axis(["controls", "cases"], axis=1)
    expected = row(vecore.case_control_ve(table.reset_index(), **TEST, **RECORD))[0]
    assert row(adjusted(records, adjust=[], **TEST, **RECORD))[0] == pytest.approx(expected)


def test_a_confounder_scales_the_ratio_by_schlesselmans_factor():
    plain, found = (1 - np.array(row(adjusted(people(), **x))) for x in ({}, CONFOUNDER))
    assert found == pytest.approx(plain * (1 + 0.5 * 2) / (1 + 0.1 * 2))


def test_a_posterior_under_narrow_priors_is_the_corrected_fit():
    priors = {name: (x, x - 0.001, x + 0.001) for name, x in (TEST | RECORD).items()}
    found = vecore.bayesian_ve(adjusted(people()), draws=20_000, **priors).table.iloc[-1]
    expected = row(adjusted(people(), **TEST, **RECORD))
    assert found[["ve", "lower", "upper"]].tolist() == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"specificity": 0.5}, r"specificity can be from \d\d\.\d% to 100%"),
        ({"design": "case_control", **TEST}, "only where the controls tested negative"),
        ({"confounder_ratio": 3}, "must give the share who have the confounder"),
    ],
)
def test_biases_that_cannot_apply_say_why(options, message):
    with pytest.raises(vecore.InputError, match=message):
        adjusted(people(), **options)

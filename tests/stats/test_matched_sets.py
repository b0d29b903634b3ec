"""Matched sets. Expected values are McNemar's ratio by hand, or from statsmodels."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.discrete.conditional_models import ConditionalLogit

import vecore
from tests.builders import matched_pairs, numbers, row, said, wald
from vecore.base.notes import Caution
from vecore.tables.merge import merge_strata


@pytest.mark.parametrize("overall", ["auto", "mantel_haenszel"])
def test_pairs_give_the_ratio_of_the_discordant_ones(overall):
    result = vecore.case_control_ve(matched_pairs(5, 20, 7), overall=overall)
    assert result.table["stratum"].tolist() == ["Overall"]
    assert row(result) == pytest.approx(wald(0.25, 1 / 5 + 1 / 20))
    assert said(result, "25 of 32 sets")


def test_sets_of_any_size_against_conditional_logistic_regression():
    random = np.random.default_rng(3)
    sets = np.repeat(np.arange(120), random.integers(2, 9, 120))
    vaccinated = random.random(len(sets)) < random.random(120)[sets]
    case = random.random(len(sets)) < np.where(vaccinated, 0.25, 0.45)
    people = pd.DataFrame(
        {"stratum": sets % 2, "set": sets, "group": 1 * vaccinated, "cases": 1 * case}
    ).assign(controls=1 - case)
    result = vecore.case_control_ve(people.groupby(["stratum", "set", "group"]).sum().reset_index())
    for name, own in (("0", people[sets % 2 == 0]), ("Overall", people)):
        with pytest.warns(UserWarning, match="Dropped"):
            model = ConditionalLogit(own["cases"], 1.0 * own[["group"]], groups=own["set"])
        fit = model.fit(method="newton")
        expected = wald(np.exp(fit.params.iloc[0]), fit.bse.iloc[0] ** 2)
        assert row(result, name) == pytest.approx(expected, abs=1e-4)


def test_a_ratio_at_the_end_of_the_scale_has_a_profile_limit():
    """The likelihood of 10 pairs that all go one way is (1 + ψ)^-10."""
    limit = np.exp(1.959963984540054**2 / 20) - 1
    assert row(vecore.case_control_ve(matched_pairs(0, 10))) == pytest.approx((1, 1 - limit, 1))
    worst = (-np.inf, -np.inf, 1 - 1 / limit)
    assert row(vecore.case_control_ve(matched_pairs(10, 0))) == pytest.approx(worst)


def test_breaking_the_matching_is_cautioned():
    result = vecore.case_control_ve(matched_pairs(5, 20, 7), overall="crude")
    assert row(result)[0] == pytest.approx(1 - (12 / 20) / (27 / 5))
    assert isinstance(result.notes[0], Caution)
    assert "75.0%" in result.notes[0]


def test_sets_that_are_numbered_afresh_stay_apart_even_when_strata_are_merged():
    parts = matched_pairs(5, 8), matched_pairs(0, 12), matched_pairs(0, 0, 3)
    table = pd.concat(x.assign(stratum=name) for name, x in zip("abc", parts, strict=True))
    result = vecore.case_control_ve(table)
    assert numbers(result)[:, 0] == pytest.approx([3 / 8, 1, np.nan, 0.75], nan_ok=True)
    merged = vecore.case_control_ve(merge_strata(table, ["a", "b"]))
    assert row(merged) == pytest.approx(row(result))


def test_a_stratum_that_cuts_sets_apart_is_cautioned():
    table = matched_pairs(5, 20).assign(stratum=["old"] + ["young"] * 49)
    assert any(
        isinstance(x, Caution) and "stratum out" in x for x in vecore.case_control_ve(table).notes
    )


def test_what_the_conditional_method_cannot_take():
    with pytest.raises(vecore.InputError, match="whole numbers"):
        vecore.case_control_ve(matched_pairs(2, 3).assign(controls=0.5))
    with pytest.raises(vecore.InputError, match='no column "set"'):
        vecore.case_control_ve(matched_pairs(1, 0).drop(columns="set"), overall="conditional")


def test_fifty_thousand_sets():
    assert row(vecore.case_control_ve(matched_pairs(10_000, 40_000)))[0] == pytest.approx(0.75)

"""What must hold for every table."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vecore
from tests.builders import any_cell, inner_cell, numbers, row, tables
from vecore.stats.validation.model import VALIDATION_METHODS

betas = st.floats(0.05, 20)
methods = st.sampled_from(VALIDATION_METHODS)
intervals = st.sampled_from(["delta", "jeffreys"])


@given(tables(inner_cell()), betas, methods)
def test_ve_rises_with_the_vaccinated_beta(table, beta, overall):
    def ve(value):
        return numbers(vecore.validation_ve(table, beta={"vaccinated": value}, overall=overall))[
            :, 0
        ]

    assert (ve(1.5 * beta) >= ve(beta) - 1e-12).all()
    assert (ve(1.001) > ve(1)).all()


@given(tables(any_cell()), betas, methods, intervals, st.randoms())
def test_order_and_names_change_nothing(table, beta, overall, interval, random):
    shuffled = table.sample(frac=1, random_state=random.randrange(1000))
    shuffled["stratum"] = "other " + shuffled["stratum"].str[::-1]
    options = {"beta": beta, "overall": overall, "interval": interval}
    first, second = (vecore.validation_ve(each, **options) for each in (table, shuffled))
    for name, other in (("Overall", "Overall"), ("s0", "other 0s")):
        assert row(first, name) == pytest.approx(row(second, other), nan_ok=True)


@given(tables(any_cell()), betas, methods, intervals)
def test_beta_has_no_effect_when_everyone_is_tested(table, beta, overall, interval):
    table["tested"] = table["cases"]
    first, second = (
        numbers(vecore.validation_ve(table, beta=each, overall=overall, interval=interval))
        for each in (1, beta)
    )
    np.testing.assert_array_equal(first, second)


@given(tables(inner_cell()), betas)
def test_testing_everyone_gives_the_cohort_of_positives(table, beta):
    corrected = vecore.validation_ve(
        table.assign(tested=table["cases"]), beta=beta, interval="delta"
    )
    cohort = vecore.cohort_ve(table[["stratum", "group", "people"]].assign(cases=table["positive"]))
    np.testing.assert_allclose(numbers(corrected), numbers(cohort), atol=1e-9)


@given(tables(inner_cell()), betas)
def test_swapping_the_groups_inverts_the_ratio(table, beta):
    forward = 1 - numbers(vecore.validation_ve(table, beta=beta))
    backward = 1 - numbers(vecore.validation_ve(table, beta=beta, reference="vaccinated"))
    np.testing.assert_allclose(forward, 1 / backward[:, [0, 2, 1]], rtol=1e-7)


@given(tables(inner_cell()), st.floats(1e-4, 1e4), st.floats(1e-4, 1e4), methods)
def test_no_beta_leaves_the_bounds(table, own, other, overall):
    beta = {"vaccinated": own, "unvaccinated": other}
    result = vecore.validation_ve(table, beta=beta, overall=overall)
    assert (result.bounds["lower"] - 1e-7 <= result.table["ve"]).all()
    assert (result.table["ve"] <= result.bounds["upper"] + 1e-7).all()


@given(tables(any_cell()), betas, methods, intervals, st.booleans(), st.sampled_from([1, 0.8]))
def test_every_estimate_has_an_interval_and_every_gap_a_note(
    table, beta, overall, interval, correction, accuracy
):
    result = vecore.validation_ve(
        table,
        beta=beta,
        overall=overall,
        interval=interval,
        correction=correction,
        sensitivity=accuracy,
        specificity=accuracy,
    )
    for name, (ve, lower, upper) in zip(result.table["stratum"], numbers(result), strict=True):
        if np.isnan(ve):
            wanted = "" if name == "Overall" else name
            assert any(note.startswith("No ") and wanted in note for note in result.notes)
        else:
            assert lower < upper <= 1


@given(tables(any_cell()), st.sampled_from([{}, {"correction": False}, {"specificity": 0.9}]))
def test_rates_with_any_pattern_of_zeros_have_an_interval_for_each_estimate(table, options):
    found = vecore.validation_ve(table.rename(columns={"people": "person_time"}), **options).table
    assert not found.dropna(subset="ve").isna().any(axis=None)

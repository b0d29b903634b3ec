"""The MOVER and automatic intervals, and the notes on a corrected Overall."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import vecore
from tests.builders import any_cell, counts, numbers, row, said, texas_best_guess

POSITIVES = zip((0, 1, 0, 0, 1, 0, 0, 2, 0, 1), (3, 2, 3, 1, 4, 2, 3, 2, 3, 2), strict=True)
TEN_STRATA = counts(*(((1000, 110, 5, a), (1000, 200, 5, b)) for a, b in POSITIVES))
TEXAS = vecore.sample("texas_2000")


def by_hand(table, weights, poisson=False):
    """MOVER at β = 1, written out with scipy.stats. `weights` has a column for each group."""
    logs, risks = [], []
    steps = list(zip((0.025, 0.5, 0.975), (1 / 3, 1 / 2, 2 / 3), strict=True))
    for side in (0, 1):
        size, cases, tested, positive = table.iloc[side::2, 2:].to_numpy(float).T
        w, a = weights[:, side] / weights[:, side].sum(), cases / size
        attack, u = w @ a, w * a / (w @ a)
        share, n = u @ (positive / tested), 1 / (u**2 @ (1 / tested))
        if poisson:
            m = attack / (w**2 @ (a / size))
            first = [stats.gamma.ppf(p, m * attack + c) / m for p, c in steps]
        else:
            m = attack * (1 - attack) / (w**2 @ (a * (1 - a) / size))
            first = [stats.beta.ppf(p, m * attack + c, m * (1 - attack) + 1 - c) for p, c in steps]
        second = [stats.beta.ppf(p, n * share + c, n * (1 - share) + 1 - c) for p, c in steps]
        logs.append(np.log([first, second]))
        risks.append(attack * share)
    middle = logs[0][:, 1].sum() - logs[1][:, 1].sum()
    down, up = ([((x[:, end] - x[:, 1]) ** 2).sum() for x in logs] for end in (0, 2))
    return (
        1 - risks[0] / risks[1],
        1 - np.exp(middle + np.sqrt(up[0] + down[1])),
        1 - np.exp(middle - np.sqrt(down[0] + up[1])),
    )


@pytest.mark.parametrize(
    ("table", "beta", "expected"),
    [
        (TEXAS, 1, (0.8220, 0.5946, 0.9410)),
        (TEXAS, texas_best_guess(), (0.7808, 0.4566, 0.9337)),
        (TEN_STRATA, 1, (0.8900, 0.7519, 0.9603)),
    ],
)
def test_figures_from_a_separate_implementation(table, beta, expected):
    result = vecore.validation_ve(table, beta=beta, interval="mover")
    assert row(result) == pytest.approx(expected, abs=6e-5)


@pytest.mark.parametrize("overall", ["standardized", "crude"])
@pytest.mark.parametrize("size", ["people", "person_time"])
def test_against_the_formula_written_out(overall, size):
    table = TEXAS.rename(columns={"people": size})
    sizes = table[size].to_numpy(float).reshape(-1, 2)
    weights = sizes if overall == "crude" else sizes.sum(axis=1, keepdims=True) * np.ones(2)
    result = vecore.validation_ve(table, interval="mover", overall=overall)
    assert row(result) == pytest.approx(by_hand(table, weights, size == "person_time"))


def test_auto_is_the_papers_interval_for_texas_and_mover_for_sparse_strata():
    texas = vecore.validation_ve(TEXAS)
    assert texas.interval == "delta"
    assert row(texas) == row(vecore.validation_ve(TEXAS, interval="delta"))
    sparse = vecore.validation_ve(TEN_STRATA)
    assert sparse.interval == "mover"
    assert row(sparse) == row(vecore.validation_ve(TEN_STRATA, interval="mover"))
    assert said(sparse, "in 6 of the 10 strata, one group's tests were all alike")
    assert said(vecore.validation_ve(TEN_STRATA, interval="delta"), "89.0% (75.2% to 96.0%)")


def test_a_tipping_point_is_where_the_interval_that_is_shown_crosses():
    points = vecore.validation_ve(TEN_STRATA).tipping_points(0.5).set_index("stratum")
    point = points.loc["Overall"].query("quantity == 'lower' and group == 'vaccinated'").iloc[0]
    moved = vecore.validation_ve(TEN_STRATA, beta={"vaccinated": point["falls_to"]})
    assert row(moved)[1] == pytest.approx(0.5, abs=1e-4)


def test_pooling_that_invents_an_effect_gets_a_caution_and_is_not_advised():
    """Both strata have a VE of 0."""
    strata = ((5000, 500, 100, 10), (5000, 500, 10, 1)), ((5000, 500, 10, 8), (5000, 500, 100, 80))
    assert said(vecore.validation_ve(counts(*strata), overall="pooled"), "77.8%, but 0.0%")
    untested = vecore.validation_ve(counts(*strata, ((50, 5, 0, 0), (50, 5, 2, 1))))
    assert said(untested, "no tests")
    assert not said(untested, "pooled")


def test_a_confounded_crude_figure_and_strata_that_disagree_get_cautions():
    """Both strata have a VE of 0."""
    table = counts(
        ((9000, 900, 90, 45), (1000, 100, 10, 5)), ((1000, 400, 40, 36), (9000, 3600, 360, 324))
    )
    assert said(vecore.validation_ve(table, overall="crude"), "75.4%, but 0.0%")
    assert not said(vecore.validation_ve(table), "differs between")
    table.loc[0, "positive"] = 5
    assert said(vecore.validation_ve(table), "differs between")


def test_the_note_on_the_half_gives_the_shift_that_it_makes():
    own = (1000, 100, 30, 3)
    table = counts(*[(own, (1000, 200, 3, 0))] * 6, *[(own, (1000, 200, 3, 2))] * 2)
    result = vecore.validation_ve(table, interval="delta")
    assert said(result, "The 0.5 raises overall VE from 70.0% to 79.7%")  # 1 - 0.08/0.267.


@settings(max_examples=60)
@given(
    st.lists(st.tuples(any_cell(), any_cell()), min_size=1, max_size=4),
    st.sampled_from([1, 0.5, 3]),
    st.sampled_from([(1, 1), (0.8, 0.95)]),
    st.sampled_from(["standardized", "crude", "pooled", None]),
)
def test_an_estimate_always_lies_in_its_interval(strata, beta, accuracy, overall):
    accuracy = dict(zip(("sensitivity", "specificity"), accuracy, strict=True))
    result = vecore.validation_ve(
        counts(*strata), beta=beta, interval="mover", overall=overall, **accuracy
    )
    ve, lower, upper = numbers(result)[~np.isnan(result.table["ve"])].T
    assert ((lower <= ve) & (ve <= upper)).all()
    assert overall or not said(result, "Overall")

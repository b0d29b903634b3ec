"""Frames, held against the estimators."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import vecore
from tests.builders import any_cell, counts, numbers
from vecore.analyses.sensitivity.frames import Move, beta_frames
from vecore.base.wording import percent
from vecore.display.frames import UNKNOWN, percents
from vecore.stats.simulations.common_numbers import binomial, multinomial_with_sample


@settings(max_examples=60)
@given(
    st.lists(st.tuples(any_cell(), any_cell()), min_size=1, max_size=3),
    st.sampled_from(["0 0", "0 01", "all 1", "all 01"]),
    st.sampled_from(["standardized", "crude", "mean_ratio", None]),
    st.sampled_from(["auto", "delta", "mover"]),
)
def test_every_number_of_a_beta_frame_is_the_estimators(strata, name, overall, interval):
    table, move, options = counts(*strata), Move.named(name), {"overall": overall}
    options["interval"] = interval
    rest, axes = vecore.validation_ve(table, **options), [np.array([0.5, 1, 3])] * len(move.sides)
    frames, step = beta_frames(rest, move, axes, 0), (2, 0)[: len(axes)]
    betas = move.betas(rest.betas, axes)[step].ravel()
    beta = dict(zip(rest.model.counts.cell_keys(), betas, strict=True))
    exact = numbers(vecore.validation_ve(table, beta=beta, **options))
    for (row, column), value in np.ndenumerate(exact):
        shown = frames.text_at(f"table {row + 1} {column + 1}", *step)
        empty = "" if np.isnan(exact[row, 0]) else UNKNOWN
        assert shown in (percent(value), empty if column else None)


def test_percents_are_those_of_single_numbers():
    values = np.array([0.00049, -0.00049, 0.1235, 0.12349, -2e4, -3e4, -np.inf, np.nan, 1])
    texts, chosen = percents(values)
    assert [texts[each] for each in chosen] == [percent(each) for each in values]


@pytest.mark.parametrize(("size", "chance"), [(5, 0.3), (1000, 0.002), (40, 0.9), (1000, 0.02)])
def test_common_numbers_are_binomial_and_move_little(size, chance):
    sizes = np.full(100_000, size)
    found, moved = (binomial(np.random.default_rng(0), sizes, x) for x in (chance, 1.01 * chance))
    values = np.arange(size + 1)
    below = np.searchsorted(np.sort(found), values, side="right") / len(found)
    assert below == pytest.approx(stats.binom.cdf(values, size, chance), abs=0.005)
    assert set(moved - found) <= {0, 1}


def test_a_multinomial_and_its_sample():
    chances = np.array([0.5, 0.3, 0.2])
    everyone, sample = multinomial_with_sample(np.random.default_rng(0), 4000, 50, chances, 0.4)
    assert (everyone.sum(axis=1) == 50).all()
    assert (sample <= everyone).all()
    for found, share in ((everyone, chances), (sample, 0.4 * chances)):
        assert found.mean(axis=0) == pytest.approx(50 * share, rel=0.02)
        assert found.var(axis=0) == pytest.approx(50 * share * (1 - share), rel=0.08)

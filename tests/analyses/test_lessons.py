"""Centres are those of a separate simulation of Halloran and Longini's (2001) settings."""

import itertools
import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import vecore
from tests.builders import row
from vecore.analyses.lessons import worked
from vecore.analyses.lessons.course import LESSONS
from vecore.stats.simulations import exposure, seasons


def centres(found):
    return {name: np.median(values, axis=0) for name, values in found.items()}


def test_figure_1():
    found = centres(seasons.estimates(seasons.trial(1000)))
    assert found["True"] == pytest.approx(0.88, abs=0.01)
    assert found["Corrected"] == pytest.approx(0.88, abs=0.01)
    assert 0.485 <= found["Non-specific"] < 0.525


def test_selective_testing_breaks_the_correction_unless_beta_is_known():
    drawn = seasons.trial(1000, beta=3)
    assert centres(seasons.estimates(drawn))["Corrected"] < 0.83
    assert centres(seasons.estimates(drawn, 3))["Corrected"] == pytest.approx(0.88, abs=0.02)


def test_figures_2_and_3():
    found = centres(seasons.estimates(seasons.communities(2000)))
    for name in ("True", "Corrected"):
        assert ((found[name] >= 0.205) & (found[name] < 0.24)).all()
    assert found["Non-specific"] == pytest.approx([0.12, 0.10], abs=0.01)


def test_a_simulated_season_gets_what_its_table_would():
    drawn = seasons.trial(3, beta=2)
    labels = pd.MultiIndex.from_product(
        [["vaccinated", "placebo"], range(12)], names=["group", "period"]
    )
    columns = ("people", "cases", "tested", "positive")
    table = pd.DataFrame(
        {x: y[2].ravel() for x, y in zip(columns, drawn.tallies, strict=False)}, labels
    )
    result = vecore.over_time_ve(table.reset_index(), share="period", resamples=100)
    assert seasons.estimates(drawn)["Corrected"][2, 0] == pytest.approx(row(result)[0])


def test_corrected_exposure_estimators_are_unbiased_and_tighter():
    found = exposure.estimates(2000)
    for name in ("Mean score", "Augmented weighting"):
        assert found[name].mean() == pytest.approx(0.6, abs=0.015)
        assert found[name].std() < 0.8 * found["Validated only"].std()
    assert found["High or low as true"].mean() < 0.5


def test_the_exposure_fit_is_that_of_statsmodels():
    weights = np.random.default_rng(0).poisson(500 * exposure._outcome(np.log([0.02, 0.4, 0.6])))
    fit = sm.GLM(
        weights[:, ::-1].transpose(0, 2, 1).reshape(-1, 2),
        np.repeat(exposure._TERMS, 10, axis=0),
        sm.families.Binomial(sm.families.links.CLogLog()),
        offset=np.tile(np.log(exposure.CONTACTS), 4),
    ).fit()
    assert exposure._fit(1.0 * weights[None])[0] == pytest.approx(fit.params, abs=1e-3)


def test_table_8_2_worked_out_without_rounding():
    years = worked.case_control_years(0.75, 0.2).query("year in (3, 6)")
    expected = [[0.731, 0.637], [0.731, 0.430], [0.817, 0.750], [0.891, 0.750]]
    assert years.iloc[:, -2:].to_numpy() == pytest.approx(np.array(expected), abs=5e-4)


def test_the_school_trial_and_farringtons_two_strata():
    assert [worked.school_trial(x) for x in (0, 0.5)] == pytest.approx([0.30, 0.60], abs=5e-3)
    rows, together = worked.collapsed(8 / 9, np.array([0.9, 0.5]), np.array([100.0, 10]))
    assert rows.vaccinated == pytest.approx([50, 1, 51])
    assert together == pytest.approx(0.63, abs=5e-3)


@pytest.mark.parametrize("number", LESSONS)
def test_every_corner_of_the_sliders_has_a_picture_and_a_takeaway(number):
    lesson, takeaways = LESSONS[number], set()
    for corner in itertools.product(*(x.steps[:2] for x in lesson.sliders)):
        shown = lesson.show(**{x.name: y for x, y in zip(lesson.sliders, corner, strict=True)})
        json.dumps(shown.figure.to_json(), allow_nan=False)
        words = " ".join([shown.takeaway, *shown.more])
        assert "nan" not in words
        assert "no estimate" not in words
        takeaways.add(shown.takeaway)
    assert len(takeaways) >= 4

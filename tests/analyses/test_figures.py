import json
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vecore
from tests.builders import any_cell, changed, row, tables, texas_best_guess
from vecore.analyses.catalog import new_analysis
from vecore.analyses.estimate.betas import BetaChoices
from vecore.analyses.estimate.section import EstimateSection
from vecore.analyses.sensitivity.explorer_data import explorer_data, strata_figures
from vecore.analyses.sensitivity.section import SensitivitySection
from vecore.base.wording import shortened_apart
from vecore.display.theme import diverging
from vecore.reading.dataset import Dataset


def live(analysis):
    view = SensitivitySection(analysis)
    overall = explorer_data(view, view.names[-1], [])["figures"]
    return [overall, *strata_figures(view, view.names[:1]).values()]


def forest_of(analysis):
    return EstimateSection(analysis).figure


def test_figures_are_valid_plotly():
    figures = [each for view in live(new_analysis()) for each in view]
    for figure in [*figures, forest_of(new_analysis()).to_json()]:
        assert go.Figure({"data": figure["data"], "layout": figure["layout"]}).data


def test_overall_contours_scale_each_groups_betas_together(texas):
    beta = texas_best_guess()
    analysis = changed(new_analysis(), beta=BetaChoices().with_values(beta))
    trace = live(analysis)[0][1]["data"][0]
    factors = {
        "vaccinated": trace["x"][25] / (1.2 * 1.7 * 1.7) ** (1 / 3),
        "unvaccinated": trace["y"][10] / (2 * 3 * 3) ** (1 / 3),
    }
    scaled = {cell: value * factors[cell[1]] for cell, value in beta.items()}
    expected = row(vecore.validation_ve(texas, beta=scaled))[1]
    assert trace["z"][10][25] == pytest.approx(100 * expected, abs=0.01)


def test_every_band_takes_its_colour_from_the_one_scale():
    for view in live(new_analysis()):
        trace = view[0]["data"][0]
        levels = trace["contours"]
        assert trace["colorscale"][-1][1] == diverging((levels["end"] + levels["size"] / 2) / 100)
    assert diverging(0) == "#fafaf7"


def test_infeasible_beta_is_shaded():
    beta = BetaChoices().with_ranges({("All", "vaccinated"): (1, 100)})
    analysis = changed(new_analysis(main=Dataset.of_sample("hypothetical_trial")), beta=beta)
    (shape,) = live(analysis)[0][0]["layout"]["shapes"]
    assert (shape["x0"], shape["x1"]) == pytest.approx((np.log(58 / 10) / np.log(100), 1))


def test_an_interval_off_the_axis_gets_an_arrow():
    analysis = replace(new_analysis(), level=0.999)
    arrows = forest_of(analysis).data[-2]
    off_axis = EstimateSection(analysis).result.table["lower"] < -1.03
    assert [x is not None for x in arrows["x"]] == off_axis.tolist()
    assert off_axis.any()


def test_labels_stay_text(texas):
    table = texas.replace({"1.5-4": "<a href=x>y</a>", "vaccinated": "<a>z"})
    analysis = new_analysis(main=Dataset("file", "counts", table))
    figures = [*live(analysis)[1], forest_of(analysis).to_json()]
    for figure in figures:
        drawn = json.dumps([figure["data"], figure["layout"]])
        assert "<a" not in drawn
        assert "&lt;a" in drawn


@given(
    tables(any_cell()),
    st.sampled_from(["standardized", "mean_ratio", "pooled", None]),
    st.booleans(),
)
def test_any_table_can_be_drawn(table, overall, correction):
    analysis = new_analysis(main=Dataset("file", "counts", table))
    analysis = changed(
        analysis, overall=overall, correction=correction, beta=BetaChoices(tied=True)
    )
    text = json.dumps([live(analysis), forest_of(analysis).to_json()], allow_nan=False)
    assert "nan" not in text.lower()


def test_long_labels_stay_apart_when_they_are_cut():
    labels = [f"Children under five years of the {x}ern district" for x in ("north", "south")]
    assert shortened_apart([*labels, "5-9", "5-9"], 15) == [
        "…northern dist…",
        "…southern dist…",
        "5-9",
        "5-9",
    ]
    middles = ["x" * 30 + a + "y" * 30 + b + "z" * 30 for a in "12" for b in "12"]
    assert len(set(shortened_apart(middles, 15))) == 4

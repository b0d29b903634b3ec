"""The teens of `flipped` have a VE of 50% in each period, and 1 - 91/38 added up."""

import pytest

from tests.builders import flipped, matched_pairs
from vecore.analyses.catalog import new_analysis
from vecore.reading.dataset import Dataset
from vecore.tables.checks import check_table


@pytest.mark.parametrize("page", ["app.py", "pages/over_time.py"])
def test_the_periods_can_be_added_up_with_a_caution(app, page):
    data = Dataset("weeks.csv", "counts", check_table(flipped(), "counts"))
    app.run(page, analysis=new_analysis(main=data, season=data))
    assert "risk ratio within periods" in app.text
    assert "teens has -139.5%" in app.set("toggle", "Compare within periods", False).text


def test_the_method_for_sets_can_be_chosen_without_strata(app):
    data = Dataset("pairs.csv", "case_control", check_table(matched_pairs(5, 20), "case_control"))
    assert "VE is 75.0%" in app.run(analysis=new_analysis(main=data)).text
    assert "breaks the matching" in app.set("selectbox", "Overall method", "crude").text

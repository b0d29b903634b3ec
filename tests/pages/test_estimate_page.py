"""Figures for the Texas table are those in tests/validation/test_published.py."""

import pytest

from tests.builders import counts
from vecore.analyses.estimate.choices import betas_of

SENSITIVITY = "pages/sensitivity.py"
OWN = counts(((1000, 60, 12, 2), (1000, 150, 15, 10)), ((900, 50, 0, 0), (800, 90, 9, 5)))


def test_opens_with_an_answer(app):
    assert "79.8% (95% CI 54.8% to 90.9%)" in app.text
    assert "0.5 was added" in app.text


def test_options_change_the_answer_and_outlive_a_page_switch(app):
    app.set("selectbox", "Overall method", "pooled")
    assert "78.9% (95% CI 51.0% to 91.0%)" in app.text
    app.set("number_input", "Confidence level (%)", 90.0).run(SENSITIVITY).run("app.py")
    assert "78.9% (90% CI" in app.text


def test_all_methods_side_by_side(app):
    app.run(all=True)
    assert "Mean of ratios 17.7% (11.4% to 23.6%) 77.1% (47.7% to 90.0%)" in app.text


def test_a_refused_upload_keeps_the_table_and_the_settings(app):
    app.set("selectbox", "Overall method", "crude")
    before = app.analysis
    app.upload(OWN.replace({"positive": {2: 19}}).to_csv(index=False))
    assert "Row 2 (s0, vaccinated): 19 positive but only 12 tested" in app.text
    assert app.analysis is before
    assert "79.1%" in app.text


def test_an_untested_stratum_can_be_merged(app):
    app.upload(OWN.to_csv(index=False))
    assert "No estimate for s1" in app.text
    app.run(edit=True)
    app.test.multiselect[0].set_value(["s0", "s1"])
    app.run(edit=True).test.button(key="merge").click()
    app.run(edit=True)
    assert app.analysis.data.strata == ["s0 and s1"]
    assert "No estimate" not in app.text


def test_the_comparison_group_is_asked_for(app):
    app.upload("group,people,cases\nB,100,20\nA,100,5\n")
    assert "Which group" in app.text
    assert "VE is" not in app.text
    assert "VE is 75.0%" in app.set("selectbox", "Comparison group", "B").text


def test_a_useless_test_is_refused_and_can_be_put_right(app):
    app.set("number_input", "Sensitivity (%)", 40.0)
    app.set("number_input", "Specificity (%)", 50.0)
    assert "no better than chance" in app.text
    app.set("number_input", "Specificity (%)", 100.0)
    assert "40% sensitivity with 100% specificity" in app.text


def test_beta_carries_over_but_not_to_another_study(app):
    app.run(SENSITIVITY).click("Expert's best guess").run("app.py")
    assert "74.1% (95% CI 38.1% to 89.1%)" in app.text
    assert "standardized here, not pooled" in app.set("selectbox", "Overall method", "pooled").text
    app.set("selectbox", "Table", "hypothetical_trial")
    assert "stay with it, in the Table list" in app.text
    assert "90.0% (95% CI 61.6% to 97.4%)" in app.text


def test_tying_takes_the_geometric_mean(app):
    app.run(SENSITIVITY).click("Expert's best guess").set("toggle", "One β for all strata", True)
    assert list(betas_of(app.analysis).values()) == pytest.approx([1.51, 2.62] * 3)


def test_each_table_keeps_its_settings(app):
    app.run(SENSITIVITY).click("Expert's best guess").run("app.py")
    app.upload(OWN.to_csv(index=False)).upload(OWN[:2].to_csv(index=False), "second.csv")
    assert len(app.set("selectbox", "Table", "own: mine.csv").analysis.data.table) == 4
    assert "74.1%" in app.set("selectbox", "Table", "texas_2000").text


def test_untying_at_once_undoes_the_tying(app):
    before = betas_of(app.run(SENSITIVITY).click("Expert's best guess").analysis)
    app.set("toggle", "One β for all strata", True).set("toggle", "One β for all strata", False)
    assert betas_of(app.analysis) == before


def test_another_table_of_the_same_name_does_not_replace_the_first(app):
    for cases in (5, 10):
        app.upload(f"group,people,cases\nvaccine,100,{cases}\nplacebo,100,20\n")
    assert "Save holds only the tables in use, not mine.csv (earlier 1)" in app.run().text
    assert "75.0%" in app.set("selectbox", "Table", "own: mine.csv (earlier 1)").text

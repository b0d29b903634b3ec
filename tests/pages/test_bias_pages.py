"""Sensitivity, Bayesian and Elicitation for tables without a validation set."""

import contextlib
import io

import pytest

from tests.builders import numbers
from vecore.analyses.bayesian.choices import BayesChoices, BetaSource
from vecore.analyses.catalog import sections
from vecore.analyses.estimate.bias_choices import Bias, BiasChoices
from vecore.display.html import report_html
from vecore.saved.file import reopen, save

SENSITIVITY, BAYESIAN = "pages/sensitivity.py", "pages/bayesian.py"
COHORT = "group,people,cases\nplacebo,1000,200\nvaccine,1000,50\n"


@pytest.fixture
def patients(app):
    return app.set("selectbox", "Table", "test_negative")


def headings(app):
    return [each.label for each in app.test.main.expander if each.label != "Do this in Python"]


def test_each_design_gets_its_own_sliders(patients):
    assert headings(patients.run(SENSITIVITY)) == [
        "Who was tested",
        "The test",
        "The vaccination record",
    ]
    assert headings(patients.upload(COHORT)) == ["Who was counted", "The vaccination record"]


def test_beta_moves_a_cohort_and_the_estimate_page_says_that_it_does_not(app):
    app.upload(COHORT).run(SENSITIVITY).slide(BiasChoices, betas={"vaccine": 0.5})
    assert "overall VE is 50.0%" in app.text  # 1 - (50 / 0.5) / 200.
    assert "prevents 100 cases" in app.text
    assert "So 10 must be vaccinated" in app.text
    assert "β (vaccine) falls below 0.25" in app.text
    assert "not corrected for the biases" in app.run("app.py").text
    assert "With no bias, overall VE is 75.0%" in app.run(SENSITIVITY).click("No bias").text


def test_values_that_the_counts_rule_out_are_kept_with_the_range_that_is_possible(app):
    """50 of 250 cases are recorded as vaccinated, so at most a fifth can be false."""
    app.upload(COHORT).run(SENSITIVITY).slide(BiasChoices, values={Bias("record_specificity"): 0.7})
    assert "can be from 80.0% to 100%" in app.text
    assert "can be from 80.0% to 100%" in app.run(BAYESIAN).text
    assert app.analysis.of(BiasChoices).values == {Bias("record_specificity"): 0.7}


def test_a_beta_for_a_group_that_the_next_table_lacks_is_dropped_with_a_word(patients):
    patients.slide(BiasChoices, betas={"vaccinated": 2.0}).upload(COHORT)
    assert patients.analysis.of(BiasChoices) == BiasChoices()
    assert "Not kept for mine.csv — β, vaccinated: 2." in patients.text


@pytest.mark.parametrize("name", ["sensitivity", "bayesian"])
def test_the_page_the_saved_file_the_report_and_the_snippet_agree(patients, name):
    values = {Bias("specificity"): 0.97, Bias("record_sensitivity", "controls"): 0.9}
    patients.slide(BayesChoices, source=BetaSource.PRIOR, draws=10_000)
    ranges = {Bias("record_sensitivity", "controls"): (0.8, 0.95)}
    patients.slide(BiasChoices, betas={"vaccinated": 1.5})
    patients.slide(BiasChoices, values=values, ranges=ranges, apart=True).run(f"pages/{name}.py")
    (section,) = sections(reopen(save(patients.analysis).encode()), [name])
    assert section.headline in patients.text
    assert "specificity (vaccinated) 97%" in section.methods()
    assert "Test-negative study" in report_html([section])
    with contextlib.redirect_stdout(io.StringIO()):
        exec(section.code(), names := {})
    assert numbers(names["result"]) == pytest.approx(numbers(section.result))


def test_the_question_is_worded_for_the_design(app):
    asking = {"meeting place": {"step": "2. Ask"}}
    assert "counted as a case" in app.upload(COHORT).run("pages/elicitation.py", **asking).text


def test_beta_stays_with_its_group(app):
    app.upload(COHORT + "other,1000,80\n").set("selectbox", "Vaccinated group", "vaccine")
    app.run(SENSITIVITY).slide(BiasChoices, betas={"vaccine": 0.5, "placebo": 2.0})
    assert "β is 1 here" in app.run(BAYESIAN).text
    app.run(SENSITIVITY).set("selectbox", "Vaccinated group", "other")
    assert "overall VE is 20.0%" in app.text  # 1 - 80 / (200 / 2).
    assert "`β, vaccine: 0.5` (not used here) ✕" in app.labels("button")
    assert "overall VE is 0.0%" in app.set("selectbox", "Vaccinated group", "vaccine").text

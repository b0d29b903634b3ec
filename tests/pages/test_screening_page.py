"""Figures are those in tests/screening/test_farrington.py."""

import pytest

from vecore.analyses.screening.choices import ScreeningChoices

PAGE = "pages/screening.py"


@pytest.fixture
def page(app):
    return app.run(PAGE)


def test_the_papers_model_for_pertussis(page):
    assert "95.1% (95% CI 94.2% to 95.9%)" in page.text
    page.set("selectbox", "Table", "uk_pertussis").set(
        "multiselect", "Does VE vary with…", ["season", "age"]
    )
    page.set("selectbox", "Overdispersion", "larger")
    assert "0.749 (0.561 to 1) p = 0.051" in page.text
    assert "32.9 17.3 15" in page.text
    assert "VE falls as age increases" in page.text
    assert "Factors fit no better" in page.text
    assert "79.8%" in page.run("app.py").text


def test_collapsing_asks_for_the_overall_coverage(page):
    assert "needs their overall coverage" in page.run(**{"screening tabs": "Collapsed"}).text
    page.test.text_input[0].set_value("78,4")
    assert "Collapsed, VE is 94.6%" in page.run(**{"screening tabs": "Collapsed"}).text


def test_the_calculator_with_wrong_coverage(page):
    page.set("button_group", "Work from", True).slide(ScreeningChoices, row=(40, 40, 0.9))
    assert "one-sided" in page.text
    assert "only 40 cases" in page.slide(ScreeningChoices, row=(40, 41, 0.9)).text
    page.slide(ScreeningChoices, row=(40, 10, 0.52))
    assert "69.2% (95% CI 35.3% to 86.6%)" in page.text
    assert "5 points lower, VE is 62.4%" in page.text  # 1 - (10/30) / (47/53)
    assert (
        "survey's sampling error"
        in page.set("text_input", "People surveyed for each coverage", "100").text
    )


def test_a_file_goes_to_the_page_that_can_use_it(app):
    app.upload("Cases,Vaccinated,Coverage\n50,20,80\n")
    assert "a table for the Screening page" in app.text
    assert "VE is 83.3%" in app.run(PAGE).text


def test_unknown_headings_are_mapped(page):
    page.upload("wk,a,b,c\n1,50,20,80\n2,50,20,80\n").set("selectbox", "Study", "screening")
    for label, heading in {"Cases": "a", "Vaccinated cases": "b", "Coverage": "c"}.items():
        page.set("selectbox", label, heading)
    assert "VE is 83.3%" in page.click("Use this table").text

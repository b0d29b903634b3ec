"""The People page, on a simulated export. The counts and the fits are R's."""

from pathlib import Path

import pytest

from vecore.analyses.adjusted.choices import PEOPLE_SLOT

EXPORT = Path(__file__).parents[1] / "people" / "files" / "simulated_export.csv"


@pytest.fixture
def page(app):
    app.run("pages/people.py").upload(EXPORT.read_bytes(), "export.csv")
    return app.mark("Test-negative").click("Next").click("Next").answer("Positive")


def add_rule(page, column, test, value=None):
    page.set("selectbox", "New rule on", column).set("selectbox", "Keep if it", test)
    if value:
        page.set("text_input", "Value", value)
    return page.click("Add rule")


def test_a_protocol_reaches_every_page(page):
    page.click("That is right").click("+ `Swabbed within 7 days`").click("+ `age is known`")
    assert "5,030 of 6,000 people are analysed" in page.text
    assert "4,301 of 6,000 people" in add_rule(page, "chronic", "is known").text
    assert "340 cases (B) and 2,970 controls" in page.set("selectbox", "Outcome", "B").text
    assert page.analysis.data.table[["cases", "controls"]].sum().tolist() == [340, 2970]
    assert "3,310 people; outcome B" in page.run("pages/adjusted.py").text
    first = page.run("app.py").text
    assert "VE is 65.4%" in first
    assert "Adjusted for" in first


def test_a_rule_that_leaves_nobody_says_so_and_stays(page):
    assert "Nobody is left" in add_rule(page, "age", ">", "200").text
    assert "Keep if age is over 200" in page.text
    for other in ("app.py", "pages/adjusted.py", "pages/sensitivity.py"):
        assert "Nobody is left" in page.run(other).text
        assert "VE is" not in page.text


def test_a_rule_stays_when_the_next_file_lacks_its_column(page):
    add_rule(page, "chronic", "is known")
    page.upload(EXPORT.read_bytes().replace(b"chronic", b"risk", 1), "export.csv")
    if "Use this table" in page.labels("button"):
        page.click("Use this table")
    assert 'This file has no column "chronic"' in page.text
    assert page.analysis.table(PEOPLE_SLOT).preparation.rules


def test_a_new_column_stays_when_the_next_file_lacks_its_source(page):
    page.click("+ `Swabbed within 7 days`")
    page.upload(EXPORT.read_bytes().replace(b"swab_date", b"sent", 1), "export.csv")
    if "Use this table" in page.labels("button"):
        page.click("Use this table")
    assert 'This file has no column "swab_date"' in page.text
    assert "VE is" not in page.run("pages/adjusted.py").text


def test_a_new_rule_moves_no_other(page):
    page.click("That is right").click("+ `age is known`")
    before = page.analysis.table(PEOPLE_SLOT).preparation.ordered_rules
    page.click("+ `Swabbed within 7 days`")
    assert page.analysis.table(PEOPLE_SLOT).preparation.ordered_rules[:-1] == before


def test_rows_that_were_left_out_stay_open_under_a_new_file(page):
    step = "vaccination status is unknown"
    page.set("selectbox", "Show the rows that were left out because", step)
    assert "Check how your file is read" in page.upload(b"a,b\n1,x\n2,y\n", "other.csv").text

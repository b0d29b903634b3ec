"""The People page, on a simulated export. The counts and the fits are R's."""

import re
from pathlib import Path

import pytest

from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices, start_adjusted
from vecore.analyses.adjusted.section import AdjustedSection
from vecore.stats.adjusted.specification import ModelChoices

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
    assert "Which of these were vaccinated" in page.upload(b"a,b\n1,x\n2,y\n", "other.csv").text


def test_a_confirmed_code_leaves_age_a_measurement(page):
    page.click("That is right").run("pages/adjusted.py")
    assert start_adjusted(page.analysis.table(PEOPLE_SLOT)).model.adjust["age"] == "smooth"


def test_imputing_and_trying_other_choices(page, capsys, tmp_path, monkeypatch):
    page.click("That is right").click("+ `Swabbed within 7 days`").run("pages/adjusted.py")
    assert "Complete cases only (4,301)" in page.click("Impute the missing values").text
    model = ModelChoices({"age": "trend", "country": "factor"}, reference="no")
    page.slide(AdjustedChoices, model=model, tries_alternatives=True)
    section = AdjustedSection(page.analysis)
    (tmp_path / "export.csv").write_bytes(EXPORT.read_bytes())
    monkeypatch.chdir(tmp_path)
    with pytest.warns(UserWarning, match="."):
        exec(section.code(), {})
    printed = capsys.readouterr().out
    for _, each in section.numbers["Other choices"][1:].iterrows():
        assert re.search(rf"{each['choice']}: Adjusted.* VE is {each['ve']:.1%}", printed)


def test_repeated_ids_are_proposed_as_clusters(app):
    rows = [f"{n // 2},{'yes' if n // 2 % 2 else 'no'},{int(n % 7 < 2)}" for n in range(200)]
    app.run("pages/adjusted.py").upload("id,vaccinated,ill\n" + "\n".join(rows))
    if "Use this table" in app.labels("button"):
        app.click("Use this table")
    text = app.click("Allow for clusters by `id`").text
    assert "200 people in 100 clusters" in text
    assert "counted as another person" not in text

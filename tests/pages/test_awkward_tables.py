"""Every page, with tables of awkward shapes swapped in under existing β values and priors."""

from dataclasses import replace

import pytest

from pages.parts.navigation import PAGES
from tests.builders import counts
from tests.saved.examples import NASTY, worked
from vecore.analyses.catalog import TITLES
from vecore.analyses.over_time.choices import SEASON_SLOT
from vecore.saved.file import reopen, save

USUAL = (800, 300, 20, 3), (2200, 1100, 50, 23)
TABLES = {
    "one stratum": counts(USUAL).drop(columns="stratum"),
    "30 strata": counts(*[USUAL] * 30),
    "zeros": counts(
        ((50, 0, 0, 0), (60, 0, 0, 0)),
        ((50, 9, 0, 0), (60, 20, 5, 5)),
        ((50, 9, 9, 2), (60, 20, 5, 0)),
        ((0, 0, 0, 0), (60, 20, 5, 1)),
    ),
    "no positives": counts(((50, 9, 3, 0), (60, 20, 5, 0))),
    "labels": counts(USUAL, USUAL, USUAL).replace(
        {
            "s0": "long " * 60 + "label",
            "s1": "五至九歲 أطفال",
            "s2": NASTY,
            "vaccinated": "вакцина " * 9,
        }
    ),
    "no tests": counts(USUAL, USUAL).iloc[:, :4],
    "case-control": counts(((5, 50), (20, 40)), columns=["stratum", "group", "cases", "controls"]),
}
BEFORE = replace(worked(), sections=tuple(TITLES))


@pytest.mark.parametrize("name", TABLES)
@pytest.mark.slow
def test_every_page_answers_or_says_why_not(app, name):
    table = TABLES[name].to_csv(index=False)
    app.run(analysis=BEFORE).upload(table)
    assert app.analysis.data.name == "mine.csv"
    if name != "case-control":
        app.run("pages/over_time.py").upload(table, "season.csv")
        assert app.analysis.table(SEASON_SLOT).name == "season.csv"
    for script in (each for each in PAGES if "learn" not in each and "screening" not in each):
        html = " ".join(each.proto.body for each in app.run(script).test.get("html"))
        assert any(x in html for x in ('class="answer"', 'class="box')) or "sensitivity" in script
        assert "nan" not in app.text.replace("%", " ").lower().split()
        assert "<img" not in html
    assert reopen(save(app.analysis).encode()).choices == app.analysis.choices

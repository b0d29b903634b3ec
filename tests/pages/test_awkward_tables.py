"""Every page, with tables of awkward shapes swapped in under existing β values and priors."""

import json
from dataclasses import replace

import pytest

from pages.parts.navigation import script_of
from tests.builders import counts
from tests.saved.examples import NASTY, worked
from vecore import InputError
from vecore.analyses.catalog import ANALYSES, TITLES
from vecore.analyses.over_time.choices import SEASON_SLOT
from vecore.analyses.paper.estimates import with_paper_result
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
    for kind in (each for each in ANALYSES if each.name not in ("screening", "adjusted")):
        app.run(script_of(kind.name), **{"meeting place": {"step": "6. Reveal"}})
        # The explorer's sentence is drawn by its script.
        shown = app.text + "".join(
            json.loads(x.proto.json).get("sentence", "") for x in app.test.get("bidi_component")
        )
        try:
            expected = kind.section(app.analysis).headline
        except InputError as error:
            expected = (
                "This page needs the columns" if "It needs" in str(error) else error.problems[0]
            )
        if "The record of" in expected:  # The experts have answered for other strata.
            expected = "do not cover"
        assert " ".join(expected.split()) in shown, kind.name
        assert "nan" not in app.text.replace("%", " ").lower().split()
        assert "<img" not in " ".join(each.proto.body for each in app.test.get("html"))
    assert "The report covers what you picked" in app.run("pages/report.py").text
    assert reopen(save(app.analysis).encode()).choices == with_paper_result(app.analysis).choices

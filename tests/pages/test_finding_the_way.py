"""The first visit, and where a table of one's own can go."""

import re
from itertools import product

import pytest

import vecore
from pages.parts.navigation import PAGES
from tests.builders import flipped
from vecore.reading.typed_counts import TypedCounts

WELCOME = "vecore estimates vaccine efficacy"


def marked(app):
    styles = " ".join(each.proto.body for each in app.test.get("html"))
    return re.findall(r'a\[href="(\w*)"\]', styles)


def test_the_welcome_lasts_until_the_user_starts(app):
    assert WELCOME in app.text
    assert "a few were swabbed" in app.click("See the example").text
    assert WELCOME not in app.upload("group,people,cases\nvaccine,100,5\nplacebo,100,20\n").text


def test_four_numbers_give_the_ratio_of_their_design_and_are_there_again(app):
    def opened():
        return app.run(**{"Type": True})

    for label, value in zip(opened().labels("text_input"), (8, 400, 30, 380), strict=True):
        app.test.session_state["Type"] = True
        app.set("text_input", label, str(value))
    app.test.session_state["Type"] = True
    assert "VE is 74.7%" in app.click("Use these numbers").text  # 1 - (8 / 400) / (30 / 380).
    app.run("pages/plan.py").run("app.py")
    assert [each.value for each in opened().test.text_input] == ["8", "400", "30", "380"]
    app.test.session_state["Type"] = True
    app.set("selectbox", "The study", "test_negative")
    assert [each.value for each in opened().test.text_input] == ["8", "392", "30", "350"]
    app.test.session_state["Type"] = True
    assert "VE is 76.2%" in app.click("Use these numbers").text  # 1 - (8 / 392) / (30 / 350).
    assert "Test-negative" in app.text


def test_the_pages_that_can_use_a_table_are_marked_and_one_is_suggested(app):
    assert marked(app) == []
    app.upload("group,people,cases\nvaccine,100,5\nplacebo,100,20\n")
    assert marked(app) == ["", "sensitivity", "bayesian", "elicitation", "report"]
    assert app.click("Next: see what bias would do").test.title[0].value.startswith("What if")


def test_a_marked_page_opens_on_the_table_and_any_other_says_that_it_shows_a_sample(app):
    app.upload(flipped().to_csv(index=False))
    assert "over_time" in marked(app)
    assert "for a sample" not in app.run("pages/over_time.py").text
    assert app.analysis.tables["season"].name == "mine.csv"
    for page in ("adjusted", "screening"):
        assert "and not for mine.csv. This page needs" in app.run(f"pages/{page}.py").text


def test_swapped_numbers_are_refused():
    cells = product(("vaccinated", "unvaccinated"), ("cases", "people"))
    with pytest.raises(vecore.InputError, match="More of the unvaccinated fell ill"):
        TypedCounts("cohort", dict(zip(cells, (5, 100, 500, 10), strict=True))).dataset()


def test_every_page_has_a_link(app):
    assert {each.proto.label for each in app.test.get("page_link")} == set(PAGES.values())

"""Choices stay as their user left them, in a browser that drops and rebuilds widgets."""

import json

from playwright.sync_api import expect

import vecore
from tests.browser.harness import choose, enter, go_to, press, settle, upload
from tests.walk.model import FILES


def saved(page):
    return json.loads(page.evaluate("vecoreAutosave.data.copy"))["analysis"]


def answer(page):
    return page.locator(".answer").last.inner_text()


def test_pages_that_end_early_write_nothing(visit):
    page = visit("screening")
    choose(page, "Table", "UK whooping cough, 1989")
    choose(page, "Overdispersion", "None")
    page.get_by_role("tab", name="Wrong coverage").click()
    settle(page)
    fitted = answer(page)
    press(page, "One row, typed in")
    for label, value in (("Vaccinated cases", 20), ("Cases", 35), ("Coverage (%)", 80)):
        enter(page, f"{label}, typed", value)
    assert "66.7%" in answer(page)  # 1 - (20 / 15) / (80 / 20).
    press(page, "The table")
    assert answer(page) == fitted

    for name in ("Estimate", "Over time"):
        go_to(page, name)
        upload(page, FILES["arms.csv"], f"{name}.csv")
        choose(page, "Comparison group", "B")
    page.get_by_role("tab", name="Options").click()
    enter(page, "Seed", 1)
    now = saved(page)
    assert (now["level"], now["threshold"], now["choices"]["sensitivity"]["values"]) == (
        0.95,
        0,
        {},
    )
    assert now["choices"]["over_time"]["resamples"] == 2000


def test_next_weeks_list_keeps_the_model_and_every_step_can_be_undone(visit):
    page = visit("adjusted")
    upload(page, FILES["week 1.csv"], "week 1.csv")
    page.get_by_text("Test-negative: ill people").click()
    settle(page)
    press(page, "Use this table")
    press(page, "site")
    page.get_by_text("Could bias explain it?").click()
    enter(page, "β, vaccinated, typed", 0.8)
    first, choices = answer(page), saved(page)["choices"]["adjusted"] | {"result": None}
    upload(page, FILES["week 2.csv"].replace(b"\nvaccinated", b"\nvacinated", 3), "week 2.csv")
    press(page, "The same as vaccinated")
    press(page, "Use this table")
    expect(page.locator(".st-key-kept")).to_contain_text("Term site: left out; β, vaccinated: 0.8")
    assert saved(page)["choices"]["adjusted"] | {"result": None} == choices
    records = vecore.sample("simulated_test_negative")[:900]
    dates = {"vaccinated_on": "vaccinated_on", "onset": "onset"}
    terms, beta = dict.fromkeys(("age", "onset"), "smooth"), {"vaccinated": 0.8}
    result = vecore.adjusted_ve(records, design="test_negative", adjust=terms, beta=beta, **dates)
    assert answer(page) == result.sentence()

    undo = page.get_by_role("button", name="Undo: ")
    expect(undo).to_have_text("Undo: loading week 2.csv")
    press(page, "Undo: loading week 2.csv")
    assert answer(page) == first
    undo.dblclick(delay=150)  # The second click still carries what the widgets held before.
    settle(page)
    for name in ("People", "Adjusted"):  # The first click's end can pass for the second's.
        go_to(page, name)
    if "Term site" in undo.inner_text():  # A busy server takes both clicks as one.
        press(page, "Undo: Term site")
    expect(undo).to_have_text("Undo: loading week 1.csv")
    settle(page)
    expect(page.get_by_text("Every choice is at its default.")).to_be_visible()
    press(page, "Redo: Term site")
    press(page, "Redo: β, vaccinated")
    assert answer(page) == first


def test_no_other_number_shows_during_a_reload(visit):
    page = visit()
    upload(page, FILES["tested.csv"], "tested.csv")
    own, received = answer(page), []
    page.on("websocket", lambda socket: socket.on("framereceived", received.append))
    page.reload()
    settle(page)
    assert answer(page) == own
    assert own.encode() in b"".join(received)
    assert b"79.8%" not in b"".join(received)  # The sample's VE was never even sent.


def test_a_reload_keeps_the_adjusted_ve_of_a_list_that_was_only_doubted(visit):
    page = visit("sensitivity")
    upload(page, FILES["week 1.csv"], "week 1.csv")
    page.get_by_text("Test-negative: ill people").click()
    settle(page)
    if page.get_by_role("button", name="Next").count():
        press(page, "Next")
    press(page, "Use this table")
    before = answer(page)
    assert "Adjusted for age" in before
    page.reload()
    settle(page)
    assert answer(page) == before

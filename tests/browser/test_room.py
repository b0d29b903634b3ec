"""A meeting on three phones, each a browser of its own, against a server that is restarted."""

import io
import re

import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import download, go_to, grab, new_page, serving, settle, upload

PHONE = {"viewport": {"width": 320, "height": 568}, "has_touch": True, "is_mobile": True}
NAMES = "Ann", "<img src=x onerror=alert(1)> *B*", "ann"
FIELDS = "Lowest plausible", "Highest plausible", "Best guess"
SMALL_TARGETS = """() => [...document.querySelectorAll(".phone :is(button, input, textarea)")]
  .filter((x) => x.offsetWidth && Math.min(x.offsetWidth, x.offsetHeight) < 44)
  .map((x) => x.outerHTML)"""


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()


def type_answer(phone, *values):
    for label, value in zip(FIELDS, values, strict=True):
        phone.get_by_label(f"{label}, typed").fill(str(value))


def join(phone, name):
    phone.get_by_label("Your name").fill(name)
    press(phone, "Start")
    press(phone, "Skip")  # The practice question.


def finish(phone):
    phone.get_by_label("80%: likely").check()
    press(phone, "Finish")


def test_two_rounds_on_three_phones_outlast_reloads_and_a_restart(browser):
    contexts = [browser.new_context(viewport={"width": 1366, "height": 768})]
    contexts += [browser.new_context(**PHONE) for _ in NAMES]
    projector, *phones = pages = [new_page(each) for each in contexts]
    faults = []
    for page in pages:
        page.on("pageerror", lambda error: faults.append(error))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
    first, second, third = phones
    roster = projector.locator(".roster li")

    with serving() as (address, _):
        projector.goto(f"{address}/elicitation")
        press(projector, "Open a room")
        for label, words in (("The people", "children"), ("Before a stratum's name", "aged")):
            projector.get_by_role("textbox", name=label).fill(words)
            projector.keyboard.press("Enter")
            settle(projector)
        link = projector.locator(".room-link a").inner_text()
        for phone, name in zip(phones, NAMES, strict=True):
            phone.goto(link)
            join(phone, name)
        expect(first.locator(".asked")).to_contain_text("Two vaccinated children aged 1.5-4 come")

        type_answer(first, 1, 2.5, 1.2)
        expect(first.locator(".answer")).to_contain_text("below 1 is 5%")
        grab(first, first.get_by_label("Best guess", exact=True), 30)
        expect(first.locator(".answer")).not_to_contain_text("guess 1.2")  # Before letting go.
        first.mouse.up()
        for number, phone in enumerate(phones[:2]):
            for _ in range(4):
                type_answer(phone, 1, 4 + number, 2)
                press(phone, "Next")
            finish(phone)
        type_answer(third, 0.5, 2, 1)
        expect(roster).to_have_text(
            [f"{NAMES[1]} finished", f"{NAMES[0]} finished", "ann (2) 1 of 4"]
        )
        expect(third.locator(".phone")).to_contain_text("ann (2): your answers have been received")
        expect(third.get_by_role("button", name="Next")).to_be_in_viewport(ratio=1)
        assert not third.evaluate(SMALL_TARGETS)
        assert not re.search(r"VE\b|Texas|\*B\*", third.locator("body").inner_text())
        third.reload()
        expect(third.get_by_label("Highest plausible, typed")).to_have_value("2")
        projector.reload()
        expect(roster).to_have_count(3)
        expect(projector.locator(".room-link a")).to_have_text(link)
        go_to(projector, "Plan")
        type_answer(third, 0.5, 2, 1.1)
        expect(third.locator(".phone")).to_contain_text("Sending")
        expect(third.locator(".phone")).to_contain_text("have been received")

    expect(third.locator(".phone")).to_contain_text("Question 1 of 4")
    press(third, "Next")
    type_answer(third, 0.7, 3, 1.5)
    expect(third.locator(".phone")).to_contain_text("Not received yet")
    press(third, "Next")

    with serving(port=int(address.rpartition(":")[2])):
        expect(third.locator(".phone")).to_contain_text("have been received", timeout=90_000)
        go_to(projector, "Elicitation")
        expect(roster.last).to_have_text("ann (2) 2 of 4")
        press(projector, "Close round one")
        expect(projector.locator(".answer")).to_contain_text("leaves out 1 who did not finish")
        press(projector, "Reveal the answers, without names")
        expect(projector.locator(".js-plotly-plot")).to_contain_text("Expert C")
        settle(projector)
        assert "Ann" not in projector.locator('[data-testid="stMain"]').inner_text()
        expect(first.locator("h1")).to_have_text("Round one is closed")
        first.goto("about:blank")
        press(projector, "Open round two")
        expect(second.locator("h1")).to_have_text("Round two: question 1 of 4")
        first.goto(link)
        expect(first.get_by_label("Best guess, typed")).to_have_value("2")
        type_answer(first, 1, 4, 3)
        for _ in range(4):
            press(first, "Next")
        press(first, "Finish")
        expect(roster).to_have_text([re.compile(x) for x in ("thinking", "finished", "2 of 4")])
        press(projector, "Close round two")
        press(projector, "Reveal the answers, without names")
        expect(projector.locator("table.results tbody tr").first).to_contain_text("1 of 3")
        settle(projector)
        button = projector.get_by_role("button", name="Download the record")
        record = pd.read_csv(io.BytesIO(download(projector, button)))
        press(projector, "Go on to the result")
        press(projector, "The answers are final: reveal VE")
        expect(projector.locator("table.results")).to_contain_text("Weighted pool")
        press(projector, "Close the room")
        expect(second.locator("h1")).to_have_text("This room is closed")

    said = record.groupby(["round", "expert"])["elicited_best"].agg(lambda x: x.dropna().tolist())
    assert said[1, "Ann"] == said[1, NAMES[1]] == said[2, NAMES[1]] == [2] * 4
    assert (said[2, "Ann"], said[1, "ann (2)"]) == ([3, 2, 2, 2], [1.1, 1.5])
    assert not faults
    for context in contexts:
        context.close()


def test_an_older_file_in_a_new_tab_gets_the_answers_that_came_after_it(visit, browser):
    first = visit("elicitation")
    press(first, "Open a room")
    link = first.locator(".room-link a").inner_text()
    settle(first)
    saved = download(first, first.get_by_role("button", name="Save", exact=True))
    with browser.new_context(**PHONE) as context:
        (phone := new_page(context)).goto(link)
        join(phone, "Ann")
        type_answer(phone, 1, 4, 2)
        expect(phone.locator(".phone")).to_contain_text("have been received")
        second = visit(beside=first)
        first.close()
        press(phone, "Next")
        press(phone, "Use chips")
        for name in ("1 to 1.4", "2 to 2.8"):
            press(phone, f"Put a chip on {name}")
        assert not phone.evaluate(SMALL_TARGETS)
        expect(phone.locator(".phone")).to_contain_text("ask the facilitator to open vecore")
        upload(second, saved, "saved.json")
        expect(second.get_by_text("This browser knew more of the meeting")).to_be_visible()
        go_to(second, "Elicitation")
        second.get_by_text("2. Ask").click()
        expect(second.locator(".roster li")).to_have_text(["Ann 2 of 4"])
        expect(phone.locator(".phone")).to_contain_text("have been received")

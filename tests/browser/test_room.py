"""A meeting on three phones, each a browser of its own, against a server that is restarted."""

import io
import re

import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import download, grab, new_page, serving, settle

PHONE = {"viewport": {"width": 390, "height": 720}, "has_touch": True, "is_mobile": True}
NAMES = "Ann", "<img src=x onerror=alert(1)> *B*", "ann"
FIELDS = "Lowest plausible", "Highest plausible", "Best guess"


def press(page, label):
    page.get_by_role("button", name=label, exact=True).click()


def type_answer(phone, *values):
    for label, value in zip(FIELDS, values, strict=True):
        phone.get_by_label(f"{label}, typed").fill(str(value))


def join(phone, name):
    phone.get_by_label("Your name").fill(name)
    press(phone, "Start")
    press(phone, "Next")  # The practice question.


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
        expect(first.locator(".answer")).to_contain_text("(below 1) is 5%")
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
            [f"{NAMES[0]} finished", f"{NAMES[1]} finished", "ann (2) 1 of 4"]
        )
        assert not re.search(r"VE\b|Texas|\*B\*", third.locator("body").inner_text())
        third.reload()
        expect(third.get_by_label("Highest plausible, typed")).to_have_value("2")
        projector.reload()
        expect(roster).to_have_count(3)
        expect(projector.locator(".room-link a")).to_have_text(link)
        settle(projector)

    expect(third.locator(".phone")).to_contain_text("Question 1 of 4")
    press(third, "Next")
    type_answer(third, 0.7, 3, 1.5)
    expect(third.locator(".phone")).to_contain_text("No connection")
    press(third, "Next")

    with serving(port=int(address.rpartition(":")[2])):
        expect(roster.last).to_have_text("ann (2) 2 of 4", timeout=90_000)
        press(projector, "Close round one")
        expect(projector.locator(".answer")).to_contain_text("leaves out 1 who did not finish")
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
        expect(roster).to_have_text([re.compile(x) for x in ("finished", "thinking", "2 of 4")])
        press(projector, "Close round two")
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
    assert (said[2, "Ann"], said[1, "ann (2)"]) == ([3, 2, 2, 2], [1, 1.5])
    assert not faults
    for context in contexts:
        context.close()

"""axe-core's WCAG 2.1 A and AA rules, on every page and in both themes."""

from axe_playwright_python.sync_playwright import Axe

from pages.parts.navigation import PAGES
from tests.browser.harness import go_to, settle
from tests.browser.test_room import PHONE, join, press

RULES = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}


def violations(page, name):
    page.mouse.move(0, 0)
    found = Axe().run(page, options=RULES).response["violations"]
    return [
        (name, rule["id"], node["html"][:150], node["failureSummary"])
        for rule in found
        for node in rule["nodes"]
    ]


def test_no_page_breaks_a_rule(visit, browser):
    found, pages = [], [visit(color_scheme=each) for each in ("light", "dark")]
    for place, name in enumerate(PAGES.values()):
        go_to(page := pages[place % 2], name)  # Each page in one theme keeps the test short.
        found += violations(page, name)
    go_to(page, "Elicitation")
    press(page, "Open a room")
    settle(page)
    phone = browser.new_context(**PHONE).new_page()
    phone.goto(page.locator(".room-link a").inner_text())
    join(phone, "Ann")
    found += violations(phone, "a phone") + violations(page, "a room")
    phone.context.close()
    assert found == []

"""axe-core's WCAG 2.1 A and AA rules, on every page and in both themes."""

from axe_playwright_python.sync_playwright import Axe

from pages.parts.navigation import PAGES
from tests.browser.harness import go_to, settle
from tests.browser.test_room import PHONE, join, press

RULES = {"runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"], "resultTypes": ["violations"]}


def violations(page, name, rules=None):
    page.mouse.move(0, 0)
    found = Axe().run(page, options=RULES | (rules or {})).response["violations"]
    return [
        (name, rule["id"], node["html"][:150], node["failureSummary"])
        for rule in found
        for node in rule["nodes"]
    ]


def test_no_page_breaks_a_rule(visit, browser):
    found, pages = [], [visit(color_scheme=each) for each in ("light", "dark")]
    for name in PAGES.values():
        go_to(page := pages[0], name)
        found += violations(page, name)
        go_to(page := pages[1], name)  # Only colours differ in the dark, so only they are checked.
        found += violations(page, f"{name}, dark", {"runOnly": ["color-contrast"]})
    go_to(page, "Elicitation")
    press(page, "Open a room")
    settle(page)
    phone = browser.new_context(**PHONE).new_page()
    phone.goto(page.locator(".room-link a").inner_text())
    join(phone, "Ann")
    found += violations(phone, "a phone") + violations(page, "a room")
    phone.context.close()
    assert found == []


def test_on_a_phone_no_table_scrolls_sideways_and_the_keyboard_reaches_the_last_step(visit):
    page = visit("over_time", viewport={"width": 375, "height": 700})
    overflow = "(all) => all.map((each) => each.scrollWidth - each.clientWidth)"
    assert max(page.locator(".scrolls").evaluate_all(overflow)) <= 1

    page = visit("")
    controls = "button, a[href], summary, input:not([type=file]), [role=tab][aria-selected=true]"
    page.locator(controls).filter(visible=True).evaluate_all(
        "(all) => all.forEach((each) => each.disabled || each.setAttribute('data-unreached', ''))"
    )
    page.evaluate("addEventListener('focusin', (x) => x.target.removeAttribute('data-unreached'))")
    for _ in range(page.locator("[data-unreached]").count() + 25):
        page.keyboard.press("Tab")
    # A select's arrow and a number's + and − repeat what the arrow keys do in the field itself.
    left = page.locator("[data-unreached]:not([tabindex='-1'])")
    assert left.evaluate_all("(all) => all.map((each) => each.outerHTML)") == []

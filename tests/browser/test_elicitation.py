import io

import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import choose, download, go_to, settle


def click(page, name):
    page.get_by_role("button", name=name).first.click()
    settle(page)


def fill(page, **values):
    for label, value in values.items():
        page.locator(f'input[aria-label^="{label}"], textarea[aria-label^="{label}"]').fill(
            str(value)
        )
        page.keyboard.press("Tab")
    settle(page)


def test_a_meeting_of_two_experts(visit):
    page = visit("elicitation")
    click(page, "Start afresh")
    click(page, "Add an expert")
    fill(page, **{"Name of expert 2": "**B** <b>"})
    for stratum in ("1.5-4", "5-9", "10-18"):
        page.get_by_role("combobox", name="Strata that share").first.click()
        page.get_by_role("option", name=stratum, exact=True).click()
        page.keyboard.press("Escape")
        settle(page)

    click(page, "Next step")
    fill(page, Best=1.2, Lowest=1, Highest=2.5, Reasoning="=mild illness")
    click(page, "Next question")
    fill(page, Best=3, Lowest=2, Highest=4.5)
    click(page, "Next step")
    choose(page, "β for", "1.5-4, 5-9 and 10-18, vaccinated (1 of 2)")
    expect(page.locator(".notes")).to_contain_text("less likely to be tested than others is 5%")
    click(page, "Make the range symmetric")
    click(page, "Next step")
    fill(page, Chance=85)

    click(page, "Next expert")
    page.get_by_text("Quartiles", exact=True).click()
    fill(page, Median=2, Lower=1.6, Upper=2.5)
    click(page, "Next question")
    page.get_by_text("Chips", exact=True).click()
    page.locator(".stack").nth(6).locator(".slot").nth(4).click()
    expect(page.get_by_text("two bins or more")).to_be_visible()
    for _ in range(3):
        page.locator(".stack").nth(7).press("ArrowUp")
    expect(page.get_by_text("Recorded: chips 5 on 2-2.8, 3 on 2.8-4")).to_be_visible()

    click(page, "Next: feedback")
    expect(page.locator(".answer")).to_contain_text("You said")
    click(page, "Next question")
    click(page, "Next: correlation")
    fill(page, Chance=70)
    expect(page.locator(".js-plotly-plot")).to_contain_text("Same side")

    click(page, "Next step")
    expect(page.get_by_text("Weight of **B** <b>")).to_be_visible()
    fill(page, **{"Weight of `Expert 1`": 3})
    click(page, "Next step")
    expect(page.locator(".answer")).to_contain_text("stays hidden")
    click(page, "reveal VE")
    expect(page.locator("table.results tbody tr")).to_have_count(3)
    sentence = page.locator(".answer").inner_text()

    rows = pd.read_csv(
        io.BytesIO(download(page, page.get_by_role("button", name="Download the record")))
    )
    assert rows["weight"].tolist() == [0.75, 0.75, 0.25, 0.25]
    assert rows.loc[0, ["elicited_lower", "reasoning"]].tolist() == [1, "'=mild illness"]
    assert round(rows.loc[0, "used_lower"], 3) == 0.576

    click(page, "Use this prior")
    go_to(page, "Bayesian")
    expect(page.locator(".answer")).to_have_text(sentence)
    go_to(page, "Sensitivity")
    assert 1.2 < float(page.locator(".typed-beta").first.input_value()) < 2

import io

import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import download, edit_cell, settle


def test_editing_the_prior_and_taking_the_draws(visit):
    page = visit("bayesian")
    for part in (".answer", ".plot", "table.results"):
        expect(page.locator(part).first).to_be_in_viewport(ratio=1)
    edit_cell(page, "1")
    expect(page.locator(".problem")).to_contain_text("The best guess 1.2 lies outside its range")
    edit_cell(page, "9")
    expect(page.locator(".prior").first).to_contain_text("0.779 to 4.19")
    page.get_by_text("Keep an asymmetric range").click()
    expect(page.locator(".notes")).to_contain_text("asymmetric")

    page.get_by_role("tab", name="Details and draws").click()
    settle(page)
    draws = pd.read_csv(
        io.BytesIO(download(page, page.get_by_role("button", name="Download the draws")))
    )
    expect(page.locator(".answer")).to_contain_text(f"VE is {draws['Overall'].median():.1%}")
    assert draws.shape == (100_000, 4)

import io

import pandas as pd
import pytest
from playwright.sync_api import expect

import vecore
from tests.browser.harness import download, edit_cell, settle, upload


def test_the_template_can_be_filled_in_and_uploaded(visit):
    page = visit()
    for part in (".answer", ".plot", "table.results"):
        expect(page.locator(part).first).to_be_in_viewport(ratio=1)
    template = download(page, page.get_by_role("button", name="Template"))
    mine = template.replace(b"316,17,2", b"316,17,9")
    upload(page, mine)
    expected = vecore.validation_ve(pd.read_csv(io.BytesIO(mine))).table["ve"].iloc[-1]
    expect(page.locator(".answer")).to_contain_text(f"{expected:.1%}")


def test_editing_a_count_in_place(visit):
    page = visit()
    page.get_by_text("See or edit the counts").click()
    settle(page)

    edit_cell(page, "99")
    expect(page.locator(".problem")).to_contain_text("99 positive but only 16 tested")
    expect(page.locator(".answer")).to_contain_text("79.8%")
    edit_cell(page, "4")
    # 1 - (389/537 × 4/16) / (1665/1844 × 24/86)
    expect(page.locator("table.results").first).to_contain_text("28.1%")


@pytest.mark.parametrize("path", ["", "sensitivity"])
def test_figures_download(visit, path):
    page = visit(path, color_scheme="dark")
    svg, png, csv = (
        download(page, page.get_by_role("button", name=f"as {kind}"))
        for kind in ("SVG", "PNG", "CSV")
    )
    assert svg.startswith(b"<svg")
    assert b"Overall" in svg
    assert png.startswith(b"\x89PNG")
    assert pd.read_csv(io.BytesIO(csv))["ve"].between(0.7, 0.9).any()

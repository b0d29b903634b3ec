from playwright.sync_api import expect

from tests.browser.harness import settle, upload
from tests.reading.test_shapes import STACKED


def test_a_stacked_file_is_filtered_on_the_page(visit):
    page = visit()
    upload(page, STACKED.replace("Outcome", "![x](http://127.0.0.1:9/x)").encode("utf-16"))
    use = page.get_by_role("button", name="Use this table").first
    expect(use).to_be_disabled()
    page.get_by_role("button", name="Next").click()
    page.get_by_text("Only all").click()
    settle(page)
    use.click()
    settle(page)
    expect(page.locator(".answer")).to_contain_text("VE is 50.6%")  # 1 - (80/900) / (90/500)
    expect(page.get_by_text("The table as understood")).to_be_visible()


def test_a_reload_while_a_file_is_being_checked_says_that_it_was_lost(visit):
    page = visit()
    upload(page, "a,b,c\nx,1,2\ny,3,4\n", "unclear.csv")
    expect(page.get_by_text("Check how your file is read")).to_be_visible()
    page.reload()
    expect(page.locator(".copies")).to_contain_text("unclear.csv was still being checked")

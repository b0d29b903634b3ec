import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.harness import (
    HOW_TO_GET_CHROMIUM,
    find_chromium,
    launch,
    new_page,
    serving,
    settle,
)

expect.set_options(timeout=20_000)
LAPTOP = {"width": 1366, "height": 768}


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(HOW_TO_GET_CHROMIUM)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def address(browser, tmp_path_factory):
    with serving(cwd=tmp_path_factory.mktemp("elsewhere")) as (address, _):
        yield address


@pytest.fixture(scope="session")
def spare_tabs():
    """A tab that has compiled Streamlit's and Plotly's scripts once loads in half the time."""
    return []


def emptied(page, address):
    page.mouse.up()
    page.goto(f"{address}/_stcore/health")
    page.evaluate("sessionStorage.clear()")
    everything = {"origin": address, "storageTypes": "cookies,local_storage,indexeddb"}
    page.context.new_cdp_session(page).send("Storage.clearDataForOrigin", everything)
    page.set_viewport_size(LAPTOP)
    return page


@pytest.fixture
def visit(browser, address, spare_tabs):
    """Opens pages, and fails the test on a script error or a request to any other host."""
    opened, faults = [], []

    def local_only(request):
        if not request.url.startswith((address, "blob:", "data:")):
            faults.append(f"request to {request.url}")

    def on_line(line):
        # Streamlit first tries a deep link as its base address, and gets a 404.
        if line.type == "error" and "_stcore" not in line.location["url"]:
            faults.append(line.text)

    listeners = {
        "request": local_only,
        "console": on_line,
        "pageerror": lambda x: faults.append(str(x)),
    }

    def open_page(path="", beside=None, **options):
        """In a browser with empty storage, or in a new tab `beside` a page."""
        is_plain = not (beside or options)
        if is_plain and spare_tabs:
            page = emptied(spare_tabs.pop(), address)
        else:
            page = new_page(
                beside.context if beside else browser.new_context(**{"viewport": LAPTOP} | options)
            )
        opened.append((page, is_plain))
        for event, listener in listeners.items():
            page.on(event, listener)
        page.goto(f"{address}/{path}")
        page.wait_for_selector(".answer" if path == "report" else ".js-plotly-plot")
        settle(page)
        return page

    yield open_page
    for page, is_plain in opened:
        if is_plain and not spare_tabs and page.context.pages == [page]:
            for event, listener in listeners.items():
                page.remove_listener(event, listener)
            spare_tabs.append(page)
        else:
            page.context.close()
    assert not faults

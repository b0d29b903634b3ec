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


@pytest.fixture
def visit(browser, address):
    """Opens pages, and fails the test on a script error or a request to any other host."""
    contexts, faults = [], []

    def local_only(request):
        if not request.url.startswith((address, "blob:", "data:")):
            faults.append(f"request to {request.url}")

    def open_page(path="", beside=None, **options):
        """In a new browser, or in a new tab `beside` a page."""
        options = {"viewport": {"width": 1366, "height": 768}} | options
        contexts.append(beside.context if beside else browser.new_context(**options))
        page = new_page(contexts[-1])
        page.on("request", local_only)
        page.on("pageerror", lambda error: faults.append(str(error)))
        # Streamlit first tries a deep link as its base address, and gets a 404.
        page.on(
            "console",
            lambda line: (
                line.type == "error"
                and "_stcore" not in line.location["url"]
                and faults.append(line.text)
            ),
        )
        page.goto(f"{address}/{path}")
        page.wait_for_selector(".answer" if path == "report" else ".js-plotly-plot")
        settle(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults

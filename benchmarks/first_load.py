"""Each page's first load, in a browser with an empty cache and for a class of 30 at once."""

import asyncio
from time import perf_counter

import numpy as np
from playwright.async_api import Browser, async_playwright

from benchmarks.classroom import USERS
from benchmarks.client import Client, connection
from benchmarks.drag import PLAIN
from tests.browser.harness import find_chromium, serving
from tests.check_installed import ANSWERS
from vecore.base.paths import APP_FOLDER


async def in_browser(browser: Browser, address: str, selector: str) -> float:
    times = []
    for _ in range(4):
        page, start = (
            await browser.new_page(viewport={"width": 1366, "height": 768}),
            perf_counter(),
        )
        await page.goto(address)
        await page.wait_for_selector(selector, timeout=60_000)
        times.append(perf_counter() - start)
        await page.close()
    return float(np.median(times[1:]))


async def on_server(address: str, page: str) -> float:
    async with connection(address) as socket:
        return await Client(socket).run(page=page)


async def main() -> None:
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=find_chromium())
        with serving(PLAIN, cwd=APP_FOLDER) as (address, _):
            plain = await in_browser(browser, address, ".js-plotly-plot .main-svg")
        print(f"a plain Streamlit page: {plain:.1f} s to its first plot")
        with serving() as (address, _):
            for page in ANSWERS:
                goal = ".prose" if page == "report" else ".js-plotly-plot .main-svg"
                seconds = await in_browser(browser, f"{address}/{page}", goal)
                alone = np.median([await on_server(address, page) for _ in range(5)])
                class_ = await asyncio.gather(*(on_server(address, page) for _ in range(USERS)))
                median, slow = np.percentile(class_, [50, 95])
                print(
                    f"/{page}: {seconds:.1f} s in the browser ({seconds / plain:.1f} times); on "
                    f"the server {alone:.2f} s alone, and for {USERS} at once {median:.1f} s, "
                    f"{slow:.1f} s"
                )


if __name__ == "__main__":
    asyncio.run(main())

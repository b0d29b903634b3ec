"""The sensitivity page against a plain Streamlit page: updates a second during a drag."""

import asyncio
import sys
from time import perf_counter

from playwright.async_api import Browser, Page, async_playwright

from tests.browser.harness import find_chromium, serving
from vecore.base.paths import APP_FOLDER

# Run from the project's folder, so that Streamlit finds our settings.
PLAIN = [
    *(sys.executable, "-m", "streamlit", "run", "benchmarks/plain_page.py"),
    *("--server.headless=true", "--server.port"),
]
SECONDS = 4
MOUSE_HERTZ = 125  # An ordinary USB mouse, which does not wait for the page.
TWO_DRAWN = "document.querySelectorAll('.js-plotly-plot .contourlayer:has(.contour)').length >= 2"
DIAMONDS = "[...document.querySelectorAll('.js-plotly-plot')].map(plot => plot.data.at(-1).x[0])"
COUNT_FRAMES = """() => {
  window.updates = 0;
  let last;
  (function frame() {
    const text = document.querySelector('table.live-ve').textContent;
    if (last && text !== last) window.updates++;
    last = text;
    requestAnimationFrame(frame);
  })();
}"""


async def loaded(browser: Browser, address: str) -> Page:
    page = await browser.new_page(viewport={"width": 1366, "height": 768})
    await page.goto(address)
    await page.wait_for_function(TWO_DRAWN)
    await asyncio.sleep(4)
    return page


async def live_rate(page: Page) -> float:
    """Frames in which the table changed, while the mouse drags a slider to and fro."""
    box = await page.locator("input.live-beta").nth(2).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    await page.mouse.move(x, y)
    await page.mouse.down()
    await page.evaluate(COUNT_FRAMES)
    # Playwright's own mouse runs scripts in the page at each move, which would be measured too.
    devtools = await page.context.new_cdp_session(page)
    start, moves = perf_counter(), []
    for tick in range(SECONDS * MOUSE_HERTZ):
        move = {"type": "mouseMoved", "button": "left", "buttons": 1, "y": y}
        move["x"] = x - 60 + 2 * abs(tick % 120 - 60)
        moves.append(asyncio.create_task(devtools.send("Input.dispatchMouseEvent", move)))
        await asyncio.sleep(start + (tick + 1) / MOUSE_HERTZ - perf_counter())
    await asyncio.gather(*moves)
    rate = await page.evaluate("window.updates") / (perf_counter() - start)
    await page.mouse.up()
    return float(rate)


async def plain_rate(page: Page) -> float:
    """It shows nothing during a drag, so it gets its best case: a click whenever it has drawn."""
    box = await page.get_by_test_id("stSlider").bounding_box()
    thumb = await page.get_by_role("slider").bounding_box()
    start, updates = perf_counter(), 0
    while perf_counter() - start < 3 * SECONDS:
        before, *_ = await page.evaluate(DIAMONDS)
        x = box["x"] + box["width"] * (0.3 + 0.4 * (updates % 2))
        await page.mouse.click(x, thumb["y"] + thumb["height"] / 2)
        await page.wait_for_function(f"{DIAMONDS}.every(x => x !== {before})")
        await page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
        updates += 1
    return updates / (perf_counter() - start)


async def main() -> None:
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=find_chromium())
        with serving() as (address, _):
            page = await loaded(browser, f"{address}/sensitivity")
            live = await live_rate(page)
            await page.close()
        with serving(PLAIN, cwd=APP_FOLDER) as (address, _):
            plain = await plain_rate(await loaded(browser, address))
    print(f"updates a second: {live:.1f} against {plain:.2f}, {live / plain:.0f} times")


if __name__ == "__main__":
    asyncio.run(main())

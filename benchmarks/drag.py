"""Each live page: updates a second in a drag, and the wait from a grab to the first frame."""

import asyncio
import sys
from time import perf_counter

from playwright.async_api import Browser, Locator, Page, async_playwright

from tests.browser.harness import find_chromium, serving
from vecore.base.paths import APP_FOLDER
from vecore.stats.simulations.trials import community_trial

# Run from the project's folder, so that Streamlit finds our settings.
PLAIN = [
    *(sys.executable, "-m", "streamlit", "run", "benchmarks/plain_page.py"),
    *("--server.headless=true", "--server.port"),
]
SECONDS = 4
MOUSE_HERTZ = 125  # An ordinary USB mouse, which does not wait for the page.
TWO_DRAWN = "document.querySelectorAll('.js-plotly-plot .contourlayer:has(.contour)').length >= 2"
DIAMONDS = "[...document.querySelectorAll('.js-plotly-plot')].map(plot => plot.data.at(-1).x[0])"
TEST_NEGATIVE, LIST = "Influenza, test-negative", "Simulated test-negative list"
COHORT, TRIAL = "Simulated cohort with dates", community_trial(100, 0).to_csv(index=False)
# Each page, with what to click first and which of its sliders to drag.
PAGES = {
    "sensitivity": ("sensitivity", None, 2),
    "sensitivity, test-negative": ("sensitivity", TEST_NEGATIVE, 0),
    "sensitivity, adjusted, β": ("sensitivity", LIST, 0),
    "sensitivity, adjusted, the test": ("sensitivity", LIST, 3),
    "adjusted": ("adjusted", None, 0),
    "bayesian": ("bayesian", None, 0),
    "over_time": ("over_time", None, 0),
    "screening, error": ("screening", "Wrong coverage", 0),
    "screening, one row": ("screening", "One row, typed in", 2),
    "adjusted, follow-up": ("adjusted", COHORT, 0),
    "indirect, 200 communities": ("indirect", TRIAL, 0),
    "plan": ("plan", None, 0),
    "elicitation": ("elicitation", None, 0),
    **{f"lesson {n}": (f"learn?lesson={n}", None, 1) for n in range(1, 8)},
}
COUNT_FRAMES = """() => {
  window.updates = 0;
  let last;
  (function frame() {
    const text = [...document.querySelectorAll('[data-follows]')].map((x) => x.textContent).join();
    if (last && text !== last) window.updates++;
    last = text;
    requestAnimationFrame(frame);
  })();
}"""
# From a key press on a slider that was never approached, to its frame; then to Python's answer.
WAITS = """async (slider) => {
  const until = (test) => new Promise(function look(done) {
    test() ? done(performance.now()) : setTimeout(() => look(done), 2);
  });
  const start = performance.now();
  slider.focus();
  slider.stepUp();
  slider.dispatchEvent(new Event('input'));
  const control = vecoreLive.shown;
  control.held = true;
  const first = await until(() => control.store.covering(control.values));
  const all = await until(() => !control.missing());
  control.held = false;
  control.commit();
  const exact = await until(() => !vecoreLive.shown);
  return [first - start, all - start, exact - all];
}"""


async def loaded(browser: Browser, address: str, drawn: str = TWO_DRAWN) -> Page:
    page = await browser.new_page(viewport={"width": 1366, "height": 768})
    await page.goto(address)
    await page.wait_for_function(drawn)
    await asyncio.sleep(3)
    return page


async def live_rate(page: Page, slider: Locator) -> float:
    """Frames in which the numbers changed, while the mouse drags a slider to and fro."""
    await slider.hover()
    await page.wait_for_function("vecoreLive.near && !vecoreLive.near.missing()")
    box = await slider.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    await page.mouse.move(x, y)
    await page.mouse.down()
    await page.evaluate(COUNT_FRAMES)
    # Playwright's own mouse runs scripts in the page at each move, which would be measured too.
    devtools = await page.context.new_cdp_session(page)
    start, moves = perf_counter(), []
    for tick in range(SECONDS * MOUSE_HERTZ):
        move = {"type": "mouseMoved", "button": "left", "buttons": 1, "y": y}
        move["x"] = x + box["width"] * (0.8 * abs(tick % 120 - 60) / 60 - 0.4)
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
        with serving(PLAIN, cwd=APP_FOLDER) as (address, _):
            plain = await plain_rate(page := await loaded(browser, address))
            await page.close()
        print(f"The plain page: {plain:.2f} updates a second")
        with serving() as (address, _):
            for name, (path, button, place) in PAGES.items():
                if not name.startswith(tuple(sys.argv[1:]) or ""):
                    continue
                page = await loaded(browser, f"{address}/{path}", "window.vecoreLive")
                if button == TRIAL:
                    file = {"name": "trial.csv", "mimeType": "text/csv", "buffer": TRIAL.encode()}
                    await page.locator("input[type=file]").first.set_input_files(file)
                    await page.get_by_text("200 communities").first.wait_for()
                    await asyncio.sleep(2)
                if button in (TEST_NEGATIVE, LIST, COHORT):
                    await page.get_by_role("combobox", name="Table").click()
                if button and button != TRIAL:
                    await page.get_by_text(button, exact=True).click()
                    await asyncio.sleep(2)
                if name.endswith("the test"):
                    await page.get_by_text("The test", exact=True).click()
                    await asyncio.sleep(4)
                if path == "adjusted":
                    await page.get_by_text("Could bias explain it?").click()
                    await asyncio.sleep(1)
                slider = page.locator("input[class^=live-]").nth(place)
                first, every, trip = await slider.evaluate(WAITS)
                await asyncio.sleep(2)
                rate = await live_rate(page, slider)
                print(
                    f"{name}: {rate:.0f} a second, {rate / plain:.0f} times; first frame in "
                    f"{first:.0f} ms, {first / trip:.1f} round trips; all in {every:.0f} ms",
                    flush=True,
                )
                await page.close()


if __name__ == "__main__":
    asyncio.run(main())

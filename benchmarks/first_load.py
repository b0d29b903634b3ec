"""Each page's first load in a browser with an empty cache: to its answer, and to its plot."""

import sys

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from benchmarks.drag import PLAIN
from benchmarks.released import both_versions
from tests.browser.harness import launch, serving
from vecore.base.paths import APP_FOLDER

PAGES = "", "adjusted", "sensitivity", "bayesian", "screening", "over_time", "plan", "learn"
# Timed in the page, since a question from outside would itself wait while Plotly starts.
WATCH = """window.painted = [];
(function frame() {
  [".answer:not(:empty)", ".js-plotly-plot .main-svg"].forEach((selector, place) => {
    if (document.querySelector(selector)) painted[place] ??= performance.now();
  });
  requestAnimationFrame(frame);
})();"""


def waits(browser: Browser, address: str) -> np.ndarray:
    times = []
    for _ in range(4):
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.add_init_script(WATCH)
        page.goto(address)
        page.wait_for_function("painted.length === 2 && 0 in painted", timeout=60_000)
        times += [each / 1000 for each in page.evaluate("painted")]
        page.close()
    return np.median(np.reshape(times, (-1, 2))[1:], axis=0)


if __name__ == "__main__":
    with sync_playwright() as playwright, both_versions() as versions:
        browser = launch(playwright)
        with serving(PLAIN, cwd=APP_FOLDER) as (address, _):
            text, plain = waits(browser, address)
        print(f"a plain Streamlit page: {text:.1f} s to its text, and {plain:.1f} s to its plot")
        for version, folder in versions.items():
            with serving(cwd=folder) as (address, _):
                for name in sys.argv[1:] or PAGES:
                    answer, plot = waits(browser, f"{address}/{name}") / plain
                    print(f"{version} /{name}: answer {answer:.2f} times, plot {plot:.2f} times")

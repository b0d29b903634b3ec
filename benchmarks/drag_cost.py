"""The server's CPU for one drag and release on /sensitivity, from a real browser."""

import numpy as np
import psutil
from playwright.sync_api import Page, sync_playwright

from benchmarks.released import both_versions
from tests.browser.harness import framed, grab, launch, new_page, serving, settle

DRAGS = 12


def drag(page: Page, server: psutil.Process, turn: int) -> float:
    before = sum(server.cpu_times()[:2])
    # Another slider each time, so that its frames are asked for afresh.
    grab(page, page.locator("input.live-beta").nth(turn % 6), 6 + 2 * turn)
    framed(page)
    page.wait_for_function("!vecoreLive.shown.missing()")
    page.mouse.up()
    settle(page)
    return sum(server.cpu_times()[:2]) - before


if __name__ == "__main__":
    with both_versions() as versions, sync_playwright() as playwright:
        browser, costs = launch(playwright), []
        for version, folder in versions.items():
            with serving(cwd=folder) as (address, process):
                page = new_page(browser.new_context(viewport={"width": 1366, "height": 768}))
                page.goto(f"{address}/sensitivity")
                settle(page)
                times = [drag(page, psutil.Process(process.pid), n) for n in range(DRAGS + 1)]
                costs.append(np.mean(times[1:]))
                print(f"{version}: {costs[-1]:.3f} s, {costs[-1] / costs[0]:.2f} of the release's")
                page.close()

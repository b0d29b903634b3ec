"""Letting go of β, while another user has a million people read and fitted."""

import asyncio
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np
from playwright.sync_api import sync_playwright

import vecore
from benchmarks.client import Client, connection
from benchmarks.released import both_versions
from tests.browser.harness import launch, new_page, serving, settle

PEOPLE = 1_000_000


def fit(address: str, file: Path) -> tuple[float, float]:
    """When the upload began, and when the page was done."""
    with sync_playwright() as playwright:
        page = new_page(launch(playwright))
        page.goto(f"{address}/adjusted")
        settle(page)
        start, before = perf_counter(), page.locator(".answer").first.inner_text()
        with page.expect_response(lambda response: "upload_file" in response.url):
            page.locator('[data-testid="stSidebar"] input[type=file]').first.set_input_files(file)
        page.get_by_text("Test-negative: ill people").click(timeout=90_000)
        accept = page.get_by_role("button", name="Use this table")
        following = page.get_by_role("button", name="Next", exact=True)
        while accept.count():
            settle(page)
            (accept if accept.is_enabled() else following).first.click()
            settle(page)
        assert page.locator(".answer").first.inner_text() != before, "nothing was fitted"
        return start, perf_counter()


async def measure(address: str, file: Path) -> None:
    async with connection(address) as socket:
        client, betas = Client(socket), iter(np.arange(1.1, 5, 0.001))

        async def release() -> tuple[float, float]:
            await asyncio.sleep(0.3)
            return perf_counter(), await client.let_go_of("0 1", round(next(betas), 3))

        await client.run(page="sensitivity")
        alone = np.median([(await release())[1] for _ in range(10)])
        fitting, releases = asyncio.create_task(asyncio.to_thread(fit, address, file)), []
        while not fitting.done():
            releases.append(await release())
        start, end = fitting.result()
        times = [seconds for at, seconds in releases if start < at < end]
        median, slow, worst = np.percentile(times, [50, 95, 100]) / alone
        print(
            f"alone {alone:.2f} s. During a fit of {end - start:.0f} s: median {median:.1f} "
            f"times, 95th percentile {slow:.1f}, worst {worst:.1f}, in {len(times)} releases"
        )


if __name__ == "__main__":
    with both_versions() as versions, TemporaryDirectory() as scratch:
        rows = vecore.sample("simulated_test_negative").sample(PEOPLE, replace=True, random_state=0)
        rows.to_csv(file := Path(scratch, "million.csv"), index=False)
        for version, folder in versions.items():
            with serving(cwd=folder) as (address, _):
                print(version, end=": ")
                asyncio.run(measure(address, file))

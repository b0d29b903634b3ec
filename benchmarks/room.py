"""A hundred people answering in one room, with the projector in a real browser."""

import asyncio
import io
import json
import random
import re
import time

import numpy as np
import pandas as pd
import psutil
from playwright.async_api import Page, async_playwright
from streamlit.proto.WidgetStates_pb2 import WidgetState

from benchmarks.client import Client, connection
from tests.browser.harness import find_chromium, serving
from tests.meetings import EXAMPLE, numbers
from vecore.rooms.items import question_ids

PEOPLE, MOST_SECONDS = 100, 300
JOINING, PAUSE, POLL = 15, (1, 4), 3  # Seconds: for all to join, before each drag, between calls.
QUESTIONS = list(question_ids(EXAMPLE.panel.form))
WATCH = """() => {
  window.seen = {};
  const note = () => {
    for (const x of document.querySelectorAll('.roster li')) seen[x.textContent] ??= Date.now();
  };
  new MutationObserver(note).observe(document.body, { childList: true, subtree: true });
}"""


def answer_of(person: int, question: int) -> list[float]:
    """Each differs from every other, so that a crossed one would show."""
    best = round(1 + person / 100 + question / 1000 + 0.7 * (question % 2), 3)
    return [best, round(best / 1.3, 3), round(best * 2, 3)]


async def phone(address: str, token: str, person: int, sent: dict[str, float]) -> None:
    chance, name = random.Random(person), f"seat{person}x"
    items: list[dict[str, object]] = []
    await asyncio.sleep(chance.uniform(0, JOINING))
    async with connection(address) as socket:
        client = Client(socket)
        client.query = f"room={token}"
        await client.run(page="answer")

        async def post(shown: str | None = None) -> None:
            sent[f"{name} {shown}"] = time.time()
            value = {"id": str(time.time()), "secret": f"{person:032}", "items": items}
            state = WidgetState(
                id=client.ids["vecore_phone"], json_value=json.dumps({"post": value})
            )
            await client.run(state)
            assert set(re.findall(rb"seat\d+x", client.received)) <= {name.encode()}

        async def say(shown: str, drags: int, **said: object) -> None:
            """While it waits for a receipt, a phone calls more often."""
            for drag in range(drags):
                await asyncio.sleep(pause := chance.uniform(*PAUSE))
                if drag or pause > POLL:
                    await post()
            for slot, value in said.items():
                items.append({"id": str(len(items)), "round": 1, "slot": slot, "value": value})
            await post(shown)
            for _ in range(2):
                await asyncio.sleep(1)
                await post()

        await say("0 of 4", 1, name=name)
        for place, key in enumerate(QUESTIONS):
            said = {f"answer {key}": numbers(answer_of(person, place)), f"reason {key}": name}
            await say(f"{place + 1} of 4", 3, **said)
        await say("finished", 1, finished=EXAMPLE.panel.form.id, **{"same side": 0.8})
        while True:  # A phone that has finished goes on calling.
            await asyncio.sleep(POLL)
            await post()


async def press(page: Page, label: str) -> None:
    await page.get_by_role("button", name=label, exact=True).click(timeout=60_000)


async def meeting(address: str, page: Page) -> None:
    await page.goto(f"{address}/elicitation")
    await press(page, "Open a room")
    token = (await page.locator(".room-link a").inner_text()).rpartition("=")[2]
    await page.evaluate(WATCH)
    sent: dict[str, float] = {}
    async with asyncio.TaskGroup() as tasks:
        phones = [tasks.create_task(phone(address, token, x, sent)) for x in range(PEOPLE)]
        await page.get_by_text(f"{PEOPLE} of {PEOPLE} finished").wait_for(timeout=0)
        seen = await page.evaluate("seen")
        await press(page, "Close round one")
        await press(page, "Go on to the result")
        await press(page, "The answers are final: reveal VE")
        start = time.time()
        await page.locator("table.results").wait_for(timeout=0)
        print(f"the pool's posterior: {time.time() - start:.1f} s")
        for each in phones:
            each.cancel()

    # A step that the projector skipped counts as shown when a later one was.
    order = [*(f"{n} of 4" for n in range(5)), "finished"]
    lags = [
        min(seen.get(f"seat{person}x {x}", np.inf) for x in order[place:]) / 1000
        - sent[f"seat{person}x {step}"]
        for person in range(PEOPLE)
        for place, step in enumerate(order)
    ]
    median, slow = np.percentile(lags, [50, 95])
    print(f"the projector is behind by {median:.2f} s; 95th percentile {slow:.2f} s")

    async with page.expect_download() as started:
        await press(page, "Download the record")
    record = pd.read_csv(io.BytesIO((await (await started.value).path()).read_bytes()))
    found = record.set_index("expert")[["elicited_best", "elicited_lower", "elicited_upper"]]
    for person in range(PEOPLE):
        expected = [answer_of(person, each) for each in range(len(QUESTIONS))]
        assert np.allclose(found.loc[f"seat{person}x"], expected, rtol=1e-9)
    assert len(record) == PEOPLE * len(QUESTIONS)
    assert record["reasoning"].equals(record["expert"])
    print(f"all {len(record)} answers are in the record, under their own names")


async def main() -> None:
    with serving() as (address, process):
        async with async_playwright() as playwright, asyncio.timeout(MOST_SECONDS):
            browser = await playwright.chromium.launch(executable_path=find_chromium())
            page = await browser.new_page(viewport={"width": 1366, "height": 768})
            work, peak = asyncio.ensure_future(meeting(address, page)), 0
            while not work.done():
                peak = max(peak, psutil.Process(process.pid).memory_info().rss)
                await asyncio.sleep(0.2)
            work.result()
    print(f"the server peaks at {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    asyncio.run(main())

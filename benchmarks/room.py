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
from vecore.analyses.catalog import new_analysis
from vecore.analyses.elicitation.choices import questions_of
from vecore.rooms.sheet import question_id

PEOPLE, MOST_SECONDS = 100, 300
JOINING, PAUSE, POLL = 15, (1, 4), 3  # Seconds: for all to join, before each drag, between calls.
QUESTIONS = [question_id(each) for each in questions_of(new_analysis())]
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
    sheet = {"revision": 0, "name": name, "finished": 0, "answers": {}}
    sheet |= {"same_side": None, "same_side_at": 0}
    await asyncio.sleep(chance.uniform(0, JOINING))
    async with connection(address) as socket:
        client = Client(socket)
        client.query = f"room={token}"
        await client.run(page="answer")

        async def post(shown: str | None = None) -> None:
            sent[f"{name} {shown}"] = time.time()
            value = {"id": str(time.time()), "secret": f"{person:032}", "sheet": sheet}
            state = WidgetState(
                id=client.ids["vecore_phone"], json_value=json.dumps({"post": value})
            )
            await client.run(state)
            assert set(re.findall(rb"seat\d+x", client.received)) <= {name.encode()}

        async def change(shown: str | None = None, **fields: object) -> None:
            await asyncio.sleep(pause := chance.uniform(*PAUSE))
            if pause > POLL:
                await post()
            sheet.update(fields, revision=sheet["revision"] + 1)
            await post(shown)

        await change("0 of 4")
        for place, key in enumerate(QUESTIONS):
            best, lowest, highest = answer_of(person, place)
            for said in ([None, lowest, None], [None, lowest, highest], [best, lowest, highest]):
                answer = {"at": sheet["revision"] + 1, "method": "range", "range": said}
                answer["reasoning_at"] = answer["at"]
                answers = sheet["answers"] | {key: answer | {"chips": [0] * 10, "reasoning": name}}
                await change(said[0] and f"{place + 1} of 4", answers=answers)
        await change("finished", same_side=0.8, same_side_at=sheet["revision"] + 1, finished=1)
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

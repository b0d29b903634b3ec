"""Thirty users on one server, each with a table of their own, against a single user."""

import asyncio
import random
import re
from collections import defaultdict

import numpy as np
import psutil

import vecore
from benchmarks.client import Client, connection
from tests.browser.harness import serving

USERS, ROUNDS, CLASSES, MOST_SECONDS = 30, 2, 2, 600
PAUSE = (2, 8)  # Seconds that a user looks at a result.
Times = dict[str, list[float]]


async def student(address: str, name: int, times: Times, pause: tuple[float, float]) -> None:
    chance, stratum = random.Random(name), f"seat{name}x"
    table = vecore.sample("texas_2000").replace({"5-9": stratum})

    async def step(kind: str, action) -> None:
        await asyncio.sleep(chance.uniform(*pause))
        times[kind].append(await action)
        seen = set(re.findall(rb"seat\d+x", client.received))
        assert seen <= {stratum.encode()}, f"{stratum} saw {seen}"
        assert seen or kind in ("first page", "grab β"), f"{stratum} lost their table"

    async with connection(address) as socket:
        client = Client(socket)
        await step("first page", client.run(page="bayesian"))
        await step("own table", client.paste(table.to_csv(index=False)))
        await client.select("β, the selection of whom to test", "As set on Sensitivity")
        for _ in range(ROUNDS):
            await step("open /sensitivity", client.run(page="sensitivity"))
            beta = round(chance.uniform(1.1, 3), 2)
            await step("grab β", client.grab("Sensitivity: live explorer", "0 1"))
            await step("change β", client.let_go_of("0 1", beta))
            await step("posterior", client.run(page="bayesian"))
            assert f"1, {beta:g}, 1".encode() in client.received, "the posterior is for another β"


async def lesson(
    address: str, server: psutil.Process, names: range, pause: tuple[float, float]
) -> tuple[Times, float]:
    times, peak = defaultdict(list), 0
    work = asyncio.gather(*(student(address, name, times, pause) for name in names))
    async with asyncio.timeout(MOST_SECONDS):
        while not work.done():
            peak = max(peak, server.memory_info().rss)
            await asyncio.sleep(0.2)
    work.result()
    return times, peak / 1e6


async def main() -> None:
    with serving() as (address, process):
        server = psutil.Process(process.pid)
        await lesson(address, server, range(1), (0, 0))  # Imports are paid for once.
        alone, memory = await lesson(address, server, range(1, 2), (0.2, 0.2))
        print(f"one user: {memory:.0f} MB")
        for number in range(1, CLASSES + 2):
            pause = PAUSE if number <= CLASSES else (0, 0)
            times, memory = await lesson(
                address, server, range(number * USERS, (number + 1) * USERS), pause
            )
            print(
                f"class {number}{'' if pause[1] else ', with no pauses'}: {memory:.0f} MB at the "
                "peak"
            )
            for kind, values in times.items():
                single, (median, slow) = np.median(alone[kind]), np.percentile(values, [50, 95])
                print(
                    f"  {kind}: alone {single:.2f} s; median {median:.2f} s ({median / single:.1f} "
                    f"times), 95th percentile {slow:.2f} s ({slow / single:.1f} times)"
                )


if __name__ == "__main__":
    asyncio.run(main())

"""A class on one server against a single user, for this version and for the last release.

Name the classes to run fewer: see `CLASSES`.
"""

import asyncio
import random
import re
import sys
from collections import defaultdict
from collections.abc import Awaitable, Callable
from pathlib import Path

import numpy as np
import psutil

import vecore
from benchmarks.client import Client, connection
from benchmarks.released import both_versions
from tests.browser.harness import serving

USERS, ROUNDS, MOST_SECONDS = 30, 2, 600
Times = dict[str, list[float]]
Step = Callable[[str, Awaitable[float]], Awaitable[None]]


async def with_own_table(client: Client, step: Step, seat: int) -> None:
    chance, stratum = random.Random(seat), f"seat{seat}x"
    table = vecore.sample("texas_2000").replace({"5-9": stratum})
    table["people"] += seat

    async def own_step(kind: str, action: Awaitable[float]) -> None:
        await step(kind, action)
        seen = set(re.findall(rb"seat\d+x", client.received))
        assert seen <= {stratum.encode()}, f"{stratum} saw {seen}"
        assert seen or kind == "grab β", f"{stratum} lost their table"

    await step("first page", client.run(page="bayesian"))
    await own_step("own table", client.paste(table.to_csv(index=False)))
    source = "β, the selection of whom to test", "As set on Sensitivity"
    await own_step("choose the source of β", client.select(*source))
    for _ in range(ROUNDS):
        await own_step("open /sensitivity", client.run(page="sensitivity"))
        beta = round(chance.uniform(1.1, 3), 2)
        await own_step("grab β", client.grab("Sensitivity: live explorer", "0 1"))
        await own_step("let go of β", client.let_go_of("0 1", beta))
        await own_step("posterior", client.run(page="bayesian"))
        assert f"1, {beta:g}, 1".encode() in client.received, "the posterior is for another β"


async def with_sample(client: Client, step: Step, seat: int) -> None:
    chance = random.Random(seat)
    await step("first page", client.run(page="sensitivity"))
    await step("grab β", client.grab("Sensitivity: live explorer", "0 1"))
    for _ in range(ROUNDS):
        await step("let go of β", client.let_go_of("0 1", round(chance.uniform(1.1, 3), 1)))


async def with_lesson(client: Client, step: Step, seat: int) -> None:
    chance, steps = random.Random(seat), [float(each) for each in range(96)]
    await step("first page", client.run(page="learn"))
    await step("grab a slider", client.grab("Learn: live 1", "ve", steps))
    for _ in range(ROUNDS):
        await step(
            "let go of it", client.let_go_of("ve", chance.choice(steps), host="slider_panel")
        )


# What each user does, how many there are, and the seconds that they look at a result.
CLASSES = {
    "own": (with_own_table, USERS, (2, 8)),
    "sample": (with_sample, 100, (2, 8)),
    "lesson": (with_lesson, 100, (2, 8)),
    "slow-sample": (with_sample, 100, (2, 30)),
    "slow-lesson": (with_lesson, 100, (2, 30)),
}


async def timed(address: str, work, seats: range, pause: tuple[float, float]) -> Times:
    times: Times = defaultdict(list)

    async def user(seat: int) -> None:
        chance = random.Random(-seat)

        async def step(kind: str, action: Awaitable[float]) -> None:
            await asyncio.sleep(chance.uniform(*pause))
            times[kind].append(await action)

        async with connection(address) as socket:
            await work(Client(socket), step, seat)

    async with asyncio.timeout(MOST_SECONDS):
        await asyncio.gather(*map(user, seats))
    return times


async def measure(folder: Path, work, users: int, pause: tuple[float, float]) -> None:
    with serving(cwd=folder) as (address, process):
        server, alone, peak = psutil.Process(process.pid), defaultdict(list), 0
        for seat in range(6):
            times = await timed(address, work, range(seat, seat + 1), (0.1, 0.1))
            for kind, values in times.items() if seat else ():  # The first pays for the imports.
                alone[kind] += values
        before = sum(server.cpu_times()[:2])
        class_ = asyncio.create_task(timed(address, work, range(10, 10 + users), pause))
        while not class_.done():
            peak = max(peak, server.memory_info().rss)
            await asyncio.sleep(0.2)
        print(f"{peak / 1e6:.0f} MB, {sum(server.cpu_times()[:2]) - before:.0f} s of CPU")
        for kind, values in class_.result().items():
            single, (median, slow) = np.median(alone[kind]), np.percentile(values, [50, 95])
            print(
                f"  {kind}: alone {single:.2f} s; median {median:.2f} s ({median / single:.1f} "
                f"times), 95th percentile {slow:.2f} s ({slow / single:.1f} times)"
            )


async def main() -> None:
    with both_versions() as versions:
        for name in sys.argv[1:] or CLASSES:
            for version, folder in versions.items():
                print(f"{name}, {version}: ", end="")
                await measure(folder, *CLASSES[name])


if __name__ == "__main__":
    asyncio.run(main())

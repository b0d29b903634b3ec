"""Would a pool of processes serve a class better than threads? Posteriors for 32 tables."""

from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import vecore
from benchmarks.timing import best_time


def posterior(seat: int) -> object:
    table = vecore.sample("texas_2000")
    table["people"] += seat
    return vecore.bayesian_ve(table, model="hierarchical").draws


def work(pool: ProcessPoolExecutor | ThreadPoolExecutor) -> None:
    list(pool.map(posterior, range(32)))


if __name__ == "__main__":
    pools = {"a thread": ThreadPoolExecutor(1), "two threads": ThreadPoolExecutor(2)}
    for name, pool in ({"two processes": ProcessPoolExecutor(2)} | pools).items():
        with pool:
            print(f"{name}: {best_time(partial(work, pool), 3):.2f} s")

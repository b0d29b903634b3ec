"""Measures shared by the benchmarks."""

import multiprocessing
import time
import warnings
from collections.abc import Callable
from contextlib import suppress

import psutil


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest of several runs in seconds, which is the one least disturbed."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_memory(work: Callable[[], object]) -> float:
    """The most memory, in MB, that a new process holds while it does `work`, imports included."""
    process = multiprocessing.get_context("spawn").Process(target=_quietly, args=(work,))
    process.start()
    watched, peak = psutil.Process(process.pid), 0
    while process.is_alive():
        with suppress(psutil.Error):
            peak = max(peak, watched.memory_info().rss)
        time.sleep(0.005)
    assert process.exitcode == 0
    return peak / 1e6


def _quietly(work: Callable[[], object]) -> None:
    warnings.simplefilter("ignore", UserWarning)
    work()

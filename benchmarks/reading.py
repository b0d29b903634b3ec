"""`read_table` against `pandas.read_csv`, on large simulated files."""

import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import vecore
from benchmarks.timing import peak_memory


def weekly_counts(rows: int) -> pd.DataFrame:
    random, row = np.random.default_rng(0), np.arange(rows)
    return pd.DataFrame(
        {
            "stratum": [f"district {number}" for number in row // 2 % 10_000],
            "group": np.where(row % 2, "unvaccinated", "vaccinated"),
            "period": row // 20_000,
            "person_time": random.uniform(1e4, 1e6, rows).round(2),
            "cases": random.integers(100, 5000, rows),
            "tested": random.integers(50, 100, rows),
            "positive": random.integers(0, 50, rows),
        }
    )


def people(rows: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    ill = random.random(rows) < 0.2
    return pd.DataFrame(
        {
            "stratum": random.choice(["0-4", "5-17", "18-64", "65+"], rows),
            "group": random.choice(["vaccinated", "unvaccinated"], rows),
            "ill": np.where(ill, "yes", "no"),
            "result": np.where(ill, random.choice(["positive", "negative", ""], rows), ""),
        }
    )


def cpu_time(work: Callable[[], object]) -> float:
    """Seconds on all threads, so that more threads cannot improve the ratio."""
    start = time.process_time()
    work()
    return time.process_time() - start


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for make in (weekly_counts, people):
            for rows in (200_000, 2_000_000):
                make(rows).to_csv(path, index=False)
                readers = partial(vecore.read_table, path, "counts"), partial(pd.read_csv, path)
                # The readers take turns, so that a busy spell slows both.
                runs = [list(map(cpu_time, readers)) for _ in range(15 if rows < 1e6 else 4)]
                ours, theirs = np.min(runs, axis=0)
                print(
                    f"{make.__name__}, {rows:,} rows, {path.stat().st_size / 1e6:.0f} MB: "
                    f"{ours:.2f} s, {ours / theirs:.1f} times pandas; "
                    f"{peak_memory(partial(vecore.read_table, path, 'counts')):.0f} MB at the peak"
                )


if __name__ == "__main__":
    main()

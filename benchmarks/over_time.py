"""Tabulating and bootstrapping simulated line lists, and how often the intervals cover."""

import warnings
from functools import partial

import numpy as np
import pandas as pd

import vecore
from benchmarks.timing import best_time, peak_memory
from vecore.people.line_list.simulate import DAYS, START, TRUE_VE, simulated_line_list
from vecore.people.line_list.weekly import LineList, Weekly

SEASON = {"start": START, "end": START + DAYS - 1}
RESAMPLES = 2000


def studied(people: int, seed: int = 0) -> LineList:
    return simulated_line_list(people * 5 // 4, seed)  # A fifth give only external tests.


def ours(line_list: LineList) -> object:
    table = vecore.weekly_table(line_list.people, line_list.visits, **SEASON)
    return vecore.over_time_ve(table, period_length=7, resamples=RESAMPLES)


def totals_by_person(line_list: LineList) -> pd.DataFrame:
    """A row for each person and group. Made once, which spares the baseline most of its work."""
    people, visits = line_list.people.set_index("id"), line_list.visits
    first, second, _, switch, stop = Weekly(line_list, lag_days=1, **SEASON).follow_up
    times = pd.DataFrame(
        {
            "id": np.tile(people.index, 2),
            "cell": np.append(first, second),
            "time": np.append(switch, stop - switch),
        }
    )
    at = people.index.get_indexer(visits["id"])
    before = (visits["date"] - START).dt.days < switch[at]
    cases = visits[["id"]].assign(
        cell=np.where(before, first[at], second[at]),
        cases=1,
        tested=1 * (visits["result"] != ""),
        positive=1 * (visits["result"] == "positive"),
    )
    return pd.concat([times, cases]).groupby(["id", "cell"], as_index=False).sum()


def pandas_loop(people: pd.DataFrame, totals: pd.DataFrame) -> object:
    rates = []
    for seed in range(RESAMPLES):
        drawn = people[["id"]].sample(frac=1, replace=True, random_state=seed)
        cells = drawn.merge(totals).groupby("cell").sum()
        rates.append(cells["cases"] * cells["positive"] / cells["tested"] / cells["time"])
    return rates


def recounting_loop(line_list: LineList, resamples: int) -> None:
    for seed in range(resamples):
        drawn = line_list.people.sample(frac=1, replace=True, random_state=seed)
        drawn = drawn.assign(new=np.arange(len(drawn)))
        visits = drawn[["id", "new"]].merge(line_list.visits)
        vecore.weekly_table(
            drawn.assign(id=drawn["new"]), visits.assign(id=visits["new"]), **SEASON
        )


def from_scratch(people: int) -> object:
    return ours(studied(people))


def coverage(studies: int = 300) -> None:
    held = dict.fromkeys(("season", "period", "smoothed"), 0)
    for seed in range(studies):
        table = Weekly(studied(4000, seed), lag_days=1, **SEASON).table
        for share in held:
            options = {"share": share, "period_length": 7, "resamples": 500}
            last = vecore.over_time_ve(table, group="nasal vaccine", **options).table.iloc[-1]
            held[share] += (last["lower"] < TRUE_VE < last["upper"]) / studies
    print("coverage:", {share: round(float(value), 3) for share, value in held.items()})


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    small = studied(6400)
    table = vecore.weekly_table(small.people, small.visits, **SEASON)
    seconds = best_time(partial(vecore.over_time_ve, table, period_length=7))
    loop = best_time(partial(pandas_loop, small.people, totals_by_person(small)), 1)
    recount = best_time(partial(recounting_loop, small, 100), 1) * RESAMPLES / 100
    print(
        f"6,400 people: {seconds:.3f} s; {loop / seconds:.0f} times faster than regrouping ready "
        f"totals, {recount / seconds:.0f} times faster than recounting"
    )
    tenth, million = (best_time(partial(ours, studied(n)), 2) for n in (100_000, 1_000_000))
    print(
        f"a million people: {million:.1f} s, {million / tenth:.1f} times 100,000; "
        f"{peak_memory(partial(from_scratch, 1_000_000)):.0f} MB at the peak"
    )
    coverage()


if __name__ == "__main__":
    main()

"""Coverage of the effects in simulated community trials and households; and speed.

python -m benchmarks.indirect [coverage] [speed]
"""

import sys
from functools import partial

import numpy as np

import vecore
from benchmarks.timing import best_time
from vecore.stats.indirect.communities import Communities
from vecore.stats.simulations.trials import community_trial, household_study

SCENARIOS = {
    "confirmed cases": {"other": 0, "tested": None},
    "some tested": {},
    "no indirect effect": {"indirect": 0},
    "sparse": {"people": 150, "risk": 0.03, "other": 0, "tested": None},
    "sparse tests": {"people": 400, "tested": 0.1},
    "unlike communities": {"variation": 0.6, "other": 0, "tested": None},
    "pairs": {"is_paired": True},
}


def coverage(trials: int = 1000) -> None:
    for name, settings in SCENARIOS.items():
        indirect = settings.get("indirect", 0.25)
        true = 1 - np.array([0.4, 1 - indirect, 0.4 * (1 - indirect), 0.7 * (1 - indirect)])
        for size in (2, 3, 5, 10, 30):
            tables = (community_trial(size, seed, **settings) for seed in range(trials))
            logs = np.array([Communities(x, 0.95).limits(np.ones((2, 2))) for x in tables])
            ve, lower, upper = 1 - np.exp(logs.T)
            is_known = ~np.isnan(ve)
            held = ((true >= lower.T) & (true <= upper.T)).sum(axis=0) / is_known.sum(axis=1)
            print(
                f"{name}, {size} an arm: covered {np.round(held, 3)}, of {is_known.mean():.0%} "
                f"with an estimate; median indirect effect {np.nanmedian(ve[1]):.3f}",
                flush=True,
            )
    for name, settings in {"confirmed": {}, "some tested": {"other": 0.1, "tested": 0.4}}.items():
        for size in (100, 1000):
            studies = (household_study(size, seed, **settings) for seed in range(trials // 2))
            rows = np.array([vecore.household_ve(x).table[["lower", "upper"]] for x in studies])
            held = (rows[..., 0] <= [0.5, 0.4, 0.7]) & (rows[..., 1] >= [0.5, 0.4, 0.7])
            print(f"{size} households, {name}: covered {held.mean(axis=0).round(3)}", flush=True)


def speed() -> None:
    for size in (100, 1000, 10_000):
        took = best_time(partial(vecore.community_ve, community_trial(size, 0)))
        print(f"{2 * size:,} communities: {1000 * took:.0f} ms")


if __name__ == "__main__":
    for each in (coverage, speed):
        if each.__name__ in sys.argv[1:] or not sys.argv[1:]:
            each()

"""A simulated cohort with dates, and a known VE. Run it to write the sample.

The vaccine is rolled out during a winter wave, to the old first, who also fall ill more often. So
both the calendar and age confound VE.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index
from vecore.base.paths import SAMPLE_FOLDER

START, DAYS = np.datetime64("2024-09-02"), 364
_SITES = {"coast": 0.0, "hills": -0.2, "city": 0.25}


def true_ve(days: Array) -> Array:
    """None in the first 14 days; then 80%, with a hazard ratio that doubles every 150 days."""
    return np.where(days < 14, 0.0, 1 - 0.2 * 2 ** ((days - 14) / 150))


def simulated_cohort(
    people: int,
    seed: int,
    ve: Callable[[Array], Array] = true_ve,
    risk: float = 1.0,
    delay: float = 0.0,
) -> pd.DataFrame:
    """`risk` scales the hazard. Each site's wave and roll-out come `delay` days later."""
    random = np.random.default_rng(seed)
    age, site = random.integers(40, 96, people), random.integers(len(_SITES), size=people)
    entry = np.where(random.random(people) < 0.8, 0, random.integers(200, size=people))
    leaves = entry + random.integers(30, 1500, people)
    last = np.minimum(leaves, DAYS - 1)
    dose = np.round(15 + 1.6 * (95 - age) + random.gamma(2, 14, people) + delay * site)
    dose[random.random(people) > 0.45 + 0.006 * (age - 40)] = np.inf
    own = risk * np.exp(0.025 * (age - 68) + np.array([*_SITES.values()])[site])

    def hazard(rows: Index, day: Array) -> Array:
        waves = np.exp(-(((day - 130 - delay * site[rows]) / 40) ** 2))
        waves += 0.45 * np.exp(-(((day - 280) / 45) ** 2))
        since = np.maximum(day - dose[rows], -1)
        return np.asarray(
            own[rows] * (1.2e-4 + 1e-3 * waves) * np.where(since < 0, 1, 1 - ve(since))
        )

    # Thinning: candidates come at a rate that no day exceeds, and each is kept in proportion.
    highest, event = 1.3e-3 * own, np.full(people, np.inf)
    rows, time = np.arange(people), entry.astype(float)
    while len(rows):
        time = time + random.exponential(1 / highest[rows])
        rows, time = (x[time < last[rows] + 1] for x in (rows, time))
        is_kept = random.random(len(rows)) * highest[rows] < hazard(rows, np.floor(time))
        event[rows[is_kept]] = np.floor(time[is_kept])
        rows, time = rows[~is_kept], time[~is_kept]

    def dates(days: Any) -> Any:
        return np.asarray(START + np.where(np.isinf(days), np.nan, days).astype("timedelta64[D]"))

    return pd.DataFrame(
        {
            "age": age,
            "sex": pd.Categorical.from_codes(random.integers(2, size=people), pd.Index(["f", "m"])),
            "site": pd.Categorical.from_codes(site, pd.Index(list(_SITES))),
            "entered_on": dates(entry),
            "vaccinated_on": dates(np.where(dose <= np.minimum(last, event), dose, np.inf)),
            "event_on": dates(event),
            "left_on": dates(last),
        }
    )


if __name__ == "__main__":
    simulated_cohort(10_000, seed=0).to_csv(SAMPLE_FOLDER / "simulated_cohort.csv", index=False)

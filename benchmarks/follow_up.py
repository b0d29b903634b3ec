"""`follow_up_ve` against R's `survival::coxph`: agreement, speed and memory; and its coverage.

python -m benchmarks.follow_up [agreement] [speed] [large] [coverage]

The first two need Rscript with the package survival.
"""

import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import vecore
from benchmarks.timing import best_time, peak_memory
from vecore.analyses.adjusted.choices import specification, start_adjusted
from vecore.reading.dialogue.keywords import drafted
from vecore.reading.read import dataset_with_rows
from vecore.stats.follow_up.result import fitted_follow_up
from vecore.tables.simulate_cohort import START, simulated_cohort

TERMS, BANDS, LAG = ["age", "sex", "site"], [90, 180], 14
COXPH = """
library(survival)
spells <- read.csv(commandArgs(TRUE)[1])
model <- Surv(start, stop, event) ~ factor(band) + age + sex + site
took <- min(replicate(2, system.time(fit <<- coxph(model, spells))[["elapsed"]]))
cat(took, coef(fit)[1:3], sqrt(diag(vcov(fit)))[1:3])
"""


def spells_by_hand(people: pd.DataFrame) -> pd.DataFrame:
    """A row for each person and band, written without vecore. Band 0 is unvaccinated."""
    names = "entered_on", "vaccinated_on", "event_on", "left_on"
    entry, dose, event, left = ((people[x] - pd.Timestamp(START)).dt.days for x in names)
    last, dose = np.fmin(event, left), dose.fillna(10**6)
    limits = [(-(10**7), 0), *zip([LAG, *BANDS], [*BANDS, 10**7], strict=True)]
    parts = []
    for band, (since, until) in enumerate(limits):
        start, stop = np.maximum(entry, dose + since), np.minimum(last + 1, dose + until)
        rows = people[TERMS].assign(
            start=start, stop=stop, event=1 * (event + 1 == stop), band=band
        )
        parts.append(rows[stop > start])
    return pd.concat(parts)


def coxph(people: pd.DataFrame) -> tuple[float, np.ndarray]:
    """Its time, and each band's VE with its limits."""
    with tempfile.TemporaryDirectory() as folder:
        spells_by_hand(people).to_csv(path := Path(folder) / "spells.csv", index=False)
        script = Path(folder) / "fit.R"
        script.write_text("options(digits = 12)" + COXPH)
        said = subprocess.run(["Rscript", script, path], capture_output=True, check=True).stdout
    took, *rest = map(float, said.split())
    logs, errors = np.reshape(rest, (2, 3))
    return took, 1 - np.exp(logs[:, None] + 1.959964 * np.outer(errors, [0, 1, -1]))


def ours(people: pd.DataFrame) -> np.ndarray:
    result = vecore.follow_up_ve(people, adjust=TERMS, waning_bands=BANDS)
    return result.waning[["ve", "lower", "upper"]].to_numpy()


def with_ties(people: pd.DataFrame, days: int) -> pd.DataFrame:
    """Every event is put off to the next of a few days."""
    day = (people["event_on"] - pd.Timestamp(START)).dt.days
    return people.assign(event_on=people["event_on"] + pd.to_timedelta(-day % days, "D"))


def agreement() -> None:
    gaps = []
    for seed in range(30):
        people = simulated_cohort(1000 + 200 * seed, seed, risk=3)
        people = with_ties(people, (1, 7, 30)[seed % 3])
        gaps.append(np.abs(ours(people) - coxph(people)[1]).max())
    print(f"30 cohorts with ties: VE and its limits differ from coxph's by at most {max(gaps):.0e}")


def speed() -> None:
    people = simulated_cohort(500_000, 0)
    theirs, own = coxph(people)[0], best_time(partial(ours, people), 3)
    print(
        f"500,000 people: {own:.2f} s, {theirs / own:.1f} times as fast as coxph ({theirs:.1f} s)"
    )


def _with_curve(size: int) -> None:
    people = simulated_cohort(size, 0)
    print(f"{size:,} people: {best_time(partial(ours, people), 2):.2f} s", end="")
    result, began = vecore.follow_up_ve(people, adjust=TERMS), time.perf_counter()
    assert len(result.waning_curve)
    print(f", and {time.perf_counter() - began:.1f} s for the curve", flush=True)


def large() -> None:
    for size in (500_000, 5_000_000):
        print(f"  at most {peak_memory(partial(_with_curve, size)):,.0f} MB, the list included")


def partly_tested(people: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Other illnesses come all year, and the share of the ill who are tested rises with time."""
    other = people["entered_on"] + pd.to_timedelta(random.integers(0, 1500, len(people)), "D")
    other = other.where((other <= people["left_on"]) & ~(other >= people["event_on"]))
    ill = other.fillna(people["event_on"])
    share = 0.2 + 0.3 * (ill - pd.Timestamp(START)).dt.days / 364
    result = np.where(other.isna(), "positive", "negative")
    return people.assign(event_on=ill, result=np.where(random.random(len(ill)) < share, result, ""))


def by_default(people: pd.DataFrame) -> vecore.Result:
    """As a file, for a user who accepts each proposal."""
    data = dataset_with_rows(drafted("cohort.csv", people.to_csv(index=False).encode(), None, {}))
    listed = data.persons
    model = specification(start_adjusted(data).model, data.preparation, listed.design)
    return fitted_follow_up(listed.records, listed.design, model, 1.0, None, 0.95)


def coverage(studies: int = 400) -> None:
    scenarios = {"a roll-out": {}, "800 people": {"people": 800}, "unlike sites": {"delay": 45}}
    scenarios |= {"some tested": {"people": 8000}}
    for name, settings in scenarios.items():
        for ve in (0.0, 0.6):
            rows = []
            for seed in range(studies):
                chosen = {"people": 4000, "ve": lambda days, ve=ve: ve * (days >= LAG)} | settings
                people = simulated_cohort(seed=seed, **chosen)
                if name == "some tested":
                    people = partly_tested(people, np.random.default_rng([seed, 1]))
                result = by_default(people)
                _, found, lower, upper = result.table.iloc[-1]
                is_cautioned = any("should be near 0" in each for each in result.notes)
                rows.append((found, lower <= ve <= upper, result.waning_p < 0.05, is_cautioned))
            found, *shares = np.transpose(rows)
            print(
                f"{name}, VE {ve}: median {np.median(found):.3f}; covered, false waning and "
                "false caution " + ", ".join(f"{each.mean():.3f}" for each in shares),
                flush=True,
            )


if __name__ == "__main__":
    for each in (agreement, speed, large, coverage):
        if each.__name__ in sys.argv[1:] or not sys.argv[1:]:
            each()

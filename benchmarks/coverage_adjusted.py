"""The bias and coverage of adjusted VE in each design, under a continuous confounder."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit

import vecore

STUDIES, VE = 1000, 0.6
BETA = {"vaccinated": 1.5, "unvaccinated": 2.5}
Simulate = Callable[[np.random.Generator], pd.DataFrame]


def people(random: np.random.Generator, count: int) -> tuple[pd.DataFrame, np.ndarray]:
    """With the log of each person's relative risk. Frail people are vaccinated more often."""
    frailty, site = random.uniform(-1.7, 1.7, count), random.integers(0, 3, count)
    vaccinated = random.random(count) < expit(0.8 * frailty + 0.3 * site - 0.5)
    group = np.where(vaccinated, "vaccinated", "unvaccinated")
    records = pd.DataFrame({"group": group, "frailty": frailty, "site": site})
    return records, 0.5 * frailty + 0.2 * site + np.log(1 - VE) * vaccinated


def patients(random: np.random.Generator, count: int, baseline: float) -> pd.DataFrame:
    records, risk = people(random, count)
    return records.assign(case=(random.random(count) < expit(baseline + risk)).astype(int))


def matched(random: np.random.Generator, sets: int) -> pd.DataFrame:
    records, risk = people(random, 4 * sets)
    case = (risk + random.gumbel(size=4 * sets)).reshape(sets, 4).argmax(axis=1)
    is_case = (np.arange(4) == case[:, None]).ravel()
    return records.assign(set=np.arange(4 * sets) // 4, case=is_case.astype(int))


def risks(random: np.random.Generator, count: int, baseline: float = 0.15) -> pd.DataFrame:
    records, risk = people(random, count)
    return records.assign(ill=(random.random(count) < baseline * np.exp(risk)).astype(int))


def rates(random: np.random.Generator, count: int) -> pd.DataFrame:
    records, risk = people(random, count)
    onset, end = random.exponential(5 / np.exp(risk)), random.uniform(0.3, 1.5, count)
    return records.assign(ill=(onset < end).astype(int), person_time=np.minimum(onset, end))


def some_tested(random: np.random.Generator, count: int) -> pd.DataFrame:
    records = risks(random, count, 0.08)
    is_true = records["ill"].to_numpy() == 1
    ill = is_true | (random.random(count) < 0.25)
    tested = ill & (random.random(count) < 0.1 * np.where(is_true, records["group"].map(BETA), 1))
    result = np.where(tested, np.where(is_true, "positive", "negative"), "")
    return records.assign(ill=ill.astype(int), result=result)


SCENARIOS: dict[str, tuple[str, Simulate]] = {
    "test-negative, 1,500 people": ("test_negative", partial(patients, count=1500, baseline=-1)),
    "case-control, 400": ("case_control", partial(patients, count=400, baseline=0)),
    "… 80, with few events": ("case_control", partial(patients, count=80, baseline=-1.3)),
    "matched, 200 sets of four": ("matched", partial(matched, sets=200)),
    "… 15 sets": ("matched", partial(matched, sets=15)),
    "cohort by risk, 2,000": ("cohort", partial(risks, count=2000)),
    "… 200, with few events": ("cohort", partial(risks, count=200, baseline=0.1)),
    "cohort by time, 2,000": ("cohort", partial(rates, count=2000)),
    "cohort with some tested, 8,000": ("cohort", partial(some_tested, count=8000)),
}


def limits(name: str, studies: int, adjust: tuple[str, ...] = ("frailty", "site")) -> np.ndarray:
    """VE and its limits, with a row for each study."""
    (design, simulate), random = SCENARIOS[name], np.random.default_rng(0)
    found = []
    for _ in range(studies):
        records = simulate(random)
        beta = BETA if "result" in records else 1.0
        result = vecore.adjusted_ve(records, design=design, adjust=adjust, beta=beta)
        found.append(result.table[["ve", "lower", "upper"]].to_numpy()[-1])
    return np.array(found)


def main() -> None:
    print("| design | median crude | median adjusted | covered | too high | too low |")
    for name in SCENARIOS:
        ve, lower, upper = limits(name, STUDIES).T
        crude = np.median(limits(name, STUDIES // 5, ())[:, 0])
        high, low = (lower > VE).mean(), (upper < VE).mean()
        figures = crude, np.median(ve), 1 - high - low, high, low
        print(f"| {name} | {' | '.join(f'{each:.3f}'.lstrip('0') for each in figures)} |")


if __name__ == "__main__":
    main()

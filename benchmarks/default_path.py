"""Whole simulated studies, from the file to the answer, for a user who accepts each proposal.

python -m benchmarks.default_path [STUDIES]
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import expit

from vecore.analyses.adjusted.choices import specification, start_adjusted
from vecore.people.unused import likely_clusters
from vecore.reading.dialogue.keywords import drafted
from vecore.reading.read import dataset_with_rows, without_idle_strata
from vecore.stats.adjusted.covariates import SUGGESTS_IMPUTING
from vecore.stats.adjusted.fitting import fitted_result
from vecore.stats.adjusted.specification import IMPUTE

PEOPLE, DAYS, SITES, PRACTICES = 4000, 200, 4, 40
TROUBLES = "two waves", "unlike sites", "clusters", "missing values"
SCENARIOS = {each: {each} for each in TROUBLES} | {"all four": set(TROUBLES)}


def simulated(random: np.random.Generator, ve: float, troubles: set[str]) -> bytes:
    """A test-negative network, in which vaccination is rolled out during the season."""
    practice, day = random.integers(0, PRACTICES, PEOPLE), random.integers(0, DAYS, PEOPLE)
    site, age = practice % SITES, random.integers(0, 90, PEOPLE)
    is_chronic = random.random(PEOPLE) < expit(age / 40 - 2)
    uptake, risk = random.normal(0, [[1.0], [0.4]], (2, PRACTICES)) * ("clusters" in troubles)
    late = (site - 1.5) * 25 * ("unlike sites" in troubles)
    dose = np.round(random.normal(40 + late / 2, 35, PEOPLE))
    has_dose = random.random(PEOPLE) < expit(age / 50 + is_chronic - 1 + uptake[practice])
    peaks, width = ((55, 145), 16) if "two waves" in troubles else ((100,), 35)
    wave = 0.08 + sum(np.exp(-(((day - late - peak) / width) ** 2) / 2) for peak in peaks)
    odds = wave * np.exp(0.6 * is_chronic - age / 100 + risk[practice])
    is_protected = has_dose & (day - dose >= 14)
    odds *= np.where(is_protected, 1 - ve, 1)
    is_case = random.random(PEOPLE) < odds / (1 + odds)
    lacks = random.random(PEOPLE) < np.where(is_case & is_protected, 0.35, 0.1)
    start = np.datetime64("2024-10-01")
    columns = {
        "site": np.array(list("ABCD"))[site],
        "practice": [f"P{each}" for each in practice],
        "age": age,
        "chronic": np.where(
            lacks & ("missing values" in troubles), "unknown", np.where(is_chronic, "yes", "no")
        ),
        "onset_date": start + day,
        "vaccinated": np.where(has_dose, "yes", "no"),
        "vaccination_date": np.where(has_dose, (start + dose.astype(int)).astype(str), ""),
        "result": np.where(is_case, "positive", "negative"),
    }
    table = pd.DataFrame(columns).drop(columns=[] if "clusters" in troubles else ["practice"])
    return table.to_csv(index=False).encode()


def accepted(content: bytes) -> list[float]:
    """VE, its limits, and the p-values of waning and of a difference between the sites."""
    draft = without_idle_strata(drafted("list.csv", content, None, {"design": "test_negative"}))
    data = dataset_with_rows(replace(draft, said={**draft.said, "uses_dates": True}))
    persons, model = data.persons, replace(start_adjusted(data).model, by="site")
    assert persons is not None
    said = replace(data.preparation, cluster=next(iter(likely_clusters(persons.prepared)), None))
    for chosen in (model, replace(model, missing=IMPUTE)):
        wanted = specification(chosen, said, persons.design)
        found = fitted_result(persons.records, persons.design, wanted, 1.0, None, 0.95)
        if not any(SUGGESTS_IMPUTING in each for each in found.notes):
            break
    return [*found.table[["ve", "lower", "upper"]].iloc[-1], found.waning_p, found.interaction_p]


def main(studies: int = 400) -> None:
    print("| study | true VE | median | covered | false waning | false difference |")
    for name, troubles in SCENARIOS.items():
        for truth in (0.0, 0.5):
            random = np.random.default_rng([int(10 * truth), len(name)])
            found = [accepted(simulated(random, truth, troubles)) for _ in range(studies)]
            ve, lower, upper, waning, difference = np.array(found).T
            covered = np.mean((lower <= truth) & (truth <= upper))
            figures = np.median(ve), covered, np.mean(waning < 0.05), np.mean(difference < 0.05)
            print(f"| {name} | {truth} | {' | '.join(f'{x:.3f}' for x in figures)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

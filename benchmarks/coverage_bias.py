"""The intervals corrected for bias, in simulated test-negative studies and cohorts."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

import vecore
from benchmarks.coverage_scenarios import Trial

STUDIES, GROUPS = 400, ("vaccinated", "unvaccinated")
BETA = {"beta": dict(zip(GROUPS, (1.5, 2.0), strict=True))}
TEST = {"sensitivity": 0.8, "specificity": 0.97}
RECORD = {"record_sensitivity": 0.9, "record_specificity": 0.95}
BIASES = {
    "test-negative": {"test": TEST, "record": RECORD, "all three": BETA | TEST | RECORD},
    "cohort": {"β and record": BETA | RECORD},
}


def _errors(sensitivity: float, specificity: float) -> np.ndarray:
    return np.array([[sensitivity, 1 - sensitivity], [1 - specificity, specificity]])


def expected_counts(design: str, strata: int, ve: float, cases: int, biases: dict) -> np.ndarray:
    """As observed, on the axes (stratum, group, cases or others)."""
    fixed = np.random.default_rng(strata)
    uptake, size = fixed.uniform(0.3, 0.7, (strata, 1)), fixed.uniform(1, 3, (strata, 1))
    people = size * np.hstack([uptake, 1 - uptake])
    people *= cases / people[:, 1].sum()
    ill = people * [1 - ve, 1] * fixed.uniform(0.7, 1.3, (strata, 1))
    counted = ill * [biases.get("beta", {}).get(each, 1) / 2 for each in GROUPS]
    table = np.stack([counted, 20 * people - counted if design == "cohort" else people], axis=-1)
    table = table @ _errors(*(biases.get(name, 1) for name in TEST))
    return np.einsum("sgo,gr->sro", table, _errors(*(biases.get(name, 1) for name in RECORD)))


def trials() -> Iterator[Trial]:
    """Studies whose counts rule the true biases out have no interval. Where those are the most,
    the rest are a selected few, and are reported apart.
    """
    random = np.random.default_rng(0)
    for design, strata, ve, cases in product(BIASES, (1, 3, 10), (0.3, 0.7, 0.95), (300, 3000)):
        cells = pd.DataFrame(product(range(strata), GROUPS), columns=["stratum", "group"])
        for name, biases in BIASES[design].items():
            limits = np.full((2, STUDIES), np.nan)
            expected = expected_counts(design, strata, ve, cases, biases)
            for study in range(STUDIES):
                ill, others = random.poisson(expected).reshape(-1, 2).T
                estimator, table = vecore.cohort_ve, cells.assign(cases=ill, people=ill + others)
                if design != "cohort":
                    estimator, table = (
                        vecore.case_control_ve,
                        cells.assign(cases=ill, controls=others),
                    )
                    table.attrs["design"] = "test_negative"
                try:
                    limits[:, study] = estimator(table, **biases).table.iloc[-1, 2:4]
                except vecore.InputError:
                    continue
            method = "mostly refused" if np.isnan(limits[0]).mean() > 0.5 else "default"
            yield Trial(method, f"{design}, {name}, {strata} strata, VE {ve}, {cases}", ve, limits)

"""The intervals of `validation_ve` in the simulated studies, with β known."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

import vecore
from benchmarks.coverage_scenarios import GROUPS, Scenario, Trial, scenarios, table_of
from vecore.base.arrays import Array
from vecore.stats.validation.arguments import accuracy_of
from vecore.stats.validation.model import ValidationModel

STUDIES, SINGLE_STUDIES = 2000, 500


def limits(scenario: Scenario, interval: str) -> Array:
    if scenario.strata == 1:
        return _of_one_stratum(scenario, "delta" if interval == "auto" else interval)
    counts = scenario.simulate(STUDIES)
    accuracy = accuracy_of(scenario.sensitivity, scenario.specificity, GROUPS)
    model = ValidationModel(counts, accuracy, interval != "mover", scenario.overall, 0.95, interval)
    found = np.array(model.overall(np.array(scenario.beta))[1:])
    # The model takes all studies at once. A few of them hold it against the public function.
    for study in np.flatnonzero(~np.isnan(found).any(axis=0))[:3]:
        result = vecore.validation_ve(
            table_of(counts, study), interval=interval, **scenario.options
        )
        public = result.table.iloc[-1][["lower", "upper"]].to_numpy(float)
        np.testing.assert_allclose(found[:, study], public, rtol=1e-9, atol=1e-12)
    return found


@lru_cache(2)
def _of_one_stratum(scenario: Scenario, interval: str) -> Array:
    """Each study is a stratum of one table, which is quicker than a call for each."""
    counts = scenario.simulate(SINGLE_STUDIES)
    table = pd.concat(table_of(counts, x).assign(stratum=x) for x in range(SINGLE_STUDIES))
    options = scenario.options | {"overall": None}
    result = vecore.validation_ve(table.reset_index(drop=True), interval=interval, **options)
    return np.asarray(result.table[["lower", "upper"]].to_numpy(float).T)


def trials(**changes: Any) -> Iterator[Trial]:
    for scenario in scenarios(**changes):
        for interval in ("auto", "mover", "delta"):
            yield Trial(interval, scenario.name, scenario.truth, limits(scenario, interval))

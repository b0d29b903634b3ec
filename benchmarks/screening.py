"""`screening_ve` on 10,000 simulated rows, against a bare statsmodels fit of the same model."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit, logit
from statsmodels.genmod.families import Binomial
from statsmodels.genmod.generalized_linear_model import GLM

import vecore
from benchmarks.timing import best_time, peak_memory

ROWS = 10_000


def simulated() -> pd.DataFrame:
    random = np.random.default_rng(0)
    age, cases = random.integers(1, 10, ROWS), random.integers(10, 200, ROWS)
    coverage = random.uniform(0.5, 0.95, ROWS)
    return pd.DataFrame(
        {
            "stratum": [f"district {number}" for number in range(ROWS)],
            "season": random.choice(["winter", "summer"], ROWS),
            "age": age,
            "cases": cases,
            "vaccinated_cases": random.binomial(cases, expit(logit(coverage) - 2 + 0.05 * age)),
            "coverage": coverage,
        }
    )


def bare(table: pd.DataFrame, terms: list[str]) -> object:
    columns = [np.ones(ROWS), table["season"] == "summer", table["age"]][: 1 + len(terms)]
    outcomes = np.column_stack(
        [table["vaccinated_cases"], table["cases"] - table["vaccinated_cases"]]
    )
    offset = logit(table["coverage"].to_numpy())
    return GLM(outcomes, np.column_stack(columns), Binomial(), offset=offset).fit().conf_int()


def ours(table: pd.DataFrame, terms: list[str]) -> object:
    return vecore.screening_ve(table, terms=terms).coefficients


def main() -> None:
    table = simulated()
    for terms in ([], ["season", "age"]):
        seconds, theirs = (best_time(partial(run, table, terms), 15) for run in (ours, bare))
        print(
            f"terms {terms}: {seconds:.3f} s, {seconds / theirs:.1f} times statsmodels; "
            f"{peak_memory(partial(ours, table, terms)):.0f} MB at the peak"
        )


if __name__ == "__main__":
    main()

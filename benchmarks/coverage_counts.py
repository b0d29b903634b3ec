"""The default intervals for cohorts, case-control tables and seasons, in simulated studies."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

import vecore
from benchmarks.coverage_scenarios import Trial

DESIGNS, STUDIES = ("cohort", "case-control", "season", "tested-season"), 400
STRATA, VES = (1, 3, 10, 100), (0.5, 0.9)
CASES = (15, 60, 400)  # Expected among all the unvaccinated.
TESTS, BETAS = (3, 30), ((1.0, 1.0), (1.5, 2.5))


def study(
    design: str,
    strata: int,
    ve: float,
    cases: int,
    tests: int,
    beta: tuple[float, float],
    random: np.random.Generator,
) -> tuple[float, float, float]:
    """The truth, and one study's limits. Strata differ in size, uptake, risk and VE."""
    fixed = np.random.default_rng(strata)
    uptake = fixed.uniform(0.25, 0.75, (strata, 1))
    size = (fixed.uniform(2000, 10_000, (strata, 1)) * np.hstack([uptake, 1 - uptake])).round()
    risk = fixed.uniform(0.5, 1.5, (strata, 1))
    # A case-control table estimates a ratio that its strata share.
    ratio = (1 - ve) * (
        np.ones(strata) if design == "case-control" else fixed.uniform(0.6, 1.4, strata)
    )
    risk = risk * cases / (risk[:, 0] @ size[:, 1]) * np.column_stack([ratio, np.ones(strata)])
    truth = 1 - np.divide(*(size.sum(axis=1) @ risk))
    table = pd.DataFrame(
        {
            "stratum": np.repeat(np.arange(strata), 2),
            "group": ["vaccinated", "unvaccinated"] * strata,
        }
    )
    true = random.poisson(size * risk)
    table["cases"], seed = true.ravel(), int(random.integers(2**31))
    if design == "cohort":
        result = vecore.cohort_ve(table.assign(people=size.ravel()))
    elif design == "case-control":
        controls = random.poisson(size * 4 * cases / size.sum()).ravel()
        result = vecore.case_control_ve(table.assign(controls=controls))
    elif design == "season":
        result = vecore.over_time_ve(
            table.assign(person_time=size.ravel()), tests="none", resamples=400, seed=seed
        )
    else:
        other = random.poisson(size * risk[:, 1:])
        weight = np.array(beta) * size * risk + size * risk[:, 1:]
        chance = np.minimum(tests * fixed.uniform(0.7, 1.3, size.shape) / weight, 1 / max(beta))
        positive, negative = random.binomial([true, other], [chance * beta, chance])
        counts = {
            "cases": true + other,
            "tested": positive + negative,
            "positive": positive,
            "person_time": size,
        }
        table = table.assign(**{name: values.ravel() for name, values in counts.items()})
        betas = dict(zip(("vaccinated", "unvaccinated"), beta, strict=True))
        result = vecore.over_time_ve(table, beta=betas, resamples=400, seed=seed)
    return truth, result.table["lower"].iloc[-1], result.table["upper"].iloc[-1]


def scenarios(design: str) -> Iterator[tuple[int, float, int, int, tuple[float, float]]]:
    if design == "tested-season":
        for strata, ve, tests, beta in product(STRATA, VES, TESTS, BETAS):
            yield strata, ve, 100 * strata, tests, beta
    else:
        yield from product(STRATA, VES, CASES, [0], BETAS[:1])


def trials(design: str) -> Iterator[Trial]:
    random = np.random.default_rng(0)
    for each in scenarios(design):
        found = np.array([study(design, *each, random) for _ in range(STUDIES)]).T
        name = "{} strata, VE {}, {} cases, {} tests, β {}".format(*each)
        yield Trial("default", name, found[0, 0], found[1:])

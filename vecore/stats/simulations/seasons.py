"""Influenza seasons, simulated as in Figures 1 to 3 of Halloran and Longini (2001)."""

from typing import NamedTuple

import numpy as np

from vecore.base.arrays import Array
from vecore.stats.over_time import rates
from vecore.stats.over_time.season import Tallies
from vecore.stats.simulations.common_numbers import binomial

WEEKLY_INFLUENZA = np.array([14, 24, 34, 50, 60, 55, 50, 44, 38, 24, 15, 10]) / 1000
_NOISE = (0.85, 1.15)


class Seasons(NamedTuple):
    tallies: Tallies  # (season, stratum, group, week); the comparison group is the second.
    influenza: Array


def trial(
    seasons: int, ve: float = 0.9, other: float = 0.02, beta: float = 1.0, seed: int = 0
) -> Seasons:
    """Trials of 1,000 children a group, testing 40% of vaccinated cases and 25% of the others."""
    people, risk = np.array([[1000, 1000]]), np.array([[1 - ve, 1]])
    return _simulate(seasons, people, risk, other, np.array([0.4, 0.25]), beta, 1, seed)


def communities(
    seasons: int, indirect: float = 0.25, other: float = 0.02, tested: float = 0.25, seed: int = 0
) -> Seasons:
    """Seasons in two communities: one with half its children vaccinated, then one with none.

    The strata are the unvaccinated children, then the adults.
    """
    people, risk = np.array([[2500, 5000], [5000, 5000]]), np.outer([1, 0.5], [1 - indirect, 1])
    return _simulate(seasons, people, risk, other, np.full(2, tested), 1.0, 2, seed)


def _simulate(
    seasons: int,
    people: Array,
    risk: Array,
    other: float,
    tested_share: Array,
    beta: float,
    places: int,
    seed: int,
) -> Seasons:
    """Simulated seasons, with separate noise in each of the `places`. Influenza strikes once."""
    random = np.random.default_rng(seed)
    noise = random.uniform(*_NOISE, (2, len(WEEKLY_INFLUENZA), seasons, 1, places))
    size = np.broadcast_to(people, (seasons, *people.shape)).astype(np.int64)
    susceptible, weeks = size.copy(), []
    for incidence, flu_noise, other_noise in zip(WEEKLY_INFLUENZA, *noise, strict=True):
        flu_risk, other_risk = incidence * flu_noise * risk, other * other_noise
        flu, rest = binomial(random, susceptible, flu_risk), binomial(random, size, other_risk)
        # True cases are β times as likely to be tested, and the share tested is kept if it can be.
        true, false = susceptible * flu_risk, size * other_risk
        chance = np.minimum(tested_share * (true + false) / (beta * true + false), min(1, 1 / beta))
        positive = binomial(random, flu, np.minimum(beta * chance, 1))
        weeks.append((size, flu + rest, positive + binomial(random, rest, chance), positive, flu))
        susceptible -= flu
    at_risk, cases, tested, found, influenza = np.moveaxis(np.array(weeks, float), 0, -1)
    none = np.zeros_like(cases)
    return Seasons(Tallies(at_risk, cases, tested, found, none, none, none), influenza)


def estimates(seasons: Seasons, assumed_beta: float = 1.0) -> dict[str, Array]:
    """VE as (season, stratum), by the formulas of `over_time_ve` with a share for each week.

    Under another β than 1 there is one share for the season, since a week's few tests bias it.
    """
    share = "period" if assumed_beta == 1 else "season"
    beta = np.full(seasons.influenza.shape[1:3], assumed_beta)

    def ve(tallies: Tallies, tests: str) -> Array:
        method = rates.SeasonMethod(tests, share, np.ones(1), beta, None, 1.0, False, reference=1)
        found = rates.incidence(tallies, method, method.feasible(tallies))
        return 1 - rates.by_stratum(found, method.reference)[:, 0]

    return {
        "True": ve(seasons.tallies._replace(cases=seasons.influenza), "none"),
        "Corrected": ve(seasons.tallies, "internal"),
        "Non-specific": ve(seasons.tallies, "none"),
    }

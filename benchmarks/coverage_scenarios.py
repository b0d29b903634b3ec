"""Simulated validation studies whose true VE is known, for measuring coverage."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.stats.counts import Counts

GROUPS = "vaccinated", "unvaccinated"
STRATA, TESTS, EFFICACIES = (1, 2, 3, 10, 30, 100), (3, 5, 10, 30), (0.5, 0.9)
BETAS = (1.0, 1.0), (1.5, 2.5), (2.0, 0.5)


class Trial(NamedTuple):
    method: str
    scenario: str
    truth: float
    limits: Array  # On the axes (lower or upper, study).


@dataclass(frozen=True)
class Scenario:
    """A typical cell has 1,000 people. A tenth get another illness, and a tenth the disease if
    unvaccinated. Strata that are `varied` differ in size, share vaccinated, risks, VE and tests.
    """

    strata: int
    tests: int  # In a typical cell.
    ve: float
    beta: tuple[float, float] = (1.0, 1.0)
    varied: bool = False
    rates: bool = False
    overall: str = "standardized"
    sensitivity: float = 1.0
    specificity: float = 1.0
    seed: int = 0

    @property
    def name(self) -> str:
        kind = "varied" if self.varied else "equal"
        return f"{self.strata} {kind} strata, {self.tests} tests, VE {self.ve}, β {self.beta}"

    def _random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([crc32(repr(astuple(self)).encode()), stream])

    @cached_property
    def design(self) -> tuple[Array, Array, Array, Array]:
        """Each cell's size, risk of the disease, risk of other illness, and tests."""
        random = self._random(0)

        def factor(most: float, columns: int = 1) -> Array:
            return np.asarray(most ** (self.varied * random.uniform(-1, 1, (self.strata, columns))))

        size = np.round(1000 * factor(2.5) * factor(1.5, 2))
        ratio = np.column_stack([(1 - self.ve) * factor(1.8), np.ones(self.strata)])
        tests = np.clip(np.round(self.tests * factor(2, 2)), 3, 30)
        return size, 0.1 * factor(2.5) * ratio, 0.1 * factor(2) * np.ones(2), tests

    @property
    def truth(self) -> float:
        size, risk, _, _ = self.design
        weights = size if self.overall == "crude" else size.sum(axis=1, keepdims=True) * np.ones(2)
        own, other = np.average(risk, axis=0, weights=weights)
        return float(1 - own / other)

    def simulate(self, studies: int) -> Counts:
        """Counts on the axes (study, stratum, group)."""
        random, (size, risk, other, tests) = self._random(1), self.design
        shape = (studies, *size.shape)
        cases = (
            random.poisson(size * (risk + other), shape)
            if self.rates
            else random.binomial(size.astype(int), risk + other, shape)
        )
        # No β can favour true cases where nearly all the cases are tested.
        room = cases if self.beta == (1, 1) else np.ceil(cases / 3)
        tested = np.minimum(tests, room).astype(int)
        true = risk * self.beta / (risk * self.beta + other)
        chance = true * self.sensitivity + (1 - true) * (1 - self.specificity)
        arrays = (x.astype(float) for x in (cases, tested, random.binomial(tested, chance)))
        names = tuple(f"s{number}" for number in range(self.strata))
        return Counts(names, GROUPS, size, *arrays, True, self.rates, self.rates)

    def table(self) -> pd.DataFrame:
        return table_of(self.simulate(1), 0)

    @property
    def options(self) -> dict[str, Any]:
        """The keywords with which `validation_ve` is told the truth about testing."""
        accuracy = {"sensitivity": self.sensitivity, "specificity": self.specificity}
        beta = dict(zip(GROUPS, self.beta, strict=True))
        return {"beta": beta, "overall": self.overall, **accuracy}


def table_of(counts: Counts, study: int) -> pd.DataFrame:
    """One of the simulated studies, as a user's table."""
    table = pd.DataFrame(list(counts.cell_keys()), columns=["stratum", "group"])
    table["person_time" if counts.rates else "people"] = counts.size.ravel()
    for name in ("cases", "tested", "positive"):
        table[name] = getattr(counts, name)[study].ravel()
    return table


def scenarios(seed: int = 0, **changes: Any) -> Iterator[Scenario]:
    """The whole grid. Another `seed` gives other strata and other studies."""
    for each in product(STRATA, TESTS, EFFICACIES, BETAS, (False, True)):
        yield replace(Scenario(*each, seed=seed), **changes)

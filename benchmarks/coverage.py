"""How often each 95% interval for overall VE covers the truth, in simulated studies."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import vecore

INTERVALS = {
    "delta": {},
    "delta, no 0.5": {"correction": False},
    "jeffreys": {"interval": "jeffreys"},
    "pooled delta": {"overall": "pooled"},
}


@dataclass(frozen=True)
class Scenario:
    """1,000 people a cell; 10% of the unvaccinated get the disease, and 10% another illness."""

    strata: int
    tests: int  # In each cell.
    ve: float
    beta: float = 1.0
    studies: int = 2000

    def simulate(self, random: np.random.Generator) -> pd.DataFrame:
        risks = [[0.1 * (1 - self.ve), 0.1, 0.8 + 0.1 * self.ve], [0.1, 0.1, 0.8]]
        true, other, _ = random.multinomial(1000, risks * self.strata).T
        if self.beta == 1:
            positive = random.hypergeometric(true, other, self.tests)
            negative = self.tests - positive
        else:
            chance = self.tests / (self.beta * true + other)
            positive, negative = random.binomial([true, other], [self.beta * chance, chance])
        return pd.DataFrame(
            {
                "stratum": np.repeat(np.arange(self.strata), 2),
                "group": ["vaccinated", "unvaccinated"] * self.strata,
                "people": 1000,
                "cases": true + other,
                "tested": positive + negative,
                "positive": positive,
            }
        )


SCENARIOS = (
    Scenario(3, 60, 0.7),
    Scenario(3, 30, 0.7, beta=2),
    Scenario(1, 15, 0.7),
    Scenario(3, 10, 0.9),
    Scenario(30, 10, 0.9, studies=500),
    Scenario(30, 5, 0.9, studies=500),
)


def main() -> None:
    print("Covered (lower bound above the truth)")
    print("| strata | tests a cell | VE | β |", " | ".join(INTERVALS), "|")
    for scenario in SCENARIOS:
        random = np.random.default_rng(0)
        studies = [scenario.simulate(random) for _ in range(scenario.studies)]
        cells = []
        for options in INTERVALS.values():
            results = (
                vecore.validation_ve(each, beta=scenario.beta, **options) for each in studies
            )
            lower, upper = np.array([each.table.iloc[-1, 2:] for each in results], dtype=float).T
            covered = (lower <= scenario.ve) & (scenario.ve <= upper)
            cells.append(f"{covered.mean():.3f} ({(lower > scenario.ve).mean():.3f})")
        about = f"| {scenario.strata} | {scenario.tests} | {scenario.ve} | {scenario.beta:g} |"
        print(about, " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()

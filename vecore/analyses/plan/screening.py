"""The plan for a screening study, in words and tables."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vecore.analyses.plan.choices import PlanChoices
from vecore.base.arrays import Array
from vecore.base.notes import Caution
from vecore.base.wording import number, percent, plural, points, round_percent
from vecore.stats.planning.screening_sample_size import cases_needed, exact_power
from vecore.stats.screening.common_ratio import vaccinated_share

_USUAL = (0.5, 0.6, 0.7, 0.8, 0.9)
_FEW_CASES = 5
_SHORTFALL = 0.03


@dataclass(frozen=True)
class ScreeningPlan:
    choices: PlanChoices
    level: float

    def cases(self, ve: Array | float, coverage: Array | float) -> Array:
        half_width, power = self.choices.half_width, self.choices.screening_power
        return cases_needed(np.asarray(ve), half_width, np.asarray(coverage), power, self.level)

    @property
    def needed(self) -> int:
        return int(self.cases(self.choices.screening_ve, self.choices.coverage))

    @property
    def headline(self) -> str:
        choices = self.choices
        limit = round_percent(choices.screening_ve - choices.half_width + 0.0)
        goal = (
            f"for the lower {round_percent(self.level)} limit to lie {points(choices.half_width)} "
            f"below the estimate, at {limit}"
            if choices.screening_power is None
            else f"for {round_percent(choices.screening_power)} power to show that VE is "
            f"above {limit}"
        )
        sentence = f"By Farrington's formula, you need {plural(self.needed, 'case')} {goal}."
        if choices.screening_power is None:
            return sentence
        tried = np.unique(np.round(self.needed * np.geomspace(1, 200, 2000)))
        powers = self.exact_power(tried)
        if powers[0] >= choices.screening_power - _SHORTFALL:
            return sentence
        enough = tried[np.argmax(powers >= choices.screening_power)]
        return (
            f"{sentence} But an exact interval then has {percent(powers[0])} power: plan on "
            f"{enough:,.0f}."
        )

    def exact_power(self, cases: Array) -> Array:
        choices = self.choices
        return exact_power(
            cases, choices.screening_ve, choices.half_width, choices.coverage, self.level
        )

    @property
    def notes(self) -> list[str]:
        share = vaccinated_share(
            np.array(self.choices.coverage), np.log(1 - self.choices.screening_ve)
        )
        vaccinated = self.needed * float(share)
        expect = f"Expect about {number(vaccinated)} of them to be vaccinated."
        if min(vaccinated, self.needed - vaccinated) < _FEW_CASES:
            expect = Caution(f"{expect} With so few in one group, the formula is rough: take more.")
        return [expect, "Coverage is taken as known exactly, and the cases as a random sample."]

    @property
    def curve(self) -> pd.DataFrame:
        chosen = self.choices.coverage
        coverage = np.linspace(min(chosen, 0.2), max(chosen, 0.99), 160)
        return pd.DataFrame(
            {"coverage": coverage, "cases": self.cases(self.choices.screening_ve, coverage)}
        )

    def shown(self) -> pd.DataFrame:
        """As Farrington's Table 2, with the user's own VE and coverage among the usual ones."""
        own = self.choices.coverage, self.choices.screening_ve
        coverages, ves = (np.unique(np.round([*_USUAL, each], 8)) for each in own)
        cases = self.cases(ves, coverages[:, None]).astype(np.int64)
        table = pd.DataFrame(cases, columns=[f"VE {round_percent(ve)}" for ve in ves])
        table.insert(0, "Coverage", list(map(round_percent, coverages)))
        return table

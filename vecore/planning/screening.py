"""The cases that a screening study needs (Farrington 1993)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import betainc, ndtri

from vecore.arrays import Array, bisect
from vecore.errors import InputError, check_level, check_number, check_share
from vecore.planning.choices import PlanChoices
from vecore.ratios import critical_value
from vecore.result import Caution
from vecore.screening.common import vaccinated_share
from vecore.wording import number, percent, plural, points, round_percent

_USUAL = (0.5, 0.6, 0.7, 0.8, 0.9)
_FEW_CASES = 5
_SHORTFALL = 0.03


def screening_sample_size(
    ve: float,
    half_width: float,
    coverage: float,
    *,
    power: float | None = None,
    level: float = 0.95,
) -> int:
    """Cases for the lower limit to lie `half_width` below `ve`: on average, or with `power`."""
    if check_number("ve", ve) >= 1:
        raise InputError(f"ve must be below 1, not {ve:g}. For 80%, give 0.8.")
    if not 1e-6 <= check_number("half_width", half_width) < 1:
        raise InputError(
            f"half_width must lie between 0 and 1, not {half_width:g}. For 10 points, give 0.1."
        )
    power = None if power is None else check_share("power", power)
    coverage = check_share("coverage", coverage)
    return int(_cases(np.array(ve), half_width, np.array(coverage), power, check_level(level)))


def _cases(
    ve: Array, half_width: float, coverage: Array, power: float | None, level: float
) -> Array:
    z = critical_value(level) + (0 if power is None else ndtri(power))
    spread = (1 - coverage * (ve - half_width)) ** 2 * (1 - ve) / (coverage * (1 - coverage))
    return np.asarray(np.maximum(np.round(max(z, 0) ** 2 * spread / half_width**2), 1))


@dataclass(frozen=True)
class ScreeningPlan:
    choices: PlanChoices
    level: float

    def cases(self, ve: Array | float, coverage: Array | float) -> Array:
        half_width, power = self.choices.half_width, self.choices.screening_power
        return _cases(np.asarray(ve), half_width, np.asarray(coverage), power, self.level)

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
        """The chance that the Clopper-Pearson lower limit clears the goal."""
        ve, coverage = self.choices.screening_ve, np.array(self.choices.coverage)
        true, limit = (
            vaccinated_share(coverage, np.log(1 - each))
            for each in (ve, ve - self.choices.half_width)
        )

        def at_most(count: Array, share: Array) -> Array:
            return np.asarray(betainc(cases - count, count + 1, 1 - share))

        tail = (1 - self.level) / 2
        most = bisect(
            lambda count: at_most(count, limit) <= tail, np.full(cases.shape, -1.0), cases
        )
        return np.where(most >= 0, at_most(np.maximum(np.floor(most), 0), true), 0.0)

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

"""The plan for a screening study, in words and tables."""

from typing import Any

import numpy as np
import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.plan.choices import PlanChoices
from vecore.analyses.plan.figures import size_curve
from vecore.base.arrays import Array
from vecore.base.notes import Caution, fraction_caution
from vecore.base.wording import number, percent, plural, points, round_percent
from vecore.display import snippets
from vecore.display.section import Details, Section, Table, Worksheet
from vecore.stats.planning.screening_sample_size import cases_needed, exact_power
from vecore.stats.screening.common_ratio import vaccinated_share

_USUAL = (0.5, 0.6, 0.7, 0.8, 0.9)
_FEW_CASES = 5
_SHORTFALL = 0.03


class ScreeningPlan(Section):
    def __init__(self, analysis: Analysis) -> None:
        self.choices, self.level = analysis.of(PlanChoices), analysis.level
        ve, planned = self.choices.screening_ve, self.choices.coverage
        self.needed = int(self.cases(ve, planned))
        self.headline = self._headline()
        typed = [*fraction_caution("Coverage", planned), *fraction_caution("VE", ve)]
        self.notes = [*typed, *self._notes()]
        coverage = np.linspace(min(planned, 0.2), max(planned, 0.99), 160)
        curve = pd.DataFrame({"coverage": coverage, "cases": self.cases(ve, coverage)})
        self.figure = size_curve(curve, planned, self.needed, "Coverage", "Cases needed")
        self.table = Table(self._shown(), "Cases needed")

    def cases(self, ve: Array | float, coverage: Array | float) -> Array:
        half_width, power = self.choices.half_width, self.choices.screening_power
        return cases_needed(np.asarray(ve), half_width, np.asarray(coverage), power, self.level)

    def _headline(self) -> str:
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
        powers = exact_power(tried, *self._planned, self.level)
        if powers[0] >= choices.screening_power - _SHORTFALL:
            return sentence
        enough = tried[np.argmax(powers >= choices.screening_power)]
        return (
            f"{sentence} But an exact interval then has {percent(powers[0])} power: plan on "
            f"{enough:,.0f}."
        )

    @property
    def _planned(self) -> tuple[float, float, float]:
        return self.choices.screening_ve, self.choices.half_width, self.choices.coverage

    def _notes(self) -> list[str]:
        share = vaccinated_share(
            np.array(self.choices.coverage), np.log(1 - self.choices.screening_ve)
        )
        vaccinated = self.needed * float(share)
        expect = f"Expect about {number(vaccinated)} of them to be vaccinated."
        if min(vaccinated, self.needed - vaccinated) < _FEW_CASES:
            expect = Caution(f"{expect} With so few in one group, the formula is rough: take more.")
        return [expect, "Coverage is taken as known exactly, and the cases as a random sample."]

    def _shown(self) -> pd.DataFrame:
        """As Farrington's Table 2, with the user's own VE and coverage among the usual ones."""
        own = self.choices.coverage, self.choices.screening_ve
        coverages, ves = (np.unique(np.round([*_USUAL, each], 8)) for each in own)
        cases = self.cases(ves, coverages[:, None]).astype(np.int64)
        table = pd.DataFrame(cases, columns=[f"VE {round_percent(ve)}" for ve in ves])
        table.insert(0, "Coverage", list(map(round_percent, coverages)))
        return table

    def more(self) -> Details:
        yield Worksheet("Cases needed", self._shown())

    def methods(self) -> str:
        ve, _, coverage = map(round_percent, self._planned)
        return (
            f"The number of cases follows Farrington 1993, for a VE of {ve}, a coverage of "
            f"{coverage} and a {round_percent(self.level)} interval."
        )

    def code(self) -> str:
        options: dict[str, Any] = {"power": self.choices.screening_power, "level": self.level}
        call = snippets.call("vecore.screening_sample_size", *self._planned, **options)
        return snippets.script(f"result = {call}\nprint(result)")

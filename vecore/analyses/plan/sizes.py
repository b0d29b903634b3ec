"""The plans for a case-control study, a cohort and a community trial."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.bias_targets import bias_target
from vecore.analyses.estimate.choices import groups_of
from vecore.analyses.plan.choices import PlanChoices
from vecore.analyses.plan.figures import size_curve
from vecore.base.arrays import Array
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import count, estimate, number, plural, points, round_percent
from vecore.display import snippets
from vecore.display.section import Details, Section, Worksheet
from vecore.stats.planning.sample_size import (
    communities_needed,
    sample_size,
    size_for,
    times_as_large,
    unit_variance,
)
from vecore.tables.schema import COHORT

_FEW_CASES, _FEW_COMMUNITIES = 10, 4


def _around(planned: float) -> Array:
    return np.linspace(min(planned, 0.15), max(planned, 0.9), 76)


class PlainPlan(Section):
    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.choices = analysis, analysis.of(PlanChoices)
        choices, level, is_cohort = self.choices, analysis.level, self.choices.study == COHORT
        width, power = (None, choices.power) if choices.for_power else (choices.width, None)
        own = (
            {"attack_rate": choices.risk}
            if is_cohort
            else {"coverage": choices.control_coverage, "controls_per_case": choices.controls}
        )
        if choices.cluster_size > 1:
            own |= {"cluster_size": choices.cluster_size, "correlation": choices.correlation}
        goal = {"power": power} if width is None else {"width": width}
        self.arguments: dict[str, Any] = {"ve": choices.expected_ve, **goal, **own, "level": level}
        needed = sample_size(choices.study, **self.arguments)
        controls = plural(math.ceil(needed * choices.controls), "control")
        size = f"{plural(needed, 'case')} and {controls}"
        size = f"{needed:,} people in each group" if is_cohort else size
        self.goal = (
            f"for {round_percent(choices.power)} power to show that VE is above 0%"
            if choices.for_power
            else f"for a {round_percent(level)} interval that is {points(choices.width)} wide"
        )
        self.headline = (
            f"If VE is {round_percent(choices.expected_ve)}, you need {size} {self.goal}."
        )
        share, ves = (
            choices.risk if is_cohort else choices.control_coverage,
            _around(choices.expected_ve),
        )
        variance = unit_variance(choices.study, ves, share, choices.controls)
        variance *= 1 + (choices.cluster_size - 1) * choices.correlation
        self.curve = pd.DataFrame(
            {"ve": ves, "size": np.ceil(size_for(variance, ves, width, power, level))}
        )
        what = "People in each group" if is_cohort else "Cases needed"
        self.figure = size_curve(self.curve, choices.expected_ve, needed, "True VE", what)
        ratio = 1 - choices.expected_ve
        vaccinated = needed * ratio * share / (1 if is_cohort else 1 - share + ratio * share)
        expect = f"Expect about {number(vaccinated)} vaccinated cases."
        if vaccinated < _FEW_CASES:
            expect = Caution(f"{expect} With so few, the formula is rough: take more.")
        self.notes = [expect, "Adjusting for confounders, and people who are left out, need more."]

    def findings(self) -> list[str]:
        """For the user's own study."""
        data = self.analysis.data
        if data.sample or self.choices.for_power or data.problems:
            return []
        with suppress(InputError):
            if (result := bias_target(self.analysis)).has_tests:
                return []
            ve, lower, upper = result.result().table.iloc[-1][["ve", "lower", "upper"]]
            if not (np.isfinite(ve + lower) and upper < 1):
                return []
            cases = data.table["cases"][data.table["group"].isin(groups_of(self.analysis))].sum()
            more = math.ceil(cases * (times_as_large(ve, lower, upper, self.choices.width) - 1))
            now = f"{data.name} has {count(cases)} cases, and a VE of {estimate(ve, lower, upper)}."
            if more <= 0:
                return [f"{now} That interval is narrow enough already."]
            rest = "controls" if "controls" in data.table else "people"
            return [f"{now} That width needs about {more:,} more, with {rest} in proportion."]
        return []

    def more(self) -> Details:
        yield Worksheet("Size needed", self.curve)

    def methods(self) -> str:
        choices = self.choices
        given = (
            f"a risk of {round_percent(choices.risk)} in the unvaccinated and groups of equal size"
            if choices.study == COHORT
            else f"{number(choices.controls)} controls for each case, "
            f"{round_percent(choices.control_coverage)} of them vaccinated"
        )
        clusters = (
            f" It allows for clusters of {choices.cluster_size:,}, "
            f"with a correlation of {choices.correlation:g}."
            if choices.cluster_size > 1
            else ""
        )
        return (
            f"The size came from the normal approximation to the log ratio, {self.goal}, with a VE "
            f"of {round_percent(choices.expected_ve)} and {given}.{clusters}"
        )

    def code(self) -> str:
        call = snippets.call("vecore.sample_size", self.choices.study, **self.arguments)
        return snippets.script(f"result = {call}\nprint(result)")


class CommunityPlan(Section):
    def __init__(self, analysis: Analysis) -> None:
        self.choices = choices = analysis.of(PlanChoices)
        effects = np.append(_around(choices.effect), choices.effect)
        given = (
            choices.risk,
            choices.community_size,
            choices.variation,
            choices.power,
            analysis.level,
        )
        *sizes, needed = np.ceil(communities_needed(effects, *given)).astype(int)
        self.headline = (
            f"You need {plural(needed, 'community', 'communities')} in each arm, for "
            f"{round_percent(choices.power)} power to show an effect of "
            f"{round_percent(choices.effect)}."
        )
        self.curve = pd.DataFrame({"effect": effects[:-1], "communities": sizes})
        self.figure = size_curve(
            self.curve, choices.effect, needed, "True effect", "Communities in each arm"
        )
        self.notes = [
            "For the indirect effect, count only a community's unvaccinated. If only some of the "
            "ill will be tested, take the risk of a confirmed case."
        ]
        if needed <= _FEW_COMMUNITIES:
            self.notes.insert(
                0, Caution("With so few, the formula is rough: take one or two more.")
            )

    def more(self) -> Details:
        yield Worksheet("Communities needed", self.curve)

    def methods(self) -> str:
        choices = self.choices
        return (
            "The number of communities follows Hayes and Bennett (1999), for a risk of "
            f"{round_percent(choices.risk)}, {choices.community_size:,} people in each, and a "
            f"coefficient of variation of {choices.variation:g} between them."
        )

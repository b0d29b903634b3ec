"""The plan for a validation study, in words and tables."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.choices import EstimateChoices, groups_of, require_tests
from vecore.analyses.plan.choices import BUDGET, POWER, WIDTH, PlanChoices
from vecore.analyses.plan.figures import tests_curve
from vecore.base.arrays import Array
from vecore.base.notes import Caution, fraction_caution
from vecore.base.wording import estimate, percent, plural, points, round_percent
from vecore.display import snippets
from vecore.display.phrases import BOOK, joined
from vecore.display.section import Details, Section, Table, Worksheet
from vecore.stats.planning.planned_study import PlannedStudy
from vecore.stats.validation.arguments import tested_counts

MOST_STRATA = 500
BEST, EVEN = "Best split", "Same share everywhere"
_RISKY = 0.05  # A chance of no positive test in a whole group that is worth a caution.
_STUDIES, _MOST_DRAWN = 4000, 400_000
# In simulated power and coverage, beyond which the formula is not trusted.
_SHORTFALL, _UNDERCOVERAGE = 0.05, 0.03
_INTERVALS = {
    "auto": "Widths and power are the delta interval's, or where strata are sparse the MOVER "
    "interval's (Zou and Donner 2008).",
    "mover": "Widths and power are the MOVER interval's (Zou and Donner 2008).",
}


class _Trial(NamedTuple):
    studies: int
    power: float
    width: float
    coverage: float


class ValidationPlan(Section):
    def __init__(self, analysis: Analysis) -> None:
        self.choices = choices = analysis.of(PlanChoices)
        self.level = analysis.level
        if choices.from_table:
            self.data, groups = analysis.data, groups_of(analysis)
            require_tests(self.data, MOST_STRATA)
            self.design = PlannedStudy.of_counts(tested_counts(self.data.table, *groups, True))
        else:
            sizes = choices.vaccinated, choices.unvaccinated
            self.design = PlannedStudy.expected(choices.attack, choices.other, choices.ve, sizes)
        self.design = design = replace(self.design, interval=analysis.of(EstimateChoices).interval)
        self.splits = {BEST: design.best, EVEN: design.even}
        self.needed = {name: design.fewest(x, self._enough) for name, x in self.splits.items()}
        self.budget = choices.budget
        if choices.goal != BUDGET:
            self.budget = self.needed[BEST] or design.budgets[1]
            # With few tests in a cell the formula flatters, and then simulated studies decide.
            if self.needed[BEST] and not self._holds(design.best(self.budget), leniently=True):
                self.budget = design.fewest(design.best, self._holds) or design.budgets[1]
        self.tests = {name: splitting(self.budget) for name, splitting in self.splits.items()}
        typed = [] if choices.from_table else fraction_caution("VE", choices.ve)
        self.headline, self.notes = self._headline(), [*typed, *self._notes()]
        self.figure = tests_curve(self._curve(), self.budget, self.target, choices.goal == POWER)
        self.table = Table(
            self._shown(), "Tests for each cell", labels=1 + design.counts.stratified
        )

    def measure(self, tests: Array) -> Array:
        """The power, if that is the goal; or else the interval's width."""
        if self.choices.goal == POWER:
            return self.design.power(tests, self.level, self.choices.above)
        return self.design.width(tests, self.level)

    @property
    def target(self) -> float | None:
        return {WIDTH: self.choices.width, POWER: self.choices.power}.get(self.choices.goal)

    def _enough(self, tests: Array) -> bool:
        if self.choices.goal == POWER:
            return bool(self.measure(tests) >= self.choices.power)
        return bool(self.measure(tests) <= self.choices.width)

    def _simulated(self, tests: Array) -> _Trial:
        ve = self.design.estimate(tests, self.level).ve
        studies = min(_STUDIES, _MOST_DRAWN // tests.size)
        _, lower, upper = self.design.simulated(tests, self.level, studies)
        return _Trial(
            studies,
            float(np.mean(lower > self.choices.above)),
            float(np.median(np.where(np.isfinite(lower), upper - lower, np.inf))),
            float(np.mean((lower <= ve) & (ve <= upper))),
        )

    def _holds(self, tests: Array, leniently: bool = False) -> bool:
        """Whether the goal is met both by the formula and in simulated studies."""
        trial, choices = self._simulated(tests), self.choices
        met = (
            trial.power >= choices.power - _SHORTFALL * leniently
            if choices.goal == POWER
            else trial.width <= choices.width * (1 + 3 * _SHORTFALL * leniently)
        )
        return met and self._enough(tests) and trial.coverage >= self.level - _UNDERCOVERAGE

    def _headline(self) -> str:
        choices, best = self.choices, float(self.measure(self.tests[BEST]))
        interval, tests = f"{round_percent(self.level)} interval", plural(self.budget, "test")
        if choices.goal == BUDGET:
            return (
                f"With {tests} split in the best way, expect a {interval} {points(best)} wide; "
                "testing the same share everywhere gives "
                f"{points(float(self.measure(self.tests[EVEN])))}."
            )
        goal, reached = (
            (f"a {interval} {points(choices.width)} wide", points(best))
            if choices.goal == WIDTH
            else (
                f"{round_percent(choices.power)} power to show that VE is above "
                f"{round_percent(choices.above)}",
                f"{percent(best)} power",
            )
        )
        if self.needed[BEST] is None:
            hopeless = choices.goal == POWER and self._expected(BEST)[0] <= choices.above
            return (
                f"No number of tests gives {goal}: testing all {self.budget:,} cases gives "
                f"{reached}. "
                + (
                    "The expected VE is not above that."
                    if hopeless
                    else "Enrol more people, or ask for less."
                )
            )
        if self.budget != self.needed[BEST]:
            return (
                f"Plan on about {tests}, of {self.design.budgets[1]:,} cases, for {goal}. The "
                f"formula gives {self.needed[BEST]:,}, but simulated studies show that to be too "
                "few."
            )
        return (
            f"You need {tests}, of {self.design.budgets[1]:,} cases, for {goal}. Testing the same "
            f"share everywhere would take {self.needed[EVEN]:,}."
        )

    def _expected(self, split: str) -> tuple[float, ...]:
        return tuple(map(float, self.design.estimate(self.tests[split], self.level)))

    def _notes(self) -> Iterator[str]:
        design, counts = self.design, self.design.counts
        chances = design.chance_of_no_positive(self.tests[BEST]).prod(axis=0)
        for group, chance in zip(counts.names, chances, strict=True):
            if chance > _RISKY:
                yield Caution(
                    f"There is a {percent(chance)} chance of no positive test in the whole "
                    f"{group} group. With so few positives the formula is rough."
                )
        yield f"With the best split, expect a VE of {estimate(*self._expected(BEST))}."
        yield self._check()
        edge = (counts.cases > 0) & ((counts.positive == 0) | (counts.positive == counts.tested))
        if self.choices.from_table and edge.any():
            yield (
                f"The tests in {counts.name_cells(edge)} were all alike, or there were none, so "
                "the share of true cases is taken as (positive + ½) / (tested + 1)."
            )
        yield (
            "The plan is for the standardized VE, with a perfect test and cases picked at random "
            "within each group and stratum."
        )

    def _check(self) -> str:
        trial, by_formula = self._simulated(self.tests[BEST]), float(self.measure(self.tests[BEST]))
        if self.choices.goal == POWER:
            above = round_percent(self.choices.above)
            found = f"{percent(trial.power)} had a lower limit above {above}"
            flatters = trial.power < min(by_formula, self.choices.power) - _SHORTFALL
        else:
            found = f"half had an interval under {points(trial.width)} wide"
            flatters = trial.width > (1 + 3 * _SHORTFALL) * max(by_formula, self.target or 0)
        note = (
            f"Of {trial.studies:,} simulated studies with that split, {found}, and "
            f"{percent(trial.coverage)} of the intervals held the true VE."
        )
        if flatters or trial.coverage < self.level - _UNDERCOVERAGE:
            return Caution(
                f"{note} Trust these figures over the formula: the cells have too few positives "
                "for it."
            )
        return note

    def _curve(self) -> pd.DataFrame:
        """The measure against the number of tests, for both splits."""
        least, most = self.design.budgets
        last = min(
            most, 4 * max(self.budget, self.needed[EVEN] or 0 if self.target else 0, 2 * least)
        )
        budgets = np.unique(np.append(np.geomspace(least, last, 50).round(), self.budget)).astype(
            int
        )
        return pd.DataFrame(
            {"tests": budgets}
            | {
                name: self.measure(np.stack([splitting(each) for each in budgets.tolist()]))
                for name, splitting in self.splits.items()
            }
        )

    def allocation(self) -> pd.DataFrame:
        design = self.design
        columns = {"cases": design.counts.cases, "true_share": design.share}
        for short, tests in zip(("best", "even"), self.tests.values(), strict=True):
            columns[f"{short}_tests"] = tests
            columns[f"{short}_no_positive"] = design.chance_of_no_positive(tests)
        labels = pd.DataFrame(list(design.counts.cell_keys()), columns=["stratum", "group"])
        return labels.assign(**{name: values.ravel() for name, values in columns.items()})

    def _shown(self) -> pd.DataFrame:
        table = self.allocation()
        shown: dict[str, Any] = {
            "Stratum": table["stratum"],
            "Group": table["group"],
            "Cases": table["cases"].round(1),
            "True cases among them": table["true_share"].map(percent).where(table["cases"] > 0, ""),
        }
        for short, name in (("best", BEST), ("even", EVEN)):
            shown[f"{name} (chance of no positive)"] = [
                f"{tests:,.0f} ({percent(chance)})" if tests else "0"
                for tests, chance in table[[f"{short}_tests", f"{short}_no_positive"]].to_numpy()
            ]
        return pd.DataFrame(shown).iloc[:, 0 if self.design.counts.stratified else 1 :]

    def more(self) -> Details:
        yield Worksheet("Allocation", self.allocation())

    def methods(self) -> str:
        choices = self.choices
        return joined(
            "The plan is for a study with the sizes and shares of the table."
            if choices.from_table
            else f"The plan takes {choices.vaccinated:,} vaccinated and {choices.unvaccinated:,} "
            f"unvaccinated people, a VE of {round_percent(choices.ve)}, and attack rates of "
            f"{round_percent(choices.attack)} for the disease and {round_percent(choices.other)} "
            "for other illness.",
            "Tests were split among the groups and strata to minimise the delta-method variance of "
            f"the standardized log ratio under random testing {BOOK}.",
            _INTERVALS.get(self.design.interval, "Widths and power are the delta interval's."),
        )

    def code(self) -> str:
        counts, groups = self.design.counts, {}
        if self.data:
            table = snippets.load_table(self.data)
            groups = dict(zip(("group", "reference"), counts.groups, strict=True))
        else:
            cases, share = counts.cases[0], self.design.share[0]
            expected = pd.DataFrame({"group": counts.groups, "people": counts.size[0]})
            table = snippets.typed_table(
                expected.assign(cases=cases, tested=cases, positive=cases * share)
            )
        call = snippets.call(
            "vecore.allocate_tests", snippets.Variable("table"), self.budget, **groups
        )
        return snippets.script(table, f"result = {call}\nprint(result)")

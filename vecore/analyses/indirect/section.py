"""The effects of a vaccine in communities or in households."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.indirect import figures
from vecore.analyses.indirect.choices import (
    INDIRECT_SLOT,
    IndirectChoices,
    beta_of,
    effects_of,
    terms_of,
)
from vecore.base.arrays import Array
from vecore.base.caching import cached_property
from vecore.base.wording import listing, number, percent, round_percent
from vecore.display import snippets
from vecore.display.figure import Figure
from vecore.display.forest import forest, grouped_forest
from vecore.display.frames import Frame
from vecore.display.phrases import BETA, joined
from vecore.display.section import Detail, Details, Section, Table, Worksheet
from vecore.reading.dataset import Dataset
from vecore.stats.indirect.communities import Communities
from vecore.stats.indirect.community_ve import community_result
from vecore.stats.indirect.effects import Effects
from vecore.stats.indirect.household_ve import household_result
from vecore.stats.indirect.households import Households
from vecore.stats.indirect.result import ANY_ILLNESS, effects_as_text, effects_sentence, risk_rows
from vecore.stats.result import PLAIN, estimates_as_text, ve_heading

FOREST, POINTS, RISKS = "forest", "points", "risks"  # The names by which live sliders know them.


class IndirectSection(Section):
    data: Dataset

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.data = analysis, analysis.table(INDIRECT_SLOT)
        self.found, self.beta = effects_of(analysis), beta_of(analysis)
        if isinstance(self.found, Communities):
            self.result = community_result(self.found, self.beta, [])
        else:
            assert isinstance(self.found, Households)
            self.result = household_result(self.found, terms_of(self.data), self.beta, [])
        self.notes, self.shown = self.result.notes, self.frame(self.beta)
        self.headline = self.result.sentence()
        figure, table = self.shown["figure"], self.shown["table"]
        assert isinstance(figure, Figure)
        assert isinstance(table, Table)
        self.figure, self.table = figure, table

    @property
    def is_trial(self) -> bool:
        return not isinstance(self.found, Communities) or self.found.has_arms

    def frame(self, beta: Array) -> Frame:
        found, level, before = self.found, self.analysis.level, self.result.any_illness
        rows, risks = found.rows(beta), risk_rows(found, beta)
        if not self.is_trial:
            rows, before = rows[:1], None if before is None else before[:1]
        sentence = effects_sentence(rows, level, found.has_tests, bool((beta != 1).any()))
        series = (
            {PLAIN: rows} if before is None else {ANY_ILLNESS: before, "Confirmed disease": rows}
        )
        named = {name: x.rename(columns={"effect": "stratum"}) for name, x in series.items()}
        shown: dict[str, Any] = {
            "answer": sentence + self.result.closing,
            "table": Table(effects_as_text(rows, before, level), "The effects"),
            FOREST: forest(
                named, level, pd.concat(series, names=["outcome"]).reset_index("outcome")
            ),
            RISKS: self._risk_table(risks),
        }
        if not isinstance(found, Communities):
            titles = "Contacts of a<br>vaccinated case", "Contacts of an<br>unvaccinated case"
            return shown | {"figure": figures.populations(rows, risks, titles, found.settings)}
        points = figures.communities(
            found.community_risks(beta), has_arms=found.has_arms, has_rates=found.has_rates
        )
        if not found.has_arms:
            return shown | {"figure": points}
        titles, control = ("Programme", "Comparison"), found.has_control_vaccine
        arrows = figures.populations(
            rows, risks, titles, found.settings, has_control_vaccine=control
        )
        return shown | {"figure": arrows, POINTS: points}

    def _risk_table(self, risks: pd.DataFrame) -> Table:
        is_household = isinstance(self.found, Households)
        names = {"index_group": "Index case", "group": "Contact" if is_household else "Group"}
        names |= {
            "person_time": "Time at risk",
            "cases": "Ill" if self.found.has_tests else "Cases",
        }
        rows = risks.drop(columns=["risk", *([] if self.is_trial else ["arm"])])
        measure = (
            "Secondary attack rate" if is_household else "Rate" if self.found.has_rates else "Risk"
        )
        text = rows.rename(columns=lambda x: names.get(x, x.capitalize()))
        text[measure] = [*map(number if self.found.has_rates else percent, risks["risk"])]
        return Table(text, f"{measure}s", 1 + self.is_trial)

    @cached_property
    def by_stratum(self) -> list[Figure | Table]:
        if (rows := self.result.by_stratum) is None:
            return []
        level, rows = self.analysis.level, rows.dropna(subset="ve")
        named = rows.assign(group=rows["stratum"], stratum=rows["effect"])
        text = {
            "Stratum": rows["stratum"],
            "Effect": rows["effect"],
            ve_heading(PLAIN, level): estimates_as_text(rows),
        }
        figure = grouped_forest({PLAIN: named}, level, rows, ("The effects in each stratum",))
        return (
            [
                replace(figure, name="effects-by-stratum"),
                Table(pd.DataFrame(text), "The effects in each stratum", 2),
            ]
            if len(rows)
            else []
        )

    def more(self) -> Details:
        yield Worksheet("Estimates", self.result.table)
        for each in (self.shown.get(name) for name in (FOREST, POINTS, RISKS)):
            yield from [each] if each else []
        yield Worksheet("Risks", self.result.risks)
        yield from self.by_stratum
        if self.result.by_stratum is not None:
            yield Worksheet("By stratum", self.result.by_stratum)

    def terminal_details(self) -> Iterable[Detail]:
        return filter(None, (self.shown[RISKS], *self.by_stratum))

    def methods(self) -> str:
        found = self.found
        set_ones = [
            f"{number(self.beta[x, y], 4)} for {found.cell_name(x, y)}"
            for x in (0, 1)
            for y in (0, 1)
            if self.beta[x, y] != 1
        ]
        return joined(
            design_methods(found, self.data),
            set_ones and f"{BETA} was set at {listing(set_ones)}, and at 1 for any others.",
            found.has_tests and not set_ones and "Testing was taken to be at random.",
        )

    def code(self) -> str:
        betas = dict(self.analysis.of(IndirectChoices).betas)
        return snippets.script(*fitting_lines(self.analysis, {"beta": betas} if betas else {}))


def fitting_lines(analysis: Analysis, arguments: dict[str, Any]) -> list[str]:
    data = analysis.table(INDIRECT_SLOT)
    if data.kind == "community":
        own: dict[str, Any] = (
            {"control_vaccine": True} if analysis.of(IndirectChoices).control_vaccine else {}
        )
    else:
        own = {"adjust": terms_of(data)} if terms_of(data) else {}
    return [
        snippets.load_table(data),
        snippets.run_estimator(
            "result", f"{data.kind}_ve", **own | arguments, level=analysis.level
        ),
    ]


def design_methods(found: Effects, data: Dataset) -> str:
    level = round_percent(found.level)
    tests = bool((found.totals[2] < found.totals[1]).any() and found.has_tests) and (
        "Only some of the ill were tested, so each group's risk of illness was multiplied by its "
        "share of true cases among the tested."
    )
    if not isinstance(found, Communities):
        return joined(
            "VE against susceptibility and against infectiousness came from one Poisson model of "
            "the vaccination status of each contact and of their index case"
            + (", adjusted for the strata" if terms_of(data) else "")
            + ", and the total effect from their sum on the log scale (Halloran and Longini 2001).",
            *(each for each in data.assumed if each.startswith("The index case is the first")),
            tests,
            f"The {level} intervals came from "
            + (
                "the likelihood with Firth's penalty, since cases were few."
                if isinstance(found, Households) and found.has_penalty
                else "the jackknife, leaving out each household in turn."
                if "household" in data.table
                else "the sandwich variance, taking contacts as independent."
            ),
        )
    unit = "pair" if found.is_paired else "community"
    compared = (
        f"the {x.name} effect compared {x.sides[0]} with {x.sides[1]}" for x in found.effects
    )
    return joined(
        f"Following Halloran and Longini (2001), {listing(compared)}."
        if found.has_arms
        else "There was no comparison arm, so the vaccinated were compared with the unvaccinated "
        "of their own community.",
        len(found.strata) > 1 and "The comparison side was standardized to the other's strata.",
        tests,
        f"The {level} intervals came from the jackknife, leaving out each {unit} in turn"
        + (
            " within its arm, with Welch's degrees of freedom."
            if found.has_arms and not found.is_paired
            else ", with Student's t."
        ),
        found.has_single_unit
        and f"Where there was only one {unit}, its people were taken as independent.",
        bool(found.is_sparse[found.is_estimable].any())
        and "For an effect with few confirmed cases, half a case was added to each group for the "
        "interval, whose variance was at least that of independent people.",
    )

"""Adjusted VE beside the crude one; and by subgroup, over time, and under selective testing."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from textwrap import wrap
from typing import Any

import numpy as np
import pandas as pd

from vecore.analyses.adjusted import checks, details
from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.adjusted.fitting import Fitted, fitted
from vecore.analyses.adjusted.methods import beta_sentence, exclusions_sentence
from vecore.analyses.adjusted.snippet import snippet
from vecore.analyses.analysis import Analysis
from vecore.base.arrays import Array
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.notes import Caution, cautions_first
from vecore.base.wording import estimate, listing, plural, round_percent
from vecore.display.figure import Figure
from vecore.display.frames import Frame, ve_between
from vecore.display.phrases import joined
from vecore.display.section import Detail, Details, Section, Table, Worksheet
from vecore.display.slider_steps import log_steps
from vecore.reading.dataset import Dataset
from vecore.stats.adjusted.result import CRUDE, adjusted_sentence, group_figures, step_labels
from vecore.stats.adjusted.study import beta_array, with_beta
from vecore.stats.adjusted.two_stages import two_stage_notes
from vecore.stats.ratios import ESTIMATE_COLUMNS
from vecore.stats.regression.coefficients import as_ve
from vecore.tables.schema import GROUP_HEADING, OVERALL

ADJUSTED, E_VALUE = "Adjusted", "e-value"
_KNOTS = 11
_MOST_LIVE_ROWS = 300_000  # People times models. More are fitted again only on release.


class AdjustedSection(Section):
    data: Dataset

    def __init__(self, analysis: Analysis, fit: Fitted | None = None) -> None:
        self.data, self.choices = analysis.table(PEOPLE_SLOT), analysis.of(AdjustedChoices)
        self.analysis = analysis
        self.found, self._study = found, _ = fit or fitted(analysis)
        self.threshold = analysis.threshold if found.threshold is None else found.threshold
        wanted, self.betas = self.choices.group, self.choices.betas
        if wanted not in (None, *found.groups):
            raise InputError("Nobody of the vaccinated group is left to analyse. Choose another.")
        if not found.is_refitted and not all(isinstance(each, str) for each in self.betas):
            raise InputError("Without tests, β takes one value a group. Name no stratum.")
        self.groups = [wanted] if wanted else found.groups
        self.view = details.View(found, self.groups, self.data.group_name)
        labels = np.repeat(step_labels(list(found.terms)), len(found.groups))
        self._steps = found.table("steps").assign(stratum=labels)
        self.steps = self.shown(self._steps)
        self._known: dict[str, tuple[Array, Array]] = {}  # `_refits`, by group.
        self.headline, self.figure, self.table = self._answer(self.steps, self.betas)
        notes = found.remarks
        if found.level != analysis.level:
            notes.append(Caution(f"The intervals are {round_percent(found.level)} ones, as saved."))
        if found.is_two_stage:
            notes += two_stage_notes(self.shown(found.table("heterogeneity")), found.level)
        self.notes = cautions_first(notes)

    def shown(self, rows: pd.DataFrame, betas: Mapping[Any, float] | None = None) -> pd.DataFrame:
        """The chosen groups' rows, at the chosen β."""
        if not self.found.is_refitted:
            rows = with_beta(rows, self.betas if betas is None else betas, self.found.reference)
        return self._by_group(rows)

    def _by_group(self, rows: pd.DataFrame) -> pd.DataFrame:
        order = np.concatenate([np.flatnonzero(rows["group"] == each) for each in self.groups])
        return rows.iloc[order].reset_index(drop=True)

    def _overall(self, steps: pd.DataFrame) -> pd.DataFrame:
        return steps[len(self.found.terms) :: len(self.found.terms) + 1].assign(stratum=OVERALL)

    def _answer(self, steps: pd.DataFrame, betas: Mapping[Any, float]) -> tuple[str, Figure, Table]:
        found, name, overall = self.found, self.data.group_name, self._overall(steps)
        figures = group_figures(overall, name, found.level)
        has_beta = any(each != 1 for each in betas.values())
        sentence = adjusted_sentence(figures, name(found.reference), list(found.terms), has_beta)
        rows = steps
        if len(self.groups) > 1 and found.terms:  # Each group's steps are among the details.
            ends = pd.concat([steps[steps["stratum"] == CRUDE], overall.assign(stratum=ADJUSTED)])
            rows = ends.sort_index()
        elif found.terms:
            rows = pd.concat([steps[:-1], steps[-1:].assign(stratum=self._last_step)])
        if len(complete := self.shown(found.table("complete cases"), betas)):
            label = f"Complete cases only ({complete['people'][0]:,})"
            if found.is_refitted and betas != self.betas:  # It is fitted again on release.
                complete = complete.assign(**dict.fromkeys(ESTIMATE_COLUMNS, np.nan))
            rows = self._by_group(pd.concat([rows, complete.assign(stratum=label)[rows.columns]]))
        if has_beta:
            rows = rows.assign(stratum=rows["stratum"].replace(CRUDE, f"{CRUDE}, at this β"))
        figure, table = details.plotted(
            rows, self.view, "Model", "Crude and adjusted VE", tuple(wrap(sentence, 80))
        )
        ratios = table.rows.assign(**details.ratio_column(rows, found))
        return (
            f"{sentence} ({found.study}{outcome_phrase(self.data)}.)",
            figure,
            table._replace(rows=ratios, total=table.total and complete.empty),
        )

    @property
    def _last_step(self) -> str:
        return f"+ {list(self.found.terms)[-1]}: adjusted"

    def crude_sentence(self) -> str:
        crude = self.steps[self.steps["stratum"] == CRUDE]
        figures = (
            estimate(*row[ESTIMATE_COLUMNS]) + self.view.about(row["group"])
            for _, row in crude.iterrows()
        )
        people = plural(self.found.people, "person", "people")
        return f"The crude VE of the same {people} is {listing(figures)}."

    def findings(self) -> list[str]:
        found = *self.subgroup_finding(), *self.waning_finding(), *self.alternatives_finding()
        return [*found, *self.bias_sentences()]

    @property
    def is_about_bias(self) -> bool:
        return self.found.is_refitted or any(each != 1 for each in self.betas.values())

    def findings_as_text(self) -> list[str]:
        waiting = () if self.is_about_bias else self.bias_sentences()
        return [each for each in self.findings() if each not in waiting]

    def terminal_details(self) -> Iterable[Detail]:
        return (*self.subgroups(), *self.waning(), *self.alternatives())

    def as_text(self) -> str:
        hint = () if self.is_about_bias else ["For β and the E-value, add --section sensitivity."]
        return "\n\n".join([super().as_text(), *hint])

    def bias_sentences(self) -> list[str]:
        """The E-value, and then the tipping points."""
        at_one = self._steps[-len(self.found.groups) :]
        return [
            details.e_value_sentence(self._overall(self.steps), self.view),
            details.tipping_sentence(at_one, self.threshold, self.view),
        ]

    def subgroup_finding(self) -> list[str]:
        found = self.found
        if found.is_two_stage:
            return checks.heterogeneity_sentence(found.table("heterogeneity"), self.view)
        return details.subgroup_sentence(found) if found.by else []

    @cached_property
    def _alternatives(self) -> pd.DataFrame:
        """The user's own choices first."""
        own = self._steps[-len(self.found.groups) :].assign(stratum=checks.AS_CHOSEN, problem="")
        rows = self.found.table("alternatives")
        failed = rows[rows["group"] == ""]
        each = [failed.assign(group=x) for x in self.groups]
        rows = pd.concat([own.assign(people=self.found.people), rows, *each])
        return self.shown(rows)

    def alternatives_finding(self) -> list[str]:
        if "alternatives" in self.found.tables:
            return checks.alternatives_sentence(self._alternatives, self.view)
        tried = self.choices.tries_alternatives
        return ["This list and model have none of the usual other choices."] if tried else []

    def alternatives(self) -> Details:
        if "alternatives" in self.found.tables:
            yield from checks.alternatives(self._alternatives, self.view)

    def calendar(self) -> Details:
        if len(rows := self.found.table("calendar")):
            yield checks.calendar_figure(rows, self.found.measure)

    def left_out(self) -> Details:
        yield from details.flow(self.found)
        if "missing" in self.found.tables:
            yield Table(self.found.table("missing"), "Missing values")

    def waning_finding(self) -> list[str]:
        return details.waning_sentence(self.bands, self.view) if len(self.bands) else []

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """As the `table` of `adjusted_ve`, with a column for the group."""
        parts = [self.shown(self.found.table("subgroups"))] if self.found.by else []
        return self._by_group(pd.concat([*parts, self._overall(self.steps)]))

    @cached_property
    def bands(self) -> pd.DataFrame:
        return self.shown(self.found.table("bands"))

    def each_step(self) -> Details:
        if len(self.groups) > 1 and len(self.found.terms) > 1:
            yield details.plotted(self.steps, self.view, "Model", "VE as each term is added")[1]

    def subgroups(self) -> Details:
        if (by := self.found.by) is not None:
            figure, table = details.plotted(self.estimates, self.view, by, f"VE by {by}")
            sizes = self.found.table("sizes").set_axis(["stratum", "People", "Cases"], axis=1)
            counts = self.estimates[["stratum"]].merge(sizes, "left").iloc[:, 1:]
            rows = pd.concat([table.rows.iloc[:, :-1], counts, table.rows.iloc[:, -1:]], axis=1)
            yield from (replace(figure, name="ve-by-subgroup"), table._replace(rows=rows))

    def waning(self) -> Details:
        if len(self.bands):
            yield from details.waning(self.bands, self.shown(self.found.table("curve")), self.view)

    def more(self) -> Details:
        yield Worksheet("Estimates", self.estimates)
        yield Worksheet("Steps", self.steps.rename(columns={"stratum": "step"}))
        yield from self.each_step()
        yield from self.calendar()
        yield from self.subgroups()
        yield from self.waning()
        yield from self.alternatives()
        yield from self.left_out()
        yield from details.characteristics(self.found)

    def methods(self) -> str:
        heading = self.data.table.attrs.get(GROUP_HEADING)
        return joined(
            self.found.methods,
            "alternatives" in self.found.tables
            and "As sensitivity analyses, the model was fitted again with one choice changed at a "
            "time.",
            exclusions_sentence(self.found),
            beta_sentence(self.betas, heading, self.found.is_refitted),
            "The E-value measures sensitivity to confounding (VanderWeele and Ding 2017).",
        )

    def code(self) -> str:
        return snippet(self.analysis, self.found)

    @property
    def can_set_beta(self) -> bool:
        return not self.found.is_refitted or self._study is not None

    @property
    def is_live(self) -> bool:
        size = self.found.people * (len(self.found.terms) + 1)
        if study := self._study:  # Each of these makes one fit many.
            people = study.people
            size *= max(len(people.imputations), 1) * (3 if people.cluster_count else 1)
            size *= 3 if people.sites else 1
        return not self.found.is_refitted or size <= _MOST_LIVE_ROWS

    def beta_steps(self, group: str) -> list[float]:
        return log_steps(0.2, 5, self.betas.get(group, 1.0))

    def frame(self, group: str, beta: float) -> Frame:
        betas, steps = with_group_beta(self.betas, group, beta), self._steps
        if self.found.is_refitted:
            at, known = self._refits(group)
            figures = ve_between(at, known, np.array([beta]))[0]
            steps = steps.assign(**dict(zip(ESTIMATE_COLUMNS, figures.T, strict=True)))
        steps = self.shown(steps, betas)
        sentence, figure, table = self._answer(steps, betas)
        e_value = details.e_value_sentence(self._overall(steps), self.view)
        return {"answer": sentence, "figure": figure, "table": table, E_VALUE: e_value}

    def _refits(self, group: str) -> tuple[Array, Array]:
        """Every step's figures at a few values of a group's β."""
        if group not in self._known:
            study = self._study
            assert study is not None
            people, (least, *_, most) = study.people, self.beta_steps(group)
            at = np.geomspace(least, most, _KNOTS)
            betas = [beta_array(with_group_beta(self.betas, group, x), people) for x in at]
            limits = [[study.limits(x, y) for y in betas] for x in range(len(people.terms) + 1)]
            figures = [
                np.column_stack([*as_ve(x).values()]) for x in np.concatenate(limits, axis=1)
            ]
            self._known[group] = at, np.array(figures)
        return self._known[group]


def with_group_beta(betas: Mapping[Any, float], group: str, beta: float) -> dict[Any, float]:
    """One β for a whole group, in the place of any for its cells."""
    others = {
        key: x for key, x in betas.items() if group != (key if isinstance(key, str) else key[1])
    }
    return others | ({group: beta} if beta != 1 else {})


def outcome_phrase(data: Dataset) -> str:
    return f"; outcome {outcome}" if (outcome := data.preparation.outcome) else ""

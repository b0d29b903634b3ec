"""A paper's results: the flow of people, their characteristics, and VE in every row."""

from dataclasses import replace

import numpy as np

from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.analysis import Analysis
from vecore.analyses.paper import tables
from vecore.analyses.paper.choices import EVERYONE, PaperChoices, PaperResult, Row
from vecore.analyses.paper.estimates import SPARSE, paper_result
from vecore.analyses.people.flow_diagram import flow_diagram
from vecore.analyses.people.section import flow_counts, preparation_methods, sides_of
from vecore.base.notes import Caution, Note, cautions_first
from vecore.base.wording import estimate, listing, plural, quoted, round_percent, with_level
from vecore.display.figure import Figure
from vecore.display.forest import forest, grouped_forest
from vecore.display.phrases import joined
from vecore.display.report_words import ReportWords
from vecore.display.section import Detail, Details, Section, Worksheet
from vecore.reading.dataset import Dataset
from vecore.stats.result import PLAIN
from vecore.tables.answer_words import matches
from vecore.tables.schema import COMMUNITY

_PLAIN_NAMES = {
    f"vaccinated = {x}": name
    for name, answers in (("vaccinated", "yes y true 1"), ("unvaccinated", "no n false 0"))
    for x in answers.split()
}


def heading_of(analysis: Analysis, sections: list[Section]) -> ReportWords:
    choices, datasets = analysis.of(PaperChoices), [each.data for each in sections if each.data]
    is_trial = choices.is_trial
    if is_trial is None:
        groups = (x for data in datasets if "group" in data.table for x in data.groups)
        is_trial = any(matches("placebo.*", x) for x in groups) or any(
            x.kind == COMMUNITY and "arm" in x.table for x in datasets
        )
    measure = "efficacy" if is_trial else "effectiveness"
    subject = (
        f"{measure.capitalize()} of {choices.vaccine}" if choices.vaccine else f"Vaccine {measure}"
    )
    names = [x for data in datasets for x in _names(data, choices).items() if x[0] != x[1]]
    title = subject + (f" against {choices.disease}" if choices.disease else "")
    return ReportWords(title, measure, tuple(names))


def _names(data: Dataset, choices: PaperChoices) -> dict[str, str]:
    """By what the other sections call each group and column."""
    groups = data.groups if "group" in data.table else []
    own = {x: y for x, y in choices.labels.items() if x not in groups}
    for label in groups:
        usual = data.group_name(label)
        own[usual] = choices.labels.get(label) or _PLAIN_NAMES.get(usual.lower(), usual)
    return own


class PaperSection(Section):
    data: Dataset
    is_main_result = True

    def __init__(self, analysis: Analysis, result: PaperResult | None = None) -> None:
        self.analysis, self.data = analysis, analysis.table(PEOPLE_SLOT)
        self.choices, self.found = analysis.of(PaperChoices), result or paper_result(analysis)
        found, first = self.found, self.found.rows[0]
        self.numbers_table, self.counts = (
            tables.numbers(found, self.choices),
            flow_counts(found.flow),
        )
        self.has_groups = len({each.group for each in found.rows}) > 1
        self.headline = self._headline(first)
        self.table = tables.results_table(found, self.choices, self.outcome_name, self.name)
        self.characteristics = tables.characteristics_table(found, self.choices, self.name)
        self.flow = flow_diagram(found.flow, self.counts, sides_of(self.data))
        self.figure = self._forest()
        self.notes = cautions_first(self._notes())

    def name(self, label: str) -> str:
        own = self.data.group_name(label) if label in self.data.groups else label
        return _names(self.data, self.choices).get(own, own)

    def outcome_name(self, outcome: str) -> str:
        disease = self.choices.disease
        if outcome:
            return outcome
        if len(self.choices.outcomes) > 1:
            return f"any {disease}" if disease else "any positive result"
        return disease or "the disease"

    def _headline(self, row: Row) -> str:
        found, vaccine = self.found, self.choices.vaccine
        subject = (
            f"VE{f' of {vaccine}' if vaccine else ''} against {self.outcome_name(row.outcome)}"
        )
        if row.problem:
            return f"There is no estimate of {subject}. The notes say why."
        terms = listing(map(self.name, found.terms), most=12)
        ve, lower, upper = np.array(row.adjusted, dtype=float)
        group, reference = self.name(row.group), self.name(found.reference)
        compared = f"{group} against {reference} people"
        if " = " in compared:
            compared = f"people with {group} against those with {reference}"
        return (
            f"{f'Adjusted for {terms}' if terms else 'With no adjustment'}, {subject} was "
            f"{with_level(ve, lower, upper, found.level)}, for {compared}."
        )

    def findings(self) -> list[str]:
        rows, sides, last = self.found.rows, sides_of(self.data), self.counts.iloc[-1]

        def figure(row: Row) -> str:
            group = f" ({self.name(row.group)})" if self.has_groups else ""
            return estimate(*np.array(row.adjusted, dtype=float)) + group

        whole = [x for x in rows[1:] if x.population == EVERYONE and not x.problem]
        parts = [
            x
            for x in rows
            if x.outcome == rows[0].outcome and x.population != EVERYONE and not x.problem
        ]
        by_outcome = listing(
            (f"{figure(x)} against {self.outcome_name(x.outcome)}" for x in whole), most=12
        )
        by_population = listing((f"{figure(x)} for {x.population}" for x in parts), most=12)
        return [
            joined(
                by_outcome and f"It was {by_outcome}.",
                by_population
                and f"Against {self.outcome_name(rows[0].outcome)}, it was {by_population}.",
                f"Of {plural(self.found.flow[0].people, 'person', 'people')}, "
                f"{last['remaining']:,} were analysed: {last['cases']:,} {sides.cases} and "
                f"{last['others']:,} {sides.others}.",
            )
        ]

    def _forest(self) -> Figure:
        rows = self.numbers_table
        names = rows["population"] + (
            ", " + rows["group"].map(self.name) if self.has_groups else ""
        )
        names = names + np.where(rows["problem"] == SPARSE, " (too sparse)", "")
        outcomes = [self.outcome_name(each.outcome) for each in self.found.rows]
        shown = rows.assign(group=outcomes, stratum=names)
        draw = grouped_forest if len(set(outcomes)) > 1 else forest
        figure = draw(
            {PLAIN: shown},
            self.found.level,
            rows.filter(["outcome", "population", "group", "ve", "lower", "upper"]),
            (),
        )
        about = (
            "Adjusted VE by outcome and population, with "
            f"{round_percent(self.found.level)} intervals"
        )
        return replace(figure, name="ve-by-outcome-and-population", description=about)

    def _notes(self) -> list[str]:
        found, choices = self.found, self.choices
        notes: list[str] = [(Caution if is_caution else Note)(x) for x, is_caution in found.notes]
        failed: dict[str, list[str]] = {}
        for row in (each for each in found.rows if each.problem):
            failed.setdefault(row.problem, []).append(
                quoted(f"{self.outcome_name(row.outcome)}, {row.population}")
            )
        if failed.pop(SPARSE, None):
            notes.append(self._sparse_rule)
        notes += [
            Caution(f"There is no estimate for {listing(dict.fromkeys(x))}. {why}")
            for why, x in failed.items()
        ]
        if found.level != self.analysis.level:
            notes.append(Caution(f"The intervals are {round_percent(found.level)} ones, as saved."))
        if self.analysis.of(AdjustedChoices).betas:
            notes.append("These estimates take no β. The analysis of bias does.")
        if choices.hide_below:
            notes.append(
                f"In the two tables, counts under {choices.hide_below} are hidden, with the counts "
                "and crude VEs beside them that would reveal one. The flow diagram hides none."
            )
        return notes

    @property
    def _sparse_rule(self) -> str:
        return (
            "A row is too sparse for an estimate with fewer than "
            f"{plural(self.choices.least_cases, 'case')}, "
            f"or fewer than {self.choices.least_vaccinated:,} people in either group."
        )

    def more(self) -> Details:
        yield Worksheet("Estimates", self.numbers_table)
        yield from (self.flow, self.characteristics)
        yield Worksheet("Characteristics", self.characteristics.rows)

    def in_print(self) -> list[Detail | None]:
        return [self.flow, self.characteristics, self.table, self.figure]

    def methods(self) -> str:
        populations = self.choices.subsets
        defined = [
            f"{quoted(name)} means that {listing(each.in_words() for each in rules)}."
            for name, rules in populations.items()
            if not name.startswith(rules[0].column)
        ]
        design = self.found.study.partition(";")[0].lower().replace("sets", "case-control study")
        design = design.replace("cohort", "cohort study")
        has_others = any(self.choices.outcomes) and not self.found.is_cohort
        return joined(
            f"This was a {design}.",
            preparation_methods(self.data.preparation, self.found.flow),
            self.found.methods,
            has_others
            and (
                "For one outcome, the other positives were left out, and the controls "
                "stayed the same."
            ),
            bool(populations) and "The model was fitted alone in each population.",
            *defined,
            len({each.curve for each in self.found.rows if each.curve}) > 1
            and "In each other row, the curve of time was chosen anew by AIC.",
            any(each.has_penalty for each in self.found.rows[1:])
            and "Where a row had few events, its model had the penalty of Firth (1993).",
            any(each.problem == SPARSE for each in self.found.rows) and self._sparse_rule,
        )

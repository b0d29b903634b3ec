"""From a list of people and the user's choices to `PaperResult`."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices, model_of
from vecore.analyses.adjusted.estimators import estimator_of
from vecore.analyses.analysis import Analysis
from vecore.analyses.paper.choices import (
    ANY,
    EVERYONE,
    Figures,
    PaperChoices,
    PaperResult,
    Row,
    is_worked_on,
    offered_outcomes,
)
from vecore.analyses.saved_result import Remark, plain_number
from vecore.base.arrays import Mask, sums_by
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.progress import listening, reporting
from vecore.base.wording import listing, quoted
from vecore.people.columns import DATES, FACTOR, FLEXIBLE, LABELS, Column
from vecore.people.preparation import Rule
from vecore.people.prepare import Prepared
from vecore.people.rules import apply_rule
from vecore.people.selection import FlowStep, Selection
from vecore.reading.counts.people_list import PeopleList
from vecore.reading.dataset import Dataset
from vecore.stats.adjusted import cautions
from vecore.stats.adjusted.characteristics import described, outcome_columns
from vecore.stats.adjusted.result import AdjustedResult
from vecore.stats.adjusted.specification import IMPUTE, Specification
from vecore.stats.adjusted.study import Study
from vecore.stats.follow_up.study import FollowUpStudy
from vecore.stats.ratios import ESTIMATE_COLUMNS

SPARSE = "too sparse"
_NONE: Figures = None, None, None
_MOST_LABELS, _MOST_UNASKED = 60, 200_000


def inputs_of(analysis: Analysis) -> tuple[object, ...]:
    """All that `paper_result` depends on."""
    data, own = analysis.table(PEOPLE_SLOT), analysis.of(PaperChoices)
    if data.persons is None:
        return data, own.result
    rows = own.outcomes, own.populations, own.least_cases, own.least_vaccinated, own.described
    return data, model_of(analysis), analysis.of(AdjustedChoices).group, analysis.level, *rows


def paper_model(analysis: Analysis) -> Specification:
    """The populations stand for any subgroups, whose column stays a term."""
    model = model_of(analysis)
    adjust = {**({model.by: FACTOR} if model.by else {}), **model.adjust}
    return replace(
        model, by=None, adjust={x: adjust[x] for x in (*model.adjust, *adjust)}
    ).in_effect


def with_outcome(persons: PeopleList, outcome: str) -> PeopleList:
    said, offered = persons.recipe.preparation, offered_outcomes(persons)
    if outcome != ANY and outcome not in offered:
        raise InputError(f"Nobody has the outcome {quoted(outcome)}. Take it out of the table.")
    if (outcome or None) == said.outcome:
        return persons
    said = replace(said, outcomes=offered if outcome else said.outcomes, outcome=outcome or None)
    listed = replace(persons, recipe=replace(persons.recipe, preparation=said))
    if listed.prepared.problems:
        raise InputError(*listed.prepared.problems)
    return listed


def paper_result(analysis: Analysis) -> PaperResult:
    data, choices = analysis.table(PEOPLE_SLOT), analysis.of(PaperChoices)
    data.check_prepared()
    if (persons := data.persons) is None:
        if choices.result is None:
            raise InputError(f"The rows of {data.name} were not kept. Load the file again.")
        return choices.result
    if not choices.outcomes:
        raise InputError("The table has no outcome. Choose at least one.")
    model, estimator = paper_model(analysis), estimator_of(persons.design)
    first = with_outcome(persons, choices.outcomes[0])
    main = estimator.result(first.records, first.design, model, 1.0, None, analysis.level)
    rows, notes = _rows(analysis, persons, model, main)
    # Those who lack a value count here, so that the table can say how many do.
    terms = {**model.adjust, **{x: None for x in choices.described if x not in model.adjust}}
    people = estimator.people(
        first.records, first.design, replace(model, adjust=terms, missing=IMPUTE)
    )
    columns, own = outcome_columns(people), main.fitted.people
    is_followed = isinstance(main.fitted, FollowUpStudy)
    every = dict.fromkeys([*first.prepared.selection.notes, *main.notes, *notes])
    return PaperResult(
        main.study,
        "days" if is_followed else "people" if own.person_time is None else "time",
        own.is_cohort,
        analysis.level,
        main.reference,
        tuple(main.terms),
        rows,
        _flow(data, first, main),
        {name: int(each.sum()) for name, each in columns.items()},
        tuple(described(people, people.groups.names, columns)),
        _labels(persons, model, choices),
        tuple(
            Remark(str(x), isinstance(x, Caution))
            for x in every
            if isinstance(x, Caution) or x in notes
        ),
        estimator.model_methods(main, model),
    )


def _flow(data: Dataset, listed: PeopleList, main: AdjustedResult) -> tuple[FlowStep, ...]:
    """Down to the people of the first row."""
    prepared, selection = listed.prepared, main.fitted.people.selection
    outcome = prepared.outcome[prepared.table.cells.index.get_indexer(listed.records.index)]
    earlier = (
        data.flow[: 1 + len(listed.left_out_before or ())]
        if listed.left_out_before
        else prepared.flow[:1]
    )
    return *earlier, *prepared.flow[1:], *selection.flow(outcome)[1:]


def _labels(
    persons: PeopleList, model: Specification, choices: PaperChoices
) -> dict[str, tuple[str, ...]]:
    recipe, columns = persons.recipe, persons.prepared.table.columns
    ruled = (
        rule.column
        for rules in (recipe.preparation.rules, *choices.populations.values())
        for rule in rules
    )
    used = dict.fromkeys([*recipe.columns.values(), *model.adjust, *choices.described, *ruled])
    found = {x: columns[x] for x in used if x in columns and columns[x].holds == LABELS}
    return {
        x: tuple(sorted(filter(None, y.distinct)))
        for x, y in found.items()
        if len(y.distinct) <= _MOST_LABELS
    }


def in_population(prepared: Prepared, name: str, rules: tuple[Rule, ...]) -> Mask:
    """For each row of the list. Nobody is no error: the row of the table then says so."""
    found = np.ones(len(prepared.kept), dtype=bool)
    for rule in rules:
        selection = Selection(pd.DataFrame(index=range(len(found))))
        try:
            apply_rule(rule, prepared.columns[rule.column], prepared.outcome > 0, selection)
        except InputError as error:
            if not str(error).startswith("Nobody is left"):
                raise InputError(
                    f"The population {quoted(name)} cannot be made.", *error.problems
                ) from None
            selection.kept[:] = False
        found &= selection.kept
    return found


def _typed(records: pd.DataFrame, model: Specification) -> pd.DataFrame:
    """The model's columns are read once, and not again for each population."""
    typed: dict[str, pd.Series] = {}
    for name in (each for each in model.columns if each in records):
        column = Column(name, records[name], model.day_first)
        if column.holds == LABELS:
            typed[name] = records[name].astype("category")
        elif not (column.values.unreadable.any() or column.values.notes):
            numbers = pd.Series(column.values.numbers, records.index)
            typed[name] = pd.to_datetime(numbers, unit="D") if column.holds == DATES else numbers
    return records.assign(**typed)


def _rows(
    analysis: Analysis, persons: PeopleList, model: Specification, main: AdjustedResult
) -> tuple[tuple[Row, ...], list[str]]:
    choices, wanted = analysis.of(PaperChoices), analysis.of(AdjustedChoices).group
    groups = [wanted] if wanted else main.fitted.groups
    populations = {EVERYONE: ()} | choices.subsets
    members = {
        name: in_population(persons.prepared, name, rules) for name, rules in populations.items()
    }
    kinds = {each.name: each.kind for each in main.fitted.people.terms}
    model = replace(model, adjust={x: kind or kinds[x] for x, kind in model.adjust.items()})
    rows, flagged = list[Row](), dict[str, list[str]]()
    for _, outcome in reporting(choices.outcomes, "Fitting each outcome"):
        listed = with_outcome(persons, outcome)
        records = _typed(listed.records, model)
        places = listed.prepared.table.cells.index.get_indexer(records.index)
        for name in populations:
            labels = outcome, name
            try:
                with listening(lambda _: None):
                    study = main.fitted
                    if labels != (choices.outcomes[0], EVERYONE):
                        own = records[members[name][places]]
                        study = estimator_of(listed.design).study(
                            own, listed.design, model, 1.0, analysis.level
                        )
                    found = [_row(study, labels, group, choices) for group in groups]
            except InputError as error:
                is_empty = "nothing to compare" in str(error) or not members[name][places].any()
                problem = SPARSE if is_empty else error.problems[0]
                rows += [Row(*labels, x, (0, 0, 0, 0), _NONE, _NONE, problem, None) for x in groups]
                continue
            rows += found
            for text in _flags(study) if any(not each.problem for each in found) else ():
                flagged.setdefault(text, []).append(f"{outcome or 'any'}, {name}")
    return tuple(rows), [
        text.format(listing(map(quoted, x), most=20)) for text, x in flagged.items()
    ]


def _flags(study: Study) -> Iterator[str]:
    if study.people.sites:
        return
    if study.main.penalty:
        yield "For {}, few events called for Firth's penalty."
    elif cautions.has_few_events(study.model):
        yield "For {}, there are fewer than 10 events for each coefficient of the model."


def _row(study: Study, labels: tuple[str, str], group: str, choices: PaperChoices) -> Row:
    people, (codes, names) = study.people, study.people.groups
    if group not in names:
        return Row(*labels, group, (0, 0, 0, 0), _NONE, _NONE, SPARSE, None)
    sides = [names.index(group), 0]
    if isinstance(study, FollowUpStudy):
        cases, size, heads = (
            x[sides].astype(float)
            for x in (study.model.cases, study.model.days_at_risk, study.model.sizes)
        )
    else:
        cases, size, heads = (
            sums_by(codes, x)[sides] for x in (people.outcome, people.person_time, None)
        )
    counts = round(cases[0]), round(size[0]), round(cases[1]), round(size[1])
    if cases.sum() < choices.least_cases or heads.min() < choices.least_vaccinated:
        return Row(*labels, group, counts, _NONE, _NONE, SPARSE, None)

    def figures(rows: pd.DataFrame) -> Figures:
        ve, lower, upper = map(
            plain_number, rows[rows["group"] == group][ESTIMATE_COLUMNS].to_numpy(float)[0].tolist()
        )
        return ve, lower, upper

    adjusted = figures(study.overall)
    curves = ((x.df, x.sites.name if x.sites else "") for x in people.terms if x.kind == FLEXIBLE)
    problem = "" if adjusted[0] is not None else "The terms leave nobody to compare."
    how = next(curves, None), not people.sites and bool(study.main.penalty)
    return Row(*labels, group, counts, figures(study.step(0)), adjusted, problem, *how)


def with_paper_result(analysis: Analysis) -> Analysis:
    """For saving. Next week's results are compared with these."""
    data = analysis.table(PEOPLE_SLOT)
    if data.sample or data.persons is None:
        return analysis
    result = None
    if is_worked_on(analysis) or len(data.persons.sheet.body) <= _MOST_UNASKED:
        with suppress(InputError):
            result = paper_result(analysis)
    return analysis.choosing(PaperChoices, result=result)

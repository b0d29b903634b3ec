"""From a list of people and the user's choices to `Findings`."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.adjusted.findings import (
    Band,
    Findings,
    Point,
    Refit,
    Remark,
    Row,
    Size,
    Tipping,
    as_rows,
    plain_number,
)
from vecore.analyses.adjusted.methods import methods_paragraph
from vecore.analyses.analysis import Analysis
from vecore.base.arrays import Progress
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.stats.adjusted.adjusted_ve import fitted_result
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.study import Study
from vecore.tables.schema import OVERALL


class Fitted(NamedTuple):
    findings: Findings
    study: Study | None = None  # Kept only where a new β needs a new fit.


def is_refitted(analysis: Analysis) -> bool:
    persons = analysis.table(PEOPLE_SLOT).persons
    return persons is not None and "result" in persons.records


def model_inputs(analysis: Analysis) -> tuple[object, ...]:
    """The choices that `Findings` hold for. They name their own level and threshold."""
    choices = analysis.of(AdjustedChoices)
    return choices.model.in_effect, choices.betas if is_refitted(analysis) else None


def inputs_of(analysis: Analysis) -> tuple[object, ...]:
    """All that `fitted` depends on."""
    data = analysis.table(PEOPLE_SLOT)
    if data.persons is None:
        return data, analysis.of(AdjustedChoices).findings
    threshold = analysis.threshold if is_refitted(analysis) else None
    return data, *model_inputs(analysis), analysis.level, threshold


def fitted(analysis: Analysis, progress: Progress = lambda _: None) -> Fitted:
    data, choices = analysis.table(PEOPLE_SLOT), analysis.of(AdjustedChoices)
    if (persons := data.persons) is None:
        if choices.findings is None:
            raise InputError(
                f"The rows of {data.name} are personal records, and were not kept. Load the file "
                "again to adjust its VE."
            )
        return Fitted(choices.findings)
    model, has_tests = choices.model.in_effect, is_refitted(analysis)
    beta = choices.betas if has_tests else 1.0
    try:
        progress(0.05)
        result = fitted_result(persons.records, persons.design, model, beta, None, analysis.level)
        study, steps = result.fitted, []
        for step in range(count := len(result.terms) + 1):
            progress((step + 3) / (count + 3 + has_tests))
            steps.append(study.step(step))
        tipping = result.tipping_points(analysis.threshold) if has_tests else None
    finally:
        progress(1)
    table, waning, people = result.characteristics, result.over_time, study.people
    kinds = {name: result.terms[name] for name in model.adjust}
    findings = Findings(
        replace(model, adjust=kinds),
        persons.design,
        result.study,
        analysis.level,
        result.reference,
        tuple(result.terms),
        as_rows(Row, pd.concat(steps)),
        as_rows(Row, study.subgroups.rows) if people.by else (),
        _sizes(people),
        plain_number(result.interaction_p),
        as_rows(Band, waning.bands) if waning else (),
        as_rows(Point, waning.curve.round({"ve": 5, "lower": 5, "upper": 5})) if waning else (),
        plain_number(result.waning_p),
        len(people.outcome),
        (*persons.left_out, *people.selection.exclusions),
        (tuple(table.columns), *map(tuple, table.to_numpy().tolist())),
        tuple(Remark(str(each), isinstance(each, Caution)) for each in result.notes),
        methods_paragraph(result, model),
        None if tipping is None else Refit(analysis.threshold, as_rows(Tipping, tipping)),
    )
    return Fitted(findings, study if has_tests else None)


def with_findings(analysis: Analysis) -> Analysis:
    """For saving: with the results of the user's own list, which must outlast its rows."""
    data = analysis.table(PEOPLE_SLOT)
    if data.sample or data.persons is None:
        return analysis
    try:
        return analysis.choosing(AdjustedChoices, findings=fitted(analysis).findings)
    except InputError:
        return analysis.choosing(AdjustedChoices, findings=None)


def _sizes(people: People) -> tuple[Size, ...]:
    codes, names = (people.by and people.by.levels) or (np.empty(0), [])
    rows = {name: codes == at for at, name in enumerate(names)} | {OVERALL: people.outcome >= 0}
    return tuple(Size(x, int(y.sum()), int(people.outcome[y].sum())) for x, y in rows.items())

"""From a list of people and the user's choices to `SavedResult`."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.analyses.adjusted.alternatives import refitted
from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices, model_of
from vecore.analyses.adjusted.estimators import estimator_of
from vecore.analyses.analysis import Analysis
from vecore.analyses.saved_result import Remark, SavedResult, SavedTable, plain_number
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.progress import reporting
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.result import AdjustedResult
from vecore.stats.adjusted.study import Study
from vecore.stats.adjusted.two_stages import TwoStageStudy
from vecore.stats.follow_up.result import FollowUpResult
from vecore.tables.schema import OVERALL


class Fitted(NamedTuple):
    result: SavedResult
    study: Study | None = None  # Kept only where a new β needs a new fit.


def is_refitted(analysis: Analysis) -> bool:
    persons = analysis.table(PEOPLE_SLOT).persons
    return persons is not None and "result" in persons.records


def model_inputs(analysis: Analysis) -> tuple[object, ...]:
    """The choices that a `SavedResult` holds for. It names its own level and threshold."""
    choices = analysis.of(AdjustedChoices)
    betas = choices.betas if is_refitted(analysis) else None
    return model_of(analysis), choices.tries_alternatives, betas


def inputs_of(analysis: Analysis) -> tuple[object, ...]:
    """All that `fitted` depends on."""
    data = analysis.table(PEOPLE_SLOT)
    if data.persons is None:
        return data, analysis.of(AdjustedChoices).result
    threshold = analysis.threshold if is_refitted(analysis) else None
    return data, *model_inputs(analysis), analysis.level, threshold


def fitted(analysis: Analysis) -> Fitted:
    data, choices = analysis.table(PEOPLE_SLOT), analysis.of(AdjustedChoices)
    data.check_prepared()
    if (persons := data.persons) is None:
        if choices.result is None:
            raise InputError(
                f"The rows of {data.name} are personal records, and were not kept. Load the file "
                "again to adjust its VE."
            )
        return Fitted(choices.result)
    model, has_tests = model_of(analysis), is_refitted(analysis)
    beta = choices.betas if has_tests else 1.0
    estimator = estimator_of(persons.design)
    result = estimator.result(persons.records, persons.design, model, beta, None, analysis.level)
    study, people, tables = result.fitted, result.fitted.people, _tables(result)
    if has_tests:
        tables["tipping"] = result.tipping_points(analysis.threshold)
    if choices.tries_alternatives:
        tables["alternatives"] = refitted(persons, choices.model, beta, analysis.level)
    notes = dict.fromkeys([*persons.prepared.selection.notes, *result.notes])
    p_values = {"subgroups": result.interaction_p}
    if isinstance(result, FollowUpResult):
        tables |= _follow_up_tables(result)
        notes |= dict.fromkeys(
            [*result.curve.notes, *(result.periods.notes if result.periods else ())]
        )
        p_values["periods"] = result.periods.p if result.periods else np.nan
    p_values["waning"] = result.waning_p
    saved = SavedResult(
        result.study,
        people.measure,
        analysis.level,
        result.reference,
        {each.name: each.kind for each in people.terms},
        model.by or model.pool_over,
        len(people.outcome),
        (*persons.left_out, *people.selection.exclusions),
        {name: SavedTable.of(x) for name, x in tables.items() if x is not None and len(x)},
        {name: plain_number(each) for name, each in p_values.items()},
        tuple(Remark(str(each), isinstance(each, Caution)) for each in notes),
        estimator.methods(result, model),
        analysis.threshold if has_tests else None,
    )
    return Fitted(saved, study if has_tests else None)


def _tables(result: AdjustedResult) -> dict[str, pd.DataFrame | None]:
    study, waning, complete = result.fitted, result.over_time, result.complete_study
    steps = reporting(range(len(result.terms) + 1), "Adding the terms")
    tables = {
        "steps": pd.concat([study.step(terms) for terms, _ in steps]),
        "subgroups": result.subgroups and result.subgroups.rows,
        "sizes": _sizes(study.people),
        "bands": waning and waning.bands,
        "curve": waning and waning.curve.round(5),
        "characteristics": result.characteristics,
        "missing": result.missing,
        "calendar": result.calendar,
    }
    if complete:
        tables["complete cases"] = complete.overall.assign(people=len(complete.people.outcome))
    if isinstance(study, TwoStageStudy):
        sizes = pd.concat([_sizes(study.everyone)[:-1], _sizes(study.people)[-1:]])
        tables |= {"subgroups": study.rows, "heterogeneity": study.heterogeneity, "sizes": sizes}
    return tables


def _follow_up_tables(result: FollowUpResult) -> dict[str, pd.DataFrame | None]:
    for _, part in reporting(("curve", "periods", "doses"), "Fitting the curve and the periods"):
        getattr(result, part)
    return {
        "bands": result.bands.rows,
        "curve": result.curve.rows.round(5),
        "periods": result.periods and result.periods.rows,
        "doses": result.doses,
        "just after": result.just_after,
        "rates": result.rates,
        "incidence": result.incidence,
        "roll-out": result.roll_out,
    }


def with_result(analysis: Analysis) -> Analysis:
    """For saving: with the results of the user's own list, which must outlast its rows."""
    data = analysis.table(PEOPLE_SLOT)
    if data.sample or data.persons is None:
        return analysis
    try:
        return analysis.choosing(AdjustedChoices, result=fitted(analysis).result)
    except InputError:
        return analysis.choosing(AdjustedChoices, result=None)


def _sizes(people: People) -> pd.DataFrame:
    by = people.by or people.sites
    codes, names = (by and by.levels) or (np.empty(0), [])
    rows = {name: codes == at for at, name in enumerate(names)} | {OVERALL: people.outcome >= 0}
    sizes = [(x, int(y.sum()), int(people.outcome[y].sum())) for x, y in rows.items()]
    return pd.DataFrame(sizes, columns=["stratum", "people", "cases"])

"""The usual alternatives to the user's choices, and VE under each."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.analyses.adjusted.choices import specification
from vecore.analyses.adjusted.estimators import estimator_of
from vecore.analyses.adjusted.proposal import ListColumns
from vecore.base.errors import InputError
from vecore.base.progress import listening, reporting
from vecore.base.wording import plural
from vecore.people import headings
from vecore.people.columns import DATES, FACTOR, FLEXIBLE, LABELS, SMOOTH, TREND
from vecore.people.preparation import DAYS, KNOWN, NewColumn, Preparation, Rule
from vecore.people.usual_steps import USUAL_DELAY, free_name
from vecore.reading.counts.people_list import PeopleList
from vecore.stats.adjusted.specification import IMPUTE, OMIT, ModelChoices
from vecore.stats.validation.arguments import PerCell

_DELAYS = 3, USUAL_DELAY
_LAGS = 7, 14, 21
_MOST_SITES = 20
_FORMS = {
    TREND: "a straight line",
    SMOOTH: "a stiff curve",
    FLEXIBLE: "a curve chosen by AIC",
    FACTOR: "categories",
}


class Alternative(NamedTuple):
    label: str
    preparation: Preparation
    model: ModelChoices


def alternatives(persons: PeopleList, model: ModelChoices) -> list[Alternative]:
    """Each differs from the user's choices in one thing."""
    said, columns = persons.recipe.preparation, ListColumns(persons)
    return [
        *(Alternative(*each, model) for each in (*_delays(persons), *_lags(said))),
        *(Alternative(label, said, other) for label, other in _forms(model, columns)),
        *_imputed_or_not(persons, model),
        *_of_sites(persons, model, columns),
    ]


def refitted(persons: PeopleList, model: ModelChoices, beta: PerCell, level: float) -> pd.DataFrame:
    """Overall under each alternative. One that has no answer has its `problem`."""
    parts = []
    for _, (label, said, other) in reporting(alternatives(persons, model), "Trying other choices"):
        listed = persons
        if said != persons.recipe.preparation:
            listed = replace(persons, recipe=replace(persons.recipe, preparation=said))
        try:
            if listed.prepared.problems:
                raise InputError(*listed.prepared.problems)
            wanted = specification(other, said, listed.design)
            with listening(lambda _: None):
                study = estimator_of(listed.design).study(
                    listed.records, listed.design, wanted, beta, level
                )
                rows = study.overall.assign(problem="", people=len(study.people.outcome))
        except InputError as error:
            none = dict.fromkeys(("ve", "lower", "upper"), np.nan)
            rows = pd.DataFrame([{"group": "", "problem": error.problems[0], "people": 0} | none])
        parts.append(rows.assign(stratum=label))
    columns = ["group", "stratum", "problem", "ve", "lower", "upper", "people"]
    return pd.concat(parts)[columns] if parts else pd.DataFrame(columns=columns)


def _delays(persons: PeopleList) -> Iterator[tuple[str, Preparation]]:
    prepared, said = persons.prepared, persons.recipe.preparation
    dates = prepared.table.dates
    if not (dates.onset and dates.swab):
        return
    delay = NewColumn(DAYS, (dates.onset[0], dates.swab[0]))
    name = next((x for x, y in said.new_columns.items() if y == delay), None)
    name = name or free_name("delay", prepared.columns.names)
    limits = [each for each in said.rules if each.column == name and each.test in ("<=", "<")]
    others = tuple(each for each in said.rules if each not in limits)
    without = replace(said, new_columns={**said.new_columns, name: delay}, rules=others)
    for days in _DELAYS:
        if (rule := Rule(name, "<=", (str(days),))) not in limits:
            yield f"Swabbed within {days} days", without.with_rule(rule)
    if limits:
        yield "Swabbed at any time", without


def _lags(said: Preparation) -> Iterator[tuple[str, Preparation]]:
    if dates := said.vaccination:
        for days in (each for each in _LAGS if each != dates.lag_days):
            other = replace(said, vaccination=replace(dates, lag_days=days))
            yield f"Protected after {plural(days, 'day')}", other
    if followed := said.follow_up:
        for days in (each for each in _LAGS if each != followed.lag_days):
            other = replace(said, follow_up=replace(followed, lag_days=days))
            yield f"Protected after {plural(days, 'day')}", other


def _forms(model: ModelChoices, columns: ListColumns) -> Iterator[tuple[str, ModelChoices]]:
    for name, now in model.adjust.items():
        column, bands = columns.columns[name], columns.usual_bands(name)
        is_age = headings.says(headings.AGE, name) and bands
        if column.holds == LABELS or name == model.by or not (is_age or column.is_calendar_time):
            continue
        kinds = (TREND, SMOOTH, FACTOR) if is_age else (FLEXIBLE, SMOOTH, FACTOR)
        now = now or (FACTOR if name in model.bands else column.usual_kind)
        for kind in (each for each in kinds if each != now):
            form = "a curve" if is_age and kind == SMOOTH else _FORMS[kind]
            form = "months" if kind == FACTOR and column.holds == DATES else form
            starts = {name: model.bands.get(name, bands)} if is_age else {}
            other = replace(model, adjust={**model.adjust, name: kind})
            yield f"{name} as {form}", replace(other, bands={**model.bands, **starts})


def _imputed_or_not(persons: PeopleList, model: ModelChoices) -> Iterator[Alternative]:
    prepared, said = persons.prepared, persons.recipe.preparation
    terms = [
        x
        for x in model.adjust
        if x in prepared.columns.names
        and x not in (model.by, model.pool_over)
        and not prepared.columns[x].is_calendar_time
    ]
    rules = tuple(x for x in said.rules if not (x.test == KNOWN and x.column in terms))
    has_gaps = any((prepared.columns[x].is_missing & prepared.kept).any() for x in terms)
    if has_gaps and model.missing != OMIT:
        yield Alternative("Complete cases only", said, replace(model, missing=OMIT))
    if rules != said.rules or (has_gaps and model.missing != IMPUTE):
        imputed = replace(model, missing=IMPUTE)
        yield Alternative("Missing values imputed", replace(said, rules=rules), imputed)


def _of_sites(
    persons: PeopleList, model: ModelChoices, columns: ListColumns
) -> Iterator[Alternative]:
    said = persons.recipe.preparation
    named = (x for x in (*model.adjust, model.by, said.cluster) if x in columns.sites)
    if (site := model.pool_over or next(named, None)) is None:
        return
    if said.follow_up:
        for is_own, label in (
            (False, "One baseline for all"),
            (True, f"A baseline for each {site}"),
        ):
            if site in model.adjust and model.curve_by_site != is_own:
                yield Alternative(label, said, replace(model, curve_by_site=is_own))
    elif model.pool_over:
        adjust = {**model.adjust, site: FACTOR}
        yield Alternative("One stage", said, replace(model, adjust=adjust, pool_over=None))
    else:
        adjust = {**model.adjust, **({model.by: FACTOR} if model.by else {})}
        two = replace(model, adjust=adjust, by=None, pool_over=site)
        unclustered = replace(said, cluster=None) if site == said.cluster else said
        yield Alternative(f"Two stages, by {site}", unclustered, two)
    if site in persons.prepared.columns.names:
        codes, names = persons.prepared.columns[site].levels
        present = [names[x] for x in np.unique(codes[persons.prepared.kept]) if x >= 0]
        for name in present if 1 < len(present) <= _MOST_SITES else ():
            yield Alternative(f"Without {name}", said.with_rule(Rule(site, "!=", (name,))), model)

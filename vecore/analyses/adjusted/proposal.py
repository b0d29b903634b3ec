"""The terms that an analyst would usually start with, judged from a list's headings and values."""

from contextlib import suppress

import numpy as np
import pandas as pd

from vecore.base.errors import InputError
from vecore.people import headings
from vecore.people.bands import usual_starts
from vecore.people.checks import is_id
from vecore.people.columns import DATES, FACTOR, FEW_NUMBERS, SMOOTH, TREND, Column
from vecore.people.headings import says
from vecore.people.unused import shares_status
from vecore.reading.counts.people_list import PeopleList
from vecore.stats.adjusted.cautions import after_illness
from vecore.stats.adjusted.covariates import MOST_SUBGROUPS
from vecore.stats.adjusted.specification import ModelChoices
from vecore.tables.groups import plain_reference
from vecore.tables.schema import COHORT, MATCHED

_ROWS_JUDGED = 5000
_MOST_MISSING = 0.5  # Leaving out a confounder is worse than imputing it.
_MOST_LEVELS = 60
_EVENTS_FOR_CURVES = 100
_LEAST_WITHIN_SETS = 0.25  # Of a column's variation. With less, the sets were matched on it.


class ListColumns:
    """What each of a list's covariates can be used for, judged from some of its rows."""

    def __init__(self, persons: PeopleList) -> None:
        records, self.design = persons.records, persons.design
        step = 1 if self.design == MATCHED else len(records) // _ROWS_JUDGED + 1
        self.rows = records[::step][:_ROWS_JUDGED]
        self.columns = {name: _readable(name, self.rows[name]) for name in persons.covariates}
        prepared, followed = persons.prepared, persons.recipe.preparation.follow_up
        self.cases = prepared.selection.count(prepared.kept & (prepared.outcome > 0))
        if cohort := prepared.cohort:
            self.groups = [cohort.statuses[x].name for x in np.unique(cohort.counted[0].state)]
        else:
            self.groups = (
                Column("group", records["group"]).levels.names if "group" in records else []
            )
        every = self.columns.values()
        self.dates = [each.name for each in every if each.holds == DATES]
        self.amounts = [each.name for each in every if each.is_measurement]
        doses = [each for each in self.dates if says(headings.VACCINATION, each)]
        doses += followed.columns if followed else []
        unfit = [*doses, *(each.name for each in every if is_id(each))]
        self.adjustable = [
            x for x in self.columns if x not in unfit and not says(headings.TIME_AT_RISK, x)
        ]
        self.groupable = [
            each.name
            for each in every
            if each.name in self.adjustable
            and (self.usual_bands(each.name) or 1 < len(each.levels.names) <= MOST_SUBGROUPS)
        ]
        self.factors = [x.name for x in every if x.usual_kind == FACTOR or x.may_be_codes]
        self.sites = [x for x in self.factors if says(headings.PLACE, x) and x in self.adjustable]

    def holds(self, name: str) -> str:
        return self.columns[name].holds

    def starting_kind(self, name: str) -> str:
        """Risk seldom follows age in a straight line, so with enough cases age gets a curve."""
        kind = self.columns[name].usual_kind
        if kind == TREND and self.columns[name].may_be_codes:
            return FACTOR
        is_age = kind == TREND and says(headings.AGE, name) and self.usual_bands(name)
        return SMOOTH if is_age and self.cases >= _EVENTS_FOR_CURVES else kind

    def usual_bands(self, name: str) -> tuple[float, ...]:
        column = self.columns[name]
        if not column.is_measurement or len(column.levels.names) <= FEW_NUMBERS:
            return ()
        return usual_starts(column.values.numbers, says(headings.AGE, name))


def proposed_model(persons: PeopleList) -> ModelChoices:
    listed = ListColumns(persons)
    columns, rows, is_matched = listed.columns.values(), listed.rows, persons.design == MATCHED
    is_cohort, followed = persons.recipe.kind == "counts", persons.prepared.cohort
    dates = [x for x in columns if x.holds == DATES and not says(headings.BIRTH, x.name)]
    illness = [
        each
        for words in (headings.ONSET, headings.TESTING, "date|datum|fecha|data")
        for each in dates
        if each.is_calendar_time and says(words, each.name) and not is_cohort
    ]
    usable = [x for x in columns if _is_usable(x) and not (is_matched and _is_matched_on(x, rows))]
    usable = [x for x in usable if not shares_status(persons.prepared, x.name)]

    def named(words: str) -> list[Column]:
        others = f"{headings.VACCINATION}|{headings.BIRTH}|since|{headings.TIME_AT_RISK}"
        found = (x for x in usable if says(words, x.name) and not says(others, x.name))
        return [each for each in found if each.holds != DATES]

    ages = sorted(named(headings.AGE), key=lambda each: not each.is_measurement)
    terms = [*ages[:1], *named(headings.SEX)[:1], *named(headings.PLACE)[:1]]
    terms += named(headings.HEALTH)[:3]
    if not is_cohort:
        within_year = sorted(named(headings.WITHIN_YEAR), key=lambda x: len(x.levels.names))
        years = [x for x in named(headings.YEAR) if not says(headings.AGE, x.name)]
        terms += [x for x in illness if x in usable][:1] or [*years[:1], *within_year[:1]]
    terms = terms or named("stratum")
    times = [each for each in listed.amounts if says(headings.TIME_AT_RISK, each)]
    times = ["person_time"] if "person_time" in times else times
    return ModelChoices(
        {each.name: listed.starting_kind(each.name) for each in terms},
        reference=listed.groups[0] if followed else plain_reference(listed.groups),
        person_time=times[0] if persons.design == COHORT and len(times) == 1 else None,
    )


def _readable(name: str, cells: "pd.Series[str]") -> Column:
    """Whether the day or the month comes first does not matter for judging a column."""
    with suppress(InputError):
        if (column := Column(name, cells)).usual_kind:
            return column
    return Column(name, cells, day_first=True)


def _is_usable(column: Column) -> bool:
    if column.usual_kind == FACTOR:
        codes, names = column.levels
        has_room = 1 < len(names) <= min(_MOST_LEVELS, max(len(codes) / 10, 4))
        missing = (codes < 0).mean()
    else:
        numbers = column.values.numbers
        has_room, missing = (
            len(np.unique(numbers[~np.isnan(numbers)])) > 1,
            np.isnan(numbers).mean(),
        )
    return bool(has_room and missing <= _MOST_MISSING and not after_illness(column))


def _is_matched_on(column: Column, rows: pd.DataFrame) -> bool:
    numbers = column.levels.codes if column.usual_kind == FACTOR else column.values.numbers
    values = pd.Series(numbers, dtype=float)
    within = values - values.groupby(pd.factorize(rows["set"])[0]).transform("mean")
    return not within.var() > _LEAST_WITHIN_SETS * values.var()

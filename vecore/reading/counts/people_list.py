"""A sheet with a row for each person, under a recipe. Its tally and its rows come from here."""

from dataclasses import dataclass, replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.caching import cached_property
from vecore.base.text_columns import Text, rows_where
from vecore.base.wording import rows_named
from vecore.people.prepare import Prepared
from vecore.people.roles import OUR_COLUMNS
from vecore.people.selection import Exclusion
from vecore.people.table import PersonTable
from vecore.people.tally import records
from vecore.reading.counts.cells import CountColumns, read_counts
from vecore.reading.counts.recipe import PERSONS, Recipe
from vecore.reading.counts.rows import check_filters, data_rows, with_own_spellings
from vecore.reading.counts.totals import total_rows
from vecore.reading.files.grid import MOST_ROWS
from vecore.reading.files.sheet import Sheet
from vecore.tables.schema import CASE_CONTROL, COHORT, FOLLOW_UP, MATCHED


def lists_people(recipe: Recipe | None) -> bool:
    """Whether a table was tallied from a list that has people of both outcomes."""
    return recipe is not None and recipe.layout == PERSONS and recipe.kind != "screening"


def design_of(recipe: Recipe) -> str:
    if "set" in recipe.columns:
        return MATCHED
    if recipe.preparation.follow_up:
        return FOLLOW_UP
    return COHORT if recipe.kind == "counts" else recipe.design or CASE_CONTROL


class _Parsed(NamedTuple):
    key: str  # All of a recipe that it depends on.
    table: PersonTable
    body: pd.DataFrame  # With tidy labels.
    labels: dict[str, Text]
    counts: CountColumns
    notes: list[str]
    before_rules: dict[str, Prepared]  # The last, so that changing a rule is quick.


_PARSED = WeakKeyDictionary[Sheet, _Parsed]()


def _parsed(sheet: Sheet, recipe: Recipe) -> _Parsed:
    """The last parsing is kept, and its typed columns for as long as the rows are the same."""
    plain = replace(recipe, where=dict.fromkeys(recipe.where, ()), bands={})
    key = repr((plain.labels, plain.columns, plain.where, plain.decimal, plain.fill, plain.kind))
    key += repr((plain.preparation.follow_up is None, sorted(plain.groups)))
    if (last := _PARSED.get(sheet)) and last.key == key:
        return last
    notes: list[str] = []
    cells, body = sheet.body, data_rows(sheet, plain, notes)
    if (totals := total_rows(body, recipe.labels)).any():
        notes.append(f"Left out {rows_named(body.index[totals].tolist())}: totals.")
        body = rows_where(body, ~totals)
    if last and last.table.cells.index.equals(body.index):
        table = last.table
    else:
        is_whole = len(body) == len(cells)
        table = PersonTable(cells if is_whole else rows_where(cells, cells.index.isin(body.index)))
    labels = {name: body[name] for name in (*recipe.labels, *recipe.where)}
    _PARSED[sheet] = found = _Parsed(
        key, table, body, labels, read_counts(sheet, body, recipe, notes), notes, {}
    )
    return found


@dataclass(frozen=True, eq=False)
class PeopleList:
    sheet: Sheet
    recipe: Recipe
    # A file of version 2 saved only the rows that its reading had kept, under our headings.
    left_out_before: tuple[Exclusion, ...] | None = None

    @cached_property
    def parsed(self) -> _Parsed:
        return _parsed(self.sheet, self.recipe)

    @cached_property
    def prepared(self) -> Prepared:
        _, table, body, labels, _, _, last = self.parsed
        said = self.recipe.preparation
        key = repr(no_rules := replace(self.recipe, preparation=replace(said, rules=())))
        if (start := last.get(key)) is None:
            check_filters(body, no_rules)
            roles = with_own_spellings(no_rules, body).roles
            last.clear()
            start = last[key] = Prepared(
                table, labels, roles, no_rules.preparation, self._amounts("count")
            )
        return start.under(said.rules)

    @property
    def time(self) -> Array | None:
        return self._amounts("person_time") if self.recipe.kind == "counts" else None

    def _amounts(self, role: str) -> Array | None:
        values = self.parsed.counts.values.get(self.recipe.columns.get(role, ""))
        return None if values is None else np.nan_to_num(values)

    @property
    def has_whole_people(self) -> bool:
        """Whether each person can have a row."""
        people = self.prepared.people
        return people is None or not (people.sum() > MOST_ROWS or (people % 1).any())

    @cached_property
    def records(self) -> pd.DataFrame:
        found = records(self.prepared, self.time)
        found.attrs = self.recipe.attributes
        return found

    @property
    def design(self) -> str:
        return design_of(self.recipe)

    @property
    def left_out(self) -> tuple[Exclusion, ...]:
        own = (each for each in self.prepared.selection.exclusions if each.people)
        return *(self.left_out_before or ()), *own

    @property
    def covariates(self) -> list[str]:
        return [each for each in self.records.columns if each not in OUR_COLUMNS]

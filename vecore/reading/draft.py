"""A file on its way to becoming a table, while the user says what it means."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.reading.build import Reading, build
from vecore.reading.propose import propose
from vecore.reading.recipe import LONG, PERSONS, WIDE, ReadingError, Recipe, count_roles
from vecore.reading.rows import data_rows, groups_in, stratum_names, tidy
from vecore.reading.sheet import Sheet
from vecore.reading.source import Source
from vecore.reading.vocabulary import PERSON_ID, TIME_HEADING
from vecore.tables.answer_words import matches

MOST_CHOICES = 2000


@dataclass(frozen=True, eq=False)
class Draft:
    name: str
    source: Source
    sheet_name: str
    recipe: Recipe
    doubts: tuple[str, ...]  # Guesses that the user has to see before the table is used.

    @classmethod
    def of(cls, name: str, source: Source, sheet_name: str | None = None) -> Self:
        sheets = source.likely_sheets(None) if sheet_name is None else [sheet_name]
        proposal = propose(source.sheets[sheets[0]])
        doubts = list(proposal.doubts.values())
        if len(sheets) > 1:
            doubts.insert(0, f"Several sheets hold a table: {listing(map(quoted, sheets))}.")
        return cls(name, source, sheets[0], proposal.recipe, tuple(doubts))

    @property
    def sheet(self) -> Sheet:
        return self.source.sheets[self.sheet_name]

    def as_before(self, recipe: Recipe | None) -> Self:
        """Read as an earlier copy of the file was, if it still has those columns."""
        if recipe is None or recipe == self.recipe:
            return self
        if not {*recipe.labels, *recipe.values, *recipe.where} <= set(self.sheet.headings):
            return self
        # Rows may have moved, so counts that were filled in by row are asked for again.
        fill: dict[Any, float] = {
            text: count for text, count in recipe.fill.items() if isinstance(text, str)
        }
        doubt = "It is read as the last file of this name was. Check that this still holds."
        return replace(self, recipe=replace(recipe, fill=fill), doubts=(doubt,))

    def with_period(self) -> Self:
        """As a table for VE over a season, with a column of weeks or dates as the period."""
        recipe, headings = self.recipe, self.sheet.headings
        if any(matches(PERSON_ID, heading) for heading in headings):
            hint = 'For a file of people or of visits, cancel this and use "Load a line list".'
            return replace(self, doubts=(hint, *self.doubts))
        free = [each for each in headings if each not in (*recipe.labels, *recipe.values)]
        times = [heading for heading in free if matches(TIME_HEADING, heading)]
        if not times or recipe.kind != "counts" or "period" in recipe.columns:
            return self
        draft = self.changed(columns={**recipe.columns, "period": times[0]})
        return replace(draft, doubts=(*self.doubts, f"{quoted(times[0])} is taken as the period."))

    def changed(self, **choices: Any) -> Self:
        """With other choices. Those that depended on the old ones are dropped."""
        old, new = self.recipe, replace(self.recipe, **choices)
        if new.kind == "screening":
            new = replace(new, layout=LONG, sum_repeated=False)
        if (new.kind, new.layout) != (old.kind, old.layout):
            new = _reshaped(new, propose(self.sheet, new.kind).recipe)
        if new.stratum != old.stratum:
            new = replace(new, omitted_strata=())
        draft = replace(self, recipe=new)
        if new.groups and new.groups == old.groups and draft.groups:
            kept = {group: name for group, name in new.groups.items() if group in draft.groups}
            draft = replace(draft, recipe=replace(new, groups=kept))
        return draft

    @cached_property
    def outcome(self) -> Reading | ReadingError:
        try:
            reading = build(self.sheet, self.recipe)
        except ReadingError as error:
            return error
        except InputError as error:
            return ReadingError(*error.problems)
        notes = self.source.sheet_notes(self.sheet_name)
        return replace(reading, assumed=(*reading.assumed, *notes))

    @cached_property
    def _rows(self) -> pd.DataFrame:
        try:
            return data_rows(self.sheet, self.recipe, [])
        except InputError:
            return self.sheet.body[:0]

    @cached_property
    def groups(self) -> list[str]:
        """The file's own group labels, in the rows that the filters keep."""
        if self.recipe.layout != WIDE and "group" not in self.recipe.columns:
            return []
        return groups_in(self._rows, self.recipe)[:MOST_CHOICES]

    @cached_property
    def strata(self) -> list[str]:
        if not self.recipe.stratum:
            return []
        return [name for name in stratum_names(self._rows, self.recipe).unique() if name]

    def values_of(self, heading: str) -> list[str]:
        values = map(tidy, self.sheet.body[heading].unique()[:MOST_CHOICES])
        return [value for value in dict.fromkeys(values) if value]


def _reshaped(recipe: Recipe, proposed: Recipe) -> Recipe:
    """The recipe without the roles that its new kind or layout does not have."""
    if proposed.layout == recipe.layout:
        return replace(recipe, columns=proposed.columns, wide=proposed.wide, groups={})
    roles = {LONG: ("group", *count_roles(recipe.kind)), PERSONS: ("group",), WIDE: ()}
    columns = {role: each for role, each in recipe.columns.items() if role in roles[recipe.layout]}
    wide = {
        group: {role: each for role, each in block.items() if role in roles[LONG]}
        for group, block in (recipe.wide or {"vaccinated": {}, "unvaccinated": {}}).items()
    }
    return replace(recipe, columns=columns, wide=wide if recipe.layout == WIDE else {}, groups={})

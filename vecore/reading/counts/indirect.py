"""A sheet of communities or of households, as its table of counts."""

import pandas as pd

from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import rows_named
from vecore.people.columns import Column
from vecore.people.households import contacts_in
from vecore.reading.counts.recipe import ReadingError, Recipe
from vecore.reading.counts.rows import joined_labels, tidy
from vecore.reading.counts.totals import total_rows
from vecore.tables.indirect import COUNTS, UnclearLabelsError, check_indirect
from vecore.tables.schema import HOUSEHOLD

SIDED = "arm", "group", "index_group"


class UnclearSidesError(ReadingError):
    def __init__(self, error: UnclearLabelsError, heading: str) -> None:
        super().__init__(str(error).replace(f'"{error.column}"', f'"{heading}"', 1))
        self.heading, self.labels, self.sides = heading, error.labels, error.sides


def indirect_table(body: pd.DataFrame, recipe: Recipe, notes: list[str]) -> pd.DataFrame:
    names = [recipe.columns[x] for x in ("community", "household", *SIDED) if x in recipe.columns]
    if (totals := total_rows(body, [*names, *recipe.stratum])).any():
        notes.append(f"Left out {rows_named(body.index[totals].tolist())}: totals.")
        body = body[~totals]
    table = pd.DataFrame({x: _cells(body[y], x, recipe) for x, y in recipe.columns.items()})
    if recipe.stratum:
        table["stratum"] = joined_labels(body, recipe.stratum).astype(str)
    if {"community", "cases", "people"} <= set(table) and (again := body.duplicated()).any():
        rows = rows_named(body.index[again].tolist())
        notes.append(Caution(f"Added {rows} to an earlier row that is the same. Is it a copy?"))
    try:
        if recipe.kind == HOUSEHOLD:
            table = contacts_in(table, recipe.windows, recipe.preparation.day_first, notes)
        table, more = check_indirect(table, recipe.kind, table.index.to_numpy())
    except UnclearLabelsError as error:
        heading = recipe.columns.get(error.column) or recipe.columns["group"]
        raise UnclearSidesError(error, heading) from None
    except InputError as error:
        raise ReadingError(*error.problems) from None
    notes += more
    if "household" in table:  # A saved file holds these counts, and must not hold an address.
        table["household"] = (pd.factorize(table["household"])[0] + 1).astype(str)
    return table


def _cells(
    cells: "pd.Series[str]", role: str, recipe: Recipe
) -> "pd.Series[str] | pd.Series[float]":
    if role in COUNTS:
        return pd.Series(Column(role, cells.astype(str)).values.numbers, cells.index)
    labels = cells.astype(str).map(tidy)
    if role in SIDED:
        return labels.replace({old: new or "" for old, new in recipe.groups.items()})
    return labels.replace(
        {
            x: y
            for (whose, x), y in recipe.meanings.items()
            if whose in (role, "") and role in ("ill", "result")
        }
    )

"""Reading the count columns of a file, under one convention for its numbers."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.wording import count, listing, quoted, rows_named
from vecore.reading.counts.recipe import PERSONS, Recipe
from vecore.reading.files.sheet import Sheet
from vecore.tables.checks import unreadable_count
from vecore.tables.numbers import (
    Numbers,
    looks_numeric,
    looks_suppressed,
    mark_from_counts,
    marks_shown,
)

_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass
class CountColumns:
    values: dict[str, Array] = field(default_factory=dict)  # By heading; NaN where there is none.
    problems: list[str] = field(default_factory=list)
    unreadable: set[str] = field(default_factory=set)  # Whole columns that `problems` speaks for.


def read_counts(sheet: Sheet, body: pd.DataFrame, recipe: Recipe, notes: list[str]) -> CountColumns:
    roles: dict[str, list[Numbers]] = defaultdict(list)
    columns = {}
    for block in recipe.blocks.values():
        for role, heading in block.items():
            if recipe.layout != PERSONS or role in ("count", "person_time"):
                columns[heading] = Numbers(body[heading])
                roles["people" if role == "count" else role].append(columns[heading])

    found, file_mark = CountColumns(), recipe.decimal
    if file_mark is None and any(len(column.ambiguous) for column in columns.values()):
        marks = marks_shown(columns.values()) or marks_shown(_other_numbers(sheet, recipe))
        file_mark = mark_from_counts(roles, sheet.delimiter) if not marks else None
        file_mark = marks.pop() if len(marks) == 1 else file_mark

    decided: dict[str | None, pd.Series[str]] = {}
    for heading, column in columns.items():
        mark = recipe.decimal or next(iter(column.evidence), file_mark)
        if problem := _mark_problem(heading, column, mark, recipe):
            found.problems.append(problem)
            found.unreadable.add(heading)
            found.values[heading] = np.full(len(body), np.nan)
            continue
        found.values[heading] = _filled(column.read(mark or "."), body[heading], recipe, notes)
        if len(column.ambiguous) and not recipe.decimal:
            decided.setdefault(mark, column.ambiguous[:1])
        if column.has_trailers:
            notes.append(f"In {quoted(heading)}, marks and percentages after a count were ignored.")
    _empty_where_nobody_is(found, body, recipe)
    for mark, example in decided.items():
        notes.append(
            f"Judging by the rest of the file, {quoted(example.iloc[0])} in row {example.index[0]} "
            f"is {_spelt(example, str(mark))}, and numbers like it were read likewise."
        )
    return found


def _empty_where_nobody_is(found: CountColumns, body: pd.DataFrame, recipe: Recipe) -> None:
    """A count that stands in for "<3" is 0 in a row that has nobody at risk."""
    for block in recipe.blocks.values() if recipe.fill else ():
        size = block.get("person_time") or block.get("people")
        if size and (cases := block.get("cases")):
            is_filled = (
                body[cases].isin([x for x in recipe.fill if isinstance(x, str)]).to_numpy(bool)
            )
            found.values[cases] = np.where(
                is_filled & (found.values[size] == 0), 0, found.values[cases]
            )


def why_no_count(heading: str, text: str) -> str:
    if looks_suppressed(text):
        return (
            f"{quoted(heading)} holds {quoted(text)}, a suppressed or missing count, which is not "
            "zero. Give a value, or leave the stratum out."
        )
    if text.endswith("%"):
        return f"{quoted(heading)} holds the percentage {quoted(text)}. Give the count itself."
    return unreadable_count(heading, text)


def _spelt(example: "pd.Series[str]", mark: str) -> str:
    value = Numbers(example).read(mark)[0]
    return f"{value:.0f}" if value >= 1000 else f"about {value:.1f}"


def _mark_problem(heading: str, column: Numbers, mark: str | None, recipe: Recipe) -> str | None:
    if len(column.evidence) > 1 and not recipe.decimal:
        examples = listing(
            f"{quoted(cells.iloc[0])} in row {cells.index[0]} has a decimal {_MARK_NAMES[each]}"
            for each, cells in column.evidence.items()
        )
        return f"The column {quoted(heading)} mixes two styles: {examples}. Write them alike."
    if mark is None and len(column.ambiguous):
        example = column.ambiguous[:1]
        readings = listing(sorted((_spelt(example, each) for each in ".,"), reverse=True), "or")
        return (
            f"Row {example.index[0]}: {quoted(example.iloc[0])} in {quoted(heading)} is ambiguous: "
            f"it could be {readings}. Say which is the decimal mark, or remove the thousands marks."
        )
    return None


def _other_numbers(sheet: Sheet, recipe: Recipe) -> list[Numbers]:
    """Every column of numbers, since even unused ones show the file's style."""
    columns = (sheet.body[each][:5000] for each in sheet.headings if each not in recipe.labels)
    return [
        Numbers(column.str.rstrip("% "))
        for column in columns
        if np.mean([looks_numeric(cell) for cell in column[column != ""][:50]] or [False]) > 0.7
    ]


def _filled(values: Array, cells: "pd.Series[str]", recipe: Recipe, notes: list[str]) -> Array:
    """The values, with those that the user gave for cells that hold no count."""
    for key, given in sorted(recipe.fill.items(), key=lambda item: isinstance(item[0], str)):
        meant = (
            cells == key
            if isinstance(key, str)
            else (cells.index == key[0]) & (cells.name == key[1])
        )
        if (gaps := np.isnan(values) & np.asarray(meant, dtype=bool)).any():
            values[gaps] = given
            was = quoted(text) if (text := cells[gaps].iloc[0]) else "an empty cell"
            notes.append(
                f"As you chose, {count(given)} stands for {was} in {quoted(cells.name)}, "
                f"{rows_named(cells.index[gaps].tolist())}."
            )
    return values

"""The checks that every table passes before it is analysed."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from vecore.arrays import Index, Mask
from vecore.errors import InputError
from vecore.tables.schema import LABEL_COLUMNS, MEANINGS, SCHEMAS
from vecore.wording import count, listing, quoted

MOST_STRATA = 10_000
LARGEST_COUNT = 1e15
SMALLEST_COUNT = 1e-12
MOST_LISTED = 30  # Problems of one sort that are spelt out.

# A part, its whole, and the words for the part being the larger.
_PARTS = (
    ("positive", "tested", "{} positive but only {} tested"),
    ("tested", "cases", "{} tested but only {} cases"),
    ("external_positive", "external_tested", "{} external_positive but only {} external_tested"),
)


def check_table(table: pd.DataFrame, kind: str, rows: Index | None = None) -> pd.DataFrame:
    """A copy with our columns only, labels as text and counts as numbers, or an `InputError`.

    `rows` are the row numbers that the user sees; by default the header is row 1.
    """
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"The table must be a DataFrame, not {type(table).__name__}. Read a file with "
            "vecore.read_table first."
        )
    if problems := column_problems([str(name) for name in table.columns], kind):
        raise InputError(*problems)
    if table.empty:
        raise InputError("The table has headings but no rows. Add a row for each group.")

    given = table.reset_index(drop=True)
    clean = pd.DataFrame(
        {
            name: _labels(given[name]) if name in LABEL_COLUMNS else _numbers(given[name])
            for name in SCHEMAS[kind].columns
            if name in given
        }
    )
    places = Places(clean, np.arange(len(clean)) + 2 if rows is None else rows)
    problems = [*_cell_problems(given, clean, places), *row_problems(clean, places)]
    if problems := [*problems, *repeat_problems(places), *layout_problems(places)]:
        raise InputError(*problems)
    return finished(clean)


class Places:
    """Names the rows of a table as the user sees them."""

    def __init__(self, table: pd.DataFrame, rows: Index) -> None:
        names = [name for name in LABEL_COLUMNS if name in table]
        self.labels = table[names].reset_index(drop=True)
        self.rows = rows

    @cached_property
    def labelled(self) -> pd.DataFrame:
        """The labels of the rows that have them all."""
        complete = (self.labels != "").all(axis=1)
        return self.labels if complete.all() else self.labels[complete]

    def name(self, position: int) -> str:
        labels = [quoted(label)[1:-1] for label in self.labels.iloc[position] if label]
        return f"Row {self.rows[position]}" + (f" ({', '.join(labels)})" if labels else "")

    def report(self, wrong: "Mask | pd.Series[bool]", say: Callable[[int], str]) -> Iterator[str]:
        positions = np.flatnonzero(wrong)
        for position in positions[:MOST_LISTED].tolist():
            yield f"{self.name(position)}: {say(position)}"
        if len(positions) > MOST_LISTED:
            rest = self.rows[positions[MOST_LISTED:]]
            yield f"{len(rest):,} more rows have that problem, from row {rest[0]} to {rest[-1]}."


def column_problems(columns: list[str], kind: str) -> list[str]:
    schema = SCHEMAS[kind]
    problems = [
        f"The column {quoted(name)} appears twice. Remove or rename one."
        for name in schema.columns
        if columns.count(name) > 1
    ]
    for names in schema.required:
        if not set(names) & set(columns):
            problems.append(
                f"No column was found for {listing(map(quoted, names), 'or')} "
                f"({MEANINGS[names[0]]}). Say which column holds it, or give it that heading."
            )
    for pair in schema.pairs:
        for present, absent in (pair, pair[::-1]):
            if present in columns and absent not in columns:
                problems.append(
                    f"The table has the column {quoted(present)} but not {quoted(absent)} "
                    f"({MEANINGS[absent]}). Give both, or neither."
                )
    return problems


def row_problems(table: pd.DataFrame, places: Places, final: bool = True) -> Iterator[str]:
    """Counts that are impossible, alone or beside the others in their row.

    Rows that are not `final` will be added to others, so their time at risk may round to 0.
    """
    for name in table.columns:
        yield from _column_problems(table[name], places)
    for part, whole, words in _PARTS:
        if part in table and whole in table:
            yield from _part_problems(table[part], table[whole], words, places)
    size = size_column(table)
    if size is not None and final:
        yield from places.report(
            (table[size] == 0) & (table["cases"] > 0),
            lambda at: f"there are cases, but {quoted(size)} is 0. Correct one of the two.",
        )


def repeat_problems(places: Places) -> Iterator[str]:
    labels = places.labelled
    if (repeated := labels.duplicated()).any():
        first = labels.assign(row=places.rows[labels.index]).groupby(list(labels.columns))["row"]
        first_row = first.transform("first")
        yield from places.report(
            repeated.reindex(places.labels.index, fill_value=False),
            lambda at: f"repeats row {first_row[at]}. Remove one, or add the two together.",
        )


def layout_problems(places: Places) -> Iterator[str]:
    """Rows that are missing."""
    labels = places.labelled
    if len(labels) < len(places.labels):
        return  # What is missing cannot be told until every row has its labels.

    groups = list(labels["group"].unique())
    if len(groups) == 1:
        yield (
            f'The column "group" holds only {quoted(groups[0])}. VE needs two groups: '
            "add rows for the other one."
        )
    if "stratum" not in labels:
        return
    if (strata := labels["stratum"].nunique()) > MOST_STRATA:
        yield f"The table has {strata:,} strata, and the limit is {MOST_STRATA:,}. Merge some."
    elif len(groups) == 2:
        alone = labels.groupby("stratum")["group"].transform("nunique") == 1
        other = dict(zip(groups, groups[::-1], strict=True))
        yield from places.report(
            alone & ~labels["stratum"].duplicated(),
            lambda at: (
                f"this stratum has no row for the group {quoted(other[labels['group'][at]])}. "
                "Add that row, or leave the stratum out."
            ),
        )


def size_column(table: pd.DataFrame) -> str | None:
    """What cases are divided by. Time at risk is preferred, where a table has both."""
    return next((name for name in ("person_time", "people") if name in table), None)


def finished(table: pd.DataFrame) -> pd.DataFrame:
    """With plain types: text for labels, and whole numbers where the counts are whole."""
    types: dict[str, Any] = {name: str for name in LABEL_COLUMNS if name in table}
    for name in table.columns.difference(list(types)):
        if (table[name] == np.floor(table[name])).all():
            types[name] = "int64"
    return table.astype(types).reset_index(drop=True)


def as_label(value: object) -> str:
    """A cell as a label: 1980.0 is "1980", and a missing value is empty."""
    if value is None or value is pd.NA or value is pd.NaT or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return " ".join(str(value).split())


def _labels(column: "pd.Series[Any]") -> "pd.Series[str]":
    codes, values = pd.factorize(column, use_na_sentinel=False)
    return pd.Series(
        np.array([as_label(value) for value in values], dtype=object)[codes], dtype=str
    )


def _numbers(column: "pd.Series[Any]") -> "pd.Series[float]":
    if not pd.api.types.is_numeric_dtype(column):
        column = column.astype(str)
    return pd.Series(pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan))


def _cell_problems(given: pd.DataFrame, clean: pd.DataFrame, places: Places) -> Iterator[str]:
    for name in clean.columns.difference(list(LABEL_COLUMNS), sort=False):

        def say(at: int, name: str = name) -> str:
            return unreadable_count(name, as_label(given[name].iloc[at]))

        yield from places.report(clean[name].isna(), say)


def unreadable_count(column: str, text: str) -> str:
    if not text:
        return f"{quoted(column)} is empty. Type the count (0 for none), or leave the stratum out."
    return (
        f"{quoted(column)} holds {quoted(text)}, which is not a number. "
        "Give the count, or leave the stratum out."
    )


def _column_problems(column: "pd.Series[float]", places: Places) -> Iterator[str]:
    name = quoted(column.name)
    if column.name in LABEL_COLUMNS:
        yield from places.report(column == "", lambda at: f"{name} is empty. Fill it in.")
        return
    yield from places.report(
        column < 0, lambda at: f"{name} is {count(column[at])}. Give a count of 0 or more."
    )
    yield from places.report(
        (column > LARGEST_COUNT) | ((column > 0) & (column < SMALLEST_COUNT)),
        lambda at: f"{name} is {column[at]:g}, which cannot be a count. Correct it.",
    )


def _part_problems(
    part: "pd.Series[float]", whole: "pd.Series[float]", words: str, places: Places
) -> Iterator[str]:
    yield from places.report(
        (part > whole) & (whole >= 0),
        lambda at: (
            f"{words.format(count(part[at]), count(whole[at]))}. "
            "Are the two columns swapped? If not, correct one of the counts."
        ),
    )

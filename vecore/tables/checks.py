"""The checks that every table passes before it is analysed."""

from collections.abc import Callable, Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from vecore.base.arrays import Index, Mask
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.wording import count, listing, quoted
from vecore.tables.schema import (
    DESIGN,
    GROUP_HEADING,
    LABEL_COLUMNS,
    LINE_LIST_SCHEMAS,
    MEANINGS,
    SCHEMAS,
)

MOST_STRATA = 10_000
MOST_CELLS = 500_000  # Strata × groups × periods.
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
    check_columns(table, kind)
    given = table.reset_index(drop=True)
    clean = pd.DataFrame(
        {
            name: as_labels(given[name]) if name in LABEL_COLUMNS else as_numbers(given[name])
            for name in SCHEMAS[kind].columns
            if name in given
        },
        copy=False,
    )
    places = RowNames(clean, np.arange(len(clean)) + 2 if rows is None else rows)
    problems = [*cell_problems(given, clean, places), *row_problems(clean, places)]
    if problems := [*problems, *repeat_problems(places), *layout_problems(places)]:
        raise InputError(*problems)
    checked = finished(clean)
    checked.attrs |= description(table)
    return checked


def description(table: pd.DataFrame) -> dict[Hashable, str]:
    """The design and the group column's heading, as far as the table's `attrs` know them."""
    return {
        name: str(table.attrs[name]) for name in (DESIGN, GROUP_HEADING) if table.attrs.get(name)
    }


def check_columns(table: pd.DataFrame, kind: str) -> None:
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"The table must be a DataFrame, not {type(table).__name__}. Read a file with "
            "vecore.read_table first."
        )
    if problems := column_problems([str(name) for name in table.columns], kind):
        raise InputError(*problems)
    if table.empty:
        raise InputError("The table has headings but no rows. Add a row for each group.")


class RowNames:
    """Names the rows of a table as the user sees them."""

    def __init__(self, table: pd.DataFrame, rows: Index) -> None:
        self.table, self.rows = table, rows

    @cached_property
    def labels(self) -> pd.DataFrame:
        names = [name for name in LABEL_COLUMNS if name in self.table]
        return self.table[names].reset_index(drop=True)

    @cached_property
    def codes(self) -> dict[str, Index]:
        """Each label as a number, which is far quicker to compare; -1 where it is empty."""
        codes = {}
        for name in (name for name in LABEL_COLUMNS if name in self.table):
            codes[name], labels = pd.factorize(self.table[name])
            for empty in np.flatnonzero(labels == ""):
                codes[name][codes[name] == empty] = -1
        return codes

    @cached_property
    def cells(self) -> Index:
        """A number for each row, which rows with the same labels share."""
        cell = np.zeros(len(self.rows), dtype=np.intp)
        for codes in self.codes.values():
            cell = cell * (codes.max() + 2) + codes + 1
            if cell.max() > 4 * len(cell):
                cell = pd.factorize(cell)[0]
        return cell

    @cached_property
    def labelled(self) -> Mask:
        """The rows that have all their labels."""
        return np.asarray(np.all([codes >= 0 for codes in self.codes.values()], axis=0))

    def name(self, position: int) -> str:
        labels = [quoted(label)[1:-1] for label in self.labels.iloc[position] if label != ""]
        return f"Row {self.rows[position]}" + (f" ({', '.join(labels)})" if labels else "")

    def report(self, wrong: "Mask | pd.Series[bool]", say: Callable[[int], str]) -> Iterator[str]:
        positions = np.flatnonzero(wrong)
        for position in positions[:MOST_LISTED].tolist():
            yield f"{self.name(position)}: {say(position)}"
        if len(positions) > MOST_LISTED:
            rest = self.rows[positions[MOST_LISTED:]]
            yield f"{len(rest):,} more rows have that problem, from row {rest[0]} to {rest[-1]}."


def column_problems(columns: list[str], kind: str) -> list[str]:
    schema = (SCHEMAS | LINE_LIST_SCHEMAS)[kind]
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


def row_problems(table: pd.DataFrame, places: RowNames, final: bool = True) -> Iterator[str]:
    """Counts that are impossible, alone or beside the others in their row.

    Rows that are not `final` will be added to others, so their time at risk may round to 0.
    """
    for name in table.columns:
        yield from value_problems(table[name], places)
    for part, whole, words in _PARTS:
        if part in table and whole in table:
            yield from _part_problems(table[part], table[whole], words, places)
    size = size_column(table)
    if size is not None and final:
        yield from places.report(
            (table[size] == 0) & (table["cases"] > 0),
            lambda at: f"there are cases, but {quoted(size)} is 0. Correct one of the two.",
        )


def repeat_problems(places: RowNames) -> Iterator[str]:
    cell = places.cells
    if np.bincount(cell[places.labelled]).max(initial=0) > 1:
        _, first, same = np.unique(cell, return_index=True, return_inverse=True)
        yield from places.report(
            places.labelled & (first[same] != np.arange(len(cell))),
            lambda at: (
                f"repeats row {places.rows[first[same[at]]]}. Remove one, or add the two together."
            ),
        )


def layout_problems(places: RowNames) -> Iterator[str]:
    """Rows that are missing. That cannot be told until every row has its labels."""
    if not places.labelled.all():
        return
    labels, group = places.labels["group"], places.codes["group"]
    if group.max() == 0:
        yield (
            f'The column "group" holds only {quoted(labels[0])}. VE needs two groups: '
            "add rows for the other one."
        )
    if (stratum := places.codes.get("stratum")) is None:
        return
    if (strata := stratum.max() + 1) > MOST_STRATA:
        yield f"The table has {strata:,} strata, and the limit is {MOST_STRATA:,}. Merge some."
    elif group.max() == 1 and "set" not in places.codes:  # In sets, an absent row is nobody.
        present = np.bincount(2 * stratum + group, minlength=2 * strata).reshape(-1, 2) > 0
        if not present.all():
            yield from places.report(
                ~present[stratum].all(axis=1) & ~pd.Index(stratum).duplicated(),
                lambda at: (
                    "this stratum has no row for the group "
                    f"{quoted(labels[int(np.argmax(group != group[at]))])}. Add that row, or "
                    "leave the stratum out."
                ),
            )


def size_column(table: pd.DataFrame) -> str | None:
    """What cases are divided by. Time at risk is preferred, where a table has both."""
    return next((name for name in ("person_time", "people") if name in table), None)


def finished(table: pd.DataFrame) -> pd.DataFrame:
    """With plain types: text for labels, and whole numbers where the counts are whole."""
    columns: dict[str, Any] = {}
    for name in table.columns:
        column = table[name]
        if isinstance(column.dtype, pd.CategoricalDtype):
            columns[name] = column.cat.categories.astype(str).array.take(
                column.cat.codes.to_numpy()
            )
        elif name in LABEL_COLUMNS:
            columns[name] = column.astype(str).array
        else:
            columns[name] = whole_if_possible(column.to_numpy())
    return pd.DataFrame(columns, copy=False)


def whole_if_possible(values: NDArray[Any]) -> NDArray[Any]:
    is_whole = values.dtype == np.int64 or (values == np.floor(values)).all()
    return values.astype(np.int64 if is_whole else np.float64)


def as_label(value: object) -> str:
    """A cell as a label: 1980.0 is "1980", and a missing value is empty."""
    if isinstance(value, str):
        return " ".join(value.split())
    if value is None or value is pd.NA or value is pd.NaT or value != value:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return " ".join(str(value).split())


def as_strings(column: "pd.Series[Any]") -> "pd.Series[str]":
    # Most labels need no tidying, and a long column of those is not worth a loop in Python.
    is_text = isinstance(column.dtype, pd.StringDtype) and not column.hasnans
    if is_text and column.str.fullmatch("[!-~]+( [!-~]+)*").all():
        return column
    return as_labels(column).astype(str).set_axis(column.index)


def as_labels(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """As `as_strings`, but as categories, which are quicker to compare."""
    codes, values = pd.factorize(column, use_na_sentinel=False)
    same, labels = pd.factorize(np.array([as_label(value) for value in values.tolist()], object))
    return pd.Series(pd.Categorical.from_codes(same[codes], pd.Index(labels, dtype=str)))


def as_numbers(column: "pd.Series[Any]") -> "pd.Series[Any]":
    if column.dtype in (np.int64, np.float64):
        return column
    if not pd.api.types.is_numeric_dtype(column):
        column = column.astype(str)
    return pd.Series(
        pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan), name=column.name
    )


def cell_problems(
    given: pd.DataFrame, clean: "pd.DataFrame | dict[str, pd.Series[Any]]", places: RowNames
) -> Iterator[str]:
    for name in (str(name) for name in clean if name not in LABEL_COLUMNS):

        def say(at: int, name: str = name) -> str:
            return unreadable_count(name, as_label(given[name].iloc[at]))

        yield from places.report(np.isnan(clean[name].to_numpy()), say)


def unreadable_count(column: str, text: str) -> str:
    if not text:
        return f"{quoted(column)} is empty, which is not 0. Fill it in, or leave the stratum out."
    return (
        f"{quoted(column)} holds {quoted(text)}, which is not a number. "
        "Give the number, or leave the stratum out."
    )


def value_problems(column: "pd.Series[float]", places: RowNames) -> Iterator[str]:
    name = quoted(column.name)
    if column.name in LABEL_COLUMNS:
        yield from places.report(column == "", lambda at: f"{name} is empty. Fill it in.")
        return
    values = column.to_numpy()
    yield from places.report(
        values < 0, lambda at: f"{name} is {count(column[at])}. Give a count of 0 or more."
    )
    yield from places.report(
        (values > LARGEST_COUNT) | ((values > 0) & (values < SMALLEST_COUNT)),
        lambda at: f"{name} is {column[at]:g}, which cannot be a count. Correct it.",
    )


def _part_problems(
    part: "pd.Series[float]", whole: "pd.Series[float]", words: str, places: RowNames
) -> Iterator[str]:
    yield from places.report(
        (part.to_numpy() > whole.to_numpy()) & (whole.to_numpy() >= 0),
        lambda at: (
            f"{words.format(count(part[at]), count(whole[at]))}. "
            "Are the two columns swapped? If not, correct one of the counts."
        ),
    )


def check_cells(strata: int, groups: int, periods: int) -> None:
    if strata * groups * periods > MOST_CELLS:
        raise InputError(
            f"{strata:,} strata, {groups:,} groups and {periods:,} periods make too many cells; "
            f"the limit is {MOST_CELLS:,}. Merge strata, or use a shorter season."
        )

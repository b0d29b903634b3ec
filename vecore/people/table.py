"""`PersonTable`: a list's cells as typed columns. What is worked out from them is kept."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

import pandas as pd

from vecore.base.arrays import Mask
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.people.columns import Column
from vecore.people.date_orders import CorrectedDates, corrected_date_orders
from vecore.people.new_columns import made
from vecore.people.preparation import Preparation
from vecore.people.roles import DateRoles
from vecore.people.units import converted, unit_columns
from vecore.people.unknowns import proposed_codes, without_codes

T = TypeVar("T")
_MOST_KEPT = 60


class PersonTable:
    def __init__(self, cells: pd.DataFrame) -> None:
        """`cells` are text, indexed by the file's row numbers."""
        self.cells = cells
        self._as_written = {name: Column(name, cells[name]) for name in map(str, cells.columns)}
        self._known: dict[Hashable, Any] = {}

    def kept(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """So that changing one rule costs only that rule."""
        found: T = self._known.pop(key) if key in self._known else work_out()
        self._known = dict(
            [*self._known.items(), (key, found)][-_MOST_KEPT - 4 * len(self.cells.columns) :]
        )
        return found

    @cached_property
    def mended(self) -> list[CorrectedDates]:
        return list(corrected_date_orders(self._as_written))

    @cached_property
    def columns(self) -> dict[str, Column]:
        """The file's own, with their dates in one order."""
        changed = {x: Column(x, cells) for each in self.mended for x, cells in each.cells.items()}
        return self._as_written | changed

    @cached_property
    def dates(self) -> DateRoles:
        return DateRoles.of(self.columns.values())

    @cached_property
    def proposed_units(self) -> dict[str, str]:
        return unit_columns(self.columns)

    def proposed_codes(self, name: str) -> tuple[str, ...]:
        return self.kept(("codes", name), partial(proposed_codes, self.columns[name]))


class Columns:
    """A table's columns under a preparation: without codes, in their units, and with new ones."""

    def __init__(self, table: PersonTable, preparation: Preparation) -> None:
        self.table, self.preparation = table, preparation
        self.names = list(dict.fromkeys([*table.columns, *preparation.new_columns]))
        self.units = {
            x: y for x, y in (table.proposed_units | dict(preparation.units)).items() if y
        }

    def codes(self, name: str) -> tuple[str, ...]:
        """The values that mean unknown."""
        if name in self.preparation.missing_codes or name not in self.table.columns:
            return self.preparation.missing_codes.get(name, ())
        return self.table.proposed_codes(name)

    def __getitem__(self, name: str) -> Column:
        return self._column(name, list(self.preparation.new_columns))

    def _column(self, name: str, new: list[str]) -> Column:
        """A new column can use only those of `new` that come before it."""
        table, day_first = self.table, self.preparation.day_first
        if name in table.columns:
            column = self.without_codes(name)
            return self.in_years(name)[0] if name in self.units else column
        if name not in new:
            known = listing(map(quoted, self.names), most=30)
            raise InputError(f"This file has no column {quoted(name)}. Its columns are {known}.")
        recipe = self.preparation.new_columns[name]
        sources = tuple(self._column(each, new[: new.index(name)]) for each in recipe.sources)
        return table.kept(
            (name, repr(recipe), sources), lambda: Column(name, made(recipe, sources), day_first)
        )

    def without_codes(self, name: str) -> Column:
        written, codes, day_first = (
            self.table.columns[name],
            self.codes(name),
            self.preparation.day_first,
        )
        if not codes and day_first is None:
            return written

        def work_out() -> Column:
            cells = without_codes(written.cells, codes) if codes else written.cells
            return Column(name, cells, day_first)

        return self.table.kept((name, codes, day_first), work_out)

    def in_years(self, name: str) -> tuple[Column, Mask]:
        """With the rows whose unit is not known."""
        if (unit := self.units[name]) not in self.table.columns:
            raise InputError(
                f"This file has no column {quoted(unit)}, for the units of {quoted(name)}."
            )
        ages, units = self.without_codes(name), self.table.columns[unit]

        def work_out() -> tuple[Column, Mask]:
            cells, unknown = converted(ages, units)
            return Column(name, cells), unknown

        return self.table.kept((ages, units), work_out)

    def is_coded(self, name: str) -> Mask:
        """The rows that hold one of a column's codes."""
        written, column = self.table.columns[name], self.without_codes(name)
        return self.table.kept(
            ("coded", column), lambda: ((column.cells == "") & (written.cells != "")).to_numpy(bool)
        )

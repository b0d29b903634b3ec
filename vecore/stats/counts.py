"""Two groups of a table as arrays: a row a stratum; the vaccinated group, then the reference."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress
from typing import Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask
from vecore.base.errors import InputError
from vecore.base.notes import Subject
from vecore.base.wording import group_name, listing, quoted, quoted_group
from vecore.tables.by_content import cached_by_content
from vecore.tables.checks import check_table, size_column
from vecore.tables.groups import choose_groups
from vecore.tables.periods import Blocks
from vecore.tables.schema import GROUP_HEADING, OVERALL, WHOLE_TABLE

CellKey = tuple[str, str]  # (stratum, group)
_ARRAYS = ("size", "cases", "tested", "positive")


@dataclass(frozen=True, eq=False)
class Counts:
    strata: tuple[str, ...]
    groups: tuple[str, str]
    size: Array  # People, time at risk, or cases and controls together.
    cases: Array
    tested: Array
    positive: Array
    stratified: bool
    rates: bool  # `size` is time at risk.
    poisson: bool  # Cases are events: rates, or repeat visits that outnumber the people.
    periods: Blocks | None = None  # What the arrays are the sums of, if there are several periods.
    heading: str | None = None  # Of the group column in the user's file.

    @property
    def names(self) -> tuple[str, str]:
        """The groups as a sentence names them."""
        return group_name(self.groups[0], self.heading), group_name(self.groups[1], self.heading)

    @property
    def outnumbered(self) -> Mask:
        """Cells that have more cases than people, in any period."""
        if self.periods is None:
            return self.cases > self.size
        found = np.zeros(self.size.shape, bool)
        block, side = np.nonzero(self.periods.cases > self.periods.size)
        found[self.periods.stratum[block], side] = True
        return found

    @property
    def comparable(self) -> Mask:
        """Strata that have someone in both groups."""
        return np.asarray((self.size > 0).all(axis=-1))

    @property
    def untested(self) -> Mask:
        """Cells that have cases but no tests."""
        return np.asarray((self.cases > 0) & (self.tested == 0))

    @property
    def correctable(self) -> Mask:
        """Strata in which both groups' risks of true disease can be estimated."""
        return np.asarray(self.comparable & ~self.untested.any(axis=-1))

    def take(self, rows: Index | Mask | list[int]) -> Self:
        positions = np.arange(len(self.strata))[rows]
        return replace(
            self,
            strata=tuple(self.strata[position] for position in positions),
            periods=None,
            **{name: getattr(self, name)[positions] for name in _ARRAYS},
        )

    def collapsed(self) -> Self:
        """All comparable strata added into one."""
        totals = {
            name: getattr(self, name)[self.comparable].sum(0, keepdims=True) for name in _ARRAYS
        }
        return replace(self, strata=("the pooled table",), periods=None, **totals)

    def name_strata(self, chosen: Mask) -> str:
        if not self.stratified:
            return "the table"
        return listing(self.strata[row] for row in np.flatnonzero(chosen))

    def name_cells(self, chosen: Mask) -> str:
        return listing(self.name_cell(row, side) for row, side in np.argwhere(chosen))

    def name_cell(self, row: int, side: int) -> str:
        if not self.stratified:
            return f"the {quoted_group(self.names[side])} group"
        return f"{self.strata[row]} ({self.names[side]})"

    def subject(self, topic: str, chosen: Mask) -> Subject:
        """The subject of a note on the chosen strata, or the chosen cells."""
        both = np.broadcast_to(chosen.reshape(len(chosen), -1), self.size.shape)
        cells = tuple(compress(self.cell_keys(), both.flat))
        return Subject(topic, tuple(dict(cells)), cells)

    def cell_keys(self) -> Iterator[CellKey]:
        """Each cell's (stratum, group), in the order of a flattened array."""
        return ((stratum, group) for stratum in self.strata for group in self.groups)


def strata_of(table: pd.DataFrame, with_overall: bool) -> tuple[tuple[str, ...], bool]:
    """The strata in the table's order, and whether they are to be shown beside Overall."""
    if "stratum" not in table:
        return (WHOLE_TABLE,), False
    strata = tuple(table["stratum"].unique())
    is_total = with_overall and OVERALL in strata
    if is_total and len(strata) > 1:
        raise InputError(
            f"A stratum is called {quoted(OVERALL)}, and a total would count people twice. "
            "Remove its rows or, if the subgroups overlap, leave out the overall estimate "
            "(overall=None)."
        )
    return strata, not is_total


@cached_by_content
def compare(
    table: pd.DataFrame, kind: str, group: object, reference: object, *, with_overall: bool = True
) -> Counts:
    """Check a table, and take the two groups to compare out of it."""
    counts = compare_checked(check_table(table, kind), group, reference, with_overall)
    for name in _ARRAYS:
        getattr(counts, name).flags.writeable = False
    return counts


def compare_checked(
    table: pd.DataFrame, group: object, reference: object, with_overall: bool
) -> Counts:
    table = table.copy(deep=False)
    groups = choose_groups(list(table["group"].unique()), group, reference)
    strata, stratified = strata_of(table, with_overall)
    table["stratum"] = table.get("stratum", WHOLE_TABLE)
    rates = "person_time" in table
    periods = "period" in table and table["period"].nunique() > 1
    # Tests add up over periods only beside time at risk, so such a table is for `over_time_ve`.
    if periods and not rates and "tested" in table:
        raise InputError(
            "The table has tests and counts people in several periods, and adding them would "
            "count people twice. Keep one period, make the period part of the stratum, or give "
            '"person_time". If these are the people at risk in each period, use the Over time '
            "page (over_time_ve), or leave out the tests to compare all cases within periods."
        )
    blocks = Blocks.of(table, "period", strata, groups) if periods else None
    size = size_column(table)
    table["size"] = table[size] if size else table["cases"] + table["controls"]
    table = table[table["group"].isin(groups)]
    cell = pd.Index(strata).get_indexer(pd.Index(table["stratum"])) * 2 + (
        table["group"] == groups[1]
    )

    def summed(name: str) -> Array:
        values = table[name].to_numpy(float) if name in table else np.zeros(len(table))
        return np.bincount(cell, values, 2 * len(strata)).reshape(-1, 2).astype(float)

    sizes, cases = summed("size"), summed("cases")
    return Counts(
        strata,
        groups,
        sizes,
        cases,
        summed("tested"),
        summed("positive"),
        stratified=stratified,
        rates=rates,
        poisson=rates or bool((table["cases"] > table["size"]).any()),
        periods=blocks,
        heading=table.attrs.get(GROUP_HEADING),
    )

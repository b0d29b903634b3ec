"""A counts table as arrays that end in the axes (stratum, group, period)."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index
from vecore.base.wording import group_name
from vecore.stats.counts import Counts, strata_of
from vecore.tables.checks import check_cells, check_table, size_column
from vecore.tables.periods import period_order
from vecore.tables.schema import GROUP_HEADING


class Tallies(NamedTuple):
    """What was observed, or what one resample or many observe in its place."""

    size: Array  # Time at risk, or people.
    cases: Array
    tested: Array
    positive: Array
    external_tested: Array
    external_positive: Array
    removed: Array  # True cases whose time at risk has been cut short already.


@dataclass(frozen=True, eq=False)
class Season:
    table: pd.DataFrame
    strata: tuple[str, ...]
    groups: tuple[str, ...]
    periods: tuple[str, ...]
    stratified: bool
    observed: Tallies

    @classmethod
    def of(cls, table: pd.DataFrame, with_overall: bool = True) -> Self:
        table = check_table(table, "counts")
        strata, stratified = strata_of(table, with_overall)
        groups = tuple(table["group"].unique())
        periods = period_order(table) if "period" in table else ("",)
        shape = len(strata), len(groups), len(periods)
        check_cells(*shape)

        def places(name: str, labels: tuple[str, ...]) -> Index:
            found = pd.Index(labels).get_indexer(pd.Index(table[name])) if name in table else 0
            return np.asarray(found, dtype=np.intp)

        at = places("stratum", strata), places("group", groups), places("period", periods)

        def spread(name: str | None) -> Array:
            values = np.zeros(shape)
            values[at] = table.get(name, 0)
            return values

        counted = [spread(name) for name in (size_column(table), *Tallies._fields[1:-1])]
        removed = spread("positive" if "person_time" in table else None)
        return cls(table, strata, groups, periods, stratified, Tallies._make([*counted, removed]))

    @property
    def heading(self) -> str | None:
        return self.table.attrs.get(GROUP_HEADING)

    @property
    def names(self) -> tuple[str, ...]:
        """The groups as a sentence names them."""
        return tuple(group_name(group, self.heading) for group in self.groups)

    @property
    def rates(self) -> bool:
        return "person_time" in self.table

    @property
    def poisson(self) -> bool:
        return self.rates or bool((self.observed.cases > self.observed.size).any())

    def counts_time(self, period_length: float | None) -> bool:
        """People at risk in several periods, or in one of a known length, are time at risk too."""
        return self.poisson or len(self.periods) > 1 or bool(period_length)

    def pair(self, group: int, reference: int) -> Counts:
        """Two groups over the whole season, with their internal tests."""
        size, cases, tested, positive = (
            values[:, [group, reference]].sum(axis=-1) for values in self.observed[:4]
        )
        return Counts(
            self.strata,
            (self.groups[group], self.groups[reference]),
            size,
            cases,
            tested,
            positive,
            stratified=self.stratified,
            rates=self.rates,
            poisson=self.poisson,
            heading=self.heading,
        )

"""A counts table as arrays that end in the axes (stratum, group, period)."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index
from vecore.stats.counts import Counts, strata_of
from vecore.tables.checks import check_cells, check_table, size_column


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
    def rates(self) -> bool:
        return "person_time" in self.table

    @property
    def poisson(self) -> bool:
        return self.rates or bool((self.observed.cases > self.observed.size).any())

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
        )


def period_order(table: pd.DataFrame) -> tuple[str, ...]:
    """Numbered or dated periods in their own order, and any others in the table's."""
    cell = table.groupby([name for name in ("stratum", "group") if name in table])["period"]
    fullest_first = np.argsort(-cell.transform("size").to_numpy(), kind="stable")
    given = list(table["period"].iloc[fullest_first].unique())
    if len({re.sub(r"\d+", "#", label) for label in given}) > 1:
        return tuple(given)
    numbers = {label: [int(x) for x in re.findall(r"\d{1,18}", label)] for label in given}
    if len(numbers[given[0]]) > 1:  # Only dates that begin with the year can be sorted.
        year_first = all(re.match(r"\D*\d{4}", label) for label in given)
        return tuple(sorted(given, key=numbers.__getitem__) if year_first else given)
    # Weeks 51, 52, 1, 2 cross the new year. Weeks 10, 11, 8, 9 were sorted as text.
    falls = [numbers[b][0] for a, b in pairwise(given) if numbers[a] > numbers[b]]
    if len(falls) == 1 and len(given) > 2:
        gap = numbers[given[0]][0] - numbers[given[-1]][0]
        if gap > 1 or (gap == 1 and falls[0] <= 1):
            return tuple(given)
    return tuple(sorted(given, key=numbers.__getitem__))

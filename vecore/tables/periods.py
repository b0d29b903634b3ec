"""A table's periods: their order, and what adding them up does to a ratio."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask, divide
from vecore.base.notes import Caution, Subject
from vecore.base.wording import group_name, percent, plural
from vecore.tables.checks import size_column
from vecore.tables.groups import plain_reference
from vecore.tables.schema import GROUP_HEADING, OVERALL, WHOLE_TABLE

_MOST_NAMED = 4


class Blocks(NamedTuple):
    """Two groups side by side, with a row for each period, or matched set, of each stratum."""

    labels: tuple[str, ...]  # Of the periods or the sets.
    label: Index
    stratum: Index
    size: Array  # People, time at risk, or cases and controls together.
    cases: Array
    tested: Array
    positive: Array

    @classmethod
    def of(
        cls, table: pd.DataFrame, column: str, strata: Sequence[str], groups: tuple[str, str]
    ) -> Self:
        side = _places(table["group"], groups)
        used = side >= 0
        label, labels = pd.factorize(table[column])
        stratum = _places(table["stratum"], strata) if "stratum" in table else 0
        block, keys = pd.factorize((stratum * len(labels) + label)[used])

        def summed(name: str) -> Array:
            if name not in table:
                return np.zeros((len(keys), 2))
            values = table[name].to_numpy(float)[used]
            return totals(values, 2 * block + side[used], 2 * len(keys)).reshape(-1, 2)

        cases, size = summed("cases"), size_column(table)
        return cls(
            tuple(map(str, labels.tolist())),
            keys % len(labels),
            keys // len(labels),
            summed(size) if size else cases + summed("controls"),
            cases,
            summed("tested"),
            summed("positive"),
        )

    @property
    def comparable(self) -> Mask:
        """Blocks that have someone in both groups."""
        return np.asarray((self.size[:, 0] > 0) & (self.size[:, 1] > 0))

    def take(self, chosen: Mask) -> Self:
        return self._replace(**{name: getattr(self, name)[chosen] for name in self._fields[1:]})


def _places(column: "pd.Series[str]", labels: Sequence[str]) -> Index:
    codes, found = pd.factorize(column)
    return np.asarray(pd.Index(labels).get_indexer(found.astype(str))[codes], dtype=np.intp)


def totals(values: Array, row: Index, rows: int) -> Array:
    """The sum of the values that belong to each row. A second axis, of groups, is kept."""
    if values.ndim == 2:
        return np.column_stack([totals(each, row, rows) for each in values.T])
    return np.bincount(row, values, rows).astype(float)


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


def summing_cautions(table: pd.DataFrame, remedy: str) -> Iterator[Caution]:
    """A caution for each group whose ratio moves, in any row, when the periods are added up.

    `table` is a counts or case-control table. Groups are compared with the plain reference, or
    with the first group if none is plain. `remedy` is the caution's last sentence.
    """
    if "period" not in table or table["period"].nunique() < 2:
        return
    groups = list(map(str, table["group"].unique()))
    strata = list(map(str, table["stratum"].unique())) if "stratum" in table else [WHOLE_TABLE]
    reference, odds = plain_reference(groups) or groups[0], size_column(table) is None
    for pair in ((group, reference) for group in groups if group != reference):
        names = (group_name(each, table.attrs.get(GROUP_HEADING)) for each in pair)
        blocks = Blocks.of(table, "period", strata, pair)
        rows = summed_and_within(blocks, strata, odds=odds, with_overall=OVERALL not in strata)
        yield from moved_cautions(*rows, f"VE for {' against '.join(names)}", remedy)


def summed_and_within(
    blocks: Blocks, strata: Sequence[str], *, odds: bool, with_overall: bool
) -> tuple[list[str], Array, Array]:
    """The rows, and their Mantel-Haenszel VE with the periods added up and kept apart."""
    rows = len(strata)
    added = (totals(values, blocks.stratum, rows) for values in (blocks.cases, blocks.size))
    summed = _terms(*added, odds=odds)
    within = totals(_terms(blocks.cases, blocks.size, odds=odds), blocks.stratum, rows)
    names = [OVERALL] if rows == 1 and with_overall else list(strata)
    if rows > 1 and with_overall:
        names.append(OVERALL)
        summed, within = (np.vstack([each, each.sum(axis=0)]) for each in (summed, within))
    return names, 1 - divide(*summed.T), 1 - divide(*within.T)


def _terms(cases: Array, size: Array, *, odds: bool) -> Array:
    """What each block adds to the top and the bottom of the Mantel-Haenszel ratio."""
    other = (size - cases if odds else size)[:, ::-1]
    return np.nan_to_num(divide(cases * other, size.sum(axis=-1, keepdims=True)))


def moves(before: Array, after: Array) -> Mask:
    """Where VE changes by over a tenth in the ratio and by over two points, or ceases to exist."""
    with np.errstate(divide="ignore", invalid="ignore"):
        far = np.abs(np.log(divide(1 - before, 1 - after))) > np.log(1.1)
        far &= np.abs(before - after) > 0.02
    return np.asarray(far | (np.isnan(after) & ~np.isnan(before)))


def moved_figures(
    rows: Sequence[str], before: Array, after: Array, how: tuple[str, str], moved: Mask
) -> str:
    """The moved rows with both figures: Overall, and the strata that move furthest."""
    places = np.flatnonzero(moved)
    with np.errstate(divide="ignore", invalid="ignore"):
        distance = np.abs(np.log(divide(1 - before, 1 - after)))[places]
    distance[np.isnan(distance) | (np.array(rows)[places] == OVERALL)] = np.inf
    named = np.sort(places[np.argsort(distance, kind="stable")[-_MOST_NAMED:]])
    parts = [
        f"{rows[at]} has {percent(before[at])} {how[0]}, but {percent(after[at])} {how[1]}"
        for at in named
    ]
    more = len(places) - len(named)
    return "; ".join(parts) + (f"; and so on in {plural(more, 'more row')}" if more > 0 else "")


def moved_cautions(
    rows: Sequence[str], summed: Array, within: Array, what: str, remedy: str
) -> Iterator[Caution]:
    """A caution if any row's VE with the periods added up is far from that within them."""
    if (moved := moves(summed, within)).any():
        figures = moved_figures(rows, summed, within, ("added up", "within periods"), moved)
        yield Caution(
            f"Adding up the periods moves {what}: {figures}. {remedy}".strip(),
            Subject("summing moves", tuple(np.array(rows)[moved].tolist()), (what,)),
        )

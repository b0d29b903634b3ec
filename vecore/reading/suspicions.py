"""Signs that a table which passes every check was still not meant as it was read."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask
from vecore.base.notes import Caution
from vecore.base.wording import listing, quoted
from vecore.reading.totals import counts_of
from vecore.tables.schema import OVERALL


def suspicions(table: pd.DataFrame) -> Iterator[str]:
    if 0 < table["cases"].max() < 1:
        yield Caution(
            'Every value of "cases" is below 1, as risks or percentages would be. The intervals '
            "need the counts themselves."
        )
    if "stratum" not in table:
        return
    codes, strata = pd.factorize(table["stratum"])
    group_codes, groups = pd.factorize(table["group"])
    if len(groups) > 2:  # A misspelt label then passes for a group that some strata lack.
        cells = pd.unique(codes * len(groups) + group_codes)
        partial = groups[np.bincount(cells % len(groups)) < len(strata)]
        if len(partial):
            yield Caution(
                f"Some strata have no row for {listing(map(quoted, partial), 'or')}, and do not "
                "count for that group. If two labels mean one group, spell them alike."
            )
    if OVERALL not in strata:
        sums = [np.bincount(codes, column) for _, column in counts_of(table).iloc[:, :2].items()]
        yield from counted_twice(list(strata), np.column_stack(sums))


def counted_twice(strata: list[str], sums: Array) -> Iterator[str]:
    """`sums` has a row for each stratum, with two of its counts."""
    if len(strata) < 3:
        return
    whole = sums.sum(axis=0)
    for row in np.flatnonzero(_equal(2 * sums, whole))[:1]:
        yield Caution(
            f"The stratum {quoted(strata[row])} equals the sum of all the others. If it is a "
            "total, leave it out, or people are counted twice."
        )
        return
    running = sums.cumsum(axis=0)
    for blocks in range(2, min(len(strata) // 2, 8) + 1):
        ends = [np.flatnonzero(_equal(blocks * running, n * whole)) for n in range(1, blocks)]
        if all(map(len, ends)) and (sums != sums[0]).any():
            yield Caution(
                f"The strata up to {quoted(strata[ends[0][0]])} add up to the same as those after. "
                "If they are the same people split in other ways, such as by age and by sex, set "
                "the overall method to none, or people are counted twice."
            )
            return


def _equal(rows: Array, whole: Array) -> Mask:
    return np.asarray((abs(rows - whole) <= 1e-9 * abs(whole)).all(axis=1))

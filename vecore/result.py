"""What an estimator returns."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from vecore.counts import Counts
from vecore.ratios import Estimate
from vecore.tables.schema import OVERALL


class Caution(str):
    """A note that should change how the result is read. Pages give it more weight."""


@dataclass(frozen=True, eq=False)
class Result:
    """VE of `group` against `reference`.

    `table` has the columns stratum, ve, lower and upper, as fractions: a row a stratum, then
    "Overall". `notes` has a sentence for each correction made or assumption strained, and
    explains every value that is not finite.
    """

    table: pd.DataFrame
    notes: list[str]
    group: str
    reference: str
    level: float


def result_table(counts: Counts, rows: Estimate, overall: Estimate | None) -> pd.DataFrame:
    """A row a stratum, then Overall. A table without strata has Overall alone."""
    names, values = list(counts.strata), np.column_stack(rows)
    if overall is not None and counts.stratified:
        names, values = [*names, OVERALL], np.vstack([values, np.column_stack(overall)])
    elif overall is not None:
        names = [OVERALL]
    return pd.DataFrame({"stratum": names} | dict(zip(Estimate._fields, values.T, strict=True)))


def cautions_first(notes: Iterable[str]) -> list[str]:
    return sorted(dict.fromkeys(notes), key=lambda note: not isinstance(note, Caution))

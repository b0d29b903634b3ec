"""All that is shown of an analysis of people, without their rows, so that a file can hold it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
import pandas as pd

from vecore.base.errors import expect
from vecore.base.limits import Between
from vecore.base.notes import Caution, Note
from vecore.people.selection import Exclusion
from vecore.stats.ratios import ESTIMATE_COLUMNS

_LOWEST = -1e12  # JSON has no infinity, and no NaN, which is None here.
# The columns that a table of each name begins with: its labels, and then its numbers.
_NEEDED = {
    "steps": (
        ["group", "stratum"],
        ESTIMATE_COLUMNS,
    ),  # Group by group within each. The last is adjusted.
    "subgroups": (["group", "stratum"], ESTIMATE_COLUMNS),
    "sizes": (["stratum"], ["people", "cases"]),
    "bands": (["group", "days"], ["people", "cases", *ESTIMATE_COLUMNS]),
    "curve": (["group"], ["days", *ESTIMATE_COLUMNS]),
    "tipping": (["group"], ["ve", "lower"]),
    # With it, "subgroups" holds the sites of two stages, and its limits are the prediction's.
    "heterogeneity": (["group"], [*ESTIMATE_COLUMNS, "tau2", "i2", "sites"]),
    "complete cases": (["group", "stratum"], [*ESTIMATE_COLUMNS, "people"]),
    "alternatives": (["group", "stratum", "problem"], [*ESTIMATE_COLUMNS, "people"]),
    "calendar": (["site", "week"], ["people", "observed", "fitted"]),
    # Of a followed cohort.
    "rates": (["group"], ["people", "cases", "days_at_risk"]),
    "periods": (["group", "period"], ["people", "cases", *ESTIMATE_COLUMNS, "days_at_risk"]),
    "doses": (["group", "against"], ESTIMATE_COLUMNS),
    "just after": (["days"], ["people", "cases", *ESTIMATE_COLUMNS, "days_at_risk"]),
    "incidence": (["group", "day"], ["at_risk", "incidence"]),
    "roll-out": (["group", "day"], ["cases", "share"]),
}


def plain_number(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return None if np.isnan(value) or value == np.inf else max(float(value), _LOWEST)


class SavedTable(NamedTuple):
    columns: tuple[str, ...]
    rows: tuple[tuple[str | int | float | None, ...], ...]

    @classmethod
    def of(cls, frame: pd.DataFrame) -> Self:
        cells = frame.astype(object).to_numpy().tolist()
        return cls(tuple(frame.columns), tuple(tuple(map(plain_number, row)) for row in cells))


class Remark(NamedTuple):
    text: str
    is_caution: bool


@dataclass(frozen=True)
class SavedResult:
    study: str
    measure: str  # Of the ratio, such as "odds".
    level: Annotated[float, Between(0.5, 0.999)]
    reference: str
    terms: Mapping[str, str]  # Each with its kind.
    by: str | None
    people: Annotated[int, Between(1, 10**9)]  # Who were analysed.
    left_out: tuple[Exclusion, ...]
    tables: Mapping[str, SavedTable]
    p_values: Mapping[str, Annotated[float | None, Between(0, 1)]]
    notes: tuple[Remark, ...]
    methods: str
    # Where a new β needs a new fit, the threshold of the table "tipping". Otherwise the figures are
    # at β = 1, and β only scales them.
    threshold: Annotated[float | None, Between(-1, 0.99)] = None

    def table(self, name: str) -> pd.DataFrame:
        labels, numbers = _NEEDED.get(name, ([], []))
        columns, rows = self.tables.get(name, ([*labels, *numbers], ()))
        frame = pd.DataFrame(list(rows), columns=list(columns))
        return frame.astype({each: float for each in ESTIMATE_COLUMNS if each in frame})

    @property
    def is_refitted(self) -> bool:
        return self.threshold is not None

    @property
    def is_two_stage(self) -> bool:
        return "heterogeneity" in self.tables

    @property
    def groups(self) -> list[str]:
        return list(dict.fromkeys(str(row[0]) for row in self.tables["steps"].rows))

    @property
    def remarks(self) -> list[str]:
        return [(Caution if is_caution else Note)(text) for text, is_caution in self.notes]

    def check(self) -> None:
        place = "choices.adjusted.result.tables"
        for name, (columns, rows) in self.tables.items():
            labels, numbers = _NEEDED.get(name, ([], []))
            is_whole = {*map(len, rows)} == {len(set(columns))} == {len(columns)}
            expect(is_whole and [*columns[: len(labels + numbers)]] == labels + numbers, place)
            for column, cells in zip(columns, zip(*rows, strict=True), strict=True):
                if column in (*labels, *numbers):
                    expect(all(isinstance(x, str) == (column in labels) for x in cells), place)
                if column in ESTIMATE_COLUMNS and column in numbers and name != "tipping":
                    expect(all(x is None or x <= 1 for x in cells), place)
        expect({"steps", "characteristics"} <= set(self.tables), place)
        if "rates" in self.tables:
            expect({"incidence", "roll-out", "bands"} <= set(self.tables), place)
            expect("days_at_risk" in self.tables["bands"].columns, place)
        order = self.groups * (len(self.terms) + 1)
        expect([row[0] for row in self.tables["steps"].rows] == order, place)
        expect(("subgroups" in self.tables) == (self.by is not None), place)
        expect(
            not self.is_refitted or self.table("tipping")["group"].tolist() == self.groups, place
        )

"""All that is shown of a fitted list, without its rows, so that a saved file can hold it."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from vecore.base.errors import expect
from vecore.base.limits import Between, OneOf
from vecore.stats.adjusted.specification import ADJUSTABLE_DESIGNS, Specification
from vecore.tables.person_rows import Exclusion

_LOWEST = -1e12  # JSON has no infinity, and no NaN, which is None here.
VE = Annotated[float | None, Between(_LOWEST, 1)]
Chance = Annotated[float | None, Between(0, 1)]


class Row(NamedTuple):
    group: str
    stratum: str
    ve: VE
    lower: VE
    upper: VE


class Band(NamedTuple):
    group: str
    days: str
    people: int
    cases: int
    ve: VE
    lower: VE
    upper: VE


class Point(NamedTuple):
    group: str
    days: float
    ve: VE
    lower: VE
    upper: VE


class Tipping(NamedTuple):
    """The β of a group at which its VE, and its lower limit, meet the threshold."""

    group: str
    ve: float | None
    lower: float | None


class Size(NamedTuple):
    stratum: str
    people: int
    cases: int


class Remark(NamedTuple):
    text: str
    is_caution: bool


class Refit(NamedTuple):
    """Where only some of the ill were tested, the figures hold for one β and one threshold."""

    threshold: Annotated[float, Between(-1, 0.99)]
    tipping: tuple[Tipping, ...]


@dataclass(frozen=True)
class Findings:
    model: Specification
    design: Annotated[str, OneOf(ADJUSTABLE_DESIGNS)]
    study: str
    level: Annotated[float, Between(0.5, 0.999)]
    reference: str
    terms: tuple[str, ...]
    steps: tuple[Row, ...]  # Group by group within each step. The last step is the adjusted VE.
    subgroups: tuple[Row, ...]
    sizes: tuple[Size, ...]  # Of each subgroup, and of Overall.
    interaction_p: Chance
    bands: tuple[Band, ...]
    curve: tuple[Point, ...]
    waning_p: Chance
    people: Annotated[int, Between(1, 10**9)]  # Who were analysed.
    left_out: tuple[Exclusion, ...]
    characteristics: tuple[tuple[str, ...], ...]  # The first row holds the headings.
    notes: tuple[Remark, ...]
    methods: str
    refit: Refit | None  # Without it, the figures are at β = 1, and β only scales them.

    @property
    def groups(self) -> list[str]:
        return list(dict.fromkeys(each.group for each in self.steps))


Kind = TypeVar("Kind", Row, Band, Point, Tipping)


def plain_number(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    return None if np.isnan(value) or value == np.inf else max(float(value), _LOWEST)


def as_rows(kind: type[Kind], frame: pd.DataFrame) -> tuple[Kind, ...]:
    cells = frame[list(kind._fields)].astype(object).to_numpy().tolist()
    return tuple(kind(*map(plain_number, row)) for row in cells)


def as_frame(kind: type[Kind], rows: tuple[Kind, ...]) -> pd.DataFrame:
    frame = pd.DataFrame(rows, columns=list(kind._fields))
    return frame.astype({x: float for x in ("ve", "lower", "upper") if x in frame})


def check_findings(findings: Findings) -> None:
    place, groups = "adjusted.findings", findings.groups
    order = groups * (len(findings.terms) + 1)
    expect(groups and [each.group for each in findings.steps] == order, f"{place}.steps")
    table = findings.characteristics
    expect(table and {len(row) for row in table} == {len(set(table[0]))}, place)
    expect(bool(findings.subgroups) == (findings.model.by is not None), f"{place}.subgroups")
    expect(not findings.refit or [x.group for x in findings.refit.tipping] == groups, place)

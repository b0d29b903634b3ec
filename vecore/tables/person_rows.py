"""The rows of a list of people, which are personal records."""

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from vecore.tables.schema import COHORT, MATCHED

OUR_COLUMNS = "group", "case", "ill", "result", "set"


class Exclusion(NamedTuple):
    reason: str
    people: int


@dataclass(frozen=True, eq=False)
class PersonRows:
    records: pd.DataFrame  # As `adjusted_ve` takes them, indexed by the file's row numbers.
    design: str
    left_out: tuple[Exclusion, ...] = ()  # In reading the file.

    @property
    def covariates(self) -> list[str]:
        return [each for each in self.records.columns if each not in OUR_COLUMNS]


def needed_columns(design: str) -> list[str]:
    return ["group", *{COHORT: ["ill"], MATCHED: ["case", "set"]}.get(design, ["case"])]

"""Four numbers as a table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from vecore.base.errors import InputError
from vecore.reading.counts.recipe import KINDS, Recipe
from vecore.reading.dataset import Dataset
from vecore.tables.checks import check_table
from vecore.tables.schema import CASE_CONTROL, COHORT, TEST_NEGATIVE

NAME = "Typed in"
GROUPS = "vaccinated", "unvaccinated"
# For each design, our two columns and what a user calls them.
COLUMNS = {
    COHORT: {"cases": "fell ill", "people": "people in all"},
    TEST_NEGATIVE: {"cases": "tested positive", "controls": "tested negative"},
    CASE_CONTROL: {"cases": "cases", "controls": "controls"},
}


@dataclass(frozen=True)
class TypedCounts:
    design: str = COHORT
    numbers: Mapping[tuple[str, str], int | None] = field(default_factory=dict)  # (Group, column).
    remark: str = ""

    @classmethod
    def of(cls, data: Dataset) -> Self | None:
        """None unless the table was typed in."""
        if data.name != NAME or not data.recipe or data.recipe.design not in COLUMNS:
            return None
        design, rows = data.recipe.design, data.table.to_dict("records")
        return cls(design, {(x["group"], y): int(x[y]) for x in rows for y in COLUMNS[design]})

    def as_design(self, design: str) -> Self:
        """A cohort's people include its cases, and controls do not. The same people stay."""
        if (design == COHORT) == (self.design == COHORT):
            return type(self)(design, self.numbers)
        old, new, sign = (
            ("controls", "people", 1) if design == COHORT else ("people", "controls", -1)
        )
        numbers = {cell: x for cell, x in self.numbers.items() if cell[1] != new}
        for group in GROUPS:
            cases, others = numbers.get((group, "cases")), numbers.get((group, old))
            if cases is not None and others is not None and others + sign * cases >= 0:
                numbers[group, new] = others + sign * cases
        how = "the cases plus the others" if design == COHORT else "the totals less the cases"
        is_changed = any((group, new) in numbers for group in GROUPS)
        remark = f"The second numbers are now {how}. Check them." if is_changed else ""
        return type(self)(design, numbers, remark)

    def dataset(self) -> Dataset:
        design, kind = self.design, KINDS[self.design]
        rows = [[self.numbers.get((group, x)) for x in COLUMNS[design]] for group in GROUPS]
        if any(None in row for row in rows):
            raise InputError("Fill in all four numbers. Write 0 where there were none.")
        table = pd.DataFrame(rows, columns=list(COLUMNS[design])).assign(group=GROUPS)
        if design == COHORT and (swapped := table[table["cases"] > table["people"]]).size:
            raise InputError(
                f"More of the {swapped['group'].iloc[0]} fell ill than there are people in all. "
                "Check whether the two numbers are swapped."
            )
        return Dataset(NAME, kind, check_table(table, kind), recipe=Recipe(kind, design=design))

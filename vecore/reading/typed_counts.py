"""Four numbers as a table."""

from collections.abc import Sequence

import pandas as pd

from vecore.base.errors import InputError
from vecore.reading.dataset import Dataset
from vecore.reading.recipe import KINDS, Recipe
from vecore.tables.checks import check_table
from vecore.tables.schema import CASE_CONTROL, COHORT, TEST_NEGATIVE

GROUPS = "vaccinated", "unvaccinated"
# For each design, our two columns and what a user calls them.
COLUMNS = {
    COHORT: {"cases": "fell ill", "people": "people in all"},
    TEST_NEGATIVE: {"cases": "tested positive", "controls": "tested negative"},
    CASE_CONTROL: {"cases": "cases", "controls": "controls"},
}


def typed_counts(design: str, rows: Sequence[Sequence[int | None]]) -> Dataset:
    if any(None in row for row in rows):
        raise InputError("Fill in all four numbers. Write 0 where there were none.")
    table = pd.DataFrame(rows, columns=list(COLUMNS[design])).assign(group=GROUPS)
    if design == COHORT and (swapped := table[table["cases"] > table["people"]]).size:
        raise InputError(
            f"More of the {swapped['group'].iloc[0]} fell ill than there are people in all. Check "
            "whether the two numbers are swapped."
        )
    kind = KINDS[design]
    return Dataset("Typed in", kind, check_table(table, kind), recipe=Recipe(kind, design=design))

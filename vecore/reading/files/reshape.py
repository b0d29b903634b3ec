"""Tables as papers print them, rewritten under ordinary headings."""

import pandas as pd

from vecore.reading.files.fraction_columns import split_fractions
from vecore.reading.files.outcome_rows import turn_outcome_rows


def reshaped(body: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The table and what was done to it. Any other table is told from its first rows, and kept."""
    notes: list[str] = []
    body = split_fractions(body, notes)
    return turn_outcome_rows(body, notes), notes

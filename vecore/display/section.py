"""One analysis in a report."""

from dataclasses import dataclass, field

import pandas as pd

from vecore.display.figure import Figure
from vecore.reading.dataset import Dataset


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    headline: str
    notes: list[str] = field(default_factory=list)
    data: Dataset | None = None
    figures: list[Figure] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # As text, by their captions.
    numbers: dict[str, pd.DataFrame] = field(default_factory=dict)  # For the workbook, by sheet.
    methods: str = ""
    code: str = ""

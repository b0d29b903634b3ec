"""What the user has chosen for the screening method."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from vecore.base.errors import InputError
from vecore.stats.screening.regression import FACTOR
from vecore.stats.screening.screening_ve import ScreeningResult, screening_ve

AUTO, NONE, GIVEN, LARGER = "auto", "none", "given", "larger"


@dataclass(frozen=True)
class ScreeningChoices:
    one_row: bool = False  # The calculator, and not the table.
    row: tuple[int, int, float] = (100, 40, 0.9)  # Cases, vaccinated cases and coverage.
    terms: Mapping[str, str] = field(default_factory=dict)
    scaling: str = AUTO
    given_scale: float = 1.5
    interval: str = "wald"
    overall_coverage: float | None = None
    coverage_error: float = -0.05
    survey_size: int | None = None

    def result(
        self, table: pd.DataFrame, level: float, *, surveyed: bool = False
    ) -> ScreeningResult:
        survey_size = self.survey_size if surveyed else None
        table = self.typed_row() if self.one_row else table
        return screening_ve(table, **self.arguments(), survey_size=survey_size, level=level)

    def typed_row(self) -> pd.DataFrame:
        if self.row[1] > self.row[0]:
            raise InputError(
                f"There are {self.row[1]:,} vaccinated cases but only {self.row[0]:,} cases. "
                "Correct one."
            )
        return pd.DataFrame([self.row], columns=["cases", "vaccinated_cases", "coverage"])

    def arguments(self) -> dict[str, Any]:
        """For `screening_ve`."""
        if self.one_row:
            return {}
        scales = {GIVEN: self.given_scale, LARGER: dict.fromkeys(self.terms, FACTOR)}
        return {
            "terms": self.terms,
            "scale": scales.get(self.scaling, self.scaling),
            "interval": self.interval,
            "overall_coverage": self.overall_coverage,
        }

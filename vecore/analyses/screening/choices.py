"""What the user has chosen for the screening method."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

import pandas as pd

from vecore.analyses.analysis import Analysis, Slot
from vecore.base.errors import InputError, expect
from vecore.base.limits import Between, OneOf
from vecore.stats.screening.regression import FACTOR, TREND
from vecore.tables.screening import covariates

SCREENING_SLOT = Slot("screening", ("screening",), ("leeds_measles", "uk_pertussis"))
AUTO, NONE, GIVEN, LARGER = SCALINGS = "auto", "none", "given", "larger"


@dataclass(frozen=True)
class ScreeningChoices:
    one_row: bool = False  # The calculator, and not the table.
    row: tuple[int, int, float] = (100, 40, 0.9)  # Cases, vaccinated cases and coverage.
    terms: Mapping[str, Annotated[str, OneOf((FACTOR, TREND))]] = field(default_factory=dict)
    scaling: Annotated[str, OneOf(SCALINGS)] = AUTO
    given_scale: Annotated[float, Between(0.1, 1000.0)] = 1.5
    interval: Annotated[str, OneOf(("wald", "profile"))] = "wald"
    overall_coverage: Annotated[float | None, Between(0.0001, 0.9999)] = None
    coverage_error: Annotated[float, Between(-1, 1)] = -0.05
    # With it, the error is the best guess of a prior whose 90% range reaches this far each way.
    coverage_doubt: Annotated[float | None, Between(0.001, 0.5)] = None
    survey_size: Annotated[int | None, Between(2, 10**9)] = None

    def typed_row(self) -> pd.DataFrame:
        if self.row[1] > self.row[0]:
            raise InputError(
                f"There are {self.row[1]:,} vaccinated cases but only {self.row[0]:,} cases. "
                "Correct one."
            )
        return pd.DataFrame([self.row], columns=["cases", "vaccinated_cases", "coverage"])

    def arguments(self) -> dict[str, Any]:
        """The keywords of `screening_ve`."""
        if self.one_row:
            return {}
        scales = {GIVEN: self.given_scale, LARGER: dict.fromkeys(self.terms, FACTOR)}
        return {
            "terms": self.terms,
            "scale": scales.get(self.scaling, self.scaling),
            "interval": self.interval,
            "overall_coverage": self.overall_coverage,
        }


def check_screening_choices(analysis: Analysis) -> None:
    choices = analysis.of(ScreeningChoices)
    cases, vaccinated, coverage = choices.row
    expect(0 < cases <= 1e9 and 0 <= vaccinated <= 1e9 and 0 < coverage < 1, "row")
    expect(set(choices.terms) <= set(covariates(analysis.table(SCREENING_SLOT).table)), "terms")

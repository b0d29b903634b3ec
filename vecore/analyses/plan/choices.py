"""What the user has chosen on the planning page."""

from dataclasses import dataclass
from typing import Annotated

from vecore.base.limits import Between, OneOf
from vecore.tables.schema import COHORT, COMMUNITY, TEST_NEGATIVE

WIDTH, POWER, BUDGET = "width", "power", "budget"
VALIDATION, SCREENING = "validation", "screening"
STUDIES = VALIDATION, TEST_NEGATIVE, COHORT, SCREENING, COMMUNITY  # The second is any case-control.


@dataclass(frozen=True)
class PlanChoices:
    study: Annotated[str, OneOf(STUDIES)] = VALIDATION
    # A validation study. The defaults are the hypothetical trial of Halloran and Longini (2001).
    from_table: bool = False
    attack: Annotated[float, Between(0.00001, 1)] = 0.1
    other: Annotated[float, Between(0.00001, 1)] = 0.05
    ve: Annotated[float, Between(-1, 0.999)] = 0.9
    vaccinated: Annotated[int, Between(1, 10**9)] = 1000
    unvaccinated: Annotated[int, Between(1, 10**9)] = 1000
    goal: Annotated[str, OneOf((WIDTH, POWER, BUDGET))] = WIDTH
    width: Annotated[float, Between(0.001, 2)] = 0.25
    power: Annotated[float, Between(0.5, 0.999)] = 0.8
    above: Annotated[float, Between(-1, 0.99)] = 0.5
    budget: Annotated[int, Between(1, 10**9)] = 27
    # A screening study.
    screening_ve: Annotated[float, Between(0, 0.999)] = 0.8
    half_width: Annotated[float, Between(0.001, 0.99)] = 0.1
    coverage: Annotated[float, Between(0.001, 0.999)] = 0.8
    screening_power: Annotated[float | None, Between(0.5, 0.999)] = None
    # A case-control or a cohort study. Its `width` and `power` are those above.
    for_power: bool = False
    expected_ve: Annotated[float, Between(0.01, 0.99)] = 0.5
    control_coverage: Annotated[float, Between(0.001, 0.999)] = 0.3
    controls: Annotated[float, Between(0.01, 1000)] = 2.0
    risk: Annotated[float, Between(0.000001, 0.99)] = 0.05  # Of the unvaccinated. Also for a trial.
    cluster_size: Annotated[int, Between(1, 10**6)] = 1
    correlation: Annotated[float, Between(0, 1)] = 0.05
    # A community trial.
    effect: Annotated[float, Between(0.01, 0.99)] = 0.25
    community_size: Annotated[int, Between(1, 10**8)] = 1000
    variation: Annotated[float, Between(0, 2)] = 0.25

    @property
    def uses_table(self) -> bool:
        return self.from_table and self.study == VALIDATION

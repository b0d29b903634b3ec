"""What the user has chosen on the planning page."""

from dataclasses import dataclass
from typing import Annotated

from vecore.base.limits import Between, OneOf

WIDTH, POWER, BUDGET = "width", "power", "budget"


@dataclass(frozen=True)
class PlanChoices:
    screening: bool = False  # A screening study, or else a validation study.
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

"""What the user has chosen on the planning page."""

from dataclasses import dataclass

WIDTH, POWER, BUDGET = "width", "power", "budget"


@dataclass(frozen=True)
class PlanChoices:
    screening: bool = False  # A screening study, or else a validation study.
    # A validation study. The defaults are the hypothetical trial of Halloran and Longini (2001).
    from_table: bool = False
    attack: float = 0.1
    other: float = 0.05
    ve: float = 0.9
    vaccinated: int = 1000
    unvaccinated: int = 1000
    goal: str = WIDTH
    width: float = 0.25
    power: float = 0.8
    above: float = 0.5
    budget: int = 27
    # A screening study.
    screening_ve: float = 0.8
    half_width: float = 0.1
    coverage: float = 0.8
    screening_power: float | None = None

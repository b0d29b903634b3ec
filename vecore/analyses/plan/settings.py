"""The names of the plan's choices, and when each applies."""

from collections.abc import Callable
from typing import Any

from vecore.analyses.analysis import Analysis
from vecore.analyses.plan.choices import BUDGET, POWER, WIDTH, PlanChoices
from vecore.analyses.settings import Setting, as_percent, as_points, as_text

GOAL_NAMES = {WIDTH: "A width", POWER: "A power", BUDGET: "A budget of tests"}


def ignored(analysis: Analysis) -> tuple[str, ...]:
    choices = analysis.of(PlanChoices)
    uses_table = choices.from_table and not choices.screening
    return () if uses_table else ("estimate.reference", "estimate.group")


def _setting(path: str, name: str, text: Callable[[Any], str] = as_percent, **when: Any) -> Setting:
    """It applies `when` other choices have these values; by default, in a validation study."""

    def is_used(analysis: Analysis, _: None) -> bool:
        choices = analysis.of(PlanChoices)
        return all(getattr(choices, x) == y for x, y in ({"screening": False} | when).items())

    return Setting(path, name, text, is_used=is_used)


SETTINGS = (
    Setting("screening", "Kind of study", lambda _: "screening"),
    _setting("from_table", "Start from", lambda _: "the loaded table"),
    _setting("attack", "Disease", from_table=False),
    _setting("other", "Other illness", from_table=False),
    _setting("ve", "True VE", from_table=False),
    _setting("vaccinated", "People vaccinated", as_text, from_table=False),
    _setting("unvaccinated", "People unvaccinated", as_text, from_table=False),
    _setting("goal", "Plan for", GOAL_NAMES.__getitem__),
    _setting("width", "Width", as_points, goal=WIDTH),
    _setting("power", "Power", goal=POWER),
    _setting("above", "For VE above", goal=POWER),
    _setting("budget", "Tests", as_text, goal=BUDGET),
    _setting("screening_ve", "True VE, in screening", screening=True),
    _setting("half_width", "Half-width", as_points, screening=True),
    _setting("coverage", "Coverage", screening=True),
    _setting("screening_power", "Power, in screening", screening=True),
)

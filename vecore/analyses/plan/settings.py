"""The names of the plan's choices, and when each applies."""

from collections.abc import Callable
from typing import Any

from vecore.analyses.analysis import Analysis
from vecore.analyses.plan.choices import BUDGET, POWER, SCREENING, VALIDATION, WIDTH, PlanChoices
from vecore.analyses.settings import Setting, as_percent, as_points, as_text
from vecore.tables.schema import COHORT, COMMUNITY, TEST_NEGATIVE

GOAL_NAMES = {WIDTH: "A width", POWER: "A power", BUDGET: "A budget of tests"}


STUDY_NAMES = {
    VALIDATION: "Validation",
    TEST_NEGATIVE: "Test-negative or case-control",
    COHORT: "Cohort",
    SCREENING: "Screening",
    COMMUNITY: "Community trial",
}
_PLAIN = TEST_NEGATIVE, COHORT


def ignored(analysis: Analysis) -> tuple[str, ...]:
    return () if analysis.of(PlanChoices).uses_table else ("estimate.reference", "estimate.group")


def _setting(
    path: str, name: str, text: Callable[[Any], str] = as_percent, *studies: str, **when: Any
) -> Setting:
    """It applies in these studies, by default a validation, `when` other choices are so."""

    def is_used(analysis: Analysis, _: None) -> bool:
        choices = analysis.of(PlanChoices)
        is_so = all(getattr(choices, x) == y for x, y in when.items())
        return is_so and choices.study in (studies or (VALIDATION,))

    return Setting(path, name, text, is_used=is_used)


def goal_of(choices: PlanChoices) -> str:
    """The field that says what is planned for."""
    plain = dict.fromkeys(_PLAIN, POWER if choices.for_power else WIDTH)
    return ({VALIDATION: choices.goal, SCREENING: "half_width", COMMUNITY: POWER} | plain)[
        choices.study
    ]


def _goal(path: str, name: str, text: Callable[[Any], str]) -> Setting:
    return Setting(path, name, text, is_used=lambda x, _: goal_of(x.of(PlanChoices)) == path)


SETTINGS = (
    Setting("study", "Kind of study", lambda study: STUDY_NAMES[study].lower()),
    _setting("from_table", "Start from", lambda _: "the loaded table"),
    _setting("attack", "Disease", from_table=False),
    _setting("other", "Other illness", from_table=False),
    _setting("ve", "True VE", from_table=False),
    _setting("vaccinated", "People vaccinated", as_text, from_table=False),
    _setting("unvaccinated", "People unvaccinated", as_text, from_table=False),
    _setting("goal", "Plan for", GOAL_NAMES.__getitem__),
    _goal("width", "Width", as_points),
    _goal("power", "Power", as_percent),
    _setting("above", "For VE above", goal=POWER),
    _setting("budget", "Tests", as_text, goal=BUDGET),
    _setting("screening_ve", "True VE, in screening", as_percent, SCREENING),
    _setting("half_width", "Half-width", as_points, SCREENING),
    _setting("coverage", "Coverage", as_percent, SCREENING),
    _setting("screening_power", "Power, in screening", as_percent, SCREENING),
    _setting("for_power", "Plan for a power", as_text, *_PLAIN),
    _setting("expected_ve", "Expected VE", as_percent, *_PLAIN),
    _setting("control_coverage", "Controls vaccinated", as_percent, TEST_NEGATIVE),
    _setting("controls", "Controls for each case", as_text, TEST_NEGATIVE),
    _setting("risk", "Risk without the vaccine", as_percent, COHORT, COMMUNITY),
    _setting("cluster_size", "People in a cluster", as_text, *_PLAIN),
    _setting("correlation", "Correlation in a cluster", as_text, *_PLAIN),
    _setting("effect", "Expected effect", as_percent, COMMUNITY),
    _setting("community_size", "People followed in a community", as_text, COMMUNITY),
    _setting("variation", "Variation between communities", as_text, COMMUNITY),
)

"""How many tests or cases does a study need?"""

from vecore.analyses.analysis import Analysis
from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.plan.choices import PlanChoices
from vecore.analyses.plan.screening import ScreeningPlan
from vecore.analyses.plan.settings import SETTINGS, ignored
from vecore.analyses.plan.validation import ValidationPlan
from vecore.display.section import Section


def _section(analysis: Analysis) -> Section:
    return (ScreeningPlan if analysis.of(PlanChoices).screening else ValidationPlan)(analysis)


PLAN = AnalysisType(
    "plan",
    "Plan",
    _section,
    slot=None,
    choices=PlanChoices,
    settings=SETTINGS,
    depends_on=("level", "estimate.reference", "estimate.group", "estimate.interval"),
    ignores=ignored,
    suits=lambda data: data.has_tests,
)

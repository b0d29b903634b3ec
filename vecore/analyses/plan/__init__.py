"""How many tests or cases does a study need?"""

from collections.abc import Callable

from vecore.analyses.analysis import Analysis
from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.plan.choices import SCREENING, VALIDATION, PlanChoices
from vecore.analyses.plan.screening import ScreeningPlan
from vecore.analyses.plan.settings import SETTINGS, ignored
from vecore.analyses.plan.sizes import CommunityPlan, PlainPlan
from vecore.analyses.plan.validation import ValidationPlan
from vecore.display.section import Section
from vecore.tables.schema import COMMUNITY


def _section(analysis: Analysis) -> Section:
    plans: dict[str, Callable[[Analysis], Section]] = {
        VALIDATION: ValidationPlan,
        SCREENING: ScreeningPlan,
        COMMUNITY: CommunityPlan,
    }
    return plans.get(analysis.of(PlanChoices).study, PlainPlan)(analysis)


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

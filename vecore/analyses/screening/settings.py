"""The names of the screening method's choices, and when each applies."""

from vecore.analyses.analysis import Analysis
from vecore.analyses.screening.choices import AUTO, GIVEN, LARGER, NONE, ScreeningChoices
from vecore.analyses.settings import Setting, as_percent, as_points
from vecore.base.wording import round_percent
from vecore.tables.screening import covariates

SCALING_NAMES = {
    AUTO: "From this model",
    LARGER: "From the terms as factors",
    GIVEN: "A given scale",
    NONE: "None",
}
INTERVAL_NAMES = {"wald": "Wald", "profile": "Profile likelihood"}


def _uses_table(analysis: Analysis, _: object = None) -> bool:
    return not analysis.of(ScreeningChoices).one_row


def _uses_scale(analysis: Analysis, _: None) -> bool:
    return _uses_table(analysis) and analysis.of(ScreeningChoices).scaling == GIVEN


SETTINGS = (
    # Whoever loads a table wants to see it.
    Setting("one_row", "One row, typed in", fits=lambda is_on, _: not is_on),
    Setting(
        "row",
        "The typed row",
        lambda row: f"{row[1]:,} of {row[0]:,} cases, at {round_percent(row[2])} coverage",
        is_used=lambda analysis, _: not _uses_table(analysis),
        is_of_table=False,
    ),
    Setting(
        "terms",
        "Term {}".format,
        fits=lambda name, data: name in covariates(data.table),
        is_used=_uses_table,
    ),
    Setting("scaling", "Overdispersion", SCALING_NAMES.__getitem__, is_used=_uses_table),
    Setting("given_scale", "Scale", is_used=_uses_scale, is_assumption=True),
    Setting("interval", "Interval", INTERVAL_NAMES.__getitem__, is_used=_uses_table),
    Setting(
        "overall_coverage", "Overall coverage", as_percent, is_used=_uses_table, is_assumption=True
    ),
    Setting("coverage_error", "Error in coverage", as_points),
    Setting("coverage_doubt", "Uncertainty about that error", as_points),
    Setting("survey_size", "People surveyed", is_assumption=True),
)

"""The terminal's flags as the choices for VE over a season."""

from vecore.analyses.analysis import Analysis
from vecore.analyses.flags import Request
from vecore.analyses.over_time.choices import SEASON_SLOT, SeasonChoices, is_plain_by_period
from vecore.base.errors import InputError


def apply(start: Analysis, request: Request) -> list[Analysis]:
    (options, group, reference, betas), data = request, start.table(SEASON_SLOT)
    if betas and not (data.has_tests or "external_tested" in data.table):
        raise InputError("Without tests, --beta is for --section sensitivity. Use that.")
    if options.overall:
        raise InputError("VE over a season takes no --overall. Leave it, or --section, out.")
    field = "within_periods" if is_plain_by_period(data) else "adjust_for_period"
    changes = {} if options.adjust_for_period is None else {field: options.adjust_for_period}
    return [start.choosing(SeasonChoices, reference=reference, group=group, betas=betas, **changes)]

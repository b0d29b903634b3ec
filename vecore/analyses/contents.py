"""Which analyses belong in the report."""

from vecore.analyses.analysis import Analysis
from vecore.analyses.limits import SECTIONS


def worked_on(analysis: Analysis) -> tuple[str, ...]:
    """The analyses that were run on the user's own table, or whose choices were changed."""
    data, start = analysis.data, Analysis.start(analysis.data)
    options = (
        "group",
        "reference",
        "overall",
        "interval",
        "correction",
        "sensitivity",
        "specificity",
    )
    moved = data.has_tests and analysis.beta != start.beta
    season = analysis.season_data
    changed = {
        "estimate": not data.sample
        or moved
        or any(getattr(analysis, name) != getattr(start, name) for name in options),
        "sensitivity": moved,
        "bayesian": data.has_tests and analysis.bayes != start.bayes,
        "elicitation": data.has_tests and analysis.has_own_meeting,
        "screening": not analysis.screening_data.sample or analysis.screening != start.screening,
        "over_time": not season.sample
        or analysis.season != season.default_season
        or season.is_recounted,
        "plan": analysis.plan != start.plan,
    }
    return tuple(name for name in SECTIONS if changed[name] or name in analysis.ran)


def chosen(analysis: Analysis) -> tuple[str, ...]:
    """The user's pick; or what they worked on; or, if nothing, the first page."""
    return (
        (worked_on(analysis) or ("estimate",)) if analysis.sections is None else analysis.sections
    )

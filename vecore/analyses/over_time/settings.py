"""The names of the choices for VE over a season, and when each applies."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from vecore.analyses.analysis import Analysis
from vecore.analyses.over_time.choices import (
    SEASON_SLOT,
    SeasonChoices,
    compares_within_periods,
    is_plain_by_period,
)
from vecore.analyses.settings import Choice, Setting, by_group, has_cell
from vecore.base.wording import number, plural
from vecore.reading.dataset import USUAL_SEASON_LAG, Dataset

SHARE_NAMES = {
    "season": "One for the season",
    "period": "One for each period",
    "smoothed": "Smoothed over periods",
    "profile": "Season's times a profile",
}
INTERVAL_NAMES = {"auto": "Automatic", "bootstrap": "Always the bootstrap"}


def recounted(analysis: Analysis, **changes: Any) -> Analysis:
    """With another `start`, `end` or `lag_days` for the line list."""
    data = analysis.table(SEASON_SLOT)
    assert data.counted is not None
    now: dict[str, Any] = dict(zip(("start", "end", "lag_days"), data.counted, strict=True))
    return analysis.holding(SEASON_SLOT, data.recounted(**now | changes))


def season_choices(data: Dataset) -> Iterator[Choice]:
    """Without the rows they cannot be reset, and the main season is not known."""
    if data.counted is None:
        return
    start, end, lag = data.counted
    main = [*map(str, data.weekly.line_list.main_season())] if data.weekly else None
    if main != [start, end]:
        reset = partial(recounted, start=main[0], end=main[1]) if main else None
        yield Choice("Season", f"{start} to {end}", reset)
    if lag != USUAL_SEASON_LAG:
        reset = partial(recounted, lag_days=USUAL_SEASON_LAG) if main else None
        yield Choice("Lag", plural(lag, "day"), reset)


def _resamples(analysis: Analysis, _: object = None) -> bool:
    return not compares_within_periods(analysis)


def _has_tests(analysis: Analysis, _: object = None) -> bool:
    return bool({"tested", "external_tested"} & set(analysis.table(SEASON_SLOT).table))


def _has_periods(analysis: Analysis, _: object = None) -> bool:
    return _resamples(analysis) and analysis.table(SEASON_SLOT).periods > 1


def _uses_share(analysis: Analysis, _: object = None) -> bool:
    return _has_tests(analysis) and _has_periods(analysis)


def _uses_profile(analysis: Analysis, _: None) -> bool:
    choices = analysis.of(SeasonChoices)
    is_whole = len(choices.profile) == analysis.table(SEASON_SLOT).periods
    return _uses_share(analysis) and choices.share == "profile" and is_whole


SETTINGS = (
    Setting(
        "reference",
        "Comparison group",
        fits=lambda x, data: x in data.groups,
        is_proposed=True,
        is_assumption=True,
    ),
    Setting("group", "Vaccinated group", fits=lambda x, data: x in (None, *data.groups)),
    Setting("share", "Share of positive tests", SHARE_NAMES.__getitem__, is_used=_uses_share),
    Setting("profile", "Profile", lambda _: "edited", is_used=_uses_profile, is_assumption=True),
    Setting("period_length", "Length of a period", is_used=_resamples, is_assumption=True),
    Setting("adjust_for_period", "Adjusting for period", is_used=_has_periods),
    Setting("betas", by_group("β"), number, 1, has_cell, _has_tests, is_assumption=True),
    Setting("resamples", "Resamples", is_used=_resamples),
    Setting("seed", "Seed", is_used=_resamples),
    Setting("interval", "Interval", INTERVAL_NAMES.__getitem__, is_used=_resamples),
    Setting(
        "within_periods",
        "Comparing within periods",
        is_used=lambda analysis, _: is_plain_by_period(analysis.table(SEASON_SLOT)),
        is_assumption=True,
    ),
)

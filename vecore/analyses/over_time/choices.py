"""What the user has chosen for VE over a season."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Annotated

from vecore.analyses.analysis import Analysis, Slot
from vecore.base.errors import expect
from vecore.base.limits import SEEDS, Between, OneOf
from vecore.people.line_list.histories import WEEK
from vecore.reading.dataset import Dataset
from vecore.stats.counts import CellKey
from vecore.stats.over_time.few_cases import SEASON_INTERVALS
from vecore.stats.over_time.rates import SHARES, published_profile
from vecore.stats.validation.arguments import BETA_LIMITS
from vecore.tables.groups import plain_reference
from vecore.tables.samples import SAMPLES, SIMULATED


def _has_any_tests(data: Dataset) -> bool:
    return data.has_tests or "external_tested" in data.table


def is_plain_by_period(data: Dataset) -> bool:
    """Whether this is a table of counts by period with no tests, and not a line list."""
    return data.periods > 1 and not data.weekly and not _has_any_tests(data)


SEASON_SLOT = Slot(
    "season",
    ("counts",),
    ("texas_2003", SIMULATED),
    # No other page can use the tests of people who are counted in several periods.
    claims=lambda data: (
        data.periods > 1 and "person_time" not in data.table and _has_any_tests(data)
    ),
)


@dataclass(frozen=True)
class SeasonChoices:
    reference: str | None = None
    group: str | None = None  # The one in the sentence and the curves; by default the first.
    share: Annotated[str, OneOf(SHARES)] = "season"
    profile: tuple[float, ...] = ()  # If it does not fit the periods, the published one is used.
    period_length: Annotated[float | None, Between(1e-6, 1e9)] = None
    adjust_for_period: bool = False
    betas: Mapping[CellKey, Annotated[float, Between(*BETA_LIMITS)]] = field(default_factory=dict)
    resamples: Annotated[int, Between(100, 20_000)] = 2000
    seed: Annotated[int, SEEDS] = 0
    interval: Annotated[str, OneOf(SEASON_INTERVALS)] = "auto"
    within_periods: bool = False  # Mantel-Haenszel, where `is_plain_by_period`.

    def profile_for(self, periods: int) -> list[float]:
        is_whole = len(self.profile) == periods
        return list(self.profile if is_whole else published_profile(periods).round(3).tolist())

    def betas_in(self, strata: Sequence[str], groups: Sequence[str]) -> dict[CellKey, float]:
        """β for every cell; 1 where none is set."""
        return {cell: self.betas.get(cell, 1.0) for cell in product(strata, groups)}


def start_season(data: Dataset) -> SeasonChoices:
    length = SAMPLES[data.sample].period_length if data.sample else None
    return SeasonChoices(
        plain_reference(data.groups),
        period_length=WEEK if data.counted else length,
        within_periods=is_plain_by_period(data),
    )


def compares_within_periods(analysis: Analysis) -> bool:
    chosen = analysis.of(SeasonChoices).within_periods
    return chosen and is_plain_by_period(analysis.table(SEASON_SLOT))


def check_season(analysis: Analysis) -> None:
    groups = analysis.table(SEASON_SLOT).groups
    expect(analysis.of(SeasonChoices).reference in (*groups, None), "reference")

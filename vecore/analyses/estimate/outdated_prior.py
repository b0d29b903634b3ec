"""A caution for whatever uses an elicited prior, once the answers behind it have changed."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.stats.bayesian.prior import PooledPrior
from vecore.stats.counts import CellKey
from vecore.stats.elicitation.entry import Adopted
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.validation.beta_range import BetaRange

_ROUNDING = 0.006  # The ranges that were handed on have three digits.


def _caution(what: str) -> Caution:
    return Caution(
        f"The meeting has changed since this {what} was taken from it. Take it again under "
        "Reveal, on the Elicitation page."
    )


def outdated_pool(
    analysis: Analysis, pool: PooledPrior | None, cells: list[CellKey]
) -> Iterator[str]:
    with suppress(InputError):
        if analysis.of(Meeting).panel.combined(cells) == pool:
            return
    yield _caution("pool")


def outdated_ranges(
    analysis: Analysis, ranges: Mapping[CellKey, BetaRange], what: str
) -> Iterator[str]:
    """A range is known by its ends, since its best guess may have been dragged."""

    def is_in_use(adopted: Adopted) -> bool:
        pairs = ((ranges[cell], each) for cell, each in adopted.ranges.items() if cell in ranges)
        return any(
            math.isclose(x.lower, y.lower, rel_tol=_ROUNDING)
            and math.isclose(x.upper, y.upper, rel_tol=_ROUNDING)
            for x, y in pairs
        )

    return _if_changed(analysis.of(Meeting), is_in_use, what)


def outdated_betas(
    analysis: Analysis, by_group: Mapping[str, float] | None = None
) -> Iterator[str]:
    """For the β that is set on the Sensitivity page: each cell's, unless it is `by_group`."""
    if by_group is None:
        return outdated_ranges(analysis, analysis.of(EstimateChoices).beta.ranges, "β")
    betas = by_group.items()
    return _if_changed(analysis.of(Meeting), lambda x: bool(x.betas.items() & betas), "β")


def _if_changed(meeting: Meeting, is_in_use: Callable[[Adopted], bool], what: str) -> Iterator[str]:
    last = next(filter(is_in_use, reversed(meeting.adoptions)), None)
    if last and last.mark != meeting.panel.mark:
        yield _caution(what)

"""Cautions for the estimators that add up a tested table's periods."""

from collections.abc import Iterator

import numpy as np

from vecore.base.arrays import divide
from vecore.base.notes import Caution
from vecore.stats.counts import Counts
from vecore.tables.periods import moved_cautions, summed_and_within, totals

_REMEDY = (
    'Use the Over time page with "Adjust for period" and a share for each period, or '
    'over_time_ve(adjust_for_period=True, share="period").'
)


def summed_period_cautions(counts: Counts, with_overall: bool) -> Iterator[Caution]:
    """Both outcomes are checked, since the disease can peak while other illness stays level."""
    if (blocks := counts.periods) is None:
        return
    tested, positive = (
        totals(each, blocks.stratum, len(counts.strata))
        for each in (blocks.tested, blocks.positive)
    )
    usual = divide(positive, tested)[blocks.stratum]
    share = np.where(blocks.tested > 0, divide(blocks.positive, blocks.tested), usual)
    # Added up, every period gets the season's share; kept apart, each has its own.
    as_summed, own = (
        np.nan_to_num(blocks.cases * each) * counts.correctable[blocks.stratum, None]
        for each in (usual, share)
    )
    outcomes = {"any illness": (blocks.cases, blocks.cases)}
    if not np.array_equal(own, blocks.cases):
        outcomes = {
            "confirmed disease (with tests taken as random and perfect)": (as_summed, own)
        } | outcomes
    for outcome, cases in outcomes.items():
        (rows, summed, _), (_, _, within) = (
            summed_and_within(
                blocks._replace(cases=each), counts.strata, odds=False, with_overall=with_overall
            )
            for each in cases
        )
        yield from moved_cautions(
            rows, summed, within, f"the Mantel-Haenszel VE against {outcome}", _REMEDY
        )

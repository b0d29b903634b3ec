"""Cautions for the estimators that add up a tested table's periods."""

from collections.abc import Iterator

import numpy as np

from vecore.base.arrays import divide
from vecore.base.notes import Caution
from vecore.stats.counts import Counts
from vecore.tables.periods import moved_cautions, summed_and_within, totals

_REMEDY = (
    'Use the Over time page with "Adjust for period", or over_time_ve(adjust_for_period=True).'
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
    true_cases = np.nan_to_num(blocks.cases * share) * counts.correctable[blocks.stratum, None]
    outcomes = {"any illness": blocks}
    if not np.array_equal(true_cases, blocks.cases):
        about = "confirmed disease (from each period's own tests, taken as random and perfect)"
        outcomes = {about: blocks._replace(cases=true_cases)} | outcomes
    for outcome, each in outcomes.items():
        rows = summed_and_within(each, counts.strata, odds=False, with_overall=with_overall)
        yield from moved_cautions(*rows, f"the Mantel-Haenszel VE against {outcome}", _REMEDY)

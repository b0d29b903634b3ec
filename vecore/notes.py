"""Notes that more than one estimator gives."""

from collections.abc import Iterator

import numpy as np

from vecore.arrays import Array
from vecore.counts import Counts
from vecore.result import Caution


def table_notes(counts: Counts) -> Iterator[str]:
    if not counts.comparable.all():
        yield Caution(
            f"No estimate for {counts.name_strata(~counts.comparable)}: one of the two groups has "
            "nobody in it. Overall covers the other strata only."
        )
    if counts.poisson and not counts.rates:
        yield Caution(
            f"Cases outnumber people in {counts.name_cells(counts.cases > counts.size)}. Cases are "
            "taken to count repeat visits throughout, with the Poisson variance. If they do not, "
            "check whether the two columns are swapped."
        )
    if counts.summed_periods:
        yield "Cases and time at risk were added up over the periods."


def zero_case_notes(counts: Counts, ve: Array) -> Iterator[str]:
    empty = (counts.cases == 0) & ~np.isnan(ve)[:, None]
    if empty.any():
        kind = "an exact" if counts.poisson else "a score"
        yield (
            f"No cases in {counts.name_cells(empty)}. Nothing is added to the counts; "
            f"the stratum gets {kind} interval, and counts in Overall as it stands."
        )
    if np.isneginf(ve).any():
        yield Caution(
            f"The comparison group has no disease in {counts.name_strata(np.isneginf(ve))}, so VE "
            "there is minus infinity, and only its upper bound says anything."
        )


def mean_ratio_notes(counts: Counts, ve: Array) -> Iterator[str]:
    if len(ve) == 1:
        return
    if np.isneginf(ve).any():
        yield Caution(
            "No overall estimate: a mean of ratios does not exist when a comparison group has no "
            "disease. Choose the standardized method."
        )
    elif np.isnan(ve).any():
        yield f"Overall leaves out {counts.name_strata(np.isnan(ve))}: it has no ratio."

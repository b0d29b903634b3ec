"""A cohort's groups compared within each period, so that time cannot confound them."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, divide
from vecore.base.caching import cached_property
from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import count
from vecore.stats import ratios
from vecore.stats.cohort_ratios import common_ratio
from vecore.stats.counts import Counts
from vecore.stats.ratios import Estimate, Risk
from vecore.stats.strata_notes import (
    disagreement_notes,
    mean_ratio_notes,
    table_notes,
    zero_cell_notes,
)
from vecore.tables.periods import Blocks, totals
from vecore.tables.schema import OVERALL


class WithinPeriods:
    def __init__(self, counts: Counts, periods: Blocks, level: float) -> None:
        self.counts, self.level = counts, level
        self.blocks = periods.take(periods.comparable)
        self.left_out = self._by_stratum(periods.cases * ~periods.comparable[:, None], periods)
        self.size = self._by_stratum(self.blocks.size, self.blocks)
        self.covered = np.asarray(self.size[:, 0] > 0)
        self.rows = self._common(self.blocks, self.blocks.stratum, len(counts.strata))

    def _by_stratum(self, values: Array, blocks: Blocks) -> Array:
        return totals(values, blocks.stratum, len(self.counts.strata))

    def _common(self, blocks: Blocks, row: Index, rows: int) -> Estimate:
        return common_ratio(blocks.cases, blocks.size, row, rows, self.counts, self.level)

    def overall(self, method: str) -> Estimate:
        covered = ~np.isnan(self.rows.ve) if method == "mean_ratio" else self.covered
        if covered.sum() == 1:
            return Estimate(*(values[covered] for values in self.rows))
        if method == "mantel_haenszel" or not covered.any():
            return self._common(self.blocks, np.zeros_like(self.blocks.stratum), 1)
        weights = ratios.overall_weights(self.size, covered, method)
        return ratios.overall_efficacy(self._risk, weights, method, self.level, self.counts.poisson)

    @cached_property
    def _risk(self) -> Risk:
        """Each cell's mean risk under the Mantel-Haenszel weights, whose ratio is its row's."""
        blocks = self.blocks
        weights = (blocks.size.prod(axis=-1) / blocks.size.sum(axis=-1))[:, None]
        weights = weights / self._by_stratum(weights, blocks)[blocks.stratum]
        risk = ratios.attack_rate(blocks.cases, blocks.size, self.counts.poisson)
        parts = weights * risk.value, weights**2 * risk.variance, weights**2 / risk.size
        value, variance, inverse = (
            np.where(self.covered[:, None], self._by_stratum(each, blocks), np.nan)
            for each in parts
        )
        return Risk(value, variance, divide(1.0, inverse))

    def by_period(self, order: Sequence[str], with_overall: bool) -> pd.DataFrame | None:
        """VE in each period. Subgroups that overlap have one only if they bring their own total."""
        blocks, strata = self.blocks, self.counts.strata
        if not with_overall and len(strata) > 1:
            if OVERALL not in strata:
                return None
            blocks = blocks.take(blocks.stratum == strata.index(OVERALL))
        row = pd.Index(order).get_indexer(pd.Index(blocks.labels))[blocks.label]
        return pd.DataFrame({"period": order, **self._common(blocks, row, len(order))._asdict()})

    def notes(self, overall: str | None) -> Iterator[str]:
        counts, ve = self.counts, self.rows.ve
        yield from table_notes(counts, summed=False, with_overall=overall is not None)
        if (apart := counts.comparable & ~self.covered).any():
            yield Caution(
                f"No estimate for {counts.name_strata(apart)}: the two groups were never at risk "
                "in the same period."
                + (
                    " Overall covers the other strata only."
                    if overall and self.covered.any()
                    else ""
                ),
                counts.subject("no shared period", apart),
            )
        if (lost := (self.left_out > 0) & self.covered[:, None]).any():
            yield Note(
                "Periods in which only one group was at risk carry no weight. They hold "
                f"{count(self.left_out[lost].sum())} of the cases, in {counts.name_cells(lost)}.",
                counts.subject("unshared periods", lost),
            )
        shared = "in the periods when both groups were at risk"
        if (none := self.covered & np.isnan(ve)).any():
            yield Note(
                f"No estimate for {counts.name_strata(none)}: there is no case {shared}.",
                counts.subject("no estimate", none),
            )
        if (empty := np.column_stack([ve == 1, np.isneginf(ve)])).any():
            yield Note(
                f"No cases in {counts.name_cells(empty)} {shared}. Nothing is added to the "
                "counts, and the interval there has one limit only.",
                counts.subject("no cases", empty),
            )
        if np.isneginf(ve).any():
            yield Caution(
                f"VE in {counts.name_strata(np.isneginf(ve))} is minus infinity, and only its "
                f"upper limit says anything: the comparison group has no case {shared}.",
                counts.subject("minus infinity", np.isneginf(ve)),
            )
        if not counts.rates:
            yield Note(
                'Each row\'s "people" is taken as the number at risk in its period, and its '
                '"cases" as the new ones then.',
                Subject("people at risk"),
            )
        if overall == "mean_ratio":
            yield from mean_ratio_notes(counts, ve)
        if overall in ("standardized", "mean_ratio") and self.covered.sum() > 1:
            weights = ratios.overall_weights(self.size, self.covered, overall)
            yield from zero_cell_notes(
                counts, self._risk.value, 0.5 / self._risk.size, weights, str(overall)
            )
        if overall is not None:
            yield from disagreement_notes(self.rows, self.level)

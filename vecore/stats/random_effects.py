"""Strata whose true VE differs: the random-effects model of DerSimonian and Laird (1986)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, divide
from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import percent
from vecore.stats.cohort_ratios import greenland_robins
from vecore.stats.counts import Counts
from vecore.stats.ratios import Estimate
from vecore.stats.regression.pooling import dersimonian_laird, heterogeneity_notes
from vecore.stats.result import Heterogeneity
from vecore.stats.strata_notes import differ_much
from vecore.tables.periods import totals
from vecore.tables.schema import OVERALL

RANDOM_EFFECTS = "random_effects"
_FEW_CASES = 5


class RandomEffects:
    """`cases` and `size` have a row for each stratum, or each of its periods, with both groups."""

    def __init__(
        self, counts: Counts, cases: Array, size: Array, stratum: Index, *, odds: bool, level: float
    ) -> None:
        self.counts, self.level, strata = counts, level, len(counts.strata)
        ill, everyone = (totals(each, stratum, strata) for each in (cases, size))
        full = (ill == everyone) & (not counts.poisson)
        self.used = ill.any(axis=-1) & ~(odds & full.all(axis=-1)) & everyone.all(axis=-1)
        self.corrected = self.used & ((ill == 0) | full).any(axis=-1)
        self.sparse = self.used & (ill.min(axis=-1) < _FEW_CASES)
        # A log ratio needs every count above 0. Periods share the half as they share the size.
        half = 0.5 * self.corrected[stratum] * divide(size.sum(-1), everyone.sum(-1)[stratum])
        cases, size = cases + half[:, None], size + (0 if counts.poisson else 2 * half[:, None])
        if odds:
            ratio = divide(*divide(cases, size - cases).T)
            variance = (divide(1.0, cases) + divide(1.0, size - cases)).sum(axis=-1)
        else:
            ratio, variance = greenland_robins(cases, size, stratum, strata, counts.poisson)
        self._logs, self._variances = np.log(ratio[self.used]), variance[self.used]

    @property
    def applies(self) -> bool:
        return len(self._logs) > 1

    def fit(self) -> tuple[Estimate, Heterogeneity]:
        return dersimonian_laird(self._logs, self._variances, self.level)

    def applied(
        self, table: pd.DataFrame, notes: list[str]
    ) -> tuple[Heterogeneity | None, list[str]]:
        """Replaces a table's Mantel-Haenszel Overall, and the notes that were about that."""
        if not self.applies:
            return None, [*notes, *self._notes()]
        estimate, heterogeneity = self.fit()
        fixed, mean = table["ve"].iloc[-1], estimate.ve.item()
        table.loc[table.index[-1], list(Estimate._fields)] = np.concatenate(estimate)
        kept = [
            x
            for x in notes
            if not (isinstance(x, Note) and x.subject and OVERALL in x.subject.rows)
        ]
        if self.corrected.any() and differ_much(fixed, mean):
            kept.append(
                Caution(
                    f"Overall is {percent(mean)} here and {percent(fixed)} by Mantel-Haenszel, "
                    "which adds nothing to zeros. The 0.5 biases random effects, most where the "
                    "groups differ in size.",
                    Subject("half moves", (OVERALL,)),
                )
            )
        return heterogeneity, [*kept, *self._notes()]

    def _notes(self) -> Iterator[Note]:
        counts, strata = self.counts, len(self._logs)
        if not self.applies:
            if len(counts.strata) > 1:
                text = "Random effects need two strata with cases, so Overall is Mantel-Haenszel."
                yield Caution(text, Subject("no random effects", (OVERALL,)))
            return
        yield from heterogeneity_notes(self.fit()[1], strata, self.level)
        if self.sparse.mean() > 0.5:
            yield Caution(
                "Most strata have under five cases in a group, where random effects are biased. "
                "Prefer the Mantel-Haenszel method.",
                Subject("sparse random effects", (OVERALL,)),
            )
        if self.corrected.any():
            yield Note(
                "For Overall alone, 0.5 was added to each count in "
                f"{counts.name_strata(self.corrected)}, since one is 0.",
                counts.subject("half added", self.corrected),
            )
        if (unused := counts.comparable & ~self.used).any():
            yield Note(
                f"Overall leaves out {counts.name_strata(unused)}: it has no ratio.",
                counts.subject("no ratio", unused),
            )


def over_strata(counts: Counts, *, odds: bool, level: float) -> RandomEffects:
    return RandomEffects(
        counts, counts.cases, counts.size, np.arange(len(counts.strata)), odds=odds, level=level
    )

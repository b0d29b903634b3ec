"""Cases compared with their own controls, within matched sets."""

from collections.abc import Iterator

import numpy as np

from vecore.base.arrays import Index
from vecore.base.errors import InputError
from vecore.base.notes import Caution, Note, Subject
from vecore.base.wording import plural
from vecore.stats.conditional_odds import conditional_odds
from vecore.stats.counts import Counts
from vecore.stats.odds_ratios import mantel_haenszel
from vecore.stats.ratios import Estimate
from vecore.stats.strata_notes import disagreement_notes
from vecore.tables.periods import Blocks


class MatchedSets:
    def __init__(self, counts: Counts, sets: Blocks, method: str, level: float) -> None:
        self.counts, self.method, self.level = counts, method, level
        self.sets = sets = sets.take(sets.size.sum(axis=-1) > 0)
        self.complete = np.asarray(sets.cases.any(axis=-1) & (sets.size > sets.cases).any(axis=-1))
        self.used = sets.take(self.complete & sets.comparable)
        if method == "conditional" and ((sets.cases % 1).any() or (sets.size % 1).any()):
            raise InputError(
                "The conditional likelihood needs whole numbers of cases and controls. Correct "
                'them, or choose the Mantel-Haenszel method (overall="mantel_haenszel").'
            )

    def by_stratum(self) -> Estimate:
        return self._estimate(self.used.stratum, len(self.counts.strata))

    def overall(self) -> Estimate:
        return self._estimate(np.zeros_like(self.used.stratum), 1)

    def _estimate(self, row: Index, rows: int) -> Estimate:
        estimator = conditional_odds if self.method == "conditional" else mantel_haenszel
        return estimator(self.used.cases, self.used.size, row, rows, self.level)

    def notes(self, rows: Estimate, with_overall: bool) -> Iterator[str]:
        counts, sets = self.counts, self.sets
        if with_overall:  # Subgroups that overlap share their sets, and count them again.
            yield from self._shared_label_notes()
            yield from disagreement_notes(rows, self.level)
        alike, incomplete = (
            int((self.complete & ~sets.comparable).sum()),
            int((~self.complete).sum()),
        )
        if alike or incomplete:
            reasons = [f"{alike:,} with everyone in the same group"] if alike else []
            reasons += (
                [f"{incomplete:,} with no case or no control in these two groups"]
                if incomplete
                else []
            )
            yield Note(
                f"The estimates rest on {len(self.used.size):,} of "
                f"{plural(len(sets.size), 'set')}. The others say nothing about VE: "
                f"{' and '.join(reasons)}.",
                Subject("uninformative sets", (), counts.groups),
            )
        if (none := np.isnan(rows.ve)).any():
            yield Note(
                f"No estimate for {counts.name_strata(none)}: no set has a case and a control in "
                "different groups.",
                counts.subject("no estimate", none),
            )
        if (extreme := (rows.ve == 1) | np.isinf(rows.ve)).any():
            kind = "profile likelihood" if self.method == "conditional" else "score"
            yield Note(
                f"In {counts.name_strata(extreme)}, cases differ from their controls in one "
                "direction only, which puts VE at 100% or minus infinity. Nothing is added to the "
                f"counts, and the interval there is a one-sided {kind} one.",
                counts.subject("zero", extreme),
            )

    def _shared_label_notes(self) -> Iterator[str]:
        """Sets may be numbered afresh in each stratum, or be cut apart by the strata."""
        shared = np.bincount(self.sets.label) > 1
        if not shared.any():
            return
        text = (
            f"The label of {plural(int(shared.sum()), 'set')} turns up in more than one stratum, "
            "and was taken as a separate set in each."
        )
        if (shared[self.sets.label] & ~self.complete).any():
            yield Caution(
                f"{text} That leaves cases without controls, or controls without a case. If the "
                "members of a set can differ in their stratum, leave the stratum out.",
                Subject("split sets"),
            )
        else:
            yield Note(text, Subject("split sets"))

"""Counts by period with no tests: every group against the comparison group, within periods."""

from typing import Any

import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.methods import within_periods_methods
from vecore.analyses.over_time.choices import SEASON_SLOT, SeasonChoices
from vecore.analyses.over_time.tables import side_by_side
from vecore.base.errors import InputError
from vecore.base.notes import cautions_first
from vecore.base.wording import quoted_group, round_percent
from vecore.display import snippets
from vecore.display.forest import grouped_forest
from vecore.display.period_curve import period_details
from vecore.display.phrases import curve_sentence
from vecore.display.section import Details, Section, Table, Worksheet, stacked
from vecore.reading.dataset import Dataset
from vecore.stats.cohort_ve import cohort_ve
from vecore.stats.counts import compare
from vecore.stats.result import PLAIN, ve_heading
from vecore.tables.groups import choose_reference

MOST_GROUPS = 400


class WithinPeriodsSection(Section):
    data: Dataset

    def __init__(self, analysis: Analysis) -> None:
        self.data = data = analysis.table(SEASON_SLOT)
        self.choices, self.level = choices, level = analysis.of(SeasonChoices), analysis.level
        if len(data.groups) > MOST_GROUPS:
            raise InputError(
                f"The table has {len(data.groups):,} groups, and there is room for {MOST_GROUPS}. "
                "Merge groups, or use cohort_ve in Python."
            )
        self.reference = choose_reference(data.groups, choices.reference)
        self.overall = None if data.has_own_total else "mantel_haenszel"
        compared = [group for group in data.groups if group != self.reference]
        self.group = choices.group if choices.group in compared else compared[0]
        self.results = {x: cohort_ve(data.table, **self._arguments(x)) for x in compared}
        self.result = result = self.results[self.group]
        self.headline = result.sentence()
        self.notes = cautions_first(
            note.prefixed(f"For {result.name(group)}") if len(compared) > 1 else note
            for group, each in self.results.items()
            for note in each.notes
        )
        table = pd.concat({x: each.table for x, each in self.results.items()}, names=["group"])
        table = table.reset_index("group").reset_index(drop=True)
        self.estimates = stacked(
            {PLAIN: table}, level=level, reference=self.reference, periods="compared within"
        )
        caption = f"reference: {result.name(self.reference)}", "Mantel-Haenszel, within periods"
        self.figure = grouped_forest({PLAIN: table}, level, self.estimates, caption)
        shown = side_by_side({ve_heading(PLAIN, level): table})
        self.table = Table(shown, "VE by group and stratum", labels=2)

    def _arguments(self, group: str) -> dict[str, Any]:
        pair = {"group": group, "reference": self.reference}
        return {"overall": self.overall, "within_periods": True, **pair, "level": self.level}

    def more(self) -> Details:
        yield from self.by_period()
        yield Worksheet("Over time", self.estimates)

    def by_period(self) -> Details:
        if self.result.by_period is not None:
            details = period_details(self.result.by_period, self.level, (self.result.compared(),))
            for each in details:  # A workbook can hold the Estimate section's sheet too.
                yield (
                    each._replace(name="Over time by period")
                    if isinstance(each, Worksheet)
                    else each
                )

    def methods(self) -> str:
        counts = compare(self.data.table, "counts", self.group, self.reference, with_overall=False)
        opening = (
            f"VE was estimated as one minus the ratio of each group's "
            f"{'rate' if counts.poisson else 'risk'} to that of the "
            f"{quoted_group(counts.names[1])} group."
        )
        strata, level = len(self.data.strata), round_percent(self.level)
        curve = curve_sentence(strata > 1 and bool(self.overall))
        return within_periods_methods(opening, counts.poisson, level, strata, self.overall, curve)

    def code(self) -> str:
        groups = sorted(self.results, key=lambda group: group == self.group)  # The headline's last.
        runs = (snippets.run_estimator("result", "cohort_ve", **self._arguments(x)) for x in groups)
        return snippets.script(snippets.load_table(self.data), *runs)

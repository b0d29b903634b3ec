"""What changed between an analysis and the same one on a later file."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.analysis import Analysis
from vecore.analyses.catalog import ANALYSES, SLOTS, sections
from vecore.analyses.paper import PAPER
from vecore.analyses.paper.choices import PaperResult
from vecore.analyses.paper.estimates import paper_result
from vecore.analyses.paper.section import PaperSection
from vecore.analyses.people.section import flow_counts
from vecore.base.arrays import Array
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import count, estimate, listing, plural, quoted
from vecore.display.section import Detail, Details, Section, Table
from vecore.people.selection import FlowStep
from vecore.reading.dataset import Dataset
from vecore.stats.ratios import ESTIMATE_COLUMNS

_LABELS = "outcome", "population", "group", "stratum", "effect", "estimate"


class Changes(Section):
    """Between the saved results and those on a new file."""

    title = "What changed"

    def __init__(self, before: Analysis, now: Analysis, shown: Sequence[Section]) -> None:
        """`shown` are the sections of `now`."""
        slots = (
            x
            for x in (PEOPLE_SLOT, *SLOTS.values())
            if before.table(x).provenance != now.table(x).provenance
        )
        slot = next(slots, None)
        self.before, self.flows = before, list[Sequence[FlowStep]]()
        if slot is None:
            self.headline = "This is the very file that the analysis was saved with."
            return
        old, new = before.table(slot), now.table(slot)
        self.headline = f"Since {old.name}, {self._sizes(old, new)}."
        saved, found = (_paper(before), _paper(now, shown)) if slot is PEOPLE_SLOT else (None, None)
        self.notes, self.flows = [*self._new_things(old, new, saved)], [old.flow, new.flow]
        if saved and found:
            self.flows = [saved.flow, found.flow]
            then, at_last = map(_remaining, self.flows)
            self.headline += f" Those analysed have gone from {then:,} to {at_last:,}."
            known = {_without_numbers(each.text) for each in saved.notes}
            cautions = (text for text, is_caution in found.notes if is_caution)
            self.notes += [Caution(x) for x in cautions if _without_numbers(x) not in known]
        rows = [row for each in shown for row in self._estimates(each)]
        if rows:
            self.table = Table(
                pd.DataFrame(rows, columns=["Estimate", "Saved", "Now", "Change, in points"]),
                "Each estimate, then and now",
            )

    @staticmethod
    def _sizes(old: Dataset, new: Dataset) -> str:
        if old.flow and new.flow:
            (listed, kept), (now_listed, now_kept) = (
                (x[0].people, _remaining(x)) for x in (old.flow, new.flow)
            )
            return (
                f"the list has gone from {listed:,} to {plural(now_listed, 'person', 'people')}, "
                f"and those who meet the rules from {kept:,} to {now_kept:,}"
            )
        if "cases" in old.table:
            return "the cases have gone from {} to {}".format(
                *(count(x.table["cases"].sum()) for x in (old, new))
            )
        return f"the rows have gone from {len(old.table):,} to {len(new.table):,}"

    @staticmethod
    def _new_things(old: Dataset, new: Dataset, saved: PaperResult | None) -> Iterator[str]:
        if old.headings and (added := [x for x in new.headings if x not in old.headings]):
            yield f"New columns, which are not used: {listing(map(quoted, added), most=20)}."
        if gone := [x for x in old.headings if x not in new.headings]:
            yield f"Columns that have gone: {listing(map(quoted, gone), most=20)}."
        said = {*map(_without_numbers, old.assumed)}
        yield from (
            x for x in new.assumed if isinstance(x, Caution) and _without_numbers(x) not in said
        )
        known, labels = {"the stratum": old.strata}, {"the stratum": new.strata}
        if saved and new.persons:
            columns = new.persons.prepared.table.columns
            known = {quoted(x): list(y) for x, y in saved.labels.items()}
            labels = {quoted(x): columns[x].distinct for x in saved.labels if x in columns}
        for name, values in labels.items():
            if added := [x for x in values if x and x not in known[name]]:
                yield Caution(
                    f"New in {name}: {listing(map(quoted, added), most=12)}. Check that each "
                    "is spelt and counted as you want."
                )

    def _estimates(self, section: Section) -> Iterator[list[str]]:
        name = next((each.name for each in ANALYSES if each.title == section.title), "")
        tables = [_figures(each) for each in (*sections(self.before, [name]), section)]
        saved, now = tables if len(tables) == 2 else ({}, tables[0])
        for label in saved | now:
            then, new = (each.get(label, np.full(3, np.nan)) for each in (saved, now))
            change = "" if np.isnan(then[0] + new[0]) else f"{100 * (new[0] - then[0]):+.1f}"
            yield [
                label if name == PAPER.name else f"{section.title}: {label}",
                estimate(*then),
                estimate(*new),
                change,
            ]

    def more(self) -> Details:
        if not (self.flows and all(self.flows)):
            return
        then, now = ({x.reason: x.people for x in each[1:]} for each in self.flows)
        rows = [(x, then.get(x, 0), now.get(x, 0)) for x in then | now]
        if rows:
            yield Table(
                pd.DataFrame(rows, columns=["Left out because", "Saved", "Now"]),
                "Who was left out, then and now",
            )

    def terminal_details(self) -> Iterable[Detail]:
        return self.details


def _remaining(flow: Sequence[FlowStep]) -> int:
    return int(flow_counts(flow)["remaining"].iloc[-1])


def _paper(analysis: Analysis, shown: Sequence[Section] = ()) -> PaperResult | None:
    if known := next((each for each in shown if isinstance(each, PaperSection)), None):
        return known.found
    with suppress(InputError):
        return paper_result(analysis)
    return None


def _without_numbers(text: str) -> str:
    return re.sub(r"[\d,.]+", "", text)


def _figures(section: Section) -> dict[str, Array]:
    """Of its first table of estimates, by the labels that tell its rows apart."""
    rows = next((x for x in section.numbers.values() if set(ESTIMATE_COLUMNS) <= set(x)), None)
    if rows is None:
        return {}
    labels = [
        x
        for x in _LABELS
        if x in rows and (x in ("population", "stratum") or rows[x].nunique() > 1)
    ]
    names = [", ".join(map(str, each)) or "VE" for each in rows[labels].to_numpy()]
    return dict(zip(names, rows[ESTIMATE_COLUMNS].to_numpy(float), strict=True))

"""Another preparation for a list, wherever the work holds its rows or its tally."""

from dataclasses import replace

from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.analysis import Analysis
from vecore.analyses.catalog import SLOTS
from vecore.analyses.new_table import with_table
from vecore.analyses.work import SetAside, Work
from vecore.people.preparation import Preparation
from vecore.reading.dataset import Dataset


def prepared(work: Work, preparation: Preparation) -> tuple[Work, dict[Dataset, Dataset]]:
    """With each table that was replaced, and its new one."""
    listed = work.analysis.table(PEOPLE_SLOT)
    reading = listed.prepared(preparation)
    new = {
        each: each.of_list(reading, with_rows=each.persons is not None)
        for each in work.tables
        if each is listed or ((each.sample or not each.persons) and each.has_same_people(listed))
    }

    def renewed(analysis: Analysis) -> Analysis:
        for slot in (each for each in SLOTS.values() if analysis.table(each) in new):
            analysis = with_table(analysis, slot, new[analysis.table(slot)], is_edit=True)
        return analysis

    set_aside = (
        SetAside(x.slot, renewed(x.analysis)) if x.data in new else x for x in work.set_aside
    )
    return replace(work, analysis=renewed(work.analysis), set_aside=tuple(set_aside)), new

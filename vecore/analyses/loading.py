"""A file that has been read, on its way into the work."""

from dataclasses import replace

from vecore.analyses.adjusted.choices import (
    PEOPLE_SLOT,
    AdjustedChoices,
    without_reference_as_group,
)
from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot, TableChange
from vecore.analyses.catalog import analyses_of, slot_for
from vecore.analyses.estimate.choices import EstimateChoices, with_pair_of_groups
from vecore.analyses.over_time.choices import SEASON_SLOT, SeasonChoices
from vecore.analyses.work import Work
from vecore.base.errors import InputError
from vecore.display.section import NoResult, Section
from vecore.reading.dialogue.draft import Draft


def homes(draft: Draft, asked_on: Slot) -> list[Slot]:
    """The slot of its table; and for a list of people, that of its rows."""
    return [slot_for(each, asked_on) for each in (draft.dataset, draft.with_rows) if each]


def loaded(work: Work, draft: Draft, asked_on: Slot, *, is_read_again: bool = False) -> Work:
    before = work.analysis
    for data, slot in zip((draft.dataset, draft.with_rows), homes(draft, asked_on), strict=False):
        assert data is not None
        work = work.loading(data, slot, replaces_namesake=is_read_again)
    analysis, reference = work.analysis, draft.said.get("reference")
    is_inherited = any(reference == reference_in(before, x) for x in homes(draft, asked_on))
    for slot in (MAIN_SLOT, SEASON_SLOT, PEOPLE_SLOT):
        change = TableChange(before.table(slot), analysis.table(slot), False)
        # What the draft took over from one page must not overrule another page's own choice.
        has_its_own = is_inherited and change.is_update and reference_in(analysis, slot)
        if change.new is not change.old and not has_its_own:
            analysis = _with_reference(analysis, slot, reference)
    return replace(work, analysis=analysis)


def first_section(work: Work, draft: Draft, asked_on: Slot) -> Section:
    """What the page of a draft's table would show. For a list of people, that of its tally."""
    slot = slot_for(draft.dataset, asked_on)
    analysis = work.loading(draft.dataset, slot).analysis
    try:
        return analyses_of(slot)[0].section(
            _with_reference(analysis, slot, draft.said.get("reference"))
        )
    except InputError as error:
        return NoResult(error)


def reference_in(analysis: Analysis, slot: Slot) -> str | None:
    if slot is MAIN_SLOT:
        return analysis.of(EstimateChoices).reference
    if slot is SEASON_SLOT:
        return analysis.of(SeasonChoices).reference
    return analysis.of(AdjustedChoices).model.reference if slot is PEOPLE_SLOT else None


def _with_reference(analysis: Analysis, slot: Slot, reference: str | None) -> Analysis:
    if reference is None or reference not in analysis.table(slot).groups:
        return analysis
    if slot is MAIN_SLOT:
        return with_pair_of_groups(analysis.choosing(EstimateChoices, reference=reference))
    if slot is SEASON_SLOT:
        return analysis.choosing(SeasonChoices, reference=reference)
    model = replace(analysis.of(AdjustedChoices).model, reference=reference)
    return without_reference_as_group(analysis.choosing(AdjustedChoices, model=model))

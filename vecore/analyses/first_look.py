"""A table that was just read, under the choices that it would start with."""

from dataclasses import replace

from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices
from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot
from vecore.analyses.catalog import analyses_of, new_analysis, slot_for
from vecore.analyses.estimate.choices import EstimateChoices
from vecore.analyses.over_time.choices import SEASON_SLOT, SeasonChoices
from vecore.base.errors import InputError
from vecore.display.section import NoResult, Section
from vecore.reading.dataset import Dataset


def with_reference(analysis: Analysis, slot: Slot, reference: str | None) -> Analysis:
    if slot is MAIN_SLOT and reference in analysis.data.groups:
        return analysis.using(
            analysis.of(EstimateChoices).comparing(analysis.data, None, reference)
        )
    if slot is SEASON_SLOT and reference in analysis.table(slot).groups:
        return analysis.choosing(SeasonChoices, reference=reference)
    if slot is PEOPLE_SLOT and reference in analysis.table(slot).groups:
        model = replace(analysis.of(AdjustedChoices).model, reference=reference)
        return analysis.choosing(AdjustedChoices, model=model)
    return analysis


def first_section(data: Dataset, asked_on: Slot, reference: str | None) -> Section:
    """What the table's page would open with."""
    slot = slot_for(data, asked_on)
    analysis = with_reference(new_analysis(**{slot.name: data}), slot, reference)
    try:
        return analyses_of(slot)[0].section(analysis)
    except InputError as error:
        return NoResult(error)

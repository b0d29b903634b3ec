"""A table that was just read, under the choices that it would start with."""


def with_reference(analysis: Analysis, slot: Slot, reference: str | None) -> Analysis:
    if slot is MAIN_SLOT and reference in analysis.data.groups:
        return analysis.using(analysis.of(EstimateChoices).comparing(analysis.data, None, reference))
    if slot is SEASON_SLOT and reference in analysis.table(slot).groups:
        return analysis.choosing(SeasonChoices, reference=reference)
    return analysis


def first_section(data: Dataset, asked_on: Slot, reference: str | None) -> Section:
    """What the table's page would open with."""
    slot = slot_for(data, asked_on)
    analysis = with_reference(new_analysis(**{slot.name: data}), slot, reference)
    try:
        return analyses_of(slot)[0].section(analysis)
    except InputError as error:
        return NoResult(error)

"""The one list of analyses, and what is done for each of them alike."""

from collections.abc import Collection
from dataclasses import replace

from vecore.analyses.adjusted import ADJUSTED
from vecore.analyses.adjusted.bias_target import AdjustedBiasTarget
from vecore.analyses.adjusted.choices import PEOPLE_SLOT
from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot
from vecore.analyses.analysis_type import AnalysisType
from vecore.analyses.bayesian import BAYESIAN
from vecore.analyses.elicitation import ELICITATION
from vecore.analyses.estimate import ESTIMATE
from vecore.analyses.indirect import INDIRECT
from vecore.analyses.indirect.bias_target import EffectBiasTarget
from vecore.analyses.over_time import OVER_TIME
from vecore.analyses.paper import PAPER
from vecore.analyses.paper.choices import PaperChoices
from vecore.analyses.people import PEOPLE
from vecore.analyses.plan import PLAN
from vecore.analyses.pooled import POOLED
from vecore.analyses.screening import SCREENING
from vecore.analyses.sensitivity import SENSITIVITY
from vecore.base.errors import InputError
from vecore.display.section import NoResult, Section
from vecore.reading.dataset import Dataset

ANALYSES = (
    ESTIMATE,
    ADJUSTED,
    PEOPLE,
    PAPER,
    SENSITIVITY,
    BAYESIAN,
    ELICITATION,
    SCREENING,
    OVER_TIME,
    POOLED,
    INDIRECT,
    PLAN,
)

TITLES = {each.name: each.title for each in ANALYSES}
SLOTS = {each.slot.name: each.slot for each in ANALYSES if each.slot}


def analyses_of(slot: Slot) -> list[AnalysisType]:
    return [each for each in ANALYSES if each.slot is slot]


def slot_for(data: Dataset, asked_on: Slot) -> Slot:
    """Where a table goes that was loaded on a page of the slot `asked_on`."""
    able = [
        each
        for each in (asked_on, *SLOTS.values())
        if data.kind in each.kinds and each.needs_rows == bool(data.persons)
    ]
    return next((each for each in able if each.claims(data)), able[0])


def new_analysis(**tables: Dataset) -> Analysis:
    """These tables in the slots of their names, samples in the rest, and default choices."""
    samples = {name: Dataset.of_sample(each.samples[0]) for name, each in SLOTS.items()}
    empty = Analysis(samples | tables, {})
    return empty.using(*(each.first_choices(empty) for each in ANALYSES if each.choices))


def with_slot_of(analysis: Analysis, other: Analysis, slot: Slot) -> Analysis:
    """The analysis with one of another's tables, and the choices that go with that table."""
    new = analysis.holding(slot, other.table(slot))
    new = new.using(*(x.for_table(x.chosen(other), new) for x in analyses_of(slot) if x.choices))
    return replace(new, ran=other.ran) if slot is MAIN_SLOT else new


def worked_on(analysis: Analysis) -> tuple[str, ...]:
    """The analyses whose table is the user's, or whose choices were changed."""
    # A list that is adjusted must not also be reported, and first, by its crude tally.
    is_adjusted = ADJUSTED.is_worked_on and ADJUSTED.is_worked_on(analysis)
    adjusted = [analysis.table(PEOPLE_SLOT).name] if is_adjusted else []

    def is_changed(kind: AnalysisType) -> bool:
        if kind.is_worked_on:
            return kind.is_worked_on(analysis)
        if kind is ESTIMATE and EffectBiasTarget(analysis).is_offered:
            return False
        data = kind.slot and analysis.table(kind.slot)
        reported_elsewhere = adjusted if kind.slot is MAIN_SLOT else [analysis.data.name]
        if data and (data.is_recounted or not (data.sample or data.name in reported_elsewhere)):
            return True
        record, defaults = kind.chosen(analysis), kind.first_choices(analysis)
        return any(each.differing(record, defaults) for each in kind.settings)

    return tuple(each.name for each in ANALYSES if each.name in analysis.ran or is_changed(each))


def reported(analysis: Analysis) -> tuple[str, ...]:
    """The analyses for the report: the user's pick; or those worked on; or else the first."""
    if analysis.sections is not None:
        return analysis.sections
    return worked_on(analysis) or (ANALYSES[0].name,)


def in_a_paper(analysis: Analysis) -> tuple[str, ...]:
    """For a Word file: the user's pick; or for a list of people, its paper and the biases first."""
    data, names = analysis.table(PEOPLE_SLOT), reported(analysis)
    has_paper = data.persons or analysis.of(PaperChoices).result
    if analysis.sections is not None or not has_paper or (data.sample and PAPER.name not in names):
        return names
    biases = [SENSITIVITY.name] if AdjustedBiasTarget(analysis).is_offered else []
    repeated = (
        PEOPLE.name,
        ADJUSTED.name,
        *([ESTIMATE.name] if data.name == analysis.data.name or not worked_on(analysis) else []),
    )
    return tuple(dict.fromkeys([PAPER.name, *biases, *(x for x in names if x not in repeated)]))


def sections(analysis: Analysis, names: Collection[str]) -> list[Section]:
    """Whole sections, with their details. One that has no result says why."""
    found = []
    for kind in (each for each in ANALYSES if each.name in names):
        try:
            if kind.slot:
                analysis.table(kind.slot).check_prepared()
            section = kind.section(analysis)
            section.details  # noqa: B018  (Worked out here, where its errors are caught.)
        except InputError as error:
            section = NoResult(error)
        section.title = kind.title
        found.append(section)
    return found

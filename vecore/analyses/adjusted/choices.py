"""What the user has chosen for adjusted VE."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any

from vecore.analyses.adjusted.proposal import proposed_model
from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot
from vecore.analyses.saved_result import SavedResult
from vecore.base.errors import expect
from vecore.base.limits import Between
from vecore.people.preparation import Preparation
from vecore.people.vaccination import LAST_DOSE
from vecore.reading.dataset import Dataset
from vecore.stats.adjusted.specification import ModelChoices, Specification
from vecore.stats.follow_up.specification import FollowUpSpecification
from vecore.stats.validation.arguments import BETA_LIMITS
from vecore.tables.samples import SIMULATED_COHORT, SIMULATED_LIST
from vecore.tables.schema import COHORT

PEOPLE_SLOT = Slot("adjusted", MAIN_SLOT.kinds, (SIMULATED_LIST, SIMULATED_COHORT), needs_rows=True)


@dataclass(frozen=True)
class AdjustedChoices:
    model: ModelChoices = field(default_factory=ModelChoices)
    group: str | None = None  # None shows every vaccinated group.
    # By group; or from the terminal, by (stratum, group).
    betas: Mapping[Any, Annotated[float, Between(*BETA_LIMITS)]] = field(default_factory=dict)
    tries_alternatives: bool = False
    # The results of the user's own list, as they were saved. They are shown if its rows were not.
    result: SavedResult | None = None


def start_adjusted(data: Dataset) -> AdjustedChoices:
    """The terms are judged from the whole list, so that a rule never changes them."""
    if (persons := data.persons) is None:
        return AdjustedChoices()
    no_rules = replace(data.preparation, rules=())
    recipe = replace(persons.recipe, preparation=no_rules)
    whole = persons if no_rules == data.preparation else replace(persons, recipe=recipe)
    key = "proposed model", repr(recipe)
    return AdjustedChoices(persons.parsed.table.kept(key, partial(proposed_model, whole)))


def model_of(analysis: Analysis) -> Specification:
    """The chosen terms, with the dates and the clusters of the list's preparation."""
    data, chosen = analysis.table(PEOPLE_SLOT), analysis.of(AdjustedChoices).model
    return specification(chosen, data.preparation, COHORT if data.kind == "counts" else data.kind)


def specification(chosen: ModelChoices, said: Preparation, design: str) -> Specification:
    model = Specification(**vars(chosen.in_effect), day_first=said.day_first, cluster=said.cluster)
    if said.follow_up:
        unused: dict[str, Any] = {"pool_over": None, "person_time": None, "curve_df": None}
        return FollowUpSpecification(**vars(model) | unused, dates=said.follow_up)
    model = replace(model, periods=())
    if (dates := said.vaccination) is None or design == COHORT:
        return model
    dose = LAST_DOSE if dates.doses[1:] else dates.doses[0]
    return replace(model, vaccinated_on=dose, onset=dates.onset, lag_days=dates.lag_days)


def default_adjusted(analysis: Analysis) -> AdjustedChoices:
    """Without the rows, whatever needs a new fit cannot be changed."""
    data, choices = analysis.table(PEOPLE_SLOT), analysis.of(AdjustedChoices)
    if data.persons:
        return start_adjusted(data)
    is_refitted = choices.result and choices.result.is_refitted
    return replace(choices, group=None, result=None, betas=choices.betas if is_refitted else {})


def without_reference_as_group(analysis: Analysis) -> Analysis:
    choices = analysis.of(AdjustedChoices)
    is_both = choices.group is not None and choices.group == choices.model.reference
    return analysis.choosing(AdjustedChoices, group=None) if is_both else analysis


def is_worked_on(analysis: Analysis) -> bool:
    """Every list that is loaded comes to this slot, even one with nothing to adjust for."""
    choices, data = analysis.of(AdjustedChoices), analysis.table(PEOPLE_SLOT)
    if data.persons is None:
        return choices.result is not None
    is_changed = replace(choices, result=None) != start_adjusted(data)
    return (
        is_changed
        or data.is_recounted
        or (not data.sample and bool(model_of(analysis).columns or data.name != analysis.data.name))
    )


def check_adjusted(analysis: Analysis) -> None:
    choices, data = analysis.of(AdjustedChoices), analysis.table(PEOPLE_SLOT)
    if data.persons:
        expect({*choices.model.columns} <= {*data.persons.covariates}, "adjusted.model")
    for starts in (*choices.model.bands.values(), choices.model.waning_bands):
        expect(list(starts) == sorted(set(starts)), "adjusted.model.bands")
    if choices.result:
        choices.result.check()

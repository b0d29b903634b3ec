"""What the user has chosen for adjusted VE."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, Any

from vecore.analyses.adjusted.findings import Findings, check_findings
from vecore.analyses.adjusted.proposal import proposed_model
from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot, TableChange
from vecore.base.errors import expect
from vecore.base.limits import Between
from vecore.reading.dataset import Dataset
from vecore.stats.adjusted.specification import Specification
from vecore.stats.validation.arguments import BETA_LIMITS
from vecore.tables.samples import SIMULATED_LIST

PEOPLE_SLOT = Slot("adjusted", MAIN_SLOT.kinds, (SIMULATED_LIST,), needs_rows=True)


@dataclass(frozen=True)
class AdjustedChoices:
    model: Specification = field(default_factory=Specification)
    group: str | None = None  # None shows every vaccinated group.
    # By group; or from the terminal, by (stratum, group).
    betas: Mapping[Any, Annotated[float, Between(*BETA_LIMITS)]] = field(default_factory=dict)
    # The last results from the user's own list. They are shown once its rows are gone.
    findings: Findings | None = None


def start_adjusted(data: Dataset) -> AdjustedChoices:
    if data.sample:
        return _start_of_sample(data.sample)
    return AdjustedChoices(proposed_model(data.persons)) if data.persons else AdjustedChoices()


@cache
def _start_of_sample(name: str) -> AdjustedChoices:
    persons = Dataset.of_sample(name).persons
    assert persons is not None
    return AdjustedChoices(proposed_model(persons))


def carry_adjusted(choices: AdjustedChoices, change: TableChange) -> AdjustedChoices:
    """The same file, loaded again or read another way, keeps the choices that still fit it."""
    old, new, _ = change
    if (
        old.name == new.name
        and new.persons
        and {*choices.model.columns} <= {*new.persons.covariates}
        and (old.kind, {*old.groups}) == (new.kind, {*new.groups})
    ):
        return replace(choices, findings=None)
    return start_adjusted(new)


def is_worked_on(analysis: Analysis) -> bool:
    """Every list that is loaded comes to this slot, but belongs in the report only once seen."""
    choices, data = analysis.of(AdjustedChoices), analysis.table(PEOPLE_SLOT)
    return choices != start_adjusted(data) if data.sample else choices.findings is not None


def check_adjusted(analysis: Analysis) -> None:
    choices, data = analysis.of(AdjustedChoices), analysis.table(PEOPLE_SLOT)
    if data.persons:
        expect({*choices.model.columns} <= {*data.persons.covariates}, "adjusted.model")
    for starts in (*choices.model.bands.values(), choices.model.waning_bands):
        expect(list(starts) == sorted(set(starts)), "adjusted.model.bands")
    if choices.findings:
        check_findings(choices.findings)

"""What the user has chosen for the effects on others."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np

from vecore.analyses.analysis import Analysis, Slot
from vecore.analyses.settings import Setting
from vecore.base.arrays import Array
from vecore.base.errors import expect
from vecore.base.limits import Between
from vecore.base.wording import number
from vecore.reading.dataset import Dataset
from vecore.stats.indirect.communities import Communities
from vecore.stats.indirect.effects import Effects
from vecore.stats.indirect.households import Households
from vecore.stats.validation.arguments import BETA_LIMITS
from vecore.tables.indirect import ARMS, GROUPS
from vecore.tables.schema import COMMUNITY, INDIRECT_KINDS

INDIRECT_SLOT = Slot("indirect", INDIRECT_KINDS, ("simulated_communities", "simulated_households"))


@dataclass(frozen=True)
class IndirectChoices:
    # By (arm, group); or by (the index case's group, the contact's).
    betas: Mapping[tuple[str, str], Annotated[float, Between(*BETA_LIMITS)]] = field(
        default_factory=dict
    )
    control_vaccine: bool = False


def settings_of(data: Dataset) -> tuple[str, str]:
    return ARMS if data.kind == COMMUNITY else GROUPS


def terms_of(data: Dataset) -> dict[str, str | None]:
    return {"stratum": "factor"} if len(data.strata) > 1 else {}


def effects_of(analysis: Analysis) -> Effects:
    data = analysis.table(INDIRECT_SLOT)
    if data.kind == COMMUNITY:
        return Communities(data.table, analysis.level, analysis.of(IndirectChoices).control_vaccine)
    return Households(data.table, analysis.level, terms_of(data))


def beta_of(analysis: Analysis) -> Array:
    betas, settings = analysis.of(IndirectChoices).betas, settings_of(analysis.table(INDIRECT_SLOT))
    return np.array([[betas.get((x, y), 1.0) for y in GROUPS] for x in settings])


def has_vaccinated_controls(data: Dataset) -> bool:
    """Whether its comparison arm has vaccinated people, who may have had a control vaccine."""
    table = data.table
    return "arm" in table and bool(
        ((table["arm"] == ARMS[1]) & (table["group"] == GROUPS[0])).any()
    )


def check_indirect_choices(analysis: Analysis) -> None:
    cells = analysis.of(IndirectChoices).betas
    expect(all(x in (*ARMS, *GROUPS) and y in GROUPS for x, y in cells), "indirect.betas")


SETTINGS = (
    Setting(
        "betas",
        lambda cell: f"β, {cell[1]} ({cell[0]}{'' if cell[0] in ARMS else ' index case'})",
        number,
        1,
        lambda cell, data: cell[0] in settings_of(data),
        is_assumption=True,
    ),
    Setting(
        "control_vaccine",
        "A control vaccine",
        fits=lambda is_on, data: not is_on or has_vaccinated_controls(data),
        is_assumption=True,
    ),
)

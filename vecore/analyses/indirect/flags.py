"""The flags for communities and households."""

import argparse

from vecore.analyses.analysis import Analysis
from vecore.analyses.flags import number_in
from vecore.analyses.indirect.choices import (
    INDIRECT_SLOT,
    IndirectChoices,
    effects_of,
    has_vaccinated_controls,
)
from vecore.base.errors import InputError
from vecore.tables.indirect import GROUPS


def add(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("communities and households").add_argument
    about = "the vaccinated of the comparison arm got a control vaccine"
    add("--control-vaccine", action="store_const", const=True, help=about)
    about = "ill fewer days after the first in a household is co-primary; default: 2"
    add("--co-primary-days", metavar="N", type=int, help=about)
    add(
        "--secondary-days", metavar="N", type=int, help="the last for a secondary case; default: 21"
    )


def apply(start: Analysis, options: argparse.Namespace) -> Analysis:
    """--beta names a group, an arm, or both as in programme:vaccinated=1.5."""
    if options.control_vaccine and not has_vaccinated_controls(start.table(INDIRECT_SLOT)):
        raise InputError("--control-vaccine needs rows of vaccinated people in the comparison arm.")
    found, given = effects_of(start), dict[object, float]()
    for place, _, text in (each.rpartition("=") for each in options.beta or ()):
        keys = [tuple(place.split(":")) if ":" in place else place] if place else [*GROUPS]
        given |= dict.fromkeys(keys, number_in("--beta", text))
    beta = found.beta_array(given)
    betas = {
        (setting, group): float(beta[row, column])
        for row, setting in enumerate(found.settings)
        for column, group in enumerate(GROUPS)
        if beta[row, column] != 1
    }
    return start.using(IndirectChoices(betas, bool(options.control_vaccine)))

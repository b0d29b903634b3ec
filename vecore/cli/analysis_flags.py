"""The flags that say how a table is analysed, as the choices of its analyses."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot
from vecore.analyses.catalog import analyses_of, new_analysis
from vecore.analyses.flags import Flags, Request, number_in, share_in
from vecore.base.errors import InputError, check_level
from vecore.base.wording import listing, quoted
from vecore.reading.dataset import Dataset
from vecore.stats.counts import CellKey
from vecore.stats.validation.arguments import check_beta
from vecore.tables.groups import choose_groups, choose_reference, find_group


def with_flags(data: Dataset, slot: Slot, options: argparse.Namespace) -> list[Analysis]:
    """An analysis for each group to compare."""
    start = new_analysis(**{slot.name: data})
    if options.level is not None:
        start = replace(start, level=check_level(share_in("--level", options.level)))
    adjust = options.adjust_for_period
    if adjust is not None and data.periods < 2:
        raise InputError(
            "This table has no periods to adjust for. Name them with --column period=."
        )
    flags = analyses_of(slot)[0].flags or Flags()
    if options.beta and not (flags.apply or flags.apply_alone):
        raise InputError(f"A {data.kind} table takes no --beta.")
    if options.interval and (slot is not MAIN_SLOT or not data.has_tests):
        raise InputError(
            '--interval is for a table with the columns "tested" and "positive", and not for VE '
            "over a season. Leave it out."
        )
    if data.kind not in MAIN_SLOT.kinds:
        if options.group or options.reference or options.overall:
            raise InputError(f"A {data.kind} table takes no --group, --reference or --overall.")
        return [flags.apply_alone(start, options) if flags.apply_alone else start]
    group, named = (
        None,
        options.reference or (data.groups[0] if data.preparation.follow_up else None),
    )
    if options.group is None:
        reference = choose_reference(data.groups, named)
    else:
        group, reference = choose_groups(data.groups, options.group, named)
    betas = _betas(data, options.beta or ())
    assert flags.apply is not None
    return flags.apply(start, Request(options, group, reference, betas))


def _betas(data: Dataset, given: Sequence[str]) -> dict[CellKey, float]:
    """Where flags overlap, the one that names fewer cells holds."""
    named = []
    for place, _, text in (each.rpartition("=") for each in given):
        beta = check_beta("--beta", number_in("--beta", text))
        strata = [each for each in data.strata if place.startswith(f"{each}:")][-1:]
        group = place.removeprefix(f"{strata[0]}:") if strata else place
        if ":" in group and group not in data.groups:
            known = listing(map(quoted, data.strata), most=10)
            raise InputError(f"--beta {quoted(place)} names no stratum. The strata are {known}.")
        groups = [find_group(group, data.groups)] if group else data.groups
        named.append(dict.fromkeys(product(strata or data.strata, groups), beta))
    return {cell: x for each in sorted(named, key=len, reverse=True) for cell, x in each.items()}

"""The flags that say how a table is analysed, as the choices of its analyses."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot
from vecore.analyses.catalog import new_analysis
from vecore.analyses.estimate.betas import BetaChoices
from vecore.analyses.estimate.bias_choices import BiasChoices
from vecore.analyses.estimate.choices import EstimateChoices, groups_of, overall_methods
from vecore.analyses.over_time.choices import SEASON_SLOT, SeasonChoices, is_plain_by_period
from vecore.base.errors import InputError, check_choice, check_level
from vecore.base.wording import listing, quoted
from vecore.cli.adjusting_flags import with_adjusting_flags
from vecore.cli.reading_flags import number_in, share_in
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
    if options.beta and data.kind not in MAIN_SLOT.kinds:
        raise InputError(f"A {data.kind} table takes no --beta.")
    if (
        options.beta
        and slot is SEASON_SLOT
        and not (data.has_tests or "external_tested" in data.table)
    ):
        raise InputError("Without tests, --beta is for --section sensitivity. Use that.")
    if options.interval and (slot is SEASON_SLOT or not data.has_tests):
        raise InputError(
            '--interval is for a table with the columns "tested" and "positive", and not for VE '
            "over a season. Leave it out."
        )
    if data.kind not in MAIN_SLOT.kinds:
        if options.group or options.reference or options.overall:
            raise InputError(f"A {data.kind} table takes no --group, --reference or --overall.")
        return [start]
    group = None
    if options.group is None:
        reference = choose_reference(data.groups, options.reference)
    else:
        group, reference = choose_groups(data.groups, options.group, options.reference)
    betas = _betas(data, options.beta or ())
    if slot.needs_rows:
        return [with_adjusting_flags(start, options, (group, reference), betas)]
    if slot is SEASON_SLOT:
        if options.overall:
            raise InputError("VE over a season takes no --overall. Leave it, or --section, out.")
        field = "within_periods" if is_plain_by_period(data) else "adjust_for_period"
        changes = {} if adjust is None else {field: adjust}
        return [
            start.choosing(SeasonChoices, reference=reference, group=group, betas=betas, **changes)
        ]
    if adjust and data.has_tests:
        raise InputError("With tests, only --section over_time can adjust for period. Use that.")
    choices = replace(
        start.of(EstimateChoices),
        beta=BetaChoices().with_values(betas if data.has_tests else {}),
        within_periods=adjust is not False,
    )
    if options.interval:
        choices = replace(choices, interval=options.interval)
    if options.overall:
        overall = None if options.overall == "none" else options.overall
        check_choice("For this table, --overall", overall, (*overall_methods(data), None))
        choices = replace(choices, overall=overall)
    groups = [group] if group else [each for each in data.groups if each != reference]
    analyses = [start.using(replace(choices, group=x, reference=reference)) for x in groups]
    return analyses if data.has_tests else [_with_group_betas(each, betas) for each in analyses]


def _with_group_betas(analysis: Analysis, betas: dict[CellKey, float]) -> Analysis:
    values = {}
    for group in groups_of(analysis) if betas else ():
        values[group], *others = {
            betas.get((stratum, group), 1.0) for stratum in analysis.data.strata
        }
        if others:
            raise InputError("Without tests, --beta takes one value a group. Name no stratum.")
    return analysis.choosing(BiasChoices, betas=values)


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

"""The terminal's flags as the estimate's choices."""

import argparse
from dataclasses import replace

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.betas import BetaChoices
from vecore.analyses.estimate.bias_choices import BiasChoices
from vecore.analyses.estimate.choices import (
    INTERVAL_NAMES,
    METHOD_NAMES,
    EstimateChoices,
    groups_of,
    overall_methods,
)
from vecore.analyses.flags import Request
from vecore.base.errors import InputError, check_choice
from vecore.stats.counts import CellKey


def add(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--overall", choices=[each or "none" for each in METHOD_NAMES], help="how to combine strata"
    )
    command.add_argument(
        "--interval", choices=INTERVAL_NAMES, help="of a VE corrected by tests; default: auto"
    )


def apply(start: Analysis, request: Request) -> list[Analysis]:
    (options, group, reference, betas), data = request, start.data
    adjust = options.adjust_for_period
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

"""From a file and the flags to the analyses that they ask for."""

import argparse
import re
import sys
from collections.abc import Sequence
from typing import Any

from vecore.analyses.analysis import MAIN_SLOT, Analysis, Slot
from vecore.analyses.catalog import analyses_of, new_analysis, reported, slot_for
from vecore.analyses.estimate import ESTIMATE
from vecore.analyses.estimate.choices import EstimateChoices, overall_methods
from vecore.analyses.over_time.choices import SEASON_SLOT, SeasonChoices
from vecore.base.errors import InputError, check_choice
from vecore.base.wording import listing
from vecore.reading.dataset import Dataset
from vecore.reading.read import file_content, read_file
from vecore.saved.file import looks_saved, reopen
from vecore.tables.groups import choose_groups, choose_reference

_FOR_TABLES = "group reference overall sheet column where fill sum_repeated decimal encoding"


def requested(options: argparse.Namespace) -> tuple[list[Analysis], Sequence[str]]:
    """An analysis for each group to compare, and the names of the sections to show of each."""
    if looks_saved(content := file_content(options.file)):
        if any(getattr(options, flag) for flag in _FOR_TABLES.split()):
            raise InputError(
                "A saved analysis holds its own choices. Leave out the flags for tables."
            )
        analysis = reopen(content)
        return [analysis], options.section or reported(analysis) or [ESTIMATE.name]
    slot, analyses = _analyses(_read(options, content), options)
    names = [each.name for each in analyses_of(slot)]  # Any other would show a sample.
    if not set(options.section or ()) <= set(names):
        raise InputError(f"For this table, --section must be {listing(names, 'or')}.")
    return analyses, options.section or names[:1]


def _analyses(data: Dataset, options: argparse.Namespace) -> tuple[Slot, list[Analysis]]:
    if data.kind not in MAIN_SLOT.kinds:
        if options.group or options.reference or options.overall:
            raise InputError(f"A {data.kind} table takes no --group, --reference or --overall.")
        slot = slot_for(data, MAIN_SLOT)
        return slot, [new_analysis(**{slot.name: data})]
    group = None
    if options.group is None:
        reference = choose_reference(data.groups, options.reference)
    else:
        group, reference = choose_groups(data.groups, options.group, options.reference)
    if data.is_season and not options.overall:
        return SEASON_SLOT, [new_analysis(season=data).using(SeasonChoices(reference, group))]
    start = new_analysis(main=data)
    if options.overall:
        overall = None if options.overall == "none" else options.overall
        check_choice("For this table, --overall", overall, (*overall_methods(data), None))
        start = start.choosing(EstimateChoices, overall=overall)
    groups = [group] if group else [each for each in data.groups if each != reference]
    return MAIN_SLOT, [
        start.choosing(EstimateChoices, group=x, reference=reference) for x in groups
    ]


def _read(options: argparse.Namespace, content: bytes) -> Dataset:
    columns: dict[str, Any] = {}
    where: dict[str, list[str]] = {}
    for ours, theirs in options.column:
        role, _, group = ours.partition(":")
        if role == "stratum":
            columns.setdefault(role, []).append(theirs)
        elif group and isinstance(columns.setdefault(role, {}), dict):
            columns[role][group] = theirs
        else:
            columns[role] = theirs
    for heading, value in options.where:
        where.setdefault(heading, []).append(value)
    for text, value in options.fill:
        if not re.fullmatch(r"\d+(\.\d+)?", value):
            raise InputError(f"--fill needs a count for {text!r}, not {value!r}.")
    kind, reading = read_file(
        content,
        None,
        columns=columns,
        where=where,
        sheet=options.sheet,
        encoding=options.encoding,
        fill={text: float(value) for text, value in options.fill},
        sum_repeated=options.sum_repeated,
        decimal=options.decimal,
    )
    if reading.assumed:
        understood = reading.table.to_string(index=False, max_rows=40)
        lines = [
            *(f"Assumed: {note}" for note in reading.assumed),
            "The table as understood:",
            understood,
            "",
        ]
        print(printable("\n".join(lines)), file=sys.stderr)
    return Dataset(options.file.name, kind, reading.table, assumed=reading.assumed)


def printable(text: str) -> str:
    """Text without the control characters by which a label could command the terminal."""
    return "".join(each if each.isprintable() or each == "\n" else " " for each in text)

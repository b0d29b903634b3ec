"""From a file and the flags to the analyses that they ask for."""

import argparse
import re
import sys
from dataclasses import replace
from typing import Any

from vecore.analyses.analysis import Analysis
from vecore.analyses.over_time.choices import SeasonChoices
from vecore.base.errors import InputError, check_choice
from vecore.reading.dataset import Dataset
from vecore.reading.read import read_file
from vecore.tables.groups import choose_groups, choose_reference
from vecore.tables.samples import MAIN, SCREENING, SEASON


def analyses(
    options: argparse.Namespace, content: bytes | None = None
) -> tuple[str, list[Analysis]]:
    """The slot that holds the file's table, and an analysis for each group to compare."""
    data = _read(options, content)
    if data.kind == "screening":
        if options.group or options.reference or options.overall:
            raise InputError("A screening table takes no --group, --reference or --overall.")
        return SCREENING, [Analysis.start().with_data(data)]
    group = None
    if options.group is None:
        reference = choose_reference(data.groups, options.reference)
    else:
        group, reference = choose_groups(data.groups, options.group, options.reference)
    if data.is_season and not options.overall:
        choices = SeasonChoices(reference, group)
        return SEASON, [replace(Analysis.start(), season_data=data, season=choices)]
    start = Analysis.start(data)
    if options.overall:
        start = replace(start, overall=None if options.overall == "none" else options.overall)
        check_choice("For this table, --overall", start.overall, (*data.methods, None))
    groups = [group] if group else [each for each in data.groups if each != reference]
    return MAIN, [replace(start, group=each, reference=reference) for each in groups]


def _read(options: argparse.Namespace, content: bytes | None) -> Dataset:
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
        content or options.file,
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

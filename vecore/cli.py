"""The `vecore` command."""

import argparse
import io
import re
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from vecore.analysis import Analysis
from vecore.dataset import Dataset
from vecore.errors import InputError, check_choice
from vecore.estimates import METHOD_NAMES, estimates
from vecore.launch import LOOPBACK, is_loopback, serve
from vecore.over_time.choices import SeasonChoices
from vecore.over_time.view import SeasonView
from vecore.reading.read import read_file
from vecore.screening import words
from vecore.screening.estimate import screening_ve
from vecore.sentences import headline
from vecore.tables.groups import choose_groups, choose_reference


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Not every terminal can show β.
    try:
        if options.command == "estimate":
            print(_printable(_estimate(options)))
        else:
            if not is_loopback(options.host):
                print("Anyone who can reach this machine can use the dashboard.", file=sys.stderr)
            serve(options.port, options.host, not options.no_browser)
    except InputError as error:
        print(_printable(f"vecore: {error}"), file=sys.stderr)
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="vecore",
        description="Vaccine efficacy from field data. With no command, opens the dashboard.",
        allow_abbrev=False,
    )
    parser.add_argument("--port", type=_port, help="default: 8501, or the next that is free")
    parser.add_argument("--host", default=LOOPBACK, metavar="ADDRESS", help="default: %(default)s")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    estimate = commands.add_parser("estimate", help="print a file's VE table", allow_abbrev=False)
    estimate.add_argument("file", type=Path, metavar="FILE")
    estimate.add_argument(
        "--group", metavar="G", help="the vaccinated group; default: each in turn"
    )
    estimate.add_argument("--reference", metavar="R", help="the comparison group")
    estimate.add_argument(
        "--overall", choices=[each or "none" for each in METHOD_NAMES], help="how to combine strata"
    )
    reading = estimate.add_argument_group("reading the file")
    reading.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
    for flag, form, about in (
        ("--column", "OURS=THEIRS", "cases=Fälle, or in a wide table cases:vaccinated=ai"),
        ("--where", "COLUMN=VALUE", "keep only these rows"),
        ("--fill", "TEXT=COUNT", "the count for a suppressed cell, such as '<3=1'"),
    ):
        reading.add_argument(
            flag,
            metavar=form,
            type=_pair,
            action="append",
            default=[],
            help=f"{about}; may be repeated",
        )
    reading.add_argument("--sum-repeated", action="store_true", help="add up repeated rows")
    reading.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark")
    reading.add_argument("--encoding", metavar="NAME", help="such as cp1250")
    return parser


def _pair(text: str) -> tuple[str, str]:
    # The first "=" that is not part of "<=" or ">=", which labels and suppressed counts hold.
    if len(parts := re.split(r"(?<![<>])=", text, maxsplit=1)) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} needs an = sign")
    return parts[0], parts[1]


def _read(options: argparse.Namespace) -> Dataset:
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
        options.file,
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
        print(_printable("\n".join(lines)), file=sys.stderr)
    return Dataset(options.file.name, kind, reading.table)


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 65536:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 1 to 65535")
    return int(text)


def _estimate(options: argparse.Namespace) -> str:
    data = _read(options)
    if data.kind == "screening":
        if options.group or options.reference or options.overall:
            raise InputError("A screening table takes no --group, --reference or --overall.")
        result = screening_ve(data.table)
        return _report(words.headline(result), words.main_table(result), result.notes)
    if data.is_season and not options.overall:
        return _season(data, options.group, options.reference)
    if options.group is None:
        reference = choose_reference(data.groups, options.reference)
        groups = [group for group in data.groups if group != reference]
    else:
        group, reference = choose_groups(data.groups, options.group, options.reference)
        groups = [group]
    start = Analysis.start(data)
    if options.overall:
        start = replace(start, overall=None if options.overall == "none" else options.overall)
        check_choice("For this table, --overall", start.overall, (*data.methods, None))
    return "\n\n".join(_text(replace(start, group=each, reference=reference)) for each in groups)


def _season(data: Dataset, group: str | None, reference: str | None) -> str:
    if group is None:
        reference = choose_reference(data.groups, reference)
    else:
        group, reference = choose_groups(data.groups, group, reference)
    view = SeasonView(data, SeasonChoices(reference, group), Analysis.level)
    return _report(view.headline, view.shown(), view.notes)


def _text(analysis: Analysis) -> str:
    found = estimates(analysis)
    return _report(headline(analysis, found), found.shown(), found.notes)


def _report(sentence: str, table: pd.DataFrame, notes: list[str]) -> str:
    lines = [sentence, "", table.to_string(index=False)]
    return "\n".join(lines + [f"Note: {note}" for note in notes])


def _printable(text: str) -> str:
    """Text without the control characters by which a label could command the terminal."""
    return "".join(each if each.isprintable() or each == "\n" else " " for each in text)

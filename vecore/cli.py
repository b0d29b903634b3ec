"""The `vecore` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from vecore.analysis import Analysis, Dataset
from vecore.errors import InputError
from vecore.estimates import estimates
from vecore.launch import LOOPBACK, is_loopback, serve
from vecore.sentences import headline
from vecore.tables.groups import choose_groups, choose_reference
from vecore.tables.read import read_table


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
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 65536:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 1 to 65535")
    return int(text)


def _estimate(options: argparse.Namespace) -> str:
    data = Dataset(options.file.name, "counts", read_table(options.file, "counts"))
    if options.group is None:
        reference = choose_reference(data.groups, options.reference)
        groups = [group for group in data.groups if group != reference]
    else:
        group, reference = choose_groups(data.groups, options.group, options.reference)
        groups = [group]
    start = Analysis.start(data)
    return "\n\n".join(_text(replace(start, group=each, reference=reference)) for each in groups)


def _text(analysis: Analysis) -> str:
    found = estimates(analysis)
    lines = [headline(analysis, found), "", found.shown().to_string(index=False)]
    return "\n".join(lines + [f"Note: {note}" for note in found.notes])


def _printable(text: str) -> str:
    """Text without the control characters by which a label could command the terminal."""
    return "".join(each if each.isprintable() or each == "\n" else " " for each in text)

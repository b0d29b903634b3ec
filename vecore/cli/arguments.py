"""The flags of the `vecore` command."""

import argparse
import os
from collections.abc import Sequence
from pathlib import Path

from vecore.analyses.catalog import ANALYSES, TITLES
from vecore.base.wording import listing
from vecore.cli.preparing_flags import add_preparing_flags
from vecore.cli.reading_flags import add_reading_flags
from vecore.rooms.addresses import LOOPBACK

_COMMANDS = "estimate", "report", "pool"


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    """A file in the place of a command is for the dashboard to open."""
    options, rest = _dashboard_flags().parse_known_args(arguments)
    if not rest or rest[0] in _COMMANDS or rest[0].startswith("-"):
        return parser().parse_args(arguments)
    if not os.path.exists(file := os.path.expanduser(rest[0])):  # Path raises for odd names.
        parser().error(f"there is no file {rest[0]!r}, and the commands are {listing(_COMMANDS)}")
    if rest[1:]:
        parser().error(
            f"the dashboard opens one file, with no flags for tables, and not {rest[1]!r}"
        )
    return argparse.Namespace(**vars(options), command=None, file=Path(file))


def _dashboard_flags() -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser("vecore", add_help=False, allow_abbrev=False)
    flags.add_argument("--port", type=_port, help="default: 8501, or the next that is free")
    flags.add_argument("--host", default=LOOPBACK, metavar="ADDRESS", help="default: %(default)s")
    flags.add_argument("--no-browser", action="store_true", help="do not open a browser")
    return flags


def parser() -> argparse.ArgumentParser:
    main = argparse.ArgumentParser(
        prog="vecore",
        description="Vaccine efficacy from field data. With no command, opens the dashboard. "
        "With a FILE in the place of a command, opens that table or saved analysis in it.",
        parents=[_dashboard_flags()],
        allow_abbrev=False,
    )
    main.set_defaults(file=None)
    commands = main.add_subparsers(dest="command", metavar="COMMAND")
    estimate = commands.add_parser("estimate", help="print a file's VE table", allow_abbrev=False)
    report = commands.add_parser(
        "report", help="write the report of a table or a saved analysis", allow_abbrev=False
    )
    about = "a Word file (.docx), a web page (.html), a workbook (.xlsx) or a script for R (.R)"
    report.add_argument("-o", "--output", type=Path, required=True, metavar="REPORT", help=about)
    pool = commands.add_parser("pool", help="pool sites' saved analyses", allow_abbrev=False)
    pool.add_argument("files", type=Path, nargs="+", metavar="ANALYSIS.json")
    for command in (estimate, report):
        about = "an analysis to include; may be repeated; default: those that were worked on"
        command.add_argument("--section", choices=TITLES, action="append", help=about)
        _analysis_flags(command)
        for flags in filter(None, (each.flags for each in ANALYSES)):
            flags.add(command)
        add_preparing_flags(command)
        add_reading_flags(command)
    estimate.add_argument("--csv", action="store_true", help="print the numbers as CSV, in UTF-8")
    estimate.add_argument(
        "--worksheet", metavar="NAME", help="the numbers for --csv, by their name in the workbook"
    )
    return main


def _analysis_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", type=Path, metavar="FILE")
    about = "write the analysis that these flags describe, without the rows of people"
    command.add_argument("--save", type=Path, metavar="ANALYSIS.json", help=about)
    about = "run the saved analysis on this file, and say what changed"
    command.add_argument("--data", type=Path, metavar="FILE", help=about)
    command.add_argument("--group", metavar="G", help="the vaccinated group; default: each in turn")
    command.add_argument("--reference", metavar="R", help="the comparison group")
    command.add_argument(
        "--beta",
        metavar="[[STRATUM:]GROUP=]VALUE",
        action="append",
        help="how many times likelier a true case was to be tested (β); may be repeated",
    )
    command.add_argument(
        "--adjust-for-period",
        action=argparse.BooleanOptionalAction,
        help="compare the groups within periods; the default where there are no tests",
    )
    command.add_argument("--level", metavar="PERCENT", help="of the intervals; default: 95")


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 65536:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 1 to 65535")
    return int(text)

"""The flags of the `vecore` command."""

import argparse
import re
from pathlib import Path

from vecore.analyses.catalog import TITLES
from vecore.analyses.estimate.choices import METHOD_NAMES
from vecore.cli.launch import LOOPBACK


def parser() -> argparse.ArgumentParser:
    main = argparse.ArgumentParser(
        prog="vecore",
        description="Vaccine efficacy from field data. With no command, opens the dashboard.",
        allow_abbrev=False,
    )
    main.add_argument("--port", type=_port, help="default: 8501, or the next that is free")
    main.add_argument("--host", default=LOOPBACK, metavar="ADDRESS", help="default: %(default)s")
    main.add_argument("--no-browser", action="store_true", help="do not open a browser")
    commands = main.add_subparsers(dest="command", metavar="COMMAND")
    estimate = commands.add_parser("estimate", help="print a file's VE table", allow_abbrev=False)
    report = commands.add_parser(
        "report", help="write the report of a table or a saved analysis", allow_abbrev=False
    )
    report.add_argument("-o", "--output", type=Path, required=True, metavar="REPORT.html")
    for command in (estimate, report):
        about = "an analysis to include; may be repeated; default: those that were worked on"
        command.add_argument("--section", choices=TITLES, action="append", help=about)
        _table_arguments(command)
    return main


def _table_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("file", type=Path, metavar="FILE")
    command.add_argument("--group", metavar="G", help="the vaccinated group; default: each in turn")
    command.add_argument("--reference", metavar="R", help="the comparison group")
    command.add_argument(
        "--overall", choices=[each or "none" for each in METHOD_NAMES], help="how to combine strata"
    )
    reading = command.add_argument_group("reading the file")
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


def _pair(text: str) -> tuple[str, str]:
    # The first "=" that is not part of "<=" or ">=", which labels and suppressed counts hold.
    if len(parts := re.split(r"(?<![<>])=", text, maxsplit=1)) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} needs an = sign")
    return parts[0], parts[1]


def _port(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 65536:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number from 1 to 65535")
    return int(text)

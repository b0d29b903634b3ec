"""The `vecore` command."""

import argparse
import io
import sys
from collections.abc import Sequence

from vecore.analyses.catalog import ANALYSES, sections
from vecore.base.errors import InputError
from vecore.cli.arguments import parser
from vecore.cli.launch import is_loopback, serve
from vecore.cli.report_command import report
from vecore.cli.requests import printable, requested


def estimate(options: argparse.Namespace) -> str:
    analyses, names = requested(options)
    kinds = [each for each in ANALYSES if each.name in names]
    if len(kinds) == 1:
        return "\n\n".join(kinds[0].section(analysis).as_text() for analysis in analyses)
    found = (section for analysis in analyses for section in sections(analysis, names))
    return "\n\n".join(f"{section.title}: {section.as_text()}" for section in found)


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Not every terminal can show β.
    try:
        if options.command:
            print(printable((estimate if options.command == "estimate" else report)(options)))
        else:
            if not is_loopback(options.host):
                print("Anyone who can reach this machine can use the dashboard.", file=sys.stderr)
            serve(options.port, options.host, not options.no_browser)
    except InputError as error:
        print(printable(f"vecore: {error}"), file=sys.stderr)
        return 1
    return 0

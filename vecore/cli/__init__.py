"""The `vecore` command."""

import os
import sys
from collections.abc import Sequence

from vecore.base.errors import InputError
from vecore.cli.arguments import parser
from vecore.cli.estimate_command import estimate
from vecore.cli.launch import serve
from vecore.cli.output import prepare_streams, say
from vecore.cli.pool_command import pool
from vecore.cli.report_command import report
from vecore.rooms.addresses import is_loopback


def main(arguments: Sequence[str] | None = None) -> int:
    prepare_streams()
    options = parser().parse_args(arguments)
    try:
        if options.command:
            say(
                {"estimate": estimate, "report": report, "pool": pool}[options.command](options),
                sys.stdout,
            )
        else:
            if not is_loopback(options.host):
                print("Anyone who can reach this machine can use the dashboard.", file=sys.stderr)
            serve(options.port, options.host, not options.no_browser)
    except InputError as error:
        say(f"vecore: {error}", sys.stderr)
        return 1
    except BrokenPipeError:  # As under `| head`. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0

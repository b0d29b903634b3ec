"""The `vecore` command."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from vecore.base.errors import InputError
from vecore.cli.output import prepare_streams, say
from vecore.cli.own_folder import keep_writing_inside


def run() -> int:
    """`main`, as a process of its own. No collection need look through what was imported."""
    gc.freeze()
    status = main()
    gc.freeze()  # Or Python would look through it all as it ends.
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    from vecore.cli.arguments import parse

    prepare_streams()
    keep_writing_inside()
    options = parse(arguments)
    try:
        # Each command is imported when it is asked for, since the others are slow to import.
        if options.command:
            command = import_module(f"vecore.cli.{options.command}_command")
            say(getattr(command, options.command)(options), sys.stdout)
        else:
            from vecore.cli.launch import serve

            serve(options.port, options.host, not options.no_browser, options.file)
    except InputError as error:
        say(f"vecore: {error}", sys.stderr)
        return 1
    except BrokenPipeError:  # As under `| head`. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0

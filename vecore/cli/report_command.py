"""`vecore report`: the report of a table or a saved analysis, with no server."""

import argparse
import os
from contextlib import suppress
from pathlib import Path

from vecore.analyses.catalog import sections
from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.cli.requests import requested
from vecore.display.html import report_html
from vecore.display.section import NoResult


def report(options: argparse.Namespace) -> str:
    with suppress(OSError):
        if options.output.samefile(options.file):
            raise InputError("The report would overwrite its input. Give -o another name.")
    analyses, names = requested(options)
    found = [section for analysis in analyses for section in sections(analysis, names)]
    if all(isinstance(section, NoResult) for section in found):
        raise InputError(*(note for section in found for note in section.notes))
    _write_whole(options.output, report_html(found))
    return f"Wrote {options.output}: {listing(dict.fromkeys(x.title for x in found), most=9)}."


def _write_whole(path: Path, text: str) -> None:
    """Written beside the target first, so that a failure leaves no part of a report behind."""
    partial = path.parent / f".vecore-{os.getpid()}.part"
    try:
        if path.exists() and not path.is_file():
            raise OSError("it is not a file")
        partial.write_text(text, encoding="utf-8", errors="replace")
        partial.replace(path)
    except OSError as error:
        raise InputError(
            f"{quoted(path, 200)} cannot be written: {error.strerror or error}. Give -o another "
            "path."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()

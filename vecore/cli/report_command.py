"""`vecore report`: the report of a table or a saved analysis, with no server."""

import argparse
import os
from contextlib import suppress
from pathlib import Path

from vecore.analyses.contents import chosen
from vecore.analyses.sections import sections
from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.cli.tables import analyses
from vecore.display.html import report_html
from vecore.reading.read import file_content
from vecore.saved.file import looks_saved, reopen
from vecore.tables.samples import MAIN, SCREENING, SEASON

_FOR_TABLES = (
    "group",
    "reference",
    "overall",
    "sheet",
    "column",
    "where",
    "fill",
    "sum_repeated",
    "decimal",
    "encoding",
)
# What a table can give; the first is the default. Any other section would show a sample.
_SECTIONS = {
    MAIN: ("estimate", "sensitivity", "bayesian"),
    SCREENING: ("screening",),
    SEASON: ("over_time",),
}


def report(options: argparse.Namespace) -> str:
    with suppress(OSError):
        if options.output.samefile(options.file):
            raise InputError("The report would overwrite its input. Give -o another name.")
    if looks_saved(content := file_content(options.file)):
        if any(getattr(options, flag) for flag in _FOR_TABLES):
            raise InputError("A saved analysis holds its own choices. Give only -o and --section.")
        analysis = reopen(content)
        found = sections(analysis, options.section or chosen(analysis) or ("estimate",))
    else:
        slot, each_group = analyses(options, content)
        names = options.section or _SECTIONS[slot][:1]
        if not set(names) <= set(_SECTIONS[slot]):
            raise InputError(f"For this table, --section must be {listing(_SECTIONS[slot], 'or')}.")
        found = [section for analysis in each_group for section in sections(analysis, names)]
    if not any(section.methods for section in found):
        raise InputError(*(note for section in found for note in section.notes))
    _write_whole(options.output, report_html(found))
    return f"Wrote {options.output}: {listing(dict.fromkeys(x.title for x in found), most=9)}."


def _write_whole(path: Path, text: str) -> None:
    """Beside the target first, so that a failure leaves no part of a report behind."""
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

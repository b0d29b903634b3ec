"""`vecore report`: the report of a table or a saved analysis, with no server."""

import argparse
from collections.abc import Callable

from vecore.analyses.analysis import Analysis
from vecore.analyses.catalog import sections
from vecore.analyses.paper.r_script import r_script
from vecore.analyses.paper.section import heading_of
from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.cli.output import check_not_input, showing_progress, write_whole
from vecore.cli.requests import WORD, requested, save_if_asked, say_changes
from vecore.display.html import report_html
from vecore.display.section import NoResult, Section
from vecore.display.workbook import workbook


def _html(analysis: Analysis, found: list[Section]) -> bytes:
    return report_html(found, heading_of(analysis, found)).encode(errors="replace")


def _word(analysis: Analysis, found: list[Section]) -> bytes:
    from vecore.display.word import word_file  # Slow to import.

    return word_file(found, heading_of(analysis, found))


_R = ".r"
_WRITERS: dict[str, Callable[[Analysis, list[Section]], bytes]] = {
    **dict.fromkeys((".html", ".htm", ""), _html),
    WORD: _word,
    ".xlsx": lambda _, found: workbook(found),
    _R: lambda analysis, _: r_script(analysis).encode(),
}


def report(options: argparse.Namespace) -> str:
    if (ending := options.output.suffix.lower()) not in _WRITERS:
        raise InputError(
            f"A report cannot be written as {quoted(ending)}. Let -o end in .docx, .html, "
            ".xlsx or .R."
        )
    check_not_input("-o", options.output, options)
    with showing_progress():
        analyses, names, saved = requested(options)
        found = [] if ending == _R else [x for each in analyses for x in sections(each, names)]
        if found and all(isinstance(section, NoResult) for section in found):
            raise InputError(*(note for section in found for note in section.notes))
        if saved and found:
            say_changes(saved, analyses[0], found)
        write_whole("-o", options.output, _WRITERS[ending](analyses[0], found))
        save_if_asked(analyses, options)
    titles = listing(dict.fromkeys(each.title for each in found), most=9) or "a script for R"
    return f"Wrote {options.output}: {titles}."

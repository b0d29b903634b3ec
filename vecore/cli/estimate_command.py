"""`vecore estimate`: the answer as text, or its numbers as CSV."""

import argparse
import io
import sys
from collections.abc import Sequence

import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.catalog import ANALYSES, sections
from vecore.base.errors import InputError, check_choice
from vecore.base.wording import listing
from vecore.cli.output import say, showing_progress, writes_to_file
from vecore.cli.requests import requested, save_if_asked, say_changes
from vecore.display.section import Section
from vecore.stats.result import as_plain_text
from vecore.tables.export import to_csv


def estimate(options: argparse.Namespace) -> str:
    if options.worksheet and not options.csv:
        raise InputError("--worksheet chooses the numbers for --csv. Add that flag.")
    with showing_progress():
        analyses, names, saved = requested(options)
        found = _sections(analyses, names, are_whole=bool(saved), csv=options.csv)
        if saved:
            say_changes(saved, analyses[0], found)
        if options.csv:
            text = _csv(found, options.worksheet)
        else:
            is_titled = len(set(names)) > 1
            text = "\n\n".join((f"{x.title}: " if is_titled else "") + x.as_text() for x in found)
        save_if_asked(analyses, options)
    return text


def _sections(
    analyses: list[Analysis], names: Sequence[str], *, are_whole: bool, csv: bool
) -> list[Section]:
    """One analysis alone needs no details, and its error is the command's."""
    kinds = [each for each in ANALYSES if each.name in names]
    if csv and len(kinds) > 1:
        raise InputError(f"--csv prints one analysis. Give one --section: {listing(names, 'or')}.")
    if len(kinds) == 1 and not are_whole:
        return [kinds[0].section(analysis) for analysis in analyses]
    return [section for analysis in analyses for section in sections(analysis, names)]


def _csv(found: Sequence[Section], worksheet: str | None) -> str:
    """The sentences go to the error stream, so that no caution is lost."""
    names = list(found[0].numbers)
    if not names:
        raise InputError("This analysis has no table of numbers. Leave out --csv.")
    name = worksheet or ("Estimates" if "Estimates" in names else names[0])
    check_choice("--worksheet", name, names)
    for section in found:
        say(as_plain_text(section.headline, pd.DataFrame(), section.notes), sys.stderr)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # Labels must come through whole.
    rows = pd.concat([each.numbers[name] for each in found if name in each.numbers])
    text = to_csv(rows).rstrip("\n")
    # Excel needs the byte-order mark to show accents. A program at the end of a pipe does not.
    return text if not text[1:].isascii() and writes_to_file() else text[1:]

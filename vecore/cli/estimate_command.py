"""`vecore estimate`: a table's VE, as text."""

import argparse

import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.section import estimates
from vecore.analyses.over_time.section import SeasonView
from vecore.analyses.sentences import headline
from vecore.cli.tables import analyses
from vecore.stats.screening.screening_ve import screening_ve
from vecore.tables.samples import MAIN, SCREENING


def estimate(options: argparse.Namespace) -> str:
    slot, found = analyses(options)
    return "\n\n".join(_text(*_result(slot, each)) for each in found)


def _result(slot: str, analysis: Analysis) -> tuple[str, pd.DataFrame, list[str]]:
    if slot == MAIN:
        found = estimates(analysis)
        return headline(analysis, found), found.shown(), found.notes
    if slot == SCREENING:
        result = screening_ve(analysis.screening_data.table)
        return result.sentence(), result.text_table(), result.notes
    view = SeasonView(analysis.season_data, analysis.season, analysis.level)
    return view.headline, view.shown(), view.notes


def _text(sentence: str, table: pd.DataFrame, notes: list[str]) -> str:
    lines = [sentence, "", table.to_string(index=False)]
    return "\n".join(lines + [f"Note: {note}" for note in notes])

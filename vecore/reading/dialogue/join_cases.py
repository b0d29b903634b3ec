"""Bringing the cases of a join to one row for each row of the population."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from vecore.base.arrays import Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.text_columns import TEXT
from vecore.base.wording import listing, quoted, rows_named
from vecore.reading.counts.population import amounts, same_label
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.totals import total_rows
from vecore.reading.dialogue.join_answers import JoinAnswers
from vecore.reading.files.sheet import Sheet
from vecore.reading.files.workbook import as_text

_MOST_OFFERED = 12


def tidied(sheet: Sheet, where: Mapping[str, Sequence[str]]) -> Sheet:
    """With one spelling of each label, and only the rows that the filters keep."""
    body, profile = sheet.body.copy(), Profile(sheet)
    for heading in (x for x in sheet.headings if not profile.is_numeric(x)):
        first: dict[str, str] = {}
        names = {x: first.setdefault(same_label(x), x) for x in body[heading].unique()}
        body[heading] = body[heading].map(names).astype(TEXT)
    for heading in (x for x in where if x in body):
        is_kept = body[heading].map(same_label).isin(list(map(same_label, where[heading])))
        body = body[is_kept] if is_kept.any() else body  # Reading names a filter that keeps none.
    return replace(sheet, body=body)


def without_repeats(
    sheet: Sheet, cell: list[str], counts: list[str], labels: Sequence[str], answers: JoinAnswers
) -> Sheet | None:
    """Rows that share their people would count them twice. None if no rows do."""
    body = sheet.body[~total_rows(sheet.body, cell)]
    for heading in cell:
        if (is_blank := (body[heading] == "") & (body[counts] != "").any(axis=1)).any():
            rows = rows_named(body.index[is_blank].tolist())
            raise InputError(f"In the cases, {rows}: {quoted(heading)} is empty. Fill it in.")
    cells = body.groupby(cell or np.zeros(len(body)), observed=True).ngroup()
    if cells.is_unique:
        return None
    spare = [x for x in labels if x not in cell and body[x].groupby(cells).nunique().max() > 1]
    kept = {f"{x}={y}": (x, y) for x in spare for y in body[x].unique()[:_MOST_OFFERED]}
    options = {"add": "They are different cases: add them up"}
    options |= {key: f"Keep only {quoted(y)} in {quoted(x)}" for key, (x, y) in kept.items()}
    differ = f", and differ in {listing(map(quoted, spare))}" if spare else ""
    text = f"Several rows of cases have the same people at risk{differ}. What should count?"
    if (answer := answers.one_of("repeats", text, options)) != "add":
        heading, label = kept[answer]
        body, note = (
            body[body[heading] == label],
            f"Kept only {quoted(label)} in {quoted(heading)}.",
        )
        if not (cells := cells[body.index]).is_unique:
            raise InputError(f"{note} Rows of cases still repeat. Keep fewer with a filter.")
    else:
        body, note = (
            _added_up(body[~total_rows(body, spare)], cells, counts),
            ("Added up the cases that have the same people at risk."),
        )
    return replace(sheet, body=body, notes=(*sheet.notes, note))


def _added_up(body: pd.DataFrame, cells: "pd.Series[int]", counts: list[str]) -> pd.DataFrame:
    cells = cells[body.index]
    first = body[~cells.duplicated()].copy()
    for heading in counts:
        values = pd.Series(amounts(body[heading]), body.index)
        if (unread := values.isna()).any():
            rows = rows_named(body.index[unread].tolist())
            raise InputError(f"In the cases, {rows}: {quoted(heading)} needs a number to be added.")
        sums = values.groupby(cells).transform("sum")[first.index]
        first[heading] = pd.array([as_text(float(each)) for each in sums], dtype=TEXT)
    return first


def with_zeros(
    sheet: Sheet, among: Mask, cell: list[str], group: str, cases: str, answers: JoinAnswers
) -> Sheet | Caution | None:
    """Exports often drop a row of no cases, and its people would then be missing too."""
    given = sheet.body[among & ~total_rows(sheet.body, [*cell, group])]
    if not cell or len(first := given.drop_duplicates(cell)) * given[group].nunique() == len(given):
        return None
    every = first.drop(columns=group).merge(given[[group]].drop_duplicates(), how="cross")
    both = pd.concat([given, given, every])
    absent = both.drop_duplicates([*cell, group], keep=False)
    names = listing(quoted(" ".join(each)) for each in absent[[*cell, group]].to_numpy())
    options = {"zero": "There were none", "unknown": "They are not known, or were withheld"}
    text = f"The cases have no row for {names}. What does that mean?"
    if answers.one_of("missing_rows", text, options) == "unknown":
        return Caution(
            f"The cases in {names} are unknown, so the groups cannot be compared there. If small "
            "counts were withheld, VE is biased."
        )
    rows = sheet.body.index.max() + 1 + np.arange(len(absent))
    body = pd.concat([sheet.body, absent.assign(**{cases: "0"}).set_axis(rows)]).astype(TEXT)
    return replace(sheet, body=body, notes=(*sheet.notes, f"Took {names} to have no cases."))

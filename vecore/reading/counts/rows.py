"""Which of a sheet's rows are data, and what each is called."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from vecore.base.arrays import Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.text_columns import TEXT, Text, map_text, rows_where, which
from vecore.base.wording import listing, quoted, rows_named
from vecore.people.bands import band_names, banded
from vecore.people.columns import Column
from vecore.people.dates import is_written_date
from vecore.people.follow_up.clock import has_no_time, holds_times
from vecore.people.follow_up.doses import UNVACCINATED, VACCINATED
from vecore.reading.counts.recipe import PERSONS, WIDE, Recipe
from vecore.reading.counts.totals import total_rows
from vecore.reading.files import vocabulary
from vecore.reading.files.sheet import UNCLOSED_QUOTE, Sheet
from vecore.tables.answer_words import meaning_of, yes_no_spellings
from vecore.tables.export import without_guard
from vecore.tables.groups import find_group, fold, is_reference
from vecore.tables.numbers import looks_numeric, looks_suppressed
from vecore.tables.schema import ESTIMATES, INDIRECT_KINDS

_FOOTNOTE = re.compile(
    r"((data )?sources?|notes?|footnotes?|abbreviations?|quelle)\b", re.IGNORECASE
)
NONE_GIVEN = "(none)"
_BAND = re.compile(r"[\d.]+ ?[-–] ?\d+")


def data_rows(sheet: Sheet, recipe: Recipe, notes: list[str]) -> pd.DataFrame:
    """The rows to use. Labels are tidy categories, filled down where they stand for a block."""
    body = sheet.body.copy(deep=False)
    for heading in dict.fromkeys([*recipe.labels, *recipe.where]):
        tidied = map_text(body[heading], tidy)
        body[heading] = tidied if heading in recipe.labels else tidied.astype(TEXT)
    other = np.zeros(len(body), dtype=bool)
    for found, reason in _other_rows(sheet, recipe):
        if (found := found & ~other).any():
            notes.append(f"Left out {rows_named(body.index[found].tolist())}: {reason}.")
            other |= found
    if recipe.layout != PERSONS:
        _fill_down(body, recipe, other, notes)
    body = _filtered(rows_where(body, ~other), recipe)
    for heading in recipe.labels:
        body[heading] = _one_spelling(body[heading], notes)
        if starts := recipe.bands.get(heading):
            body[heading] = banded(body[heading], heading, starts)
            names = listing(band_names(starts), most=20)
            notes.append(f"{quoted(heading)} was put into the bands {names}.")
    notes.extend(_date_notes(body, recipe))
    group = recipe.columns.get("group")
    if group and recipe.preparation.follow_up and holds_times(Column(group, body[group])):
        body[group] = map_text(
            body[group], lambda x: UNVACCINATED if has_no_time(x) else VACCINATED
        )
    elif group:
        body[group] = _group_labels(body[group], group, recipe.groups, notes)
    return body


def with_own_spellings(recipe: Recipe, body: pd.DataFrame) -> Recipe:
    """The recipe with its groups as the file spells them."""
    if not recipe.groups:
        return recipe
    present = groups_in(body, recipe)
    renamed = {old and find_group(old, present): new for old, new in recipe.groups.items()}
    return replace(recipe, groups=renamed)


def holds_vaccination_dates(heading: str, cells: Text) -> bool:
    """Whether a column has the date of vaccination, and nothing for the unvaccinated."""
    if not re.search(r"va[cx]|impf|immuni|dos[ei]", fold(heading)):
        return False
    values = cells[:: len(cells) // 1000 | 1].unique().tolist()
    dates = sum(map(is_written_date, values))
    return "" in values and dates >= max(3, 0.7 * len(values))


def _group_labels(labels: Text, heading: str, named: Collection[str], notes: list[str]) -> Text:
    """The user has said what the `named` labels are."""
    if holds_vaccination_dates(heading, labels):
        notes.append(
            f"People with a date in {quoted(heading)} were taken as vaccinated, and those with "
            "none as unvaccinated."
        )
        return map_text(labels, _status_of_date)
    answers = {label: meaning_of("ill", label) for label in labels.unique()[:20]}
    if len(answers) > 2 and all(answers.values()):
        labels = map_text(labels, lambda label: answers.get(label) or label)
        notes.append(
            f"In {quoted(heading)}, {listing(map(quoted, answers))} were read as yes or no."
        )
    elif same := _same_answers(answers, named):
        labels = map_text(labels, lambda label: same.get(label, label))
        pairs = listing(f"{quoted(label)} as {quoted(word)}" for label, word in same.items())
        notes.append(f"In {quoted(heading)}, spellings of one answer were joined: {pairs}.")
    if is_reference(heading):
        # Under "placebo", "no" means vaccinated, and must not pass for the comparison group.
        return map_text(labels, lambda label: label and f"{heading} = {label}")
    return labels


def _same_answers(labels: Collection[str], named: Collection[str]) -> dict[str, str]:
    said = set(map(_bare_label, named))
    return {x: y for x, y in yes_no_spellings(labels).items() if _bare_label(x) not in said}


def _status_of_date(text: str) -> str:
    return "vaccinated" if re.search(r"\d\d", text) else text or "unvaccinated"


def tidy(label: str) -> str:
    label = " ".join(label.split())
    if len(label) > 1 and label[0] == label[-1] and label[0] in "\"'":
        label = label[1:-1]
    return without_guard(label)


def groups_in(body: pd.DataFrame, recipe: Recipe) -> list[str]:
    if recipe.layout == WIDE:
        return list(recipe.wide)
    return [group for group in body[recipe.columns["group"]].unique() if group]


def joined_labels(body: pd.DataFrame, headings: Sequence[str]) -> Text:
    """Several columns as one label, which is empty if any of them is."""
    names, *others = (body[heading] for heading in headings)
    for part in (each.astype(TEXT) for each in others):
        names = (names.astype(TEXT) + ", " + part).where((names != "") & (part != ""), "")
    return names


def _other_rows(sheet: Sheet, recipe: Recipe) -> Iterator[tuple[Mask, str]]:
    """Rows among the data that are something else."""
    if not recipe.values or recipe.kind in (ESTIMATES, *INDIRECT_KINDS):
        return
    body, values = sheet.body, sheet.body[list(dict.fromkeys(recipe.values))]
    repeated = np.all([(values[each] == each).to_numpy(bool) for each in values], axis=0)
    if recipe.layout == PERSONS and repeated.any():
        # Under the heading "case", that word can be an answer too.
        for each in (each for each in recipe.labels if each in body):
            repeated &= (body[each] == each).to_numpy(bool)
        repeated &= not any(((body[x] == x) & ~repeated).any() for x in (*values, *recipe.labels))
    yield repeated, "the headings again"

    filled = (body != "").to_numpy(bool)
    lone = filled.sum(axis=1, dtype=np.int16) == 1
    if recipe.layout == PERSONS:
        lone[lone] = which(body.iloc[lone, 0], lambda text: len(text.split()) > 3)
    else:
        lone[lone] = [not looks_numeric(text) for text in values[lone].sum(axis=1)]
    # An unclosed quotation mark also leaves a row with one cell, which holds the rows after it.
    lone[lone] = [sheet.broken_rows.get(row) != UNCLOSED_QUOTE for row in body.index[lone]]
    yield lone | _footnotes(body, values), "text without counts"

    shares = np.array([values[each].str.endswith("%").to_numpy(bool) for each in values])
    empty = ~filled.T[body.columns.get_indexer(values.columns)]
    only_shares = shares.any(axis=0) & (shares | empty).all(axis=0)
    if not (only_shares | lone).all():
        yield only_shares, "percentages between the counts"


def _footnotes(body: pd.DataFrame, values: pd.DataFrame) -> Mask:
    """Prose at the foot of the table, which its commas may have spread over several cells."""
    found = np.zeros(len(body), dtype=bool)
    for place in range(len(body) - 1, max(len(body) - 50, 0), -1):
        cells = values.iloc[place].tolist()
        counts = sum(looks_numeric(cell) or looks_suppressed(cell) for cell in cells)
        text = [cell for cell in body.iloc[place] if cell]
        is_prose = text[0][0] in "#*†‡©" or len(text[0].split()) > 4
        is_note = _FOOTNOTE.match(text[0]) or (is_prose and not counts)
        if counts > len(cells) / 2 or not (is_note or len(text) == 1):
            break
        found[place] = bool(is_note)
    return found


def _fill_down(body: pd.DataFrame, recipe: Recipe, other: Mask, notes: list[str]) -> None:
    """A label written once stands for the rows below, where the table's shape proves that."""
    last = max(map(list(body).index, recipe.labels), default=0)
    outer = [heading for heading in recipe.where if list(body).index(heading) < last]
    named = (body[recipe.labels] != "").any(axis=1).to_numpy(bool) & ~other
    for heading in dict.fromkeys([*outer, *recipe.labels]):
        empty = (body[heading] == "").to_numpy(bool)
        if (empty & named).any():
            if heading in recipe.labels:  # A total's own label stands for its whole row.
                empty = empty & ~total_rows(body, recipe.labels)
            above = body[heading].mask(empty).ffill().fillna("")
            blank = empty & named & (above != "").to_numpy(bool)
            taken = blank & _are_continued(body, heading, above, recipe, ~empty & named, blank)
            if (blank := blank & ~taken).any() and len({*recipe.stratum} - {heading}):
                body[heading] = body[heading].astype(TEXT).mask(blank, NONE_GIVEN)
                rows = rows_named(body.index[blank].tolist())
                notes.append(
                    f"{quoted(heading)} is empty in {rows}, and was not filled from above."
                )
            if taken.any():
                body[heading] = body[heading].mask(taken, above)
                rows = rows_named(body.index[taken].tolist())
                notes.append(f"{quoted(heading)} is empty in {rows}, and was taken from above.")


def _are_continued(
    body: pd.DataFrame, heading: str, above: Text, recipe: Recipe, written: Mask, blank: Mask
) -> Mask:
    others = [each for each in recipe.labels if each != heading]
    filled = body[others].assign(**{heading: above})
    is_after_blank = np.append(blank[1:], False)
    repeated = written[1:] & written[:-1] & (above.to_numpy()[1:] == above.to_numpy()[:-1])
    if repeated.any():  # Labels are written out here, so a blank can only complete its block.
        return np.asarray(~filled.duplicated() & (not others or body[others].duplicated()), bool)
    is_needed = not others or body[others][written | blank].duplicated().any()
    if is_needed or is_after_blank[written].all():
        return blank
    strata = body[[each for each in recipe.stratum if each != heading]]
    return np.asarray(((strata == strata.shift()) | (strata == "")).all(axis=1), dtype=bool)


def check_filters(body: pd.DataFrame, recipe: Recipe) -> None:
    for heading, wanted in recipe.where.items():
        present = {value.casefold() for value in body[heading].unique()} if wanted else ()
        if absent := [each for each in wanted if tidy(each).casefold() not in present]:
            raise InputError(
                f"No row has {quoted(absent[0])} in the column {quoted(heading)}. Choose from "
                f"{listing(map(quoted, body[heading].unique()), 'or', most=12)}."
            )


def _filtered(body: pd.DataFrame, recipe: Recipe) -> pd.DataFrame:
    check_filters(body, recipe)
    keep = np.ones(len(body), dtype=bool)
    for heading, wanted in recipe.where.items():
        if wanted:
            keep &= (
                body[heading]
                .str.casefold()
                .isin([tidy(each).casefold() for each in wanted])
                .to_numpy(bool)
            )
    if not keep.any():
        raise InputError(
            "No row of counts is left. Check the columns chosen, and loosen any filter."
        )
    return rows_where(body, keep)


def _one_spelling(labels: Text, notes: list[str]) -> Text:
    """Labels that differ only in case or spacing become the first of them."""
    first: dict[str, str] = {}
    changed = {
        label: spelling
        for label in labels.unique().tolist()
        if (spelling := first.setdefault(_bare_label(label), label)) != label
    }
    if not changed:
        return labels
    pairs = listing(f"{quoted(label)} as {quoted(same)}" for label, same in changed.items())
    notes.append(f"Labels that differ only in case or spacing were taken as one: {pairs}.")
    return map_text(labels, lambda label: changed.get(label, label))


def _bare_label(label: str) -> str:
    return "".join(unicodedata.normalize("NFKC", label).casefold().split()).rstrip(".")


def _date_notes(body: pd.DataFrame, recipe: Recipe) -> Iterator[str]:
    for heading in recipe.stratum:
        labels = body[heading].unique().tolist()
        is_age = vocabulary.is_age(heading)
        serial = is_age or any(map(_BAND.fullmatch, labels))
        dates = [
            label
            for label in labels
            if vocabulary.is_date(label) or (serial and re.fullmatch(r"[34]\d{4}", label))
        ]
        if dates and (is_age or heading.casefold() == "stratum" or len(dates) < len(labels)):
            yield Caution(
                f"The column {quoted(heading)} holds what look like dates: "
                f"{listing(map(quoted, dates))}. Spreadsheets turn age bands such as 5-9 into "
                "dates. If that has happened, format the column as text and type them again."
            )

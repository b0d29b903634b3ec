"""Visits and external tests, checked and matched to their people."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Index, Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, quoted
from vecore.people.dates import Days
from vecore.people.line_list.left_out import LeftOut
from vecore.people.line_list.people import People, dates_in, labels_in, places
from vecore.people.selection import row_numbers
from vecore.tables.answer_words import matches, meaning_of
from vecore.tables.checks import as_labels, column_problems
from vecore.tables.schema import WHOLE_TABLE

UNTESTED, NEGATIVE, POSITIVE = range(3)
_RESULTS = {"untested": UNTESTED, "no": NEGATIVE, "yes": POSITIVE}
_NO_RESULT = r"inconclusive|indeterminate|equivocal|invalid|pending|unknown"
NO_RESULTS = Caution(
    "No column of the visits is taken as the test result, so every illness counts as the disease. "
    "If there were tests, say which column holds them."
)


@dataclass(frozen=True, eq=False)
class Events:
    """Visits or external tests."""

    rows: Index
    cell: Index  # The person; or for an external test, its stratum and group as one number.
    day: Days
    result: Index

    def without(self, unwanted: Mask) -> "Events":
        kept = ~unwanted
        return Events(self.rows[kept], self.cell[kept], self.day[kept], self.result[kept])


@dataclass(frozen=True, eq=False)
class Records:
    people: People
    visits: Events
    external: Events | None
    left_out: LeftOut

    @classmethod
    def of(cls, people: pd.DataFrame, visits: pd.DataFrame, external: pd.DataFrame | None) -> Self:
        for kind, table in (("people", people), ("visits", visits), ("external_tests", external)):
            if table is not None or kind != "external_tests":
                _check(kind, table)
        left_out = LeftOut()
        ids, visitors = _ids(people["id"], visits["id"])
        known = People.of(people, ids, left_out)
        person = known.ids.get_indexer(pd.Index(visitors))
        listed = np.ones(len(person), bool)
        if (person < 0).any():
            listed[person < 0] = visitors[person < 0].isin(ids[ids != ""])
        left_out.add("visits", visits, ~listed, "the id is not among the people")
        left_out.add("visits", visits, listed & (person < 0), "the person was left out")
        if "result" not in visits:
            left_out.notes.append(NO_RESULTS)
        attended = _events("visits", visits, person, left_out)
        if "result" in visits and not attended.result.any():
            left_out.notes.append(Caution("No visit has a test result. Is that the right column?"))
        if not len(attended.rows):
            raise InputError("None of the visits can be used.", *left_out.notes)
        tests = None if external is None else _external(external, known, left_out)
        return cls(known, attended, tests, left_out)


def result_meaning(text: str) -> str | None:
    return "untested" if matches(_NO_RESULT, text) else meaning_of("result", text)


def read_results(table: pd.DataFrame, name: str) -> tuple[Index, list[str]]:
    labels = labels_in(table, "result", "")
    texts, codes = labels.cat.categories, labels.cat.codes.to_numpy()
    unclear = [text for text in texts if matches(_NO_RESULT, text)]
    meanings = list(map(result_meaning, texts))
    if unknown := [place for place, meaning in enumerate(meanings) if meaning is None][:10]:
        raise InputError(
            *(
                f"Row {row_numbers(table)[np.argmax(codes == place)]} of the {name}: the result "
                f"{quoted(texts[place])} is not clear. Replace it with positive or negative, or "
                "leave it empty for untested."
                for place in unknown
            )
        )
    notes = [f"Results of {listing(map(quoted, unclear))} count as untested."] if unclear else []
    return np.array([_RESULTS[str(meaning)] for meaning in meanings])[codes], notes


def _check(kind: str, table: pd.DataFrame | None) -> None:
    name = kind.replace("_", " ")
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f'The {name} must be a DataFrame. Read a file with vecore.read_table(file, "{kind}").'
        )
    if problems := column_problems([str(each) for each in table.columns], kind):
        raise InputError(*(f"In the {name}: {problem}" for problem in problems))
    if table.empty:
        raise InputError(f"The table of {name} has no rows. Add some.")


def _ids(*columns: "pd.Series[Any]") -> list["pd.Series[Any]"]:
    """Ids that match across tables: whole numbers if all are, or else "7" for 7, 7.0 and " 7"."""
    if all(column.dtype == np.int64 for column in columns):
        return [column.reset_index(drop=True) for column in columns]
    texts = (column.astype(str).fillna("").reset_index(drop=True).str.strip() for column in columns)
    return [text.str.replace(r"^(\d+)\.0$", r"\1", regex=True) for text in texts]


def _events(name: str, table: pd.DataFrame, cell: Index, left_out: LeftOut) -> Events:
    dates = dates_in(table, "date", left_out)
    result, notes = read_results(table, name)
    left_out.notes += notes
    undated = np.isnat(dates.days)
    left_out.add(name, table, (cell >= 0) & undated, "the date is empty or impossible")
    rows = np.flatnonzero((cell >= 0) & ~undated)
    return Events(rows, cell[rows], dates.days[rows], result[rows])


def _external(table: pd.DataFrame, people: People, left_out: LeftOut) -> Events:
    name = "external tests"
    if "stratum" not in table and len(people.strata) > 1:
        raise InputError('The people have strata, so the external tests need a column "stratum".')
    stratum = np.zeros(len(table), np.intp)
    if "stratum" in table and people.strata != (WHOLE_TABLE,):
        stratum = places(as_labels(table["stratum"]), people.strata)
    group = places(as_labels(table["group"]), people.groups)
    cell = np.where((stratum < 0) | (group < 0), -1, stratum * len(people.groups) + group)
    left_out.add(name, table, cell < 0, "the stratum or the group is not one that the people have")
    untested = (read_results(table, name)[0] == UNTESTED) & (cell >= 0)
    left_out.add(name, table, untested, "there is no result")
    return _events(name, table, np.where(untested, -1, cell), left_out)

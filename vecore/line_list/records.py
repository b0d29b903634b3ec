"""People, visits and external tests, checked and as arrays. What is left out is listed."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from vecore.arrays import Index, Mask
from vecore.errors import InputError
from vecore.line_list.dates import Dates, Days, read_dates
from vecore.reading.words import matches, meaning_of
from vecore.result import Caution
from vecore.tables.checks import as_labels, column_problems
from vecore.tables.groups import VACCINATED, is_reference
from vecore.tables.schema import WHOLE_TABLE
from vecore.wording import listing, plural, quoted

UNTESTED, NEGATIVE, POSITIVE = range(3)
ROW = "row"  # The name of an index that holds a file's own row numbers.
_RESULTS = {"untested": UNTESTED, "no": NEGATIVE, "yes": POSITIVE}
_NO_RESULT = r"inconclusive|indeterminate|equivocal|invalid|pending|unknown"
NO_RESULTS = Caution(
    "No column of the visits is taken as the test result, so every illness counts as the disease. "
    "If there were tests, say which column holds them."
)


@dataclass(eq=False)
class LeftOut:
    """The rows that were not counted, each with its reason."""

    parts: list[pd.DataFrame] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(
        self, name: str, table: pd.DataFrame, rows: Mask | Index, reason: str, serious: bool = True
    ) -> None:
        numbers = row_numbers(table)[rows]
        if not len(numbers):
            return
        ids = table["id"].iloc[rows].astype(str).to_numpy() if "id" in table else ""
        self.parts.append(pd.DataFrame({"file": name, "row": numbers, "id": ids, "reason": reason}))
        more = f" and {len(numbers) - 5:,} more" if len(numbers) > 6 else ""
        first = ", ".join(map(str, numbers[: 5 if more else 6]))
        note = (
            f"Left out {len(numbers):,} of {plural(len(table), 'row')} of the {name}: {reason} "
            f"({'row' if len(numbers) == 1 else 'rows'} {first}{more})."
        )
        self.notes.append(Caution(note) if serious else note)

    def table(self) -> pd.DataFrame:
        empty = pd.DataFrame(columns=["file", "row", "id", "reason"])
        return pd.concat(self.parts, ignore_index=True) if self.parts else empty


def row_numbers(table: pd.DataFrame) -> Index:
    return table.index.to_numpy() if table.index.name == ROW else np.arange(len(table)) + 2


@dataclass(frozen=True, eq=False)
class People:
    rows: Index  # Each person's position in the table.
    ids: "pd.Index[Any]"
    strata: tuple[str, ...]
    groups: tuple[str, ...]
    stratum: Index
    group: Index
    vaccine: Index  # The group joined; the first group for those who join none.
    vaccinated_on: Days

    @classmethod
    def of(cls, table: pd.DataFrame, ids: "pd.Series[Any]", left_out: LeftOut) -> Self:
        dates = _dates(table, "vaccinated_on", left_out)
        (stratum,) = _one_spelling(left_out, _labels(table, "stratum", WHOLE_TABLE))
        group, vaccine = _one_spelling(left_out, *_groups(table, ~np.isnat(dates.days), left_out))
        usable = np.ones(len(table), bool)

        def leave_out(wrong: "Mask | pd.Series[bool]", reason: str) -> None:
            left_out.add("people", table, usable & np.asarray(wrong), reason)
            usable[np.asarray(wrong)] = False

        leave_out(ids == "", "the id is empty")
        if (repeated := ids.duplicated(keep=False).to_numpy() & usable).any():
            facts = pd.DataFrame(
                {"id": ids, "s": stratum, "g": group, "v": vaccine, "on": dates.days}
                | {"impossible": dates.impossible}
            )[repeated]
            clashing = ids.isin(
                facts["id"][
                    facts.drop_duplicates()["id"]
                    .duplicated()
                    .reindex(facts.index, fill_value=False)
                ]
            )
            leave_out(clashing, "the id is repeated with other details, so nobody knows which hold")
            leave_out(ids.duplicated(), "the id and its details repeat an earlier row")
        leave_out((stratum == "") | (group == ""), "the stratum or the group is empty")
        leave_out(dates.impossible, "the date of vaccination is impossible")
        undated, unnamed = np.isnat(dates.days), (vaccine == "").to_numpy()
        same = vaccine.astype(str) == group.astype(str)
        leave_out(undated & ~unnamed & ~same, "a vaccine is named, but no date")
        leave_out(~undated & unnamed, "a date of vaccination is given, but no vaccine")
        if not usable.any():
            raise InputError("None of the people can be used.", *left_out.notes)

        stratum, group, vaccine = (each[usable] for each in (stratum, group, vaccine))
        strata = tuple(stratum.unique())
        groups = tuple(dict.fromkeys([*vaccine[vaccine != ""].unique(), *group.unique()]))
        start, joined = places(group, groups), places(vaccine, groups)
        return cls(
            np.flatnonzero(usable),
            pd.Index(ids[usable]),
            strata,
            groups,
            places(stratum, strata),
            start,
            np.where(joined < 0, start, joined),
            dates.days[usable],
        )


@dataclass(frozen=True, eq=False)
class Events:
    """Visits or external tests."""

    rows: Index
    cell: Index  # The person; or for an external test, its stratum and group as one number.
    day: Days
    result: Index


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
        if not len(attended.rows):
            raise InputError("None of the visits can be used.", *left_out.notes)
        tests = None if external is None else _external(external, known, left_out)
        return cls(known, attended, tests, left_out)


def places(labels: "pd.Series[Any]", names: tuple[str, ...]) -> Index:
    """Each label's place among the names, or -1."""
    known = {name.casefold(): place for place, name in enumerate(names)}
    found = np.array([known.get(label.casefold(), -1) for label in labels.cat.categories])
    return np.asarray(found[labels.cat.codes.to_numpy()])


def result_meaning(text: str) -> str | None:
    return "untested" if matches(_NO_RESULT, text) else meaning_of("result", text)


def read_results(table: pd.DataFrame, name: str) -> tuple[Index, list[str]]:
    labels = _labels(table, "result", "")
    texts, codes = labels.cat.categories, labels.cat.codes.to_numpy()
    unclear = [text for text in texts if matches(_NO_RESULT, text)]
    meanings = list(map(result_meaning, texts))
    if unknown := [place for place, meaning in enumerate(meanings) if meaning is None][:10]:
        raise InputError(
            *(
                f"Row {row_numbers(table)[np.argmax(codes == place)]} of the {name}: the result "
                f"{quoted(texts[place])} is not plain. Replace it with positive or negative, or "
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


def _labels(table: pd.DataFrame, name: str, default: str) -> "pd.Series[Any]":
    if name in table:
        return as_labels(table[name])
    return pd.Series(pd.Categorical.from_codes(np.zeros(len(table), int), pd.Index([default])))


def _ids(*columns: "pd.Series[Any]") -> list["pd.Series[Any]"]:
    """Whole numbers stay numbers, which is quicker. Otherwise 7, 7.0 and " 7" are all "7"."""
    if all(column.dtype == np.int64 for column in columns):
        return [column.reset_index(drop=True) for column in columns]
    texts = (column.astype(str).fillna("").reset_index(drop=True).str.strip() for column in columns)
    return [
        text if isinstance(column.dtype, pd.StringDtype) else text.str.removesuffix(".0")
        for column, text in zip(columns, texts, strict=True)
    ]


def _dates(table: pd.DataFrame, name: str, left_out: LeftOut) -> Dates:
    if name not in table:
        return Dates(np.full(len(table), "NaT", "datetime64[D]"), np.zeros(len(table), bool), [])
    dates = read_dates(table[name])
    left_out.notes += dates.notes
    return dates


def _groups(
    table: pd.DataFrame, dated: Mask, left_out: LeftOut
) -> tuple["pd.Series[Any]", "pd.Series[Any]"]:
    """The group at the start, and the one joined or "" for none."""
    group = _labels(table, "group", "unvaccinated")
    if "group" not in table:
        left_out.notes.append("With no column for the group, everyone starts as unvaccinated.")
    if "vaccine" in table:
        vaccine = as_labels(table["vaccine"])
        none = [x for x in vaccine.cat.categories if is_reference(x) or matches(r"na|n a|", x)]
        # A placebo has a date, and is a group like any other.
        vaccine = as_labels(vaccine.astype(str).mask(vaccine.isin(none) & ~dated, ""))
    else:
        named = [name for name in group.cat.categories if matches(VACCINATED, name)]
        joined = named[0] if named else "vaccinated"
        vaccine = pd.Series(pd.Categorical.from_codes(dated.astype(int), pd.Index(["", joined])))
        if dated.any():
            left_out.notes.append(f"Everyone with a date of vaccination joins {quoted(joined)}.")
    return group, vaccine


def _one_spelling(left_out: LeftOut, *columns: "pd.Series[Any]") -> list["pd.Series[Any]"]:
    """Labels that differ only in capitals become the commonest of them."""
    usual: dict[str, str] = {}
    counts = pd.concat([column.value_counts().rename(str) for column in columns])
    for label in counts.sort_values(ascending=False, kind="stable").index:
        if usual.setdefault(label.casefold(), label) != label:
            left_out.notes.append(
                f"{quoted(label)} was taken as {quoted(usual[label.casefold()])}."
            )
    if len(usual) == counts.index.nunique():
        return list(columns)
    return [as_labels(column.map(lambda label: usual[label.casefold()])) for column in columns]


def _events(name: str, table: pd.DataFrame, cell: Index, left_out: LeftOut) -> Events:
    dates = _dates(table, "date", left_out)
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

"""The people of a line list, checked and as arrays."""

import unicodedata
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Index, Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, quoted, rows_named
from vecore.people.dates import Dates, Days, read_dates
from vecore.people.line_list.follow_up_dates import (
    ENTERED_ON,
    LEFT_ON,
    unused_entry_notes,
    unused_exit_notes,
    usable_exits,
)
from vecore.people.line_list.left_out import LeftOut
from vecore.people.selection import row_numbers
from vecore.tables.answer_words import matches
from vecore.tables.checks import as_labels
from vecore.tables.groups import VACCINATED, is_reference
from vecore.tables.schema import WHOLE_TABLE

_FEW_PEOPLE = 5


@dataclass(frozen=True, eq=False)
class People:
    rows: Index  # Each person's position in the table.
    ids: "pd.Index[Any]"
    strata: tuple[str, ...]
    groups: tuple[str, ...]
    stratum: Index
    group: Index
    vaccine: Index  # The group joined; the first group for those who join none.
    vaccinated_on: Days  # NaT also for those who had left by then.
    entered_on: Days  # The first day of follow-up.
    left_on: Days  # The last day of follow-up.

    @classmethod
    def of(cls, table: pd.DataFrame, ids: "pd.Series[Any]", left_out: LeftOut) -> Self:
        dates = dates_in(table, "vaccinated_on", left_out)
        entries, exits = _entries(table, left_out), _exits(table, left_out)
        (stratum,) = _one_spelling(left_out, labels_in(table, "stratum", WHOLE_TABLE))
        group, vaccine = _one_spelling(left_out, *_groups(table, ~np.isnat(dates.days), left_out))
        usable = np.ones(len(table), bool)

        def leave_out(wrong: "Mask | pd.Series[bool]", reason: str) -> None:
            left_out.add("people", table, usable & np.asarray(wrong), reason)
            usable[np.asarray(wrong)] = False

        leave_out(ids == "", "the id is empty")
        if (repeated := ids.duplicated(keep=False).to_numpy() & usable).any():
            facts = pd.DataFrame(
                {"id": ids, "s": stratum, "g": group, "v": vaccine, "on": dates.days}
                | {"impossible": dates.impossible, "left": exits.days, "?": exits.impossible}
                | {"entered": entries.days}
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
        leave_out(exits.impossible, "the last day of follow-up is impossible")
        leave_out(entries.impossible, "the first day of follow-up is impossible")
        leave_out(entries.days > exits.days, "follow-up ends before it starts")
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
        members = np.bincount(np.append(start, joined[joined >= 0]), minlength=len(groups))
        if (rare := members < min(_FEW_PEOPLE, len(start) / 100)).any():
            names = listing(quoted(groups[place]) for place in np.flatnonzero(rare))
            left_out.notes.append(
                Caution(f"Hardly anyone is in {names}. Is that a misspelt group?")
            )
        gone = (dates.days > exits.days)[usable]
        if gone.any():
            left_out.notes.append(
                Caution(
                    "The date of vaccination is after the last day of follow-up in "
                    f"{rows_named(row_numbers(table)[usable][gone].tolist())} of the people. They "
                    "stay in their first group until they leave: check both dates."
                )
            )
        return cls(
            np.flatnonzero(usable),
            pd.Index(ids[usable]),
            strata,
            groups,
            places(stratum, strata),
            start,
            np.where((joined < 0) | gone, start, joined),
            np.where(gone, np.datetime64("NaT"), dates.days[usable]),
            entries.days[usable],
            exits.days[usable],
        )


def places(labels: "pd.Series[Any]", names: tuple[str, ...]) -> Index:
    """Each label's place among the names, or -1."""
    known = {_spelling(name): place for place, name in enumerate(names)}
    found = np.array([known.get(_spelling(label), -1) for label in labels.cat.categories])
    return np.asarray(found[labels.cat.codes.to_numpy()])


def labels_in(table: pd.DataFrame, name: str, default: str) -> "pd.Series[Any]":
    if name in table:
        return as_labels(table[name])
    return pd.Series(pd.Categorical.from_codes(np.zeros(len(table), int), pd.Index([default])))


def dates_in(table: pd.DataFrame, name: str, left_out: LeftOut) -> Dates:
    if name not in table:
        return _no_dates(len(table))
    dates = read_dates(table[name])
    left_out.notes += dates.notes
    return dates


def _no_dates(rows: int) -> Dates:
    return Dates(np.full(rows, "NaT", "datetime64[D]"), np.zeros(rows, bool), [])


def _entries(table: pd.DataFrame, left_out: LeftOut) -> Dates:
    entries = usable_exits(table[ENTERED_ON]) if ENTERED_ON in table else None
    left_out.notes += entries.notes if entries else unused_entry_notes(table, is_used=False)
    return entries or _no_dates(len(table))


def _exits(table: pd.DataFrame, left_out: LeftOut) -> Dates:
    exits = usable_exits(table[LEFT_ON]) if LEFT_ON in table else None
    left_out.notes += unused_exit_notes(table, exits is not None) + (exits.notes if exits else [])
    return exits or _no_dates(len(table))


def _groups(
    table: pd.DataFrame, dated: Mask, left_out: LeftOut
) -> tuple["pd.Series[Any]", "pd.Series[Any]"]:
    """The group at the start, and the one joined or "" for none."""
    group = labels_in(table, "group", "unvaccinated")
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
    """Labels that differ only by a slip, such as a capital, become the commonest of them."""
    usual: dict[str, str] = {}
    counts = pd.concat([column.value_counts().rename(str) for column in columns])
    for label in counts.sort_values(ascending=False, kind="stable").index:
        if usual.setdefault(_spelling(label), label) != label:
            left_out.notes.append(
                f"{quoted(label)} was taken as {quoted(usual[_spelling(label)])}."
            )
    if len(usual) == counts.index.nunique():
        return list(columns)
    return [as_labels(column.map(lambda label: usual[_spelling(label)])) for column in columns]


def _spelling(label: str) -> str:
    return unicodedata.normalize("NFKC", label).casefold().removesuffix(".")

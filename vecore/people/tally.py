"""The people who are analysed, as counts and as rows."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.errors import InputError
from vecore.base.text_columns import TEXT
from vecore.people.columns import DATES, Levels
from vecore.people.follow_up.tally import weekly_tally
from vecore.people.new_columns import as_cells
from vecore.people.prepare import Prepared
from vecore.people.roles import OUR_COLUMNS
from vecore.people.selection import ROW
from vecore.people.vaccination import LAST_DOSE

_MOST_NAMED = 200  # Faulty rows that stay apart in a tally, so that a message can name them.


def _counted(prepared: Prepared, time: Array | None) -> dict[str, Any]:
    """What each person adds to each of our columns."""
    cases, kind, answers = np.nan_to_num(prepared.outcome), prepared.roles.kind, prepared.answers
    if kind != "counts":
        return {"cases": cases} | ({"controls": 1 - cases} if kind == "case_control" else {})
    # Episodes have a rate, even where everyone was followed equally long.
    size = "people" if time is None and not answers.has_episodes else "person_time"
    counted: dict[str, Any] = {size: np.ones(len(cases)) if time is None else time, "cases": cases}
    if "result" in answers.columns:
        tested = answers.tested & (cases > 0)
        counted |= {"tested": tested, "positive": tested & answers.are("result", "yes")}
    return counted


def tally(
    prepared: Prepared, time: Array | None = None, periods: Levels | None = None
) -> pd.DataFrame:
    """A row for each cell, indexed by the file's first row in it."""
    if prepared.cohort:
        counted = _counted(prepared, time)
        tests = {name: x for name, x in counted.items() if name in ("tested", "positive")}
        numbers = prepared.table.cells.index.to_numpy()
        return weekly_tally(prepared.cohort, prepared.strata, prepared.people, tests, numbers)
    every = {"stratum": prepared.strata, "set": prepared.sets, "group": prepared.groups}
    labels = {x: y for x, y in (every | {"period": periods or prepared.periods}).items() if y}
    places, people = np.flatnonzero(prepared.kept), prepared.people
    rows = slice(None) if prepared.kept.all() else places  # A slice makes no copy.
    key, is_faulty = np.zeros(len(places), dtype=np.int64), np.zeros(len(places), dtype=bool)
    for codes, names in labels.values():
        key *= len(names) + 1
        key += codes[rows]
        key += 1
        if "" in names:
            is_faulty |= np.array([not each for each in names])[codes[rows]]
    for amounts in (x for x in (people, time) if x is not None):
        is_faulty |= amounts[rows] < 0
    apart = np.flatnonzero(is_faulty)[:_MOST_NAMED]
    key[apart] = -1 - np.arange(len(apart))
    cells, found = pd.factorize(key)
    first = np.empty(len(found), dtype=np.intp)
    first[cells[::-1]] = places[::-1]
    named = {
        x: pd.array([*names, ""], dtype=TEXT).take(codes[first])
        for x, (codes, names) in labels.items()
    }
    sums = {
        name: np.bincount(cells, (each if people is None else each * people)[rows])
        for name, each in _counted(prepared, time).items()
    }
    return pd.DataFrame(named | sums, index=prepared.table.cells.index[first])


def records(prepared: Prepared, time: Array | None) -> pd.DataFrame:
    """A row for each person, as `adjusted_ve` takes them, indexed by the file's row numbers."""
    roles, index, answers = prepared.roles, prepared.table.cells.index, prepared.answers
    groups = prepared.groups._replace(codes=np.maximum(prepared.groups.codes, -1))
    cases = np.nan_to_num(prepared.outcome).astype(np.int32 if answers.has_episodes else np.int8)
    ours: dict[str, Any] = {
        "group": as_cells(groups, index),
        "ill" if roles.is_cohort else "case": cases,
    }
    if has_tests := roles.is_cohort and "result" in answers.columns:
        codes = np.where(
            answers.tested & (prepared.outcome > 0), 2 - answers.are("result", "yes"), 0
        )
        ours["result"] = pd.Categorical.from_codes(codes, pd.Index(["", "positive", "negative"]))
    if roles.is_cohort and prepared.strata and (has_tests or roles.stratum == ("stratum",)):
        ours["stratum"] = as_cells(prepared.strata, index)
    if roles.is_cohort and time is not None and not prepared.preparation.follow_up:
        ours["person_time"] = time
    if prepared.sets:
        ours["set"] = as_cells(prepared.sets, index).astype(TEXT)
        if prepared.strata:
            ours["set"] = as_cells(prepared.strata, index).astype(TEXT) + ", " + ours["set"]
    rows = np.flatnonzero(prepared.kept)
    if prepared.people is not None:
        rows = np.repeat(rows, prepared.people[rows].astype(int))
    columns = ours | _covariates(prepared, ours)
    columns = {name: x for name, x in columns.items() if name not in prepared.timed_roles}
    frame = pd.DataFrame(columns, index=index, copy=False)
    return frame.iloc[rows].rename_axis(ROW)


def _covariates(prepared: Prepared, ours: Mapping[str, Any]) -> dict[str, Any]:
    """A code that was only proposed stays, so that a model which uses its column can say so."""
    roles, columns, said = prepared.roles, prepared.columns, prepared.preparation.missing_codes
    used = {
        x
        for role, x in roles.columns.items()
        if role != "period" and columns.table.columns[x].holds != DATES
    }
    used |= {*ours} & {*roles.stratum} if len(roles.stratum) == 1 else set()
    used |= set(columns.units.values())
    used -= {*dates.columns} if (dates := prepared.preparation.follow_up) else set()
    taken = {*OUR_COLUMNS, *ours, "stratum" if "result" in ours else "group"}
    found = {}
    for name in (each for each in columns.names if each not in used):
        is_as_written = name in columns.table.columns and name not in (*said, *columns.units)
        with suppress(InputError):  # A column that cannot be made is among `prepared.problems`.
            cells = (columns.table.columns[name] if is_as_written else columns[name]).cells
            found[f"{name} (other)" if name in taken else name] = cells
    if prepared.dose and prepared.dose.name == LAST_DOSE:
        found[LAST_DOSE] = prepared.dose.cells
    return found

"""A list's columns at a glance. It quotes people's values, so only the page shows it."""

from functools import partial

import numpy as np
import pandas as pd

from vecore.base.arrays import Index
from vecore.base.errors import InputError
from vecore.base.wording import listing, shortened
from vecore.people.columns import LABELS, Column
from vecore.people.prepare import Prepared

_BARS = "▁▂▃▄▅▆▇█"
_MOST_BARS = 12
_ROLES = {
    "group": "vaccination status",
    "ill": "outcome",
    "result": "test result",
    "tested": "whether tested",
    "set": "matched set",
    "count": "people in the row",
    "person_time": "time at risk",
}


def overview(prepared: Prepared, terms: list[str]) -> pd.DataFrame:
    roles, rows = _roles(prepared, terms), []
    for name in prepared.columns.names:
        try:
            column = prepared.columns[name]
            about = prepared.table.kept(("overview", column), partial(_about, column))
        except InputError as error:
            about = "", "", shortened(error.problems[0], 80), ""
        rows.append([name, ", ".join(roles.get(name, ())), *about])
    return pd.DataFrame(rows, columns=["Column", "Role", "Type", "Picture", "Values", "Missing"])


def _roles(prepared: Prepared, terms: list[str]) -> dict[str, list[str]]:
    roles, said, dates = prepared.roles, prepared.preparation, prepared.preparation.vaccination
    by_role = {_ROLES.get(role, role): [name] for role, name in roles.columns.items()} | {
        "date of a dose": list(dates.doses if dates else ()),
        "date of onset": [dates.onset] if dates else [],
        "follow-up": said.follow_up.columns if said.follow_up else [],
        "stratum": list(roles.stratum),
        "adjusted for": terms,
        "in a rule": [*roles.where, *(each.column for each in said.rules)],
        "units": list(prepared.columns.units.values()),
        "cluster": [said.cluster] if said.cluster else [],
        "in a new column": [x for each in said.new_columns.values() for x in each.sources],
        "dismissed": list(said.dismissed),
    }
    found: dict[str, list[str]] = {}
    for role, names in by_role.items():
        for name in dict.fromkeys(names):
            found.setdefault(name, []).append(role)
    return found


def _about(column: Column) -> tuple[str, str, str, str]:
    missing = f"{np.count_nonzero(column.is_missing):,}"
    if column.is_missing.all():
        return "empty", "", "", missing
    if column.holds != LABELS:
        known = column.values.numbers[~column.is_missing]
        bins = min(_MOST_BARS, len(pd.unique(known[:5000])))
        values = f"{column.shown(known.min())} to {column.shown(known.max())}"
        return column.holds, _bars(np.histogram(known, bins)[0]), values, missing
    if column.is_unique:
        return "ids or text", "", "nearly all differ", missing
    codes, names = column.levels
    people = np.bincount(codes[codes >= 0], minlength=len(names))
    order = np.argsort(-people, kind="stable")
    values = listing((shortened(names[each], 20) for each in order), most=5)
    return LABELS, _bars(people[order][:_MOST_BARS]), values, missing


def _bars(counts: Index) -> str:
    return "".join(_BARS[round(each)] for each in counts / counts.max() * (len(_BARS) - 1))

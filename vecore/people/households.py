"""From all the members of households to the contacts of their index cases."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import pandas as pd

from vecore.base.errors import InputError
from vecore.base.limits import Between
from vecore.base.wording import listing, plural, quoted
from vecore.people.columns import Column
from vecore.people.follow_up.clock import Clock
from vecore.people.selection import ROW, Selection
from vecore.tables.answer_words import matches
from vecore.tables.checks import as_strings
from vecore.tables.indirect import answers_in, without

CO_PRIMARY_LIMITS, SECONDARY_LIMITS = (1, 60), (1, 730)

INDEX = r"(index|primary)( case)?"


@dataclass(frozen=True)
class Windows:
    """In days from the first onset in a household."""

    co_primary_days: Annotated[int, Between(*CO_PRIMARY_LIMITS)] = 2  # Fewer make a co-primary.
    secondary_days: Annotated[int, Between(*SECONDARY_LIMITS)] = 21  # The last of a secondary case.


def contacts_in(
    table: pd.DataFrame, windows: Windows, day_first: bool | None, notes: list[str]
) -> pd.DataFrame:
    """The table, less any index cases. It is indexed by its rows."""
    if "index_group" not in table:
        has_members = bool({"index", "onset"} & set(table))
        return _contacts_of(table, windows, day_first, notes) if has_members else table
    if "index" not in table or not (is_index := _marked(table["index"])).any():
        return table
    notes.append(f"Left out {plural(int(is_index.sum()), 'index case')}, who are not contacts.")
    return table[~is_index]


def _marked(cells: "pd.Series[str]") -> "pd.Series[bool]":
    """As yes or no; or as "index" among other roles."""
    labels = as_strings(cells)
    if names := [each for each in labels.unique() if matches(f"{INDEX}|x", each)]:
        return labels.isin(names)
    return answers_in(cells, "ill") == "yes"


def _contacts_of(
    members: pd.DataFrame, windows: Windows, day_first: bool | None, notes: list[str]
) -> pd.DataFrame:
    """`members` are indexed by their rows, and have "index" (yes or no) or "onset"."""
    if lacking := listing(quoted(x) for x in ("household", "group") if x not in members):
        raise InputError(f"To find each index case, the list needs the column {lacking}.")
    members = members.assign(household=as_strings(members["household"]))
    members = without(
        members, (members["household"] == "").to_numpy(), '"household" is empty', notes
    )
    if "index" in members:
        is_index = _marked(members["index"])
        two = "two people of the household are marked as its index case"
    else:
        members, is_index = _from_onsets(members, windows, day_first, notes)
        two = "the household has co-primary cases"
    by_household = is_index.groupby(members["household"])
    cases, size = by_household.transform("sum"), by_household.transform("size")
    if none := members["household"][cases == 0].nunique():
        notes.append(f"Left out {plural(none, 'household')} with no index case.")
    if none == members["household"].nunique():
        raise InputError("No household has an index case. Check the column that marks or dates it.")
    members = members[cases > 0]
    for is_lost, reason in ((cases > 1, two), (size == 1, "the index case has no contacts")):
        rows = is_lost[members.index].to_numpy()
        count = plural(members["household"][rows].nunique(), "household")
        members = without(members, rows, f"{reason} ({count})", notes)
    is_index = is_index[members.index]
    status = members[is_index].set_index("household")["group"]
    contacts = members[~is_index]
    return contacts.assign(index_group=contacts["household"].map(status))


def _from_onsets(
    members: pd.DataFrame, windows: Windows, day_first: bool | None, notes: list[str]
) -> "tuple[pd.DataFrame, pd.Series[bool]]":
    if windows.secondary_days < windows.co_primary_days:
        raise InputError("The days for secondary cases end before they start. Allow more of them.")
    column, selection = (
        Column("onset", members["onset"], day_first),
        Selection(members.rename_axis(ROW)),
    )
    days = pd.Series(Clock.of([column]).days(column, selection), members.index)
    is_ill = answers_in(members["ill"], "ill") == "yes" if "ill" in members else days.notna()
    is_undated = pd.Series(~selection.kept, members.index) | (is_ill & days.isna())
    notes += [each for each in selection.notes if not each.startswith("Left out")]
    days = days.where(is_ill)
    # Someone who tested negative had another illness, and brought nothing home.
    may_lead = answers_in(members["result"], "result") != "no" if "result" in members else is_ill
    since = days - days.where(may_lead).groupby(members["household"]).transform("min")
    is_index = (since >= 0) & (since < windows.co_primary_days) & may_lead
    is_secondary = since.between(windows.co_primary_days, windows.secondary_days)
    late = int(np.count_nonzero(since > windows.secondary_days))
    notes.append(
        "The index case is the first to fall ill. Anyone ill fewer than "
        f"{plural(windows.co_primary_days, 'day')} later is co-primary, and secondary cases count "
        f"until day {windows.secondary_days}"
        + (f", so {plural(late, 'later illness', 'later illnesses')} did not." if late else ".")
    )
    is_unknown = answers_in(members["ill"], "ill") == "" if "ill" in members else False
    members = members.assign(ill=np.where(is_unknown, "", np.where(is_secondary, "yes", "no")))
    is_unclear = is_undated.groupby(members["household"]).transform("any").to_numpy()
    members = without(
        members, is_unclear, "someone in the household fell ill on an unknown day", notes
    )
    return members, is_index[members.index]

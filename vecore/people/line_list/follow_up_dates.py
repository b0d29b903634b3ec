"""The first and last days of follow-up: reading them, and noticing columns that hold them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from vecore.base.notes import Caution, Subject
from vecore.base.wording import listing, quoted
from vecore.people import headings
from vecore.people.dates import AmbiguousDatesError, Dates, read_dates
from vecore.people.headings import says
from vecore.tables.checks import as_label
from vecore.tables.groups import fold
from vecore.tables.schema import LINE_LIST_SCHEMAS

ENTERED_ON, LEFT_ON = "entered_on", "left_on"
UNUSED_EXIT = Subject("unused end of follow-up")

_SAMPLE = 200
_FOLLOW_UP = r"(follow ?up|fup?|observation)"
_LEAVING = (
    rf"left( (the )?study)?|leaving|(study )?exit(ed)?|censor(ed|ing)?|death|died|deceased"
    rf"|withdraw(al|n)|withdrew|drop(ped)? ?out|(end|last day) (of )?{_FOLLOW_UP}"
    rf"|{_FOLLOW_UP} (end(ed|s)?|until)|los[st] to {_FOLLOW_UP}|ltfu|followed until|deregistration"
    r"|deces|sortie|defuncion|fallecimiento|salida|obito|decesso|austritts?|sterbe|todes"
)
_DATE = r"(date|dt|day|datum|fecha|data)"
_PLAIN = re.compile(rf"({_DATE} ?(of |de |di )?)?({_LEAVING})( ?(on|at|{_DATE}))?")
_ENTERING = (
    rf"(study )?entry|entered|enrol(l?ed|l?ment)|joined|recruit(ed|ment)|inclusion"
    rf"|(start|first day) (of )?{_FOLLOW_UP}|{_FOLLOW_UP} start(ed)?"
)
_PLAIN_ENTRY = re.compile(rf"({_DATE} ?(of |de |di )?)?({_ENTERING})( ?(on|at|{_DATE}))?")
_POSSIBLE = re.compile(
    rf"\b({_LEAVING}|end(ed|date)?|stop\w*|last|until|lost|leave|moved?|[e]?migrat\w+|transfer\w*"
    rf"|depart\w*|disenrol\w*|discontinu\w*|terminat\w*|{_FOLLOW_UP}|dod|eos|eof|fin|ende)\b"
    r"|death|dth|exit|censor"
)
_OTHER_EVENT = re.compile(r"vacc|dose|booster|birth|symptom|illness|start|begin")
# Databases write the year 9999 for "not yet".
STILL_FOLLOWED = re.compile(
    r"(?i)(9999|2999)-.*|.*[/.-](9999|2999)|alive|ongoing|active|completed?|(still )?in study"
)
_DATE_SHAPED = re.compile(r"(impossible: )?(\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|#)")


def read_exits(column: "pd.Series[Any]", day_first: bool | None = None) -> Dates:
    """As `read_dates`, with no date for those who are said to be followed still."""
    codes, values = pd.factorize(column, use_na_sentinel=False)
    texts = ["" if STILL_FOLLOWED.fullmatch(x) else x for x in map(as_label, values)]
    dates = read_dates(pd.Series(texts, name=column.name, dtype=str), day_first)
    return Dates(dates.days[codes], dates.impossible[codes], dates.notes)


def usable_exits(column: "pd.Series[Any]", day_first: bool | None = None) -> Dates | None:
    """None for a column that holds something else, or whose dates could be read in two ways."""
    try:
        dates = read_exits(column, day_first)
    except AmbiguousDatesError:
        return None
    if not dates.impossible.any() or not np.isnat(dates.days).all():
        return dates
    return dates if _holds_dates(column[dates.impossible]) else None


def names_an_exit(heading: str) -> bool:
    return _PLAIN.fullmatch(_words(heading)) is not None


def names_an_entry(heading: str) -> bool:
    return _PLAIN_ENTRY.fullmatch(_words(heading)) is not None


def possible_entries(table: pd.DataFrame) -> list[str]:
    """The columns of dates whose headings suggest a start of follow-up."""
    return [
        str(heading)
        for heading, column in table.items()
        if (says(headings.ENTRY, str(heading)) or names_an_entry(str(heading)))
        and not says(f"{headings.VACCINATION}|{headings.ONSET}", str(heading))
        and _holds_dates(column)
    ]


def unused_entry_notes(table: pd.DataFrame, *, is_used: bool) -> list[str]:
    if is_used or not (unused := possible_entries(table)):
        return []
    return [
        Caution(
            f"{listing(map(quoted, unused))} in the people could be the start of follow-up, and "
            "is not used, so anyone who joined late counts as at risk before they did. Head the "
            f'column "{ENTERED_ON}", or choose it as "Entered on" when loading the file.'
        )
    ]


def possible_exits(table: pd.DataFrame) -> list[str]:
    """The columns of dates whose headings suggest an end of follow-up."""
    return [
        str(heading)
        for heading, column in table.items()
        if heading not in set(LINE_LIST_SCHEMAS["people"].columns) - {LEFT_ON}
        and (_POSSIBLE.search(words := _words(str(heading))) or _PLAIN.fullmatch(words))
        and not _OTHER_EVENT.search(words)
        and _holds_dates(column)
    ]


def unused_exit_notes(table: pd.DataFrame, is_used: bool) -> list[str]:
    """`is_used` says whether the table's own `left_on` ends follow-up."""
    unused = [each for each in possible_exits(table) if not (is_used and each == LEFT_ON)]
    if LEFT_ON in table and not is_used and LEFT_ON not in unused:
        unused.append(LEFT_ON)
    return [_unused_caution(unused)] if unused else []


def _unused_caution(unused: Sequence[str]) -> Caution:
    return Caution(
        f"{listing(map(quoted, unused))} in the people could be the end of follow-up, but "
        f"{'was' if len(unused) == 1 else 'were'} not used, so anyone who left then still counts "
        "as at risk. Put each person's last day (the earliest, if there are several) in one "
        f'column, with dates such as 2024-01-31. Head it "{LEFT_ON}", or choose it as "Left on" '
        "when loading the file.",
        UNUSED_EXIT,
    )


def _words(heading: str) -> str:
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200]))


def _holds_dates(column: "pd.Series[Any]") -> bool:
    texts = pd.Series([as_label(value) for value in column.unique()[:_SAMPLE]], dtype=str)
    dates = read_exits(texts, day_first=True)
    shaped = np.array([_DATE_SHAPED.match(text) is not None for text in texts], bool)
    dated = ~np.isnat(dates.days) | (shaped & dates.impossible)
    return bool(dated.any() and dated.sum() >= (dates.impossible & ~shaped).sum())

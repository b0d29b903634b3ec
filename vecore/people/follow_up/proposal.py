"""Which of a list's columns would give follow-up, judged from their headings and values."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from vecore.base.arrays import Array, Mask
from vecore.base.errors import InputError
from vecore.people import headings
from vecore.people.columns import DATES, LABELS, NUMBERS, Column
from vecore.people.follow_up.clock import Clock, has_no_time, holds_times, kind_of_times
from vecore.people.follow_up.time_at_risk import FEW_GAPS
from vecore.people.headings import says
from vecore.people.line_list.follow_up_dates import names_an_exit
from vecore.people.preparation import FollowUpDates
from vecore.people.roles import DateRoles
from vecore.tables.answer_words import meaning_of
from vecore.tables.groups import fold

_PRODUCT = r"product|brand|manufacturer|vaccine|vaccine (type|name)|impfstoff"
_NO_TIME = rf"since|between|{headings.AGE}|{headings.TIME_AT_RISK}"
_MOST_PRODUCTS, _SOON = 12, 7


def time_roles(columns: Mapping[str, Column]) -> DateRoles:
    """The columns of dates; or where there are none, those of days since a start."""
    words = "|".join([headings.VACCINATION, headings.ONSET, headings.EVENT, headings.EXIT])
    times = [
        x for x, y in columns.items() if (kind_of_times(y) if says(words, x) else y.holds) == DATES
    ]
    if not times:
        named = (x for x in columns if says("days?|time|on|tag|jour|dia", x))
        times = [x for x in named if not says(_NO_TIME, x) and columns[x].holds == NUMBERS]
    return DateRoles.of_headings(times)


def possible_events(roles: DateRoles) -> list[str]:
    """A death ends follow-up, and is the event only if nothing else can be."""
    found = [x for x in (*roles.onset, *roles.event, *roles.swab) if not says(headings.EARLIER, x)]
    return [x for x in found if not _is_exit(x)] or [x for x in found if not says("other", x)]


def _is_exit(name: str) -> bool:
    return names_an_exit(name) or says("death|died|other causes?", name)


def proposed_dates(
    columns: Mapping[str, Column], ill: str | None, said: Mapping[str, Any] | None = None
) -> FollowUpDates:
    """`ill` is the column that says who fell ill, and `said` holds the fields that are settled."""
    roles, said = time_roles(columns), said or {}
    event = ill if ill and holds_times(columns[ill]) else _event_of(columns, roles, ill)
    crossovers = [x for x in (*roles.doses, *roles.others) if says(headings.CROSSOVER, x)]
    doses = next(iter(courses([x for x in roles.doses if x not in crossovers])), [])
    dates = replace(FollowUpDates((*doses, *crossovers[:1]), event), **said)
    others = (*roles.exit, *roles.event, *roles.others)
    taken = {dates.event_on, *dates.vaccinated_on, dates.entered_on, *dates.left_on}
    dates = replace(
        dates,
        entered_on=next((x for x in roles.entry if x not in taken), None),
        left_on=tuple(x for x in others if x not in taken and (x in roles.exit or _is_exit(x))),
        product=_products(columns, len({*dates.vaccinated_on} - {*crossovers})),
    )
    dates = replace(dates, **said)
    if not dates.left_on and "days_followed" not in said:
        with suppress(InputError):
            return _with_length(columns, dates)
    return dates


def _event_of(columns: Mapping[str, Column], roles: DateRoles, ill: str | None) -> str | None:
    """Times that only the ill have are their events, whatever their heading."""
    named = possible_events(roles)
    if ill:
        is_ill = np.array([meaning_of("ill", x) == "yes" for x in columns[ill].distinct])
        is_ill = is_ill[columns[ill].codes]
        for name in (*named, *roles.others) if 0 < is_ill.mean() < 1 else ():
            is_timed = has_time(columns[name])
            if is_timed[is_ill].mean() > 0.9 and is_timed[~is_ill].mean() < 0.1:
                return name
    return next(iter(named), None)


def has_time(column: Column) -> Mask:
    return np.asarray(~np.array([*map(has_no_time, column.distinct)])[column.codes])


def courses(doses: list[str]) -> list[list[str]]:
    """The columns of each vaccine's doses, in order. Those of earlier seasons are none."""
    ordered = rf"\d|first|second|third|fourth|st|nd|rd|th|date|on|of|at|{headings.VACCINATION}"
    found: dict[frozenset[str], list[str]] = {}
    for name in (each for each in doses if not says(headings.EARLIER, each)):
        words = re.findall(r"\d+|[^\W\d]+", fold(headings.bare(name)))
        own = frozenset(each for each in words if not re.fullmatch(ordered, each))
        found.setdefault(own or next(iter(found), own), []).append(name)
    return [*found.values()]


def is_sampled_by_outcome(columns: Mapping[str, Column], entry: str, event: str) -> bool:
    """Cases are enrolled about when they fall ill, and a cohort's people long before."""
    with suppress(InputError):
        waits = _days(columns, event) - _days(columns, entry)
        return bool(len(waits := waits[~np.isnan(waits)]) and np.median(waits) <= _SOON)
    return False


def _products(columns: Mapping[str, Column], doses: int) -> tuple[str, ...]:
    found = tuple(
        name
        for name, column in columns.items()
        if says(_PRODUCT, name)
        and not says("status|prior|previous\\w*", name)
        and column.holds == LABELS
        and len(column.distinct) <= _MOST_PRODUCTS
        and len(column.levels.names) > 1
    )
    is_one = len(found) == 1 and says("product|brand|manufacturer|type|name", found[0])
    return found if is_one or len(found) == doses > 1 else ()


def _days(columns: Mapping[str, Column], name: str | None) -> Array:
    column = columns[name] if name else next(iter(columns.values()))
    if not name:
        return np.full(len(column.cells), np.nan)
    return (column.days if kind_of_times(column) == DATES else column.values).numbers


def _with_length(columns: Mapping[str, Column], dates: FollowUpDates) -> FollowUpDates:
    """A time at risk is in days if it leads from every case's entry to their event."""
    event = _days(columns, dates.event_on)
    for name in (x for x in columns if says(headings.TIME_AT_RISK, x)):
        if columns[name].holds != NUMBERS:
            continue
        began = event - np.ceil(columns[name].values.numbers) + 1
        began = began - _days(columns, dates.entered_on) if dates.entered_on else began
        if len(began := began[~np.isnan(began)]) < 5:
            continue
        if np.mean(began == (usual := np.median(began))) < 0.95:
            continue
        if not dates.entered_on:
            clock = Clock.of([columns[each] for each in dates.times])
            return replace(dates, days_followed=name, start=dates.start or clock.written(usual))
        if 0 <= usual <= 1:
            return replace(dates, days_followed=name)
    return dates


def status_changes(columns: Mapping[str, Column], dates: FollowUpDates) -> bool:
    """False if every dose came well before the first event, so that a fixed status is right."""
    try:
        ends = _days(columns, dates.event_on or next(iter(dates.left_on), None))
        first = np.nanmin(ends, initial=np.inf)
        late: list[Mask] = [_days(columns, x) > first - dates.lag_days for x in dates.vaccinated_on]
    except InputError:  # Dates in an unclear order are asked about when they are used.
        return True
    return bool(np.any(late))


def missing_span(columns: Mapping[str, Column], dates: FollowUpDates) -> dict[str, str]:
    """For the study's first or last day, where it is needed: the file's own, as a suggestion."""
    clock = Clock.of([columns[each] for each in dates.times])
    entry, event = (_days(columns, x) for x in (dates.entered_on, dates.event_on))
    ends = np.fmin.reduce([event, *(_days(columns, x) for x in dates.left_on)])
    if np.isnan(known := np.concatenate([entry, ends])).all():
        return {}
    found = {}
    if dates.start is None and np.isnan(entry).mean() > FEW_GAPS:
        found["start"] = clock.written(np.nanmin(known))
    if dates.end is None and not dates.days_followed and np.isnan(ends).mean() > FEW_GAPS:
        found["end"] = clock.written(np.nanmax(known))
    return found

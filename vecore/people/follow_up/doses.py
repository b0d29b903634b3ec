"""Each person's doses, and the status that each dose gives them."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vecore.base.arrays import Array, Index, Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, plural, quoted
from vecore.people.columns import Column, Levels
from vecore.people.follow_up.clock import Clock
from vecore.people.follow_up.time_at_risk import TimeAtRisk
from vecore.people.headings import CROSSOVER, says
from vecore.people.preparation import FollowUpDates
from vecore.people.selection import Selection
from vecore.tables.groups import is_reference

UNVACCINATED, VACCINATED = "unvaccinated", "vaccinated"
_MOST_STATUSES, _LEAST_CODED = 40, 0.05
_SAME_TIME = 14  # Days. A placebo is given when the vaccine is, and a crossover far later.
_COUNTS_DOSES = r"\d|\d\+|dos[ei]\w*|part\w*|full\w*|\w*complet\w*|boost\w*|one|two|three|yes"


class Status(NamedTuple):
    name: str
    doses: int
    before: int  # The place of the status that the last dose was given in.


class Doses(NamedTuple):
    days: list[Array]  # Of each dose; NaN for none.
    codes: list[Index]  # The status after each dose, among `statuses`.
    statuses: list[Status]  # The first has no dose.


def doses_of(
    column: Callable[[str], Column],
    dates: FollowUpDates,
    clock: Clock,
    groups: Levels | None,
    followed: TimeAtRisk,
    selection: Selection,
) -> Doses:
    """`groups` is the list's own column of status, arm or product."""
    days = [clock.days(column(x), selection) for x in dates.vaccinated_on]
    names = list(dates.vaccinated_on)
    if not groups:
        days = [_without_code(*each, clock, selection) for each in zip(days, names, strict=True)]
    none, products = UNVACCINATED, [column(each).levels for each in dates.product]
    if products[1:] and len(products) != len(days):
        raise InputError("Give one column of products for each dose, or one for all of them.")
    if groups:
        is_control = _controls(groups, ~np.isnan(days[0]))
        compared = np.append(is_control, False)[groups.codes]
        label = next((x for x, y in zip(groups.names, is_control, strict=True) if y), "")
        name, crossover = quoted(names[0]), None
        if days[1:] and _is_crossover(names[-1], days[-1], compared):
            crossover = days.pop()
            selection.note(f"{quoted(names.pop())} is the first dose of the group {quoted(label)}.")
        if _had_placebo(compared, days[0], followed, selection):
            days = [np.where(compared, np.nan, each) for each in days]
            none = label if says("placebo|control|comparator", label) else none
            selection.note(
                f"Most of the group {quoted(label)} have a day in {name} too, as for a placebo. "
                "They count as having had no dose."
            )
        selection.note_on(
            compared & (days[0] < followed.last),
            lambda among, rows: Caution(
                f"In {among.named(rows)}, the group is {quoted(label)}, but {name} has a dose "
                "before the end of follow-up. The dose counts, as after a crossover. If it was "
                "none, empty those cells."
            ),
        )
        selection.leave_out(
            ~compared & (groups.codes >= 0) & np.isnan(days[0]),
            f"they were vaccinated, but {name} is missing",
            "Fill in the dates.",
            is_fault=True,
        )
        if crossover is not None:
            days[0] = np.where(compared, np.fmin(days[0], crossover), days[0])
        products = products or _as_products(groups, is_control)
    for (first, earlier), (second, later) in pairwise(zip(names, days, strict=True)):
        for rows, reason in (
            (later < earlier, f"{quoted(second)} is before {quoted(first)}"),
            (later == earlier, f"{quoted(second)} is the same day as {quoted(first)}"),
            (
                np.isnan(earlier) & ~np.isnan(later),
                f"they have {quoted(second)} without {quoted(first)}",
            ),
        ):
            selection.leave_out(rows, reason, "Correct the dates in the file.", is_fault=True)
    given = [selection.kept & (each <= followed.last) for each in days]
    days = [np.where(x, y, np.nan) for x, y in zip(given, days, strict=True)]
    count = max(sum(bool(each.any()) for each in given), 1)
    return Doses(days[:count], *_statuses(given[:count], products, none))


def _without_code(days: Array, name: str, clock: Clock, selection: Selection) -> Array:
    """Where every cell is filled, something has to stand for no dose."""
    if clock.has_dates or np.isnan(days).any() or (code := days.min()) > 0:
        return days
    if not _LEAST_CODED < np.mean(is_coded := days == code) < 1:
        return days
    selection.caution(
        f"{quoted(name)} is never empty, and is {code:g} for {np.mean(is_coded):.0%} of people, "
        "which was taken to mean no dose. If it is a dose, add a column of vaccination status."
    )
    return np.where(is_coded, np.nan, days)


def _is_crossover(name: str, days: Array, compared: Mask) -> bool:
    """In a blinded one, the other arm gets a placebo on that day."""
    is_dated = ~np.isnan(days)
    return says(CROSSOVER, name) or bool(is_dated.any() and compared[is_dated].mean() > 0.95)


def _controls(groups: Levels, is_dated: Mask) -> Mask:
    """The labels that mean no vaccine: by their words, or else by lacking dates."""
    if any(plain := [*map(is_reference, groups.names)]):
        return np.array(plain)
    size = len(groups.names) + 1
    dated, people = (np.bincount(groups.codes + 1, x, size)[1:] for x in (is_dated, None))
    return np.asarray(dated < people / 2)


def _had_placebo(compared: Mask, dose: Array, followed: TimeAtRisk, selection: Selection) -> bool:
    dosed, wait = selection.kept & (dose <= followed.last), dose - followed.first
    own, others = wait[dosed & compared], wait[dosed & ~compared]
    if len(own) <= (selection.kept & compared).sum() / 2 or not len(others):
        return False
    return bool(np.median(own) <= max(np.median(others), 0) + _SAME_TIME)


def _as_products(groups: Levels, is_control: Mask) -> list[Levels]:
    """Labels such as "partly" and "fully" foretell a later dose, so only the dates may say that."""
    labels = [x for x, y in zip(groups.names, is_control, strict=True) if not y]
    if len(labels) < 2 or all(says(_COUNTS_DOSES, each) for each in labels):
        return []
    return [
        Levels(np.where(np.append(is_control, True)[groups.codes], -1, groups.codes), groups.names)
    ]


def _statuses(
    given: Sequence[Mask], products: Sequence[Levels], none: str
) -> tuple[list[Index], list[Status]]:
    """A status is a number of doses, with the product of each."""
    statuses, courses = [Status(none, 0, 0)], [list[str]()]
    codes = [np.zeros(len(given[0]), dtype=np.intp)]
    for count, rows in enumerate(given, 1):
        own, names = products[min(count, len(products)) - 1] if products else (-1, [])
        labels = ["unknown product", *names]
        keys = np.where(rows, codes[-1] * len(labels) + own + 1, 0)
        found = np.flatnonzero(np.bincount(keys, rows, 1))
        if len(statuses) + len(found) > _MOST_STATUSES:
            shown = listing(map(quoted, names))
            raise InputError(
                f"The products ({shown}) make over {_MOST_STATUSES} courses of vaccination. Merge "
                "some, or use no products."
            )
        places = np.zeros(keys.max() + 1, dtype=np.intp)
        places[found] = len(statuses) + np.arange(len(found))
        codes.append(np.where(rows, places[keys], codes[-1]))
        for before, product in (divmod(int(each), len(labels)) for each in found):
            courses.append([*courses[before], labels[product]])
            statuses.append(Status("", count, before))
    has_products = len({each for course in courses for each in course}) > 1
    for place, course in list(enumerate(courses))[1:]:
        made_of = ", ".join(course if len(set(course)) > 1 else course[:1])
        name = made_of if has_products else VACCINATED
        if len(given) > 1:
            name = plural(len(course), "dose") + (f" ({made_of})" if has_products else "")
        statuses[place] = statuses[place]._replace(name=name)
    return codes[1:], statuses

"""`weekly_table`: people and their visits, counted week by week."""

import datetime
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index
from vecore.base.caching import cached_property
from vecore.base.errors import InputError, check_whole
from vecore.base.notes import Caution
from vecore.base.wording import listing, plural, quoted, rows_named
from vecore.people.dates import Days, as_day
from vecore.people.line_list.histories import WEEK, FollowUp, Histories, WeeklyCases
from vecore.people.line_list.left_out import LeftOut
from vecore.people.line_list.records import POSITIVE, Events, Records
from vecore.people.selection import row_numbers
from vecore.people.spells import NEVER, edges
from vecore.tables.checks import check_cells, check_table

MOST_DAYS = 3 * 366
MAIN_SEASON_SHARE = 0.8
_FAR_YEARS = 3
_A_MONDAY = np.datetime64("1970-01-05")
_INTERNAL = ("stratum", "group", "period", "person_time", "cases", "tested", "positive")

DayLike = str | datetime.date | np.datetime64


def weekly_table(
    people: pd.DataFrame,
    visits: pd.DataFrame,
    *,
    start: DayLike,
    end: DayLike,
    lag_days: int = 1,
    external_tests: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Count a line list of people and their visits week by week, for `over_time_ve`.

    Everyone is at risk from `start`, or from their later entry. A person's visits in one week are
    one case, which is tested if any of them was, and positive if any was. A positive test, or
    leaving the study, ends that person's time at risk at the end of its day.

    Parameters
    ----------
    people : pandas.DataFrame
        A row for each person, with `id` and one or both of `group` (the status at the start) and
        `vaccinated_on` (a date, or empty). `stratum`, `vaccine` (the group that vaccination
        moves them to), `entered_on` and `left_on` (the first and the last day of follow-up, or
        empty) are optional.
    visits : pandas.DataFrame
        A row for each visit for illness, with the person's `id`, the `date`, and optionally the
        test's `result`: positive, negative, or empty for untested.
    start : str or date
        The first day of the season, such as "2023-11-06". Weeks count from it.
    end : str or date
        The last day of the season, which is included. A season lasts at most three years.
    lag_days : int, default 1
        The days from vaccination until a person changes group, from 0 to 365. With 1, the day of
        vaccination still belongs to the earlier group.
    external_tests : pandas.DataFrame, optional
        A row for each test of someone outside the study, with `date`, `group` and `result`, and
        `stratum` if the people have strata.

    Returns
    -------
    pandas.DataFrame
        A row for each `stratum` (if any), `group` and `period` (the week, from 1), with
        `person_time` in days and `cases`. Results add `tested` and `positive`, and external tests
        `external_tested` and `external_positive`. The table remembers its people for the
        bootstrap, until its counts are changed or it is written to a file.

    Raises
    ------
    InputError
        If a table or a date cannot be used, or everyone stays in one group.

    Warns
    -----
    UserWarning
        For rows that are left out, and for each assumption made about the records.

    References
    ----------
    Halloran et al. (2007).

    Examples
    --------
    Two people over two weeks. One is vaccinated on day 3, and the other tests positive on day 10:

    >>> import pandas as pd
    >>> import vecore
    >>> people = pd.DataFrame(
    ...     {
    ...         "id": [1, 2],
    ...         "group": "unvaccinated",
    ...         "vaccine": ["nasal", None],
    ...         "vaccinated_on": ["2024-01-03", None],
    ...     }
    ... )
    >>> visits = pd.DataFrame({"id": [2], "date": ["2024-01-10"], "result": ["positive"]})
    >>> vecore.weekly_table(people, visits, start="2024-01-01", end="2024-01-14")
              group  period  person_time  cases  tested  positive
    0         nasal       1            4      0       0         0
    1         nasal       2            7      0       0         0
    2  unvaccinated       1           10      0       0         0
    3  unvaccinated       2            3      1       1         1
    """
    weekly = Weekly(LineList(people, visits, external_tests), start, end, lag_days)
    for note in weekly.notes:
        warnings.warn(note, stacklevel=2)
    return weekly.table


@dataclass(frozen=True, eq=False)
class LineList:
    people: pd.DataFrame
    visits: pd.DataFrame
    external_tests: pd.DataFrame | None = None

    @cached_property
    def records(self) -> Records:
        return Records.of(self.people, self.visits, self.external_tests)

    @property
    def positive_days(self) -> Days:
        events = [each for each in (self.records.visits, self.records.external) if each]
        return np.concatenate([each.day[each.result == POSITIVE] for each in events])

    def main_season(self) -> tuple[datetime.date, datetime.date]:
        """The shortest run of weeks, from a Monday, that holds 80% of the positive tests.

        With no positive test, it holds 80% of the visits.
        """
        days = self.positive_days if len(self.positive_days) else self.records.visits.day
        week = (days - _A_MONDAY).astype(np.intp) // WEEK
        before = np.append(0, np.bincount(week - week.min()).cumsum())
        ends = np.searchsorted(before, before + MAIN_SEASON_SHARE * len(days) - 1e-9)
        starts = np.flatnonzero(ends < len(before))
        lengths, held = ends[starts] - starts, before[ends[starts]] - before[starts]
        best = np.lexsort((-held, lengths))[0]
        first = _A_MONDAY + WEEK * (week.min() + starts[best])
        return first.item(), (first + min(WEEK * lengths[best], MOST_DAYS) - 1).item()


class Weekly:
    """A line list counted over one season."""

    def __init__(self, line_list: LineList, start: DayLike, end: DayLike, lag_days: int) -> None:
        self.line_list, self.start, self.end = line_list, as_day("start", start), as_day("end", end)
        self.lag_days = check_whole("lag_days", lag_days, 0, 365)
        self.days = int((self.end - self.start).astype(int)) + 1
        if not 0 < self.days <= MOST_DAYS:
            raise InputError(
                f"The season runs from {self.start} to {self.end}. Make it end after it starts, "
                "and within three years."
            )
        records = line_list.records
        people = records.people
        if len(people.groups) < 2:
            raise InputError(
                f"Everyone stays in the group {quoted(people.groups[0])}. VE needs two groups: "
                "check the columns for the vaccine and the date of vaccination."
            )
        check_cells(len(people.strata), len(people.groups), -(-self.days // WEEK))
        self.left_out = LeftOut(list(records.left_out.parts), list(records.left_out.notes))
        self.notes.extend(self._doubts())
        self.follow_up, cases = self._follow()
        self.histories = Histories.of(
            self.follow_up, cases, len(people.strata), len(people.groups), self.days
        )
        self.table = self._table()
        self.table.attrs["vecore"] = _Origin.of(self)

    @property
    def notes(self) -> list[str]:
        return self.left_out.notes

    def day_of(self, days: Days) -> Index:
        return (days - self.start).astype(np.intp)

    def _doubts(self) -> Iterator[str]:
        people = self.line_list.records.people
        on, years = people.vaccinated_on, 365 * _FAR_YEARS
        if (far := (on < self.start - years) | (on > self.end + years)).any():
            rows = row_numbers(self.line_list.people)[people.rows[far]]
            yield Caution(
                f"The date of vaccination is over {_FAR_YEARS} years from the season in "
                f"{rows_named(rows.tolist())} of the people. It was used: check the year."
            )
        later = (on >= self.start) & (on <= self.end)
        everyone, dated = (
            np.bincount(people.group, x, len(people.groups)) for x in (None, ~np.isnat(on))
        )
        # A column that tells exactly who gets vaccinated was filled in afterwards.
        foretold = (dated >= 0.95 * everyone) & (everyone >= 10) & (dated < 0.05 * everyone).any()
        if (wrong := later & ((people.group == people.vaccine) | foretold[people.group])).any():
            names = listing(quoted(people.groups[x]) for x in np.unique(people.group[wrong]))
            yield Caution(
                f"The group at the start looks like the status at the end: {wrong.sum():,} people "
                f"start in {names}, and are vaccinated only later. Their time until then does "
                "not count as unvaccinated. Use the status when the season began, or no group."
            )

    def _in_season(self, name: str, table: pd.DataFrame, events: Events) -> Events:
        outside = (events.day < self.start) | (events.day > self.end)
        self.left_out.add(name, table, events.rows[outside], "outside the season", serious=False)
        return events.without(outside)

    def _days_followed(self) -> Index:
        """For each person, the days from the start until they leave or the season ends."""
        people = self.line_list.records.people
        last = np.where(np.isnat(people.left_on), self.end, people.left_on)
        days = np.clip(self.day_of(last) + 1, 0, self.days)
        if not days.any():
            self.notes.append(
                Caution(
                    'Every date in "left_on" is before the season, so none was used, and everyone '
                    "counts as at risk. Check the season, and that the column is the last day of "
                    "follow-up."
                )
            )
            return np.full(len(days), self.days)
        if (gone := days == 0).any():
            reason = "follow-up had ended before the season"
            self.left_out.add("people", self.line_list.people, people.rows[gone], reason, False)
        if early := np.count_nonzero(~gone & (days < self.days)):
            self.notes.append(
                f"{plural(int(early), 'person', 'people')} left during the season, and counted as "
                "at risk up to and including that day."
            )
        return np.asarray(days)

    def _first_days(self) -> Index:
        """For each person, the first day of the season on which they were followed."""
        people = self.line_list.records.people
        first = np.where(np.isnat(people.entered_on), self.start, people.entered_on)
        days = np.clip(self.day_of(first), 0, self.days)
        if (absent := days == self.days).all():
            raise InputError(
                'Every date in "entered_on" is after the season. Check the season, and that the '
                "column is the first day of follow-up."
            )
        reason = "follow-up began after the season"
        self.left_out.add("people", self.line_list.people, people.rows[absent], reason, False)
        if late := np.count_nonzero(~absent & (days > 0)):
            who = plural(int(late), "person", "people")
            self.notes.append(f"{who} entered during the season, and were at risk from that day.")
        return np.asarray(days)

    def _follow(self) -> tuple[FollowUp, WeeklyCases]:
        records, table = self.line_list.records, self.line_list.visits
        people = records.people
        visits = self._in_season("visits", table, records.visits)
        stop = self._days_followed()
        start = np.minimum(self._first_days(), stop)
        after = self.day_of(visits.day) >= stop[visits.cell]
        self.left_out.add("visits", table, visits.rows[after], "the person's follow-up had ended")
        before = ~after & (self.day_of(visits.day) < start[visits.cell])
        self.left_out.add("visits", table, visits.rows[before], "follow-up had not begun")
        visits = visits.without(after | before)
        early = (records.visits.day < self.start) & (records.visits.result == POSITIVE)
        if early.any():
            who = plural(len(np.unique(records.visits.cell[early])), "person", "people")
            self.notes.append(f"{who} tested positive before the season, and began it at risk.")
        order = np.argsort(visits.cell * self.days + self.day_of(visits.day), kind="stable")
        person, day, result = (
            visits.cell[order],
            self.day_of(visits.day)[order],
            visits.result[order],
        )

        np.minimum.at(stop, person[result == POSITIVE], day[result == POSITIVE] + 1)
        protected = self.day_of(people.vaccinated_on + self.lag_days)
        protected[np.isnat(people.vaccinated_on)] = NEVER
        switch = edges(start, stop, [protected])[:, 1].astype(np.intp)
        first, second = (
            people.stratum * len(people.groups) + x for x in (people.group, people.vaccine)
        )
        # Cells in which no time is spent must not tell histories apart.
        first, second = (
            np.where(switch == start, second, first),
            np.where(switch == stop, first, second),
        )

        late = day // WEEK > (stop[person] - 1) // WEEK
        reason = "a positive test in an earlier week had ended the person's time at risk"
        self.left_out.add("visits", table, np.sort(visits.rows[order][late]), reason, serious=False)
        person, day, result = person[~late], day[~late], result[~late]
        leads = np.flatnonzero(np.diff(person * self.days + day // WEEK, prepend=-1))
        if repeats := len(person) - len(leads):
            self.notes.append(
                f"{plural(repeats, 'visit')} came in the same week as another by that person, "
                "and made one case with it."
            )
        result = np.maximum.reduceat(result, leads) if len(leads) else result
        person, day = person[leads], day[leads]
        cell = np.where(day < switch[person], first[person], second[person])
        return FollowUp(first, second, start, switch, stop), WeeklyCases(
            person, cell, day // WEEK, result
        )

    def _table(self) -> pd.DataFrame:
        line_list, weeks = self.line_list, self.histories.shape[2]
        people, external = line_list.records.people, line_list.records.external
        counts: dict[str, Array | Index] = dict(
            zip(_INTERNAL[3:], self.histories.observed(), strict=True)
        )
        if "result" not in line_list.visits:
            del counts["tested"], counts["positive"]
        labels = pd.MultiIndex.from_product([people.strata, people.groups, range(1, weeks + 1)])
        if external and line_list.external_tests is not None:
            tests = self._in_season("external tests", line_list.external_tests, external)
            at = tests.cell * weeks + self.day_of(tests.day) // WEEK
            counts["external_tested"] = np.bincount(at, minlength=len(labels))
            counts["external_positive"] = np.bincount(
                at[tests.result == POSITIVE], None, len(labels)
            )
        table = labels.to_frame(index=False, name=list(_INTERNAL[:3])).assign(
            **{name: values.ravel().astype(np.int64) for name, values in counts.items()}
        )
        return table if "stratum" in line_list.people else table.drop(columns="stratum")


class _Origin(str):
    """A weekly table's people, in its `attrs`. As text, pandas can copy, compare and save it."""

    histories: Histories
    counts: pd.DataFrame
    notes: list[str]

    @classmethod
    def of(cls, weekly: Weekly) -> Self:
        origin = cls(f"A line list, counted from {weekly.start} to {weekly.end}")
        origin.histories, origin.notes = weekly.histories, weekly.notes
        origin.counts = check_table(weekly.table, "counts").filter(_INTERNAL)
        return origin

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        """A pickle is a file, and so holds no people."""
        return str, (str(self),)


def people_behind(table: pd.DataFrame, checked: pd.DataFrame) -> tuple[Histories | None, list[str]]:
    """The people whom a table counts, if it is still as `weekly_table` made it; and its notes."""
    origin = table.attrs.get("vecore")
    if origin is None:
        return None, []
    if isinstance(origin, _Origin) and origin.counts.equals(checked.filter(_INTERNAL)):
        return origin.histories, origin.notes
    return None, [
        Caution(
            "The table has been changed or saved since it was made from a line list, so its "
            "people cannot be resampled. To resample them, count the people and visits again."
        )
    ]

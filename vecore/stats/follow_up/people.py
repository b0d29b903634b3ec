"""From a list with dates to the people who are followed."""

from dataclasses import replace

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, sums_by
from vecore.base.errors import InputError
from vecore.base.wording import listing, plural, quoted
from vecore.people.columns import Levels
from vecore.people.follow_up.cohort import Cohort, followed_cohort
from vecore.people.spells import NEVER
from vecore.stats.adjusted.listed import MOST_GROUPS, Listed, check_columns, check_outcome_varies
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.terms import present
from vecore.stats.adjusted.tested_cells import FEW_TESTS
from vecore.stats.follow_up.specification import FollowUpSpecification
from vecore.tables.groups import find_group, is_reference
from vecore.tables.schema import FOLLOW_UP


def followed_people(
    records: pd.DataFrame, wanted: FollowUpSpecification
) -> tuple[People, Cohort, Index]:
    """With the group of each of the cohort's statuses, or -1. A person's own is their last."""
    _check_columns(records, wanted)
    listed = Listed(records, FOLLOW_UP, wanted)
    selection, arms, is_ill = listed.selection, None, None
    if "group" in records:
        arms = listed.column("group").levels
        remedy = "They were not counted as unvaccinated. Fill it in, or drop that column."
        selection.leave_out(arms.codes < 0, "vaccination status is unknown", remedy)
    if "ill" in records:
        is_ill = listed.outcome("ill") == 1
    cohort = followed_cohort(listed.column, wanted.dates, arms, is_ill, selection)
    ill = cohort.has_event.astype(float)
    tests = listed.tests(ill if is_ill is None else is_ill.astype(float))
    if tests:
        tests = np.where(cohort.has_event, tests[0], np.nan), tests[1]
    names, places = _groups(cohort, wanted.reference)
    doses = cohort.statuses[int(np.argmax(places == 0))].doses
    selection.leave_out(
        cohort.doses[:, doses] == NEVER if doses else np.zeros(len(ill), dtype=bool),
        f"they had fewer doses than the comparison group, {quoted(names[0])}",
    )
    last = Levels(_last_groups(cohort, places), names)
    people = listed.people(last, ill, tests, person_time=(cohort.stop - cohort.start).astype(float))
    check_outcome_varies(people)
    if not selection.kept.all():  # A group may have gone with those who were left out.
        cohort = cohort.of(selection.kept)
        names, places = _groups(cohort, names[0])
        people = replace(people, groups=Levels(_last_groups(cohort, places), names))
    if people.strata:
        people = replace(people, strata=_with_periods_of_testing(people, cohort))
    if any(each.imputed is not None for each in people.terms):
        people = replace(people, hazards=_hazards(cohort))
    return people, cohort, places


def _check_columns(records: pd.DataFrame, wanted: FollowUpSpecification) -> None:
    ours = [*wanted.dates.columns, *(x for x in ("group", "ill") if x in records)]
    own = {*wanted.dates.columns} - {wanted.dates.entered_on}
    if used := listing(map(quoted, sorted(own & {*wanted.adjust, wanted.by} - {None}))):
        raise InputError(
            f"Follow-up is counted from {used}, so the model has it already. Leave that term out."
        )
    ours = [each for each in ours if each not in wanted.columns or each in ("group", "ill")]
    check_columns(records, ours, FOLLOW_UP, wanted)


def _groups(cohort: Cohort, reference: str | None) -> tuple[list[str], Index]:
    """The statuses in which time is counted, and that have no fewer doses than the comparison."""
    statuses = cohort.statuses
    counts = np.bincount(cohort.counted[0].state, minlength=len(statuses))
    used = {each.name: place for place, each in enumerate(statuses) if counts[place]}
    if len(used) < 2:
        raise InputError(
            f"Only {listing(map(quoted, used)) or 'the days just after a dose'} had time at risk, "
            f"with the first {plural(cohort.lag_days, 'day')} after each dose left out. VE needs "
            "two groups: check the dates of the doses."
        )
    is_plain = reference is None or (is_reference(reference) and counts[0])
    first = next(iter(used)) if is_plain else find_group(reference, list(used))
    least = statuses[used[first]].doses
    names = [first, *(x for x, at in used.items() if x != first and statuses[at].doses >= least)]
    if not 1 < len(names) <= MOST_GROUPS:
        raise InputError(
            f"There are {len(names)} groups with at least the doses of {quoted(first)}: "
            f"{listing(map(quoted, names))}. VE needs from 2 to {MOST_GROUPS}. Choose another "
            "comparison group, or merge products."
        )
    return names, np.array([names.index(x.name) if x.name in names else -1 for x in statuses])


def _last_groups(cohort: Cohort, places: Index) -> Index:
    known = places.copy()
    for place, status in enumerate(cohort.statuses):
        known[place] = max(known[status.before], 0) if known[place] < 0 else known[place]
    return known.take(cohort.codes[:, -1])


def _with_periods_of_testing(people: People, cohort: Cohort) -> Levels:
    """Who is tested changes over a season, so weeks are joined only until each cell has enough."""
    assert people.strata is not None
    (strata, names), groups = people.strata, people.groups
    starts = np.append(0, cohort.period_starts())
    week = np.searchsorted(starts, cohort.stop - 1, side="right") - 1
    cells = len(names) * len(groups.names)
    cell = week * cells + strata * len(groups.names) + groups.codes
    counts = np.stack(
        [
            sums_by(cell + cells, x, (len(starts) + 1) * cells).reshape(-1, cells).cumsum(axis=0)
            for x in (people.ill, people.negative, people.outcome)
        ]
    )

    def has_enough(first: int, after: int) -> bool:
        ill, negative, positive = counts[:, after] - counts[:, first]
        is_sound = (negative + positive >= 2 * FEW_TESTS) & (np.minimum(negative, positive) > 0)
        return bool(ill.any() and is_sound[ill > 0].all())

    firsts = [0]
    for after in range(1, len(starts)):
        if has_enough(firsts[-1], after) and has_enough(after, len(starts)):
            firsts.append(after)
    if len(firsts) == 1:
        return people.strata
    period = np.searchsorted(firsts, week, side="right") - 1
    labels = [
        f"{name + ', ' if names[1:] else ''}the weeks from {cohort.shown(starts[first])}"
        for name in names
        for first in firsts
    ]
    return present(Levels(strata * len(firsts) + period, labels))


def _hazards(cohort: Cohort) -> Array:
    before = cohort.cumulative_hazard
    protected = np.clip(cohort.doses[:, 1] + cohort.lag_days, cohort.start, cohort.stop)
    return np.column_stack([before[cohort.stop] - before[x] for x in (cohort.start, protected)])

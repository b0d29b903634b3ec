"""From a row for each person to the people who are analysed."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask
from vecore.base.errors import InputError
from vecore.base.wording import listing, plural, quoted
from vecore.people import timing
from vecore.people.columns import DATES, Column, Levels, is_unknown
from vecore.people.roles import needed_columns
from vecore.people.selection import Selection
from vecore.people.spells import Whole
from vecore.stats.adjusted.covariates import Covariates
from vecore.stats.adjusted.missing import missing_table
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.specification import Specification
from vecore.stats.adjusted.terms import present
from vecore.tables.answer_words import meaning_of
from vecore.tables.checks import as_label
from vecore.tables.groups import choose_reference, fully_vaccinated_first
from vecore.tables.schema import COHORT, FOLLOW_UP, MATCHED, WHOLE_TABLE

MOST_GROUPS = 12


class Listed:
    """A list's columns, read step by step. Each step leaves out those whom it cannot use."""

    def __init__(self, records: pd.DataFrame, design: str, wanted: Specification) -> None:
        self.records, self.design, self.wanted = records, design, wanted
        self.selection = Selection(records)
        self.column = cache(self._column)
        self.has_tests = design in (COHORT, FOLLOW_UP) and "result" in records

    def _column(self, name: str) -> Column:
        return Column(name, self.records[name], self.wanted.day_first)

    def birth(self) -> Column | None:
        return timing.birth_dates(map(self.column, self.records.columns))

    def outcome(self, name: str) -> Array:
        return _answers(self.column(name), "ill", self.selection)

    def tests(self, ill: Array) -> tuple[Array, Levels] | None:
        """The results of the ill, and the strata within which they were tested."""
        if not self.has_tests:
            return None
        result, named = _results(self.column("result"), ill, self.selection), self.wanted.strata
        named = ("stratum",) * ("stratum" in self.records) if named is None else named
        return result, _strata([*map(self.column, named)], ill == 1, self.selection)

    def people(
        self,
        groups: Levels,
        outcome: Array,
        tests: tuple[Array, Levels] | None,
        sets: Index | None = None,
        **arrays: Array | None,
    ) -> People:
        """With their clusters and terms. `arrays` are further fields, with a row for everyone."""
        wanted, selection, (result, strata) = self.wanted, self.selection, tests or (None, None)
        clusters = _clusters(self.column(wanted.cluster), selection) if wanted.cluster else None
        covariates, before_terms = Covariates(wanted, self.column, selection), selection.kept
        covariates.leave_out_unusable(outcome, groups, cache(self.birth), sets)
        if sets is not None:
            _leave_out_broken_sets(sets, outcome, selection)

        kept = selection.kept
        own: dict[str, Any] = {name: x[kept] for name, x in arrays.items() if x is not None}
        return People(
            self.design,
            Levels(groups.codes[kept], groups.names),
            (outcome if result is None else (result == 1).astype(float))[kept],
            list(covariates.terms(kept).values()),
            selection,
            covariates.by,
            wanted.pool_over,
            clusters=None if clusters is None else pd.factorize(clusters[kept])[0],
            missing=missing_table(covariates.gaps, before_terms, outcome > 0, groups, self.design),
            sets=None if sets is None else pd.factorize(sets[kept])[0],
            ill=None if result is None else outcome[kept] == 1,
            negative=None if result is None else result[kept] == 0,
            strata=strata and present(Levels(strata.codes[kept], strata.names)),
            **own,
        )


def analysed_people(records: pd.DataFrame, design: str, wanted: Specification) -> People:
    check_columns(records, needed_columns(design), design, wanted)
    listed = Listed(records, design, wanted)
    column, selection = listed.column, listed.selection
    groups = _groups(column("group"), wanted.reference, selection)
    may_count = design == COHORT and not listed.has_tests
    outcome = episodes = _episodes(column("ill"), selection) if may_count else None
    if outcome is None:
        outcome = listed.outcome("ill" if design == COHORT else "case")
    sets = _sets(column("set"), selection) if design == MATCHED else None
    time = _time_at_risk(column(wanted.person_time), selection) if wanted.person_time else None
    tests, days = listed.tests(outcome), None
    if wanted.vaccinated_on and wanted.onset:
        timing.leave_out_bad_dates(column(wanted.onset), selection, listed.birth())
        onset = column(wanted.onset).days.numbers
        days, codes = timing.days_since_vaccination(
            onset if sets is None else timing.with_case_dates(onset, outcome, sets),
            (wanted.onset, groups.names[0]),
            column(wanted.vaccinated_on),
            groups.codes,
            wanted.lag_days,
            selection,
        )
        groups = Levels(codes, groups.names)
    people = listed.people(groups, outcome, tests, sets, person_time=time, days_since=days)
    groups = _remaining_groups(groups, selection)
    people = replace(people, groups=groups, has_episodes=episodes is not None)
    check_outcome_varies(people)
    check_clusters(people, wanted, people.groups)
    return people


def check_columns(
    records: pd.DataFrame, ours: Sequence[str], design: str, wanted: Specification
) -> None:
    is_cohort = design in (COHORT, FOLLOW_UP)
    known = f"The columns are {listing(map(quoted, records.columns), most=30)}."
    if lacking := [quoted(each) for each in (*ours, *wanted.columns) if each not in records]:
        needs = (
            f"This design needs {listing(map(quoted, ours))}. "
            if not set(ours) <= {*records}
            else ""
        )
        raise InputError(f"There is no column {listing(lacking, 'or')}. {needs}{known}")
    if twice := [*map(quoted, records.columns[records.columns.duplicated()])]:
        raise InputError(f"Several columns are called {listing(twice)}. Rename them.")
    if records.empty:
        raise InputError("The list has no rows. Give a row for each person.")
    for name in {*ours, *(["result"] if is_cohort else [])} & set(wanted.columns):
        role = {"group": "the vaccination status", "set": "the matched set"}.get(
            name, "the outcome"
        )
        raise InputError(f"{quoted(name)} is {role}, which the model has already. Choose another.")
    if wanted.cluster in {*wanted.adjust, wanted.by, wanted.pool_over} - {None}:
        raise InputError(
            f"{quoted(wanted.cluster)} is both the cluster and a term, and can be only one. As a "
            "term, it compares people within each of its values. As the cluster, it widens the "
            "interval. Remove it from one of the two."
        )
    if wanted.by is not None and wanted.pool_over is not None:
        raise InputError(
            f"Two stages give a row for each {quoted(wanted.pool_over)}, and cannot have subgroups "
            "as well. Leave one out, or keep one subgroup by a rule."
        )
    if bool(wanted.vaccinated_on) != bool(wanted.onset):
        raise InputError(
            "Time since vaccination needs two columns: the date of vaccination, and the date of "
            "onset. Name both, or neither."
        )
    if wanted.onset and wanted.onset == wanted.vaccinated_on:
        raise InputError(
            f"{quoted(wanted.onset)} is chosen for both dates. Choose another for one."
        )
    if wanted.onset and design == COHORT:
        raise InputError(
            "In a cohort, those who stayed well have no onset, so time since vaccination cannot be "
            "counted to it. Use follow_up_ve, which counts the time before and after each dose."
        )
    if wanted.strata and not (is_cohort and "result" in records):
        raise InputError('Only a cohort with a column "result" takes strata. Leave them out.')
    if wanted.person_time and design != COHORT:
        raise InputError("Only a cohort has time at risk. Leave that column out.")


def _groups(column: Column, reference: str | None, selection: Selection) -> Levels:
    codes, names = column.levels
    selection.leave_out(
        codes < 0,
        "vaccination status is unknown",
        "They were not counted as unvaccinated. If they differ from the rest, VE can be biased.",
    )
    if len(names) < 2 or len(names) > MOST_GROUPS:
        raise InputError(
            f"The list has {plural(len(names), 'group')}: {listing(map(quoted, names))}. VE needs "
            f"from 2 to {MOST_GROUPS}. Check the column of vaccination status, or merge groups."
        )
    first = choose_reference(names, None if reference is None else as_label(reference))
    order = [first, *fully_vaccinated_first([each for each in names if each != first])]
    return Levels(np.array([*map(order.index, names), -1])[codes], order)


def _remaining_groups(groups: Levels, selection: Selection) -> Levels:
    left = present(Levels(groups.codes[selection.kept], groups.names))
    if lost := listing(quoted(each) for each in groups.names if each not in left.names):
        if groups.names[0] not in left.names or len(left.names) < 2:
            raise InputError(
                f"Nobody is left in the group {lost}: {selection.summary() or 'check the dates'}. "
                "Use fewer terms, or complete the list."
            )
        selection.notes.append(f"Nobody is left in the group {lost}, so it has no VE.")
    return left


def _answers(column: Column, role: str, selection: Selection) -> Array:
    """1 for yes, 0 for no, and NaN for no answer. Without an outcome, a person is left out."""
    codes, names = column.levels
    meanings = [meaning_of(role, each) for each in names[:100]]
    if None in meanings or len(names) > 100:
        odd = meanings.index(None) if None in meanings else 100
        words = "1 or 0" if role == "ill" else "positive or negative, or nothing for no test"
        raise InputError(
            f"In {selection.named(codes == odd)}, {quoted(column.name)} holds "
            f"{quoted(names[odd])}. Write {words}."
        )
    values = np.array([*({"yes": 1, "no": 0}.get(x or "", np.nan) for x in meanings), np.nan])
    if role == "ill":
        selection.leave_out(codes < 0, "the outcome is unknown", "Complete it if you can.")
    return np.asarray(values[codes], dtype=float)


def _episodes(column: Column, selection: Selection) -> Array | None:
    """None for an outcome of yes and no. Without a 0, the numbers 1 and 2 are codes for those."""
    codes, names = column.levels
    if not all(map(str.isdecimal, names)) or "0" not in names or set(names) <= {"0", "1"}:
        return None
    counts = np.array([*map(float, names), np.nan])
    if len(names) == 3 and counts[2] in (9, 99, 999):
        return None
    selection.leave_out(codes < 0, "the outcome is unknown", "Complete it if you can.")
    selection.notes.append(
        f"The outcome counts episodes, up to {names[-1]} a person, so VE compares their rates."
    )
    return np.asarray(counts[codes])


def _clusters(column: Column, selection: Selection) -> Index:
    return _labelled(
        column, selection, f"{quoted(column.name)} is missing", "Give each their cluster."
    )


def check_clusters(
    people: People, wanted: Specification, members: Levels, whose: Whole | None = None
) -> None:
    """`members` has the group of each person; or of each spell, with `whose` it is."""
    if (clusters := people.clusters) is None:
        return
    name, (codes, groups) = quoted(wanted.cluster), members
    own = clusters if whose is None else clusters[whose]
    if not clusters.any():
        raise InputError(
            f"Everyone analysed has the same {name}, and one cluster cannot show how clusters "
            "vary. Choose another column, or none."
        )
    for code, group in enumerate(groups):
        if np.ptp(own[codes == code]) == 0:
            raise InputError(
                f"Everyone in the group {quoted(group)} has the same {name}, so the vaccine's "
                "effect cannot be told from that cluster's. Leave that group out, or use no "
                "clusters and say that the interval ignores them."
            )
    if people.sets is not None and not lie_within(people.sets, clusters):
        raise InputError(
            f"Some matched sets have several values of {name}. Choose a column that each set lies "
            "within, or none."
        )


def lie_within(inner: Index, outer: Index) -> bool:
    return bool(len(np.unique(inner * (outer.max() + 1) + outer)) == len(np.unique(inner)))


def _results(column: Column, ill: Array, selection: Selection) -> Array:
    result = _answers(column, "result", selection)
    if (well := selection.kept & (ill == 0) & ~np.isnan(result)).any():
        selection.caution(
            f"Tests of people who were not ill, in {selection.named(well)}, were not counted."
        )
    return np.where(ill == 1, result, np.nan)


def _strata(columns: list[Column], ill: Mask, selection: Selection) -> Levels:
    """Every combination of the columns' values that someone has. Only the ill need one."""
    strata = Levels(np.zeros(len(selection.kept), dtype=np.intp), [""])
    for column in columns:
        codes, names = column.levels
        remedy = "Leaving out only the ill biases VE, so fill it in."
        reason = f"they fell ill, but {quoted(column.name)} is missing or unknown"
        selection.leave_out(ill & (codes < 0), reason, remedy, is_fault=True)
        joined, pairs = pd.factorize(strata.codes * len(names) + np.maximum(codes, 0), sort=True)
        labels = [(strata.names[x // len(names)], names[x % len(names)]) for x in pairs]
        strata = Levels(joined, [", ".join(filter(None, each)) for each in labels])
    return strata if columns else strata._replace(names=[WHOLE_TABLE])


def _sets(column: Column, selection: Selection) -> Index:
    return _labelled(column, selection, "they belong to no set", "Give each their set.")


def _labelled(column: Column, selection: Selection, reason: str, remedy: str) -> Index:
    codes, distinct = pd.factorize(column.cells, use_na_sentinel=False)
    labels = np.array([as_label(each) for each in distinct.tolist()], dtype=object)
    is_blank = np.array([not each[-1:].isdigit() and is_unknown(each) for each in labels])
    selection.leave_out(is_blank[codes], reason, remedy, is_fault=True)
    return np.asarray(pd.factorize(labels)[0][codes], dtype=np.intp)


def _leave_out_broken_sets(sets: Index, outcome: Array, selection: Selection) -> None:
    for value, role in ((1, "case"), (0, "control")):
        has_one = outcome == value
        never = np.bincount(sets, has_one)[sets] == 0
        remedy = "Each set needs a case and a control. Check the sets' numbers and the outcome."
        selection.leave_out(never, f"their set has no {role}", remedy, is_fault=True)
        lost = np.bincount(sets, has_one & selection.kept)[sets] == 0
        remedy = "A set counts only with both a case and a control."
        selection.leave_out(lost, f"no {role} of their set is left", remedy)


def _time_at_risk(column: Column, selection: Selection) -> Array:
    time, name = column.values.numbers, quoted(column.name)
    if column.holds == DATES or np.isnan(time).all():
        raise InputError(f"{name} does not hold lengths of time. Choose a column of numbers.")
    if column.name != "person_time":
        selection.notes.append(f"Time at risk is taken from {name}, so VE comes from rates.")
    is_wrong = column.values.unreadable | (time <= 0)
    remedy = "Give each person's time at risk as a number above 0."
    selection.leave_out(is_wrong, f"{name} is not a time above 0", remedy, is_fault=True)
    selection.leave_out(np.isnan(time), f"{name} is missing", remedy)
    return time


def check_outcome_varies(people: People) -> None:
    total, cases = len(people.outcome), people.outcome.sum()
    if cases and (cases < total or people.has_rates):
        return
    what = {"Cases": "is a case", "Ill": "fell ill", "Confirmed": "tested positive"}
    after = people.selection.summary()
    raise InputError(
        f"{'Each' if cases else 'None'} of the {total:,} people {what[people.outcome_names[0]]}"
        + (f" (with {after})" if after else "")
        + ", so there is nothing to compare. Check the outcome's column, and what its values mean."
    )

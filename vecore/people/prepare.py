"""From a list and its preparation to the people who are analysed, with an account of the rest."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cache, partial
from typing import Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.text_columns import Text
from vecore.base.wording import listing, quoted
from vecore.people.answers import LEAVE_OUT, OTHER_POSITIVE, Answers
from vecore.people.bands import banded
from vecore.people.columns import Column, Levels, is_unknown
from vecore.people.follow_up.clock import holds_times
from vecore.people.follow_up.cohort import Cohort, followed_cohort
from vecore.people.preparation import PROTECTED, FollowUpDates, Preparation, Rule
from vecore.people.roles import Roles
from vecore.people.rules import apply_rule
from vecore.people.selection import ROW, FlowStep, Selection
from vecore.people.table import Columns, PersonTable
from vecore.people.unknowns import same_value
from vecore.people.vaccination import AtOnset, status_at_onset

_GAP = "If they differ from the rest, VE can be biased."


class Prepared:
    """Labels have the level "" where a cell is empty, which is for the reader to ask about."""

    def __init__(
        self,
        table: PersonTable,
        labels: Mapping[str, Text],
        roles: Roles,
        preparation: Preparation,
        people: Array | None = None,
    ) -> None:
        """Before any rule. `labels` are the tidied cells of columns that name or filter rows."""
        self.table, self.roles, self.preparation, self.people = table, roles, preparation, people
        self.columns = Columns(table, preparation)
        self.selection = Selection(table.cells.rename_axis(ROW), people)
        self._labels = labels
        self.problems: list[str] = []  # Of steps that could not be made. No answer stands then.
        self.dose: Column | None = None
        self.cohort: Cohort | None = None
        # In follow-up, a column of times stands for "group" or "ill" only until the dates are read.
        named = ("group", "ill") if preparation.follow_up else ()
        self.timed_roles = [x for x in named if holds_times(table.columns[roles.columns[x]])]

        self.groups = self._groups()
        self.strata, self.periods = self._joined(roles.stratum), self._joined(roles.periods)
        self.sets = self._joined([roles.columns["set"]] if "set" in roles.columns else [])
        self._leave_out_unchosen()
        self.chosen = self.selection.kept
        asked = {
            x: table.columns[roles.columns[x]]
            for x in ("ill", "tested", "result")
            if x in roles.columns
        }
        if "ill" in self.timed_roles and (dates := preparation.follow_up):
            asked["ill"] = table.columns.get(dates.event_on or "", asked["ill"])
        self.answers = Answers(asked, roles, preparation)
        self.answers.check(self.chosen)
        self.outcome = self._outcome()
        self._leave_out_unknown()
        self._at_onset = cache(self._status_at_onset)  # Its copies share this.

    def under(self, rules: tuple[Rule, ...]) -> Self:
        """A copy with the rules, the dates of vaccination and the outcome applied."""
        new = copy(self)
        new.preparation = replace(self.preparation, rules=rules)
        new.selection, new.problems = self.selection.copy(), []
        new.apply_steps()
        return new

    def apply_steps(self) -> None:
        preparation = self.preparation
        for rule in preparation.ordered_rules:
            name = (
                "Vaccination from dates"
                if rule.test == PROTECTED
                else f"The rule {quoted(rule.in_words(), 80)}"
            )
            self._trying(name, partial(self._apply, rule))
        for name in (
            *preparation.new_columns,
            *preparation.units,
            *filter(None, [preparation.cluster]),
        ):
            self._trying(f"The column {quoted(name)}", partial(self.columns.__getitem__, name))
        if preparation.outcome:
            self._trying(f"The outcome {quoted(preparation.outcome)}", self._keep_one_outcome)
        if preparation.follow_up:
            self._trying("Follow-up from dates", partial(self._follow, preparation.follow_up))

    def _follow(self, dates: FollowUpDates) -> None:
        if not self.roles.is_cohort or self.answers.has_episodes:
            raise InputError("It needs a cohort, with each person's first event.")
        groups = self.groups._replace(codes=np.maximum(self.groups.codes, -1))
        self.cohort = followed_cohort(
            self.columns.__getitem__,
            dates,
            None if "group" in self.timed_roles else groups,
            None if "ill" in self.timed_roles else self.outcome > 0,
            self.selection,
        )
        self.outcome = np.where(self.kept, self.cohort.has_event, self.outcome)

    @property
    def kept(self) -> Mask:
        return self.selection.kept

    @cached_property
    def flow(self) -> tuple[FlowStep, ...]:
        return self.selection.flow(self.outcome)

    def _trying(self, step: str, make: Callable[[], object]) -> None:
        try:
            make()
        except InputError as error:
            self.problems.append(f"{step} cannot be used. {' '.join(error.problems)}")

    def _levels(self, name: str) -> Levels:
        """In the order of the file. A code for unknown has the level -1."""
        column, starts = self.columns[name], self.roles.bands.get(name)

        def work_out() -> Levels:
            is_converted = name in self.columns.units
            cells = column.cells if starts or is_converted else self._labels[name]
            codes, names = pd.factorize(banded(cells, name, starts) if starts else cells)
            unknown = self.columns.is_coded(name) if self.columns.codes(name) else False
            unknown = unknown | (self.columns.in_years(name)[1] if is_converted else False)
            return Levels(
                np.where(unknown, -1, codes) if np.any(unknown) else codes, names.tolist()
            )

        return self.table.kept(("levels", column, starts, id(self._labels[name])), work_out)

    def _joined(self, names: Sequence[str]) -> Levels | None:
        """Several columns as one label, which is empty if any of them is."""
        joined = None
        for codes, labels in map(self._levels, names):
            if joined:
                is_gap = (joined.codes < 0) | (codes < 0)
                pairs = np.where(is_gap, 0, joined.codes * len(labels) + codes)
                codes, found = pd.factorize(pairs)
                parts = ((joined.names[x // len(labels)], labels[x % len(labels)]) for x in found)
                codes, labels = (
                    np.where(is_gap, -1, codes),
                    [", ".join(x) if all(x) else "" for x in parts],
                )
            joined = Levels(codes, labels)
        return joined

    def _groups(self) -> Levels:
        """With -1 for a status that is unknown, and -2 for a group that was not chosen."""
        heading, renamed = self.roles.columns["group"], self.roles.groups
        codes, names = self._levels(heading)
        if any(
            same_value(each) in map(same_value, renamed) for each in self.columns.codes(heading)
        ):
            codes = pd.factorize(self._labels[heading])[0]  # The user has said what it means.
        vague = {x for x in names if x and is_unknown(x) and x not in renamed}
        # A list of cases tells its own unknowns apart, and two groups must remain.
        vague = (
            vague
            if len(set(names) - vague - {""}) > 1 and self.roles.kind != "screening"
            else set()
        )
        new = [None if x in vague else renamed.get(x, x) for x in names]
        kept = list(dict.fromkeys(each for each in new if each is not None))
        places = [
            kept.index(y) if y is not None else -1 if x in vague or not x else -2
            for x, y in zip(names, new, strict=True)
        ]
        return Levels(np.array([*places, -1])[codes], kept)

    def _leave_out_unchosen(self) -> None:
        leave_out, roles = self.selection.leave_out, self.roles
        for heading, wanted in roles.where.items():
            if wanted:
                values = {each.casefold() for each in wanted}
                rows = self.table.kept(
                    ("filter", heading, wanted), partial(self._lacks, heading, values)
                )
                leave_out(rows, f"{quoted(heading)} is not {listing(wanted, 'or')}")
        leave_out(self.groups.codes == -2, "their group was not chosen")
        if self.strata and roles.omitted_strata:
            missing = f"{listing(map(quoted, roles.stratum), 'or')} is missing"
            for names, reason in (
                ([x for x in roles.omitted_strata if not x], missing),
                ([x for x in roles.omitted_strata if x], "their stratum was not chosen"),
            ):
                is_omitted = np.append(np.isin(self.strata.names, names), False)
                leave_out(is_omitted[self.strata.codes], reason)

    def _lacks(self, heading: str, values: set[str]) -> Mask:
        codes, names = pd.factorize(self._labels[heading])
        return np.array([each.casefold() not in values for each in names], bool)[codes]

    def _outcome(self) -> Array:
        """How often each was a case, of any outcome. Those with none are left out here."""
        answers, selection, kind = self.answers, self.selection, self.roles.kind
        if not answers.columns:  # A list of cases needs no column to say so.
            return np.ones(len(self.kept))
        unknown = np.zeros(len(self.kept), dtype=bool)
        for role, column in answers.columns.items():
            said = (quoted(x) if x else "empty" for x in answers.values_that_are(role, LEAVE_OUT))
            selection.leave_out(
                rows := answers.are(role, LEAVE_OUT),
                f"{quoted(column.name)} is {listing(said, 'or')}",
            )
            unknown |= rows
        is_ill, tested = answers.are("ill", "yes", OTHER_POSITIVE), answers.tested
        if "tested" in answers.columns:
            self._note(
                answers.are("result", "yes") & answers.are("tested", "no"),
                _POSITIVE_UNTESTED,
                Caution,
            )
            self._note(
                ~tested & answers.are("tested", "yes"),
                "A test without a result, in {}, counts as no test.",
            )
        if {"ill", "result"} <= set(answers.columns):
            self._note(
                tested & ~is_ill,
                "Tests of people who were not ill, in {}, were not counted.",
                Caution,
            )
        if kind != "case_control":
            return np.where(unknown, np.nan, answers.cases)
        if "result" in answers.columns:
            was_well = ~is_ill & ("ill" in answers.columns)
            selection.leave_out(~tested, "they have no test result")
            selection.leave_out(was_well, "they were not ill")
            unknown, is_ill = (
                unknown | ~tested | was_well,
                answers.are("result", "yes", OTHER_POSITIVE),
            )
        return np.where(unknown, np.nan, is_ill)

    def _note(self, rows: Mask, text: str, kind: type[str] = str) -> None:
        self.selection.note_on(rows, lambda among, kept: kind(text.format(among.named(kept))))

    def _leave_out_unknown(self) -> None:
        remedy = f"They were not counted as unvaccinated. {_GAP}"
        self.selection.leave_out(self.groups.codes == -1, "vaccination status is unknown", remedy)
        for name in (*self.roles.stratum, *self.roles.periods, self.roles.columns.get("set")):
            if name:
                codes = listing(self.columns.codes(name), "or")
                reason = (
                    f"{quoted(name)} is {codes}, a code for unknown"
                    if codes
                    else f"the unit of {quoted(name)} is not known"
                )
                is_guess = name not in self.preparation.missing_codes
                self.selection.leave_out(
                    self._levels(name).codes < 0, reason, _GAP, is_fault=is_guess
                )

    def _apply(self, rule: Rule) -> None:
        if rule.test != PROTECTED:
            return apply_rule(rule, self.columns[rule.column], self.outcome > 0, self.selection)
        (self.groups, self.dose), steps = self._at_onset()
        self.selection.repeat(steps)

    def _status_at_onset(self) -> tuple[AtOnset, Selection]:
        """Dates are judged among everyone, so the order of the rules changes only the account."""
        wanted, steps = self.preparation.vaccination, self.selection.copy()
        assert wanted is not None
        is_well = self.kept & (self.outcome == 0)
        if (
            self.roles.is_cohort
            and is_well.any()
            and self.columns[wanted.onset].is_missing[is_well].mean() > 0.5
        ):
            raise InputError(
                "In a cohort, those who stayed well have no onset, so time since vaccination "
                "cannot be counted to it. Follow the cohort from its dates instead: on the page, "
                "or with the design follow-up."
            )
        sets = self.sets and _sets_within_strata(self.sets, self.strata)
        return status_at_onset(self.columns, wanted, self.groups, self.outcome, sets, steps), steps

    def _keep_one_outcome(self) -> None:
        """In a cohort, the other positives stay, as people who did not get this disease."""
        role, answers = self.roles.outcome_role, self.answers
        if role not in answers.columns:
            raise InputError("The list has no column of results. Leave the outcome out.")
        column, wanted = (
            answers.columns[role],
            self.preparation.outcomes[str(self.preparation.outcome)],
        )
        present = set(map(same_value, column.distinct))
        if absent := [quoted(each) for each in wanted if same_value(each) not in present]:
            values = listing(map(quoted, filter(None, column.distinct)), most=12)
            text = f"Nobody has {listing(absent, 'or')} in {quoted(column.name)}, which holds "
            text += f"{values}."
            if len(absent) == len(wanted):
                raise InputError(text)
            self.selection.caution(text)
        if self.roles.kind == "case_control":
            others = listing(answers.values_that_are(role, OTHER_POSITIVE), "or")
            self.selection.leave_out(
                answers.are(role, OTHER_POSITIVE), f"they tested positive for {others}"
            )


_POSITIVE_UNTESTED = "A positive result without a test, in {}, was not counted."


def _sets_within_strata(sets: Levels, strata: Levels | None) -> Index:
    outer = (strata.codes + 1) * (len(sets.names) + 1) if strata else 0
    return pd.factorize(outer + sets.codes + 1)[0]

"""The population's side of a join: how many were at risk, for each row of cases."""

import re

import numpy as np

from vecore.base.arrays import Array
from vecore.base.errors import InputError
from vecore.base.wording import plural, quoted
from vecore.reading.counts import population as at_risk
from vecore.reading.counts.population import (
    FRACTION,
    HOLDS,
    NEW,
    PERCENT,
    RUNNING,
    Series,
    same_label,
)
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.screening import screening_columns
from vecore.reading.dialogue.join_answers import NONE, JoinAnswers
from vecore.reading.dialogue.question import with_values
from vecore.reading.files import vocabulary

_HOLDS = {
    RUNNING: "All who have been vaccinated so far",
    NEW: "Those who were vaccinated in that period",
    PERCENT: "The coverage, in percent",
    FRACTION: "The coverage, as a fraction",
}
_RECENT = {"neither": "In neither group", "unvaccinated": "With the unvaccinated"}


class PopulationFile:
    def __init__(
        self, people: Profile, cases: Profile, answers: JoinAnswers, notes: list[str]
    ) -> None:
        self.people, self.cases, self.answers, self.notes = people, cases, answers, notes
        self.times, self.own_times = (
            [x for x in each.sheet.headings if each.is_time(x) and not vocabulary.measure_in(x)][:2]
            for each in (cases, people)
        )
        self.labels = [
            x for x in cases.sheet.headings if x not in self.times and _names_rows(cases, x)
        ]
        self.keys = {x: y for x in self.labels if (y := self._partner(x))}
        others = [
            x for x in people.sheet.headings if x not in (*self.keys.values(), *self.own_times)
        ]
        self.numbers = list(filter(people.is_numeric, others))
        self.unmatched = [each for each in others if each not in self.numbers]
        self.has_days = False  # Whether the periods of both files could be put on a calendar.

    def _partner(self, heading: str) -> str | None:
        """The population's column that has most of this one's labels."""
        own = set(map(same_label, self.cases.values(heading)))
        others = [x for x in self.people.sheet.headings if x not in self.own_times]
        shared = {x: len(own & set(map(same_label, self.people.values(x)))) for x in others}
        best = max(
            others, key=lambda x: (shared[x], x.casefold() == heading.casefold()), default=""
        )
        is_namesake = best.casefold() == heading.casefold()
        return best if best and shared[best] >= (1 if is_namesake else len(own) / 2) else None

    def series(self) -> tuple[Series, Series]:
        """The population's rows, and those of the cases."""
        people, cases = self.people.sheet.body, self.cases.sheet.body
        own_keys, keys = list(self.keys.values()), list(self.keys)
        if self.own_times and not self.times:
            raise InputError(
                "The population changes over time, but the cases have no week or date. Add one."
            )
        own, days = (
            at_risk.days_of(x, y) if self.own_times else None
            for x, y in ((people, self.own_times), (cases, self.times))
        )
        self.has_days = own is not None and days is not None
        if own is None or days is None:  # Periods can then only be matched by their labels.
            own_keys, keys = (
                [*own_keys, *self.own_times],
                [*keys, *self.times[: len(self.own_times)]],
            )
            own, days = np.zeros(len(people)), np.zeros(len(cases))
        elif own.max() < 400 and np.diff(np.unique(own)).max(initial=0) > 60:  # Weeks 51, 52, 1, 2.
            raise InputError(
                "The weeks run over the new year. Write each with its year, as in 2024-W52."
            )
        found = Series(at_risk.keys_of(people, own_keys), own)
        at_risk.check_one_row_each(people, found, self.unmatched)
        return found, Series(at_risk.keys_of(cases, keys), days)

    def amounts(self, heading: str) -> Array:
        return at_risk.amounts(self.people.sheet.body[heading])

    def everyone(self, none: str) -> str:
        named = screening_columns(self.numbers).get("population", [])
        sole = (self.numbers if not none else [NONE]) if len(self.numbers) == 1 else named
        text = "In the population, which column counts everyone?"
        return self.answers.column(self.people, "population", text, self.numbers, sole, none)

    def sizes(self) -> tuple[tuple[Array, Array], str]:
        """Of the vaccinated and the unvaccinated, for each row of cases; and what they are."""
        (own, wanted), people = self.series(), self.people
        whole = self.everyone(none="None: it gives only the coverage")
        free = [each for each in self.numbers if each != whole]
        text = "In the population, which column says how many had the doses that protect?"
        doses = self.answers.column(people, "vaccinated", text, free, free)
        holds = self._holds(doses, whole, own)
        text = "Which column counts those with any dose? They are not unvaccinated."
        rest = [each for each in free if each != doses]
        any_dose = self.answers.column(
            people, "any_dose", text, rest, [] if rest else [NONE], "None"
        )
        lag = self._lag()
        text = f"Where does the file of cases put those who were vaccinated in the last {lag} days?"
        is_alike = not lag or any_dose != NONE
        recent = self.answers.one_of("recent", text, _RECENT, ["neither"] if is_alike else [])
        everyone = np.ones(len(own.keys)) if whole == NONE else self.amounts(whole)

        def vaccinated(heading: str, lag: int) -> Array:
            given = self.amounts(heading)
            shares = {PERCENT: given / 100 * everyone, FRACTION: given * everyone}
            totals = (
                at_risk.running_totals(given, own) if holds == NEW else shares.get(holds, given)
            )
            rows, is_early = at_risk.rows_at(own, wanted, lag)
            first = own._replace(days=np.full(len(own.keys), np.nanmin(own.days)))
            starts = at_risk.taken(totals, at_risk.rows_at(own, first, 0)[0])
            start_of = dict(zip(own.keys, starts, strict=True))
            # Before the first row, nobody was vaccinated if the count starts from nothing.
            none_yet = is_early & np.array(
                [holds == NEW or start_of.get(x) == 0 for x in wanted.keys]
            )
            return np.where(none_yet, 0, at_risk.taken(totals, rows))

        exposed = vaccinated(
            doses if any_dose == NONE else any_dose, lag if recent != "neither" else 0
        )
        total = at_risk.taken(everyone, at_risk.rows_at(own, wanted, 0)[0])
        when = f", as it stood {plural(lag, 'day')} before each period" if lag else ""
        self.notes.append(
            f"The vaccinated are from {quoted(doses)} ({_HOLDS[holds].lower()}){when}."
        )
        if lag and any_dose == NONE:
            self.notes.append(f"Those vaccinated since then count {_RECENT[recent].lower()}.")
        if whole == NONE:
            self.notes.append(
                "With only the coverage, time at risk is each group's share of the population."
            )
        return (
            vaccinated(doses, lag),
            total - exposed,
        ), "person_time" if whole == NONE else "people"

    def _holds(self, doses: str, whole: str, own: Series) -> str:
        values = self.amounts(doses)
        most = np.nanmax(values, initial=0)
        allowed = [PERCENT] if 1 < most <= 100 else [FRACTION, PERCENT] if most <= 1 else []
        is_share = doses in screening_columns([doses]).get(
            "coverage", ()
        ) or vocabulary.says_not_a_count(doses)
        if whole != NONE and not (np.nan_to_num(values) % 1).any() and not (is_share and allowed):
            allowed += [] if at_risk.falls(values, own) else [RUNNING]
            fits = not (at_risk.running_totals(values, own) > 1.1 * self.amounts(whole)).any()
            allowed += [NEW] if self.has_days and fits else []
        is_named = vocabulary.says_running_total(doses) and RUNNING in allowed
        options = {x: _HOLDS[x] for x in (HOLDS if "holds" in self.answers.said else allowed)}
        if not options:
            raise InputError(
                f"In the population, {quoted(doses)} is neither a coverage, nor a running total or "
                "new doses within the population. Check it, and the column that counts everyone."
            )
        text = f"What does {with_values(self.people, doses)} hold?"
        return self.answers.one_of("holds", text, options, [RUNNING] if is_named else allowed)

    def _lag(self) -> int:
        given = self.answers.said.get("lag", "")
        if given and not re.fullmatch(r"\d{1,3}", given):
            raise InputError(f"The lag must be a number of days, such as 14, not {quoted(given)}.")
        if not self.has_days and given not in ("", "0"):
            raise InputError(
                "A lag needs periods in both files, such as 2024-W05 or 2024-01-31. Add them."
            )
        options = {x: f"{x} days" for x in (given, "0", "7", "14", "21", "28") if x}
        text = "How long after the dose does the file of cases count someone as vaccinated?"
        return int(self.answers.one_of("lag", text, options, [] if self.has_days else ["0"]))


def _names_rows(profile: Profile, heading: str) -> bool:
    return not profile.is_numeric(heading) or vocabulary.label_role(heading) is not None

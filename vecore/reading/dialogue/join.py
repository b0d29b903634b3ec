"""Cases in one file and their population in another: the questions, and the joined sheet."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.text_columns import TEXT
from vecore.base.wording import count, listing, quoted, rows_named
from vecore.reading.counts import population as at_risk
from vecore.reading.counts.population import (
    same_label,
)
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.recipe import ReadingError
from vecore.reading.counts.screening import screening_columns
from vecore.reading.counts.totals import total_rows
from vecore.reading.dialogue.join_answers import JoinAnswers, OpenQuestionError
from vecore.reading.dialogue.join_cases import tidied, with_zeros, without_repeats
from vecore.reading.dialogue.join_population import PopulationFile
from vecore.reading.dialogue.propose_persons import group_columns
from vecore.reading.dialogue.question import Question, Said
from vecore.reading.files import vocabulary
from vecore.reading.files.sheet import Sheet
from vecore.reading.files.workbook import as_text
from vecore.tables.groups import plain_reference
from vecore.tables.schema import COHORT

_GROUPS = "vaccinated", "unvaccinated"
_MOST_ROWS = 200_000


class Joined(NamedTuple):
    sheet: Sheet
    says: Said  # How to read it.


def joined(cases: Sheet, population: Sheet, said: Said) -> Joined | Question | ReadingError:
    try:
        return _Join(
            tidied(cases, said.get("where", {})), population, said.get("join", {})
        ).result()
    except OpenQuestionError as asked:
        return asked.question
    except InputError as error:
        return ReadingError(*error.problems)


class _Join:
    def __init__(self, cases: Sheet, population: Sheet, said: Mapping[str, str]) -> None:
        if max(len(cases.body), len(population.body)) > _MOST_ROWS:
            raise InputError(f"A join takes up to {_MOST_ROWS:,} rows a file. Keep fewer weeks.")
        for name, sheet in (("cases", cases), ("population", population)):
            for row, problem in sheet.broken_rows.items():
                raise InputError(f"In the {name}, row {row}: {problem}")
        self.other_file = population
        self.answers, self.cases = JoinAnswers(said), Profile(cases)
        self.notes = [*cases.notes, *(x for x in population.notes if isinstance(x, Caution))]
        self.population = PopulationFile(Profile(population), self.cases, self.answers, self.notes)
        self.times, self.labels, self.keys = (
            self.population.times,
            self.population.labels,
            self.population.keys,
        )

    def result(self) -> Joined:
        body, profile = self.cases.sheet.body, self.cases
        counts = [
            x for x in body if x not in (*self.labels, *self.times) and profile.is_numeric(str(x))
        ]
        numbers, (groups, is_plain) = list(map(str, counts)), group_columns(profile, self.labels)
        if is_plain or "group" in self.answers.said or len(numbers) < 2:
            return self._long(groups[:1] if is_plain else [], numbers)
        named, columns = screening_columns(numbers), dict[str, str]()
        for group in _GROUPS:
            role, free = f"{group}_cases", [x for x in numbers if x not in columns.values()]
            text = f"Which column counts the {group} cases?"
            columns[group] = self.answers.column(profile, role, text, free, named.get(role, ()))
        if single := self._without_repeats(list(columns.values())):
            return self._again(single)
        sizes, role = self.population.sizes()
        added = {f"{group} at risk": size for group, size in zip(_GROUPS, sizes, strict=True)}
        wide = {x: {"cases": y, role: f"{x} at risk"} for x, y in columns.items()}
        return self._finished(
            added, list(columns.values()), {"wide": wide}, np.ones(len(body), bool)
        )

    def _long(self, plain: list[str], numbers: list[str]) -> Joined:
        body, profile = self.cases.sheet.body, self.cases
        text = "In the cases, which column says who was vaccinated?"
        group = self.answers.column(profile, "group", text, self.labels, plain)
        named = [x for x in numbers if (vocabulary.measure_in(x) or [""])[0] == "cases"]
        sole = numbers if len(numbers) == 1 else named
        cases = self.answers.column(
            profile, "cases", "Which column counts the cases?", numbers, sole
        )
        if single := self._without_repeats([cases], group):
            return self._again(single)
        says: dict[str, object] = {}
        if group in self.keys:  # The population has a row for each group.
            own, wanted = self.population.series()
            size = self.population.everyone(none="")
            size_at = at_risk.taken(
                self.population.amounts(size), at_risk.rows_at(own, wanted, 0)[0]
            )
            role, is_used = "people", np.ones(len(body), dtype=bool)
        else:
            labels = {x: x for x in body[group].unique() if x and not vocabulary.is_total(x)}
            text, sure = "Which cases were unvaccinated?", plain_reference(list(labels))
            reference = self.answers.one_of(
                "unvaccinated_label", text, labels, [sure] if sure else []
            )
            others = {x: x for x in labels if x != reference}
            text = "Which cases had the doses that the population's file counts?"
            vaccinated = self.answers.one_of("vaccinated_label", text, others, list(others))
            (yes, no), role = self.population.sizes()
            size_at = np.where(body[group] == vaccinated, yes, no)
            is_used = body[group].isin([vaccinated, reference]).to_numpy(bool)
            if rest := [quoted(x) for x in others if x != vaccinated]:
                self.notes.append(
                    f"Left out the cases in {listing(rest)}, which have no population."
                )
            says = (
                {}
                if reference == sure
                else {"groups": {reference: "unvaccinated", vaccinated: "vaccinated"}}
            )
        has_people = is_used & body[group].isin(body[group][~np.isnan(size_at)]).to_numpy(bool)
        found = with_zeros(profile.sheet, has_people, self._cell(group), group, cases, self.answers)
        if isinstance(found, Sheet):
            return self._again(found)
        self.notes += filter(None, [found])
        columns = {"group": group, "cases": cases, role: "at risk"}
        return self._finished(
            {"at risk": size_at}, [cases], says | {"columns": columns}, is_used, group
        )

    def _cell(self, group: str = "") -> list[str]:
        return [x for x in (*self.keys, *self.times) if x != group]

    def _without_repeats(self, counts: list[str], group: str = "") -> Sheet | None:
        cell = [*self._cell(group), *filter(None, [group])]
        return without_repeats(self.cases.sheet, cell, counts, self.labels, self.answers)

    def _again(self, cases: Sheet) -> Joined:
        return _Join(cases, self.other_file, self.answers.said).result()

    def _finished(
        self, sizes: dict[str, Array], cases: list[str], says: Said, is_used: Mask, group: str = ""
    ) -> Joined:
        body = self.cases.sheet.body
        strata = [x for x in self.keys if x != group]
        is_used = is_used & ~total_rows(body, strata)
        counted = np.nan_to_num([at_risk.amounts(body[each]) for each in cases])
        values = np.array(list(sizes.values()))
        lost = is_used & np.isnan(values).any(axis=0)
        impossible = is_used & ~lost & ((values < 0) | ((values == 0) & (counted > 0))).any(axis=0)
        for rows, cause in (
            (lost, "the population has no match"),
            (impossible, "the population leaves nobody in a group"),
        ):
            if rows.any():
                names = body[rows][self._cell()].drop_duplicates().to_numpy()
                gone, every = (count(counted[:, each].sum()) for each in (rows, is_used))
                self.notes.append(
                    Caution(
                        f"Left out {gone} of {every} cases, in "
                        f"{rows_named(body.index[rows].tolist())}, for which {cause}: "
                        f"{listing(quoted(' '.join(each)) for each in names)}."
                    )
                )
        if not (kept := is_used & ~lost & ~impossible).any():
            raise InputError(
                "No row of cases matches the population. Spell the strata and periods alike."
            )
        for ours, theirs in self.keys.items():
            present = set(map(same_label, body[ours].unique()))
            if idle := [
                quoted(x)
                for x in self.population.people.sheet.body[theirs].unique()
                if same_label(x) not in present and not vocabulary.is_total(x)
            ]:
                self.notes.append(f"The population's {listing(idle)} matched no row of cases.")
        pairs = [*self.keys.items(), *zip(self.times, self.population.own_times, strict=False)]
        named = listing(f"{quoted(x)} = {quoted(y)}" for x, y in pairs)
        self.notes.append(f"The files were joined on {named or 'no column'}.")
        added = {
            x: pd.array([as_text(float(n)) for n in y.round(8)], dtype=TEXT)
            for x, y in sizes.items()
        }
        sheet = replace(self.cases.sheet, body=body.assign(**added)[kept], notes=tuple(self.notes))
        period = {"columns": {**says.get("columns", {}), "period": next(iter(self.times), None)}}
        return Joined(
            sheet,
            {
                **says,
                **period,
                "design": COHORT,
                "stratum": tuple(strata),
                "more_periods": tuple(self.times[1:]),
            },
        )

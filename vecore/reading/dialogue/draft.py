"""A file on its way to becoming a table, while the user says what it means."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import pandas as pd

from vecore.base.errors import InputError
from vecore.base.notes import cautions_first
from vecore.base.wording import listing, quoted
from vecore.people.headings import PERSON_ID
from vecore.reading.counts.build import Reading, build
from vecore.reading.counts.people_list import lists_people
from vecore.reading.counts.recipe import (
    KINDS,
    PERSON_ROLES,
    PERSONS,
    WIDE,
    ReadingError,
    Recipe,
    count_roles,
)
from vecore.reading.counts.rows import data_rows, groups_in, joined_labels, tidy
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue import row_questions
from vecore.reading.dialogue.propose import Proposal, propose
from vecore.reading.dialogue.question import Option, Question, Said, also_saying
from vecore.reading.dialogue.source import Source
from vecore.reading.files.sheet import Sheet
from vecore.tables.answer_words import matches
from vecore.tables.schema import LABEL_COLUMNS, SCHEMAS

MOST_CHOICES = 2000
LEAVING_OUT: dict[str, Any] = {"omitted_strata": (), "groups": {}}  # With their empty values.
_MOST_GUESSES = 15
_ABOUT_COLUMNS = ("kind", "layout", "columns", "wide", "more_periods", "groups", "meanings")


class Earlier(NamedTuple):
    """The file whose reading a draft has taken over."""

    name: str
    groups: tuple[str, ...]  # Its labels.
    is_followed: bool  # Whether this file would have been read otherwise, or asked about.
    new_sheets: tuple[str, ...] = ()  # That it lacked, and that have the same columns.


@dataclass(frozen=True, eq=False)
class Draft:
    name: str
    source: Source
    said: Said = field(default_factory=dict)
    remark: str = ""  # Something that the user has to see before the table is used.
    earlier: Earlier | None = None

    @cached_property
    def likely_sheets(self) -> list[str]:
        if "sheet" in self.said:
            return [self.said["sheet"]]
        return self.source.likely_sheets(
            KINDS.get(self.said.get("design", "")) or self.said.get("kind")
        )

    @property
    def sheet_name(self) -> str:
        return self.likely_sheets[0]

    @cached_property
    def sheet(self) -> Sheet:
        return self.source.sheet(self.sheet_name, self.said.get("heading_row"))

    @cached_property
    def _proposal(self) -> Proposal:
        return propose(self.sheet, self.said)

    @cached_property
    def _attempt(self) -> tuple[Recipe, Reading | ReadingError]:
        recipe = self._proposal.recipe
        outcome = self._built(recipe)
        times = outcome.stacked_by if isinstance(outcome, ReadingError) else ()
        is_free = recipe.kind == "counts" and "period" not in self.said.get("columns", {})
        if (
            times
            and is_free
            and not recipe.periods
            and all(map(self._proposal.profile.is_time, times))
        ):
            recipe = replace(
                recipe, columns={**recipe.columns, "period": times[0]}, more_periods=times[1:]
            )
            outcome = self._built(recipe)
        return recipe, outcome

    def _built(self, recipe: Recipe) -> Reading | ReadingError:
        try:
            reading = build(self.sheet, recipe)
        except ReadingError as error:
            return error
        except InputError as error:
            return ReadingError(*error.problems)
        notes = *reading.assumed, *self._proposal.notes, *self.source.sheet_notes(self.sheet_name)
        return replace(reading, assumed=tuple(cautions_first(notes)))

    @property
    def recipe(self) -> Recipe:
        return self._attempt[0]

    @property
    def outcome(self) -> Reading | ReadingError:
        return self._attempt[1]

    @cached_property
    def dataset(self) -> Dataset:
        if isinstance(outcome := self.outcome, ReadingError):
            raise outcome
        data = Dataset(
            self.name,
            self.recipe.kind,
            outcome.table,
            assumed=outcome.assumed,
            recipe=self.recipe,
            headings=tuple(self.sheet.headings),
            sheets=tuple(self.source.sheets),
            repairs=tuple(name for name in LEAVING_OUT if self._cannot_do_without(name)),
        )
        return data.of_list(outcome, with_rows=False) if outcome.people else data

    def _cannot_do_without(self, name: str) -> bool:
        if not getattr(self.recipe, name):
            return False
        return isinstance(
            self._built(replace(self.recipe, **{name: LEAVING_OUT[name]})), ReadingError
        )

    @cached_property
    def with_rows(self) -> Dataset | None:
        """For a list of people: the dataset with its rows."""
        dataset, outcome = self.dataset, self.outcome
        assert isinstance(outcome, Reading)
        has_rows = outcome.people and lists_people(self.recipe) and outcome.people.has_whole_people
        return dataset.of_list(outcome) if has_rows else None

    @cached_property
    def questions(self) -> list[Question]:
        """What is still open, in the order to ask it. An answer may raise or settle others."""
        questions, recipe, outcome = list(self._proposal.questions), self.recipe, self.outcome
        if len(self.likely_sheets) > 1:
            why = (
                f"Several sheets hold a table: {listing(map(quoted, self.likely_sheets), most=20)}."
            )
            options = tuple(Option(each, {"sheet": each}) for each in self.likely_sheets)
            questions.insert(0, Question("Sheet", "Which sheet do you want?", options, (), why))
        if self.earlier and self.earlier.new_sheets and "new_sheets" not in self.said:
            questions.insert(0, self._new_sheet_question(self.earlier))
        if isinstance(outcome, Reading):
            asked = self._new_group_question()
            if not asked and "episodes" not in self.said:
                asked = row_questions.outnumbered_question(outcome.table, recipe)
            if not asked and "reference" not in self.said:
                asked = row_questions.reference_question(outcome.table, recipe)
        else:
            asked = row_questions.trouble_question(
                self._proposal.profile, self._rows, recipe, outcome
            )
        if recipe.periods and "period" not in self._proposal.recipe.columns:
            questions.append(row_questions.period_question(self._rows, recipe))
        return [*questions, asked] if asked else questions

    def _new_sheet_question(self, earlier: Earlier) -> Question:
        names = dict.fromkeys((self.sheet_name, *earlier.new_sheets))
        options = tuple(Option(each, {"sheet": each, "new_sheets": True}) for each in names)
        why = f"{earlier.name} had no sheet {listing(map(quoted, earlier.new_sheets), 'or')}."
        return Question("Sheet", "Which sheet do you want?", options, (), why)

    def _new_group_question(self) -> Question | None:
        """A label that the earlier file lacked may be a new group, or an old one misspelt."""
        if not self.earlier or not {*self.groups} & {*self.earlier.groups}:
            return None
        known = {*self.earlier.groups, *self.recipe.groups, *self.said.get("new_groups", ())}
        if (label := next((each for each in self.groups if each not in known), None)) is None:
            return None
        old = [x for x in self.dataset.groups if x in self.earlier.groups]
        return row_questions.new_group_question(label, old, self.earlier.name, self.recipe)

    @property
    def doubts(self) -> list[str]:
        """Why questions must be answered, beyond the problems of the outcome."""
        own = [each for each in self.questions if each.topic == "Sheet"] + self._proposal.questions
        return [each.why for each in own if each.needed and each.why]

    @property
    def is_ready(self) -> bool:
        return isinstance(self.outcome, Reading) and not any(x.needed for x in self.questions)

    @property
    def is_settled(self) -> bool:
        """Whether someone who can be asked need not be."""
        return self.is_ready and not any(each.advised for each in self.questions)

    @cached_property
    def _answered(self) -> dict[str, Self]:
        return {}

    def answering(self, option: Option) -> Self:
        """The draft after an answer. It is kept, since reading a large file takes a while."""
        if (key := repr(option.says)) not in self._answered:
            self._answered[key] = replace(self, said=also_saying(self.said, option.says))
        return self._answered[key]

    def best_guess(self) -> Self:
        """The draft with our best guess at each question that needs one, and at the groups."""
        draft = self
        for _ in range(_MOST_GUESSES):
            asked = (
                x
                for x in draft.questions
                if x.options and (x.needed or x.advised or "reference" in x.options[0].says)
            )
            if (question := next(asked, None)) is None:
                break
            draft = draft.answering(question.options[0])
        return draft

    def changed(self, **choices: Any) -> Self:
        """The draft with some fields of its recipe set. Those that depended on them are dropped."""
        said, now = dict(self.said), all_said(self.recipe)
        if {"sheet", "heading_row"} & set(choices):
            said = {name: said[name] for name in ("design", "uses_dates") if name in said}
            said |= (
                {"sheet": self.sheet_name, "new_sheets": True}
                if len(self.source.sheets) > 1
                else {}
            )
        elif {"design", "layout"} & set(choices):
            said = {name: x for name, x in said.items() if name not in _ABOUT_COLUMNS}
            if choices.get("layout", PERSONS) != PERSONS:
                said.pop("preparation", None)
            if choices.get("layout") == WIDE and not propose(self.sheet, said | choices).wide:
                said["wide"] = {"vaccinated": {}, "unvaccinated": {}}
        elif {"columns", "wide"} & set(choices):  # One column that is chosen must not move others.
            said |= {name: now[name] for name in ("layout", "wide", "stratum", "more_periods")}
            choices["columns"] = _NO_COLUMNS | choices.get("columns", self.recipe.columns)
        if "stratum" in choices:
            bands = {
                x: starts for x, starts in self.recipe.bands.items() if x in choices["stratum"]
            }
            said |= {"omitted_strata": (), "bands": bands, "coverage": {}}
        elif "bands" in choices:
            said |= {"omitted_strata": (), "stratum": self.recipe.stratum}
        said = {name: x for name, x in said.items() if name != "coverage" or x}
        draft = replace(self, said=said | choices)
        if (names := said.get("groups")) and "groups" not in choices:
            present = replace(draft, said={**draft.said, "groups": {}}).groups
            kept = {group: name for group, name in names.items() if not group or group in present}
            return replace(draft, said={**draft.said, "groups": kept}) if present else draft
        return draft

    @cached_property
    def _rows(self) -> pd.DataFrame:
        try:
            return data_rows(self.sheet, self.recipe, [])
        except InputError:
            return self.sheet.body[:0]

    @cached_property
    def groups(self) -> list[str]:
        """The file's own group labels, in the rows that the filters keep."""
        if self.recipe.layout != WIDE and "group" not in self.recipe.columns:
            return []
        return groups_in(self._rows, self.recipe)[:MOST_CHOICES]

    @cached_property
    def strata(self) -> list[str]:
        if not self.recipe.stratum:
            return []
        return [name for name in joined_labels(self._rows, self.recipe.stratum).unique() if name]

    @property
    def has_person_ids(self) -> bool:
        return any(matches(PERSON_ID, each) for each in self.sheet.headings)

    @property
    def numeric_strata(self) -> list[str]:
        return [
            each for each in self.recipe.stratum if self._proposal.profile.is_plain_number(each)
        ]

    def values_of(self, heading: str) -> list[str]:
        values = map(tidy, self.sheet.body[heading].unique()[:MOST_CHOICES])
        return [value for value in dict.fromkeys(values) if value]


ROLES = tuple(
    dict.fromkeys(
        [*LABEL_COLUMNS, *PERSON_ROLES, *(x for kind in SCHEMAS for x in count_roles(kind))]
    )
)
_NO_COLUMNS: dict[str, str | None] = {role: None for role in ROLES if role != "stratum"}


def all_said(recipe: Recipe) -> dict[str, Any]:
    """What a user would have to say to get this very recipe."""
    said = vars(recipe) | {"columns": _NO_COLUMNS | dict(recipe.columns)}
    return {name: value for name, value in said.items() if value is not None}

"""A file on its way to becoming a table, while the user says what it means."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import pandas as pd

from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.notes import cautions_first
from vecore.base.wording import listing, quoted
from vecore.people.bands import are_bands
from vecore.people.headings import PERSON_ID
from vecore.reading.counts.build import Reading, build, recipe_problems
from vecore.reading.counts.estimates import estimate_readings, is_all_there_is
from vecore.reading.counts.indirect import UnclearSidesError
from vecore.reading.counts.people_list import lists_people
from vecore.reading.counts.recipe import (
    KINDS,
    PERSON_ROLES,
    PERSONS,
    SIZES,
    WIDE,
    ReadingError,
    Recipe,
    count_roles,
)
from vecore.reading.counts.rows import data_rows, groups_in, joined_labels, tidy
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue import row_questions
from vecore.reading.dialogue.count_readings import estimates_question
from vecore.reading.dialogue.indirect import sides_question
from vecore.reading.dialogue.join import Joined, joined
from vecore.reading.dialogue.propose import Proposal, propose
from vecore.reading.dialogue.question import Option, Question, Said, also_saying
from vecore.reading.dialogue.source import Source
from vecore.reading.files.sheet import Sheet
from vecore.tables.answer_words import matches
from vecore.tables.schema import (
    CASE_CONTROL,
    CASES_ONLY,
    COHORT,
    ESTIMATES,
    INDIRECT_KINDS,
    LABEL_COLUMNS,
    SCHEMAS,
)

MOST_CHOICES = 2000
LEAVING_OUT: dict[str, Any] = {"omitted_strata": (), "groups": {}}  # With their empty values.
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
    population: Sheet | None = None  # Where the source holds only the cases.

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
    def _own_sheet(self) -> Sheet:
        return self.source.sheet(self.sheet_name, self.said.get("heading_row"))

    @cached_property
    def _join(self) -> Joined | Question | ReadingError | None:
        if self.population is None:
            return None
        return joined(self._own_sheet, self.population, self.said)

    @property
    def sheet(self) -> Sheet:
        return self._join.sheet if isinstance(self._join, Joined) else self._own_sheet

    @cached_property
    def _proposal(self) -> Proposal:
        if isinstance(self._join, Joined):
            return propose(self.sheet, also_saying(self._join.says, self.said))
        found = propose(self.sheet, self.said)
        is_countless = recipe_problems(found.recipe) and not found.questions
        if any(is_countless or is_all_there_is(found.profile, x) for x in self._estimates(found)):
            return propose(self.sheet, {**self.said, "design": ESTIMATES})
        return found

    def _estimates(self, proposal: Proposal) -> list[dict[str, str]]:
        """Published ones, until anything is said of the counts."""
        is_open = not {"kind", "design", "columns", "wide", "where"} & {
            x for x, y in self.said.items() if y
        }
        return estimate_readings(proposal.profile) if is_open and not self.population else []

    @cached_property
    def _attempt(self) -> tuple[Recipe, Reading | ReadingError]:
        recipe = self._proposal.recipe
        if isinstance(self._join, Question | ReadingError):
            return recipe, self._join if isinstance(self._join, ReadingError) else ReadingError()
        outcome = self._built(recipe)
        apart = outcome.stacked_by if isinstance(outcome, ReadingError) else ()
        is_free = recipe.kind == "counts" and "period" not in self.said.get("columns", {})
        if (
            apart
            and is_free
            and not recipe.periods
            and all(map(self._proposal.profile.is_time, apart))
        ):
            recipe = replace(
                recipe, columns={**recipe.columns, "period": apart[0]}, more_periods=apart[1:]
            )
            outcome = self._built(recipe)
        elif "stratum" not in self.said and (
            bands := [x for x in apart if are_bands(self.values_of(x))]
        ):
            recipe = replace(recipe, stratum=(*recipe.stratum, *bands))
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
            checksum=self.source.checksum,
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
        if isinstance(self._join, Question | ReadingError):
            questions = [self._join] if isinstance(self._join, Question) else []
        if len(self.likely_sheets) > 1:
            why = (
                f"Several sheets hold a table: {listing(map(quoted, self.likely_sheets), most=20)}."
            )
            options = tuple(Option(each, {"sheet": each}) for each in self.likely_sheets)
            questions.insert(0, Question("Sheet", "Which sheet do you want?", options, (), why))
        if self.earlier and self.earlier.new_sheets and "new_sheets" not in self.said:
            questions.insert(0, self._new_sheet_question(self.earlier))
        if recipe.kind in INDIRECT_KINDS:
            asked = sides_question(outcome) if isinstance(outcome, UnclearSidesError) else None
        elif isinstance(outcome, Reading):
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
        questions += [asked] if asked else []
        is_in_doubt = isinstance(outcome, ReadingError) or any(each.needed for each in questions)
        if is_in_doubt and recipe.kind != ESTIMATES and len(self.likely_sheets) == 1:
            return [*self._pooling_question(), *questions]
        return questions

    def _pooling_question(self) -> list[Question]:
        if not (found := self._estimates(self._proposal)):
            return []
        asked = estimates_question(self._proposal.profile, found)
        pooled = (x._replace(label=f"Pool the estimates in {x.label}") for x in asked.options)
        design = {"counts": COHORT, "case_control": CASE_CONTROL}.get(self.recipe.kind, CASES_ONLY)
        counted = [Option("Work from the counts", {"design": self.recipe.design or design})]
        if any(each.needed for each in self._proposal.questions):
            designs = [x for x in self._proposal.questions[0].options if "design" in x.says]
            counted = designs or counted
        why = "The file has published estimates with their limits, and other numbers too."
        return [
            asked._replace(text="What should VE come from?", options=(*pooled, *counted), why=why)
        ]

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
        new = (each for each in self.groups if each not in known and each in self.dataset.groups)
        if (label := next(new, None)) is None:
            return None
        old = [x for x in self.dataset.groups if x in self.earlier.groups]
        return row_questions.new_group_question(label, old, self.earlier.name, self.recipe)

    @property
    def needed_question(self) -> Question | None:
        return next((each for each in self.questions if each.needed), None)

    @property
    def open_comparison(self) -> Question | None:
        """A table can be read without it, but no VE worked out."""
        return next(
            (x for x in self.questions if x.options and "reference" in x.options[0].says), None
        )

    @property
    def problems(self) -> tuple[str, ...]:
        """Rows that were read while the columns are in doubt have none worth naming."""
        is_in_doubt = len(self.likely_sheets) > 1 or any(x.needed for x in self._proposal.questions)
        is_in_doubt &= not isinstance(self._join, ReadingError)
        if is_in_doubt or isinstance(self.outcome, Reading) or self._pooling_question():
            return ()
        # Until the rows are told apart, their other problems may never matter.
        return self.outcome.problems[:1] if self.outcome.stacked_by else self.outcome.problems

    @property
    def is_ready(self) -> bool:
        return isinstance(self.outcome, Reading) and not self.needed_question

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

    def changed(self, **choices: Any) -> Self:
        """The draft with some fields of its recipe set. Those that depended on them are dropped."""
        said, now = dict(self.said), all_said(self.recipe)
        if {"sheet", "heading_row"} & set(choices):
            said = {name: said[name] for name in ("design", "uses_dates", "join") if name in said}
            said |= (
                {"sheet": self.sheet_name, "new_sheets": True}
                if len(self.source.sheets) > 1
                else {}
            )
        elif {"design", "layout"} & set(choices):
            said = {name: x for name, x in said.items() if name not in _ABOUT_COLUMNS}
            if choices.get("layout", PERSONS) != PERSONS:
                said.pop("preparation", None)
            said.pop("follow_up", None)
            if "design" in choices and (steps := said.get("preparation")):
                said["preparation"] = replace(steps, follow_up=None)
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
        if (
            (names := said.get("groups"))
            and "groups" not in choices
            and self.recipe.kind not in INDIRECT_KINDS
        ):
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
    def lacks_sizes(self) -> bool:
        """Whether the file may count only cases."""
        roles = {role for block in self.recipe.blocks.values() for role in block}
        return self.recipe.kind == "counts" and self.recipe.layout != PERSONS and not SIZES & roles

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

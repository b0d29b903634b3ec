"""`Analysis`, which pages edit and the file holds; and the records that describe its parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple, Self, TypeVar, cast

from vecore.base.limits import Between
from vecore.display.section import Section
from vecore.reading.dataset import Dataset

Choices = TypeVar("Choices")


@dataclass(frozen=True)
class Slot:
    """A place for one table. Analyses that share a slot work on the same table."""

    name: str
    kinds: tuple[str, ...]  # Of the tables that it can hold.
    samples: tuple[str, ...]  # The first is what it opens with.
    claims: Callable[[Dataset], bool] = lambda _: False  # Tables that no other slot can use.
    # It holds lists of people with their rows, and gets each one, beside the slot of its tally.
    needs_rows: bool = False


MAIN_SLOT = Slot(
    "main", ("counts", "case_control"), ("texas_2000", "test_negative", "hypothetical_trial")
)


@dataclass(frozen=True, eq=False)
class Analysis:
    """The tables in use and every choice made."""

    tables: Mapping[str, Dataset]  # By the name of their slot.
    choices: Mapping[type, Any]  # One frozen record for each analysis, by its class.
    level: Annotated[float, Between(0.5, 0.999)] = 0.95
    threshold: Annotated[float, Between(-1, 0.99)] = 0.0
    ran: tuple[str, ...] = ()  # Further analyses that were opened on the user's own main table.
    sections: tuple[str, ...] | None = None  # For the report; None is whatever was worked on.

    @property
    def data(self) -> Dataset:
        return self.table(MAIN_SLOT)

    def table(self, slot: Slot) -> Dataset:
        return self.tables[slot.name]

    def holding(self, slot: Slot, data: Dataset) -> Self:
        """This analysis with another table, and no choice changed."""
        return replace(self, tables={**self.tables, slot.name: data})

    def of(self, record: type[Choices]) -> Choices:
        return cast(Choices, self.choices[record])

    def using(self, *records: object) -> Self:
        return replace(self, choices={**self.choices, **{type(each): each for each in records}})

    def choosing(self, record: type, **changes: Any) -> Self:
        return self.using(replace(self.choices[record], **changes))


class TableChange(NamedTuple):
    old: Dataset
    new: Dataset
    same_study: bool  # Whether the new table is an edit of the old.

    @property
    def keeps_beliefs(self) -> bool:
        """β and the test's accuracy belong to one study, or to its very strata and groups."""
        old, new = ((set(each.strata), set(each.groups)) for each in (self.old, self.new))
        return self.same_study or old == new


@dataclass(frozen=True)
class AnalysisType:
    """An entry in the list of analyses."""

    name: str  # Of its page, in saved files, and for --section.
    title: str
    section: Callable[[Analysis], Section]
    slot: Slot | None = MAIN_SLOT
    choices: type | None = None
    # Its choices for a new table, where those are not the record's defaults.
    start: Callable[[Dataset], Any] | None = None
    # What is left of its choices when the table in its slot changes. By default, nothing.
    carry_over: Callable[[Any, TableChange], Any] | None = None
    # Raises a `DamageError` for choices that the page could not have made.
    check: Callable[[Analysis], None] = lambda _: None
    # Whether it has something to say about a table that its slot can hold.
    suits: Callable[[Dataset], bool] = lambda _: True
    # Whether it belongs in the report. By default, if its table or its choices are the user's.
    is_worked_on: Callable[[Analysis], bool] | None = None

"""`Analysis`, which pages edit and the file holds; and the slots for its tables."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Annotated, Any, NamedTuple, Self, TypeVar, cast

from vecore.base.limits import Between
from vecore.reading.dataset import Dataset
from vecore.tables.samples import SIMULATED_COHORT, SIMULATED_LIST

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
    "main",
    ("counts", "case_control"),
    ("texas_2000", "test_negative", "hypothetical_trial", SIMULATED_LIST, SIMULATED_COHORT),
)


@dataclass(frozen=True, eq=False)
class Analysis:
    """The tables in use and every choice made."""

    tables: Mapping[str, Dataset]  # By the name of their slot.
    choices: Mapping[type, Any]  # One frozen record for each analysis, by its class.
    level: Annotated[float, Between(0.5, 0.999)] = 0.95
    threshold: Annotated[float, Between(-1, 0.99)] = 0.0
    ran: tuple[str, ...] = ()  # Also for the report. Only files of version 1 and 2 name any.
    sections: tuple[str, ...] | None = None  # For the report; None is whatever was worked on.

    @property
    def data(self) -> Dataset:
        return self.table(MAIN_SLOT)

    def contents(self) -> tuple[object, ...]:
        """Equal for two analyses with the same tables and choices."""
        return tuple(getattr(self, each.name) for each in fields(self))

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
    is_edit: bool  # Whether the new table was made from the old, on a page.

    @property
    def is_update(self) -> bool:
        """Whether the new table looks like a later or a corrected copy of the user's old one."""
        old, new = (set(each.headings or each.table.columns) for each in (self.old, self.new))
        is_alike = self.old.name == self.new.name or len(old & new) > len(old | new) / 2
        return self.is_edit or (is_alike and not self.old.sample)

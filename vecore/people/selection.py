"""Who is left out of an analysis, and why."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution, Note
from vecore.base.wording import plural, rows_named

_NOTABLE_SHARE = 0.05


ROW = "row"  # The name of an index that holds a file's own row numbers.


def row_numbers(table: pd.DataFrame) -> Index:
    return table.index.to_numpy() if table.index.name == ROW else np.arange(len(table)) + 2


class Exclusion(NamedTuple):
    reason: str
    people: int


class FlowStep(NamedTuple):
    """The first step of a flow counts everyone, and each other those whom it leaves out."""

    reason: str
    cases: int
    others: int  # Controls, or those who stayed well.
    unknown: int  # Whose outcome is not known.

    @property
    def people(self) -> int:
        return self.cases + self.others + self.unknown


class Selection:
    """A person is counted under the first reason that applies."""

    def __init__(self, records: pd.DataFrame, people: Array | None = None) -> None:
        """`people` says how many each row stands for."""
        self.kept: Mask = np.ones(len(records), dtype=bool)
        self.exclusions: list[Exclusion] = []
        self.rows: list[Mask] = []  # Of each exclusion.
        self.faults: list[tuple[str, Mask]] = []  # The exclusions that no rule describes.
        self.steps: list[Callable[[Selection], None]] = []
        self.notes: list[str] = []
        self._rows, self._people = row_numbers(records), people

    def copy(self) -> "Selection":
        """One that goes on from here, and whose own steps can be repeated."""
        new = copy(self)
        new.exclusions, new.rows, new.notes = [*self.exclusions], [*self.rows], [*self.notes]
        new.steps, new.faults = [], [*self.faults]
        return new

    def repeat(self, other: "Selection") -> None:
        """Takes the steps that the other has taken since it was copied."""
        for step in other.steps:
            step(self)

    def count(self, rows: Mask) -> int:
        if self._people is None:
            return int(np.count_nonzero(rows))
        return round(float(self._people[rows].sum()))

    def flow(self, outcome: Array) -> tuple[FlowStep, ...]:
        """`outcome` is above 0 for a case, 0 for another, and NaN where it is not known."""
        kinds = outcome > 0, outcome == 0, np.isnan(outcome)
        steps = (
            FlowStep(reason, *(self.count(rows & each) for each in kinds))
            for (reason, _), rows in zip(self.exclusions, self.rows, strict=True)
        )
        return FlowStep("In the list", *map(self.count, kinds)), *steps

    def named(self, rows: Mask) -> str:
        numbers = self._rows[np.flatnonzero(rows)]
        # A row that stands for several people is repeated.
        numbers = numbers[np.append(True, numbers[1:] != numbers[:-1])[: len(numbers)]]
        return rows_named(numbers)

    def note(self, text: str) -> None:
        self.steps.append(lambda other: other.note(text))
        self.notes.append(text)

    def note_on(self, rows: Mask, text: Callable[["Selection", Mask], str]) -> None:
        """A note on those of the rows that are still kept, if there are any."""
        if (kept := rows & self.kept).any():
            self.steps.append(lambda other: other.note_on(rows, text))
            self.notes.append(text(self, kept))

    def leave_out(
        self,
        rows: Mask,
        reason: str,
        remedy: str = "",
        *,
        is_fault: bool = False,
        is_rule: bool = False,
    ) -> None:
        """A fault in the data is always a caution. A gap is one if it loses many people.

        A rule of the user's is a step even if it leaves nobody out.
        """
        if not (rows := rows & self.kept).any() and not is_rule:
            return
        how = {"is_fault": is_fault, "is_rule": is_rule}
        self.steps.append(lambda other: other.leave_out(rows, reason, remedy, **how))
        if (rows == self.kept).all():
            summary = "; ".join(
                filter(None, [self.summary(), f"{self.count(rows):,} left out because {reason}"])
            )
            raise InputError(f"Nobody is left to analyse: {summary}. {remedy}".strip())
        self.kept = self.kept & ~rows
        self.exclusions.append(Exclusion(reason, people := self.count(rows)))
        self.rows.append(rows)
        self.faults += [(reason, rows)] if is_fault else []
        if not people:
            return
        is_notable = is_fault or (
            bool(remedy) and people >= _NOTABLE_SHARE * self.count(np.ones(len(rows), bool))
        )
        place = f" ({self.named(rows)})" if is_fault else ""
        text = f"Left out {plural(people, 'person', 'people')}{place}: {reason}."
        self.notes.append(Caution(f"{text} {remedy}".strip()) if is_notable else Note(text))

    def caution(self, text: str) -> None:
        self.note(Caution(text))

    def summary(self) -> str:
        counted = (f"{people:,} left out because {reason}" for reason, people in self.exclusions)
        return "; ".join(counted)


def flow_table(total: int, exclusions: Sequence[Exclusion]) -> pd.DataFrame:
    left_out = np.array([0, *(each.people for each in exclusions)])
    reasons = ["In the list", *(each.reason for each in exclusions)]
    return pd.DataFrame(
        {"reason": reasons, "left_out": left_out, "remaining": total - left_out.cumsum()}
    )

"""Who is left out of an analysis, and why."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from vecore.base.arrays import Index, Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution, Note
from vecore.base.wording import listing, plural
from vecore.people.line_list.left_out import row_numbers
from vecore.tables.person_rows import Exclusion

_NOTABLE_SHARE = 0.05
_ROWS_NAMED = 5


class Selection:
    """A person is counted under the first reason that applies."""

    def __init__(self, records: pd.DataFrame) -> None:
        self.kept: Mask = np.ones(len(records), dtype=bool)
        self.exclusions: list[Exclusion] = []
        self.notes: list[str] = []
        self._rows: Index = row_numbers(records)

    def named(self, rows: Mask) -> str:
        numbers = pd.unique(self._rows[rows])
        first = [*map(str, numbers[:_ROWS_NAMED])]
        more = [f"{len(numbers) - _ROWS_NAMED:,} more"] * (len(numbers) > _ROWS_NAMED)
        return f"{'row' if len(numbers) == 1 else 'rows'} {listing(first + more)}"

    def leave_out(
        self, rows: Mask, reason: str, remedy: str = "", *, is_fault: bool = False
    ) -> None:
        """A fault in the data is always a caution. A gap is one if it loses many people."""
        if not (people := int((rows := rows & self.kept).sum())):
            return
        self.kept = self.kept & ~rows
        self.exclusions.append(Exclusion(reason, people))
        if not self.kept.any():
            raise InputError(f"Nobody is left to analyse: {self.summary()}. {remedy}".strip())
        is_notable = is_fault or (bool(remedy) and people >= _NOTABLE_SHARE * len(rows))
        place = f" ({self.named(rows)})" * is_fault
        text = f"Left out {plural(people, 'person', 'people')}{place}: {reason}."
        self.notes.append(Caution(f"{text} {remedy}".strip()) if is_notable else Note(text))

    def caution(self, text: str) -> None:
        self.notes.append(Caution(text))

    def summary(self) -> str:
        counted = (f"{people:,} left out because {reason}" for reason, people in self.exclusions)
        return "; ".join(counted)


def flow_table(total: int, exclusions: Sequence[Exclusion]) -> pd.DataFrame:
    left_out = np.array([0, *(each.people for each in exclusions)])
    reasons = ["In the list", *(each.reason for each in exclusions)]
    return pd.DataFrame(
        {"reason": reasons, "left_out": left_out, "remaining": total - left_out.cumsum()}
    )

"""The rows of a line list that are not counted, and why."""

from dataclasses import dataclass, field

import pandas as pd

from vecore.base.arrays import Index, Mask
from vecore.base.notes import Caution
from vecore.base.wording import plural
from vecore.people.selection import row_numbers


@dataclass(eq=False)
class LeftOut:
    """The rows that were not counted, each with its reason."""

    parts: list[pd.DataFrame] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(
        self, name: str, table: pd.DataFrame, rows: Mask | Index, reason: str, serious: bool = True
    ) -> None:
        numbers = row_numbers(table)[rows]
        if not len(numbers):
            return
        ids = table["id"].iloc[rows].astype(str).to_numpy() if "id" in table else ""
        self.parts.append(pd.DataFrame({"file": name, "row": numbers, "id": ids, "reason": reason}))
        more = f" and {len(numbers) - 5:,} more" if len(numbers) > 6 else ""
        first = ", ".join(map(str, numbers[: 5 if more else 6]))
        note = (
            f"Left out {len(numbers):,} of {plural(len(table), 'row')} of the {name}: {reason} "
            f"({'row' if len(numbers) == 1 else 'rows'} {first}{more})."
        )
        self.notes.append(Caution(note) if serious else note)

    def table(self) -> pd.DataFrame:
        empty = pd.DataFrame(columns=["file", "row", "id", "reason"])
        return pd.concat(self.parts, ignore_index=True) if self.parts else empty

"""A file, parsed once, and the choice among its sheets."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import pandas as pd

from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.reading.build import recipe_problems
from vecore.reading.decoding import NOT_A_TABLE
from vecore.reading.delimited import read_delimited
from vecore.reading.grid import TEXT, Grid, check_bytes
from vecore.reading.numbers import looks_numeric
from vecore.reading.propose import propose
from vecore.reading.sheet import FindHeader, Sheet, find_table
from vecore.reading.workbook import as_text, is_workbook, read_workbook


@dataclass(frozen=True, eq=False)
class Source:
    sheets: Mapping[str, Sheet]  # Those that hold a table. A text file has one, named "".
    others: Mapping[str, InputError]  # Those that do not, and why.

    @classmethod
    def of(
        cls,
        content: bytes | pd.DataFrame,
        encoding: str | None = None,
        find_header: FindHeader | None = None,
    ) -> Self:
        if isinstance(content, pd.DataFrame):
            return cls({"": find_table(_grid_of(content), find_header)}, {})
        check_bytes(len(content))
        if not is_workbook(content):
            return cls({"": find_table(read_delimited(content, encoding), find_header)}, {})
        sheets, others = {}, {}
        for name, grid in read_workbook(content).items():
            try:
                sheets[name] = find_table(grid, find_header)
            except InputError as error:
                others[name] = error
        if not sheets:
            raise next(iter(others.values())) if len(others) == 1 else InputError(NOT_A_TABLE)
        return cls(sheets, others)

    def likely_sheets(self, kind: str | None) -> list[str]:
        """The sheets whose columns are recognised; failing that, those with numbers; or all."""
        if len(self.sheets) == 1:
            return list(self.sheets)
        known = [
            name
            for name, sheet in self.sheets.items()
            if not recipe_problems(propose(sheet, {"kind": kind} if kind else {}).recipe)
        ]
        numeric = [
            name
            for name, sheet in self.sheets.items()
            if sum(map(looks_numeric, sheet.body[:20].to_numpy().ravel())) >= 4
        ]
        return known or numeric or list(self.sheets)

    def sheet_named(self, name: str | int) -> str:
        every = [*self.sheets, *self.others]
        if every == [""]:
            raise InputError("This is a text file, which has no sheets. Leave the sheet out.")
        for each in every:
            if each.casefold().strip() == str(name).casefold().strip():
                if each in self.others:
                    raise InputError(f"In the sheet {quoted(each)}: {self.others[each]}")
                return each
        raise InputError(
            f"The workbook has no sheet {quoted(name)}. Give one by name: "
            f"{listing(map(quoted, self.sheets), 'or', most=20)}."
        )

    def sheet_notes(self, name: str) -> list[str]:
        others = [quoted(each) for each in (*self.sheets, *self.others) if each != name]
        return (
            [f"Read the sheet {quoted(name)}, and not {listing(others, 'or')}."] if others else []
        )


def _grid_of(frame: pd.DataFrame) -> Grid:
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = [list(map(as_text, row)) for row in [list(frame.columns), *cells]]
    return Grid(pd.DataFrame(rows, range(1, len(rows) + 1), dtype=TEXT))

"""A file, parsed once, and the choice among its sheets."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.text_columns import TEXT
from vecore.base.wording import listing, quoted
from vecore.reading.counts.build import recipe_problems
from vecore.reading.dialogue.propose import propose
from vecore.reading.files.decoding import NOT_A_TABLE
from vecore.reading.files.delimited import read_delimited
from vecore.reading.files.grid import Grid, check_bytes
from vecore.reading.files.r_data import is_r_data, read_r_data
from vecore.reading.files.sheet import FindHeader, Sheet, find_table, first_rows, trimmed
from vecore.reading.files.spss_sas import read_spss_or_sas, spss_or_sas
from vecore.reading.files.stata import is_stata, read_stata
from vecore.reading.files.workbook import as_text, is_workbook, read_workbook, refuse_lock_file
from vecore.tables.numbers import looks_numeric

_SHOWN_ROWS = 15


@dataclass(frozen=True, eq=False)
class Source:
    sheets: Mapping[str, Sheet]  # Those that hold a table. A text file has one, named "".
    others: Mapping[str, InputError]  # Those that do not, and why.
    grids: Mapping[str, Grid] = field(default_factory=dict, repr=False)  # Of every sheet, trimmed.
    find_header: FindHeader | None = None
    _found: dict[tuple[str, int | None], Sheet] = field(default_factory=dict, repr=False)
    checksum: str = ""  # The file's SHA-256.

    @classmethod
    def of(
        cls,
        content: bytes | pd.DataFrame,
        encoding: str | None = None,
        find_header: FindHeader | None = None,
        heading_row: int | None = None,
    ) -> Self:
        """With `heading_row`, `sheets` holds the tables under that row."""
        grids = {name: trimmed(grid) for name, grid in _grids(content, encoding).items()}
        sheets, others = {}, {}
        for name, grid in grids.items():
            try:
                sheets[name] = find_table(grid, find_header, heading_row)
            except InputError as error:
                others[name] = error
        if not sheets:
            causes = [x for x in others.values() if x.problems != InputError(NOT_A_TABLE).problems]
            is_plain = causes and (len(others) == 1 or heading_row is not None)
            raise causes[0] if is_plain else InputError(NOT_A_TABLE)
        found = {(name, heading_row): sheet for name, sheet in sheets.items()}
        checksum = hashlib.sha256(content).hexdigest() if isinstance(content, bytes) else ""
        return cls(sheets, others, grids, find_header, found, checksum)

    def sheet(self, name: str, heading_row: int | None = None) -> Sheet:
        """The table under a row of the caller's, or under the headings that are detected."""
        if (name, heading_row) not in self._found:
            self._found[name, heading_row] = self._find(name, heading_row)
        return self._found[name, heading_row]

    def _find(self, name: str, heading_row: int | None) -> Sheet:
        detected = self._found.get((name, None))
        if detected and detected.heading_row == heading_row:
            return detected
        try:
            return find_table(self._grid(name), self.find_header, heading_row)
        except InputError:
            if heading_row is None and name in self.sheets:  # Only the row given to `of` works.
                return self.sheets[name]
            raise

    def top_rows(self, name: str) -> dict[int, list[str]]:
        """The first rows that are not empty, by their numbers, to choose the headings from."""
        return first_rows(self._grid(name).cells, _SHOWN_ROWS)

    def _grid(self, name: str) -> Grid:
        return self.grids[name if name in self.grids else self.sheet_named(name)]

    @property
    def visible_sheets(self) -> list[str]:
        """Those with a table that are not hidden; or the hidden ones, if there is no other."""
        return [name for name in self.sheets if not self.grids[name].is_hidden] or list(self.sheets)

    def likely_sheets(self, kind: str | None) -> list[str]:
        """The sheets whose columns are recognised; failing that, those with numbers; or all."""
        sheets = {name: self.sheets[name] for name in self.visible_sheets}
        if len(sheets) == 1:
            return list(sheets)
        known = [
            name
            for name, sheet in sheets.items()
            if not recipe_problems(propose(sheet, {"kind": kind} if kind else {}).recipe)
        ]
        numeric = [
            name
            for name, sheet in sheets.items()
            if sum(map(looks_numeric, sheet.body[:20].to_numpy().ravel())) >= 4
        ]
        return known or numeric or list(sheets)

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
        others = [
            quoted(each) + (" (hidden)" if self.grids[each].is_hidden else "")
            for each in (*self.sheets, *self.others)
            if each != name
        ]
        notes = (
            [f"Read the sheet {quoted(name)}, and not {listing(others, 'or')}."] if others else []
        )
        if self.grids[name].is_hidden:
            notes.append(
                Caution(
                    f"The sheet {quoted(name)} is hidden in the workbook. Check that it is not an "
                    "old copy."
                )
            )
        return notes


def population_sheet(content: bytes | pd.DataFrame) -> Sheet:
    try:
        source = Source.of(content)
    except InputError as error:
        raise InputError("The file of the population cannot be read.", *error.problems) from None
    if len(names := source.likely_sheets(None)) > 1:
        raise InputError(
            f"The population's workbook has several tables: {listing(map(quoted, names))}. Save "
            "the one that you want in a file of its own."
        )
    return source.sheets[names[0]]


def _grids(content: bytes | pd.DataFrame, encoding: str | None) -> dict[str, Grid]:
    if isinstance(content, pd.DataFrame):
        return {"": _grid_of(content)}
    check_bytes(len(content))
    if is_workbook(content):
        return read_workbook(content)
    if is_stata(content):
        return {"": read_stata(content)}
    if kind := spss_or_sas(content):
        return {"": read_spss_or_sas(content, kind)}
    if is_r_data(content):
        return read_r_data(content)
    refuse_lock_file(content)
    return {"": read_delimited(content, encoding)}


def _grid_of(frame: pd.DataFrame) -> Grid:
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows = [list(map(as_text, row)) for row in [list(frame.columns), *cells]]
    return Grid(pd.DataFrame(rows, range(1, len(rows) + 1), dtype=TEXT))

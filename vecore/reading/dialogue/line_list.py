"""A file of people, visits or external tests, on its way to becoming a table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import pandas as pd

from vecore.base.errors import InputError, check_choice
from vecore.base.wording import listing, quoted
from vecore.people.checks import impossible_ages
from vecore.people.dates import read_dates
from vecore.people.line_list.follow_up_dates import (
    ENTERED_ON,
    LEFT_ON,
    names_an_entry,
    names_an_exit,
    possible_entries,
    possible_exits,
    read_exits,
    unused_entry_notes,
    unused_exit_notes,
    usable_exits,
)
from vecore.people.line_list.records import read_results, result_meaning
from vecore.people.selection import ROW
from vecore.reading.counts.build import Reading
from vecore.reading.counts.recipe import LineListFile
from vecore.reading.dialogue.source import Source
from vecore.reading.files import vocabulary
from vecore.reading.files.sheet import Row, Sheet
from vecore.tables.answer_words import matches
from vecore.tables.checks import column_problems
from vecore.tables.groups import VACCINATED, fold
from vecore.tables.numbers import looks_numeric
from vecore.tables.schema import LINE_LIST_SCHEMAS

_DATE = r"(date|datum|day|fecha|data)"
_DOSE = rf"({VACCINATED}|(first )?dose( 1)?)"
_VISIT = r"(visit|consultation|onset|illness|swab|test|sample|specimen|culture)"
# In the order tried, since "vaccine" can also name a group.
_HEADINGS = {
    "id": r"((person|patient|participant|subject|record|child|study) ?)?(id|code|number|no)"
    r"|person|patient|participant|subject|child",
    "vaccinated_on": rf"{_DOSE} ?(on|{_DATE})|{_DATE} (of |de )?{_DOSE}|impfdatum",
    "vaccine": r"vaccine( (type|name|product|given|received))?|product|impfstoff|vaccin|vacuna",
    "date": rf"({_VISIT} ?)?{_DATE}|{_DATE} (of |de )?{_VISIT}",
    "result": vocabulary.ANSWERS["result"]
    + r"|(.* )?((test)?ergebnis|resultat|resultado|result|pcr)",
    "stratum": vocabulary.LABELS["stratum"],
    "group": rf"(start(ing)? |initial |baseline )?({vocabulary.LABELS['group']}|status)"
    r"( at (the )?start)?",
}
_DATES = ("date", "vaccinated_on", ENTERED_ON, LEFT_ON)


@dataclass(frozen=True, eq=False)
class LineListDraft:
    name: str
    kind: str
    source: Source
    sheet_name: str
    columns: Mapping[str, str]  # Ours to the file's.
    doubts: Mapping[str, str]  # For each of ours that several headings could be.
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    day_first: bool | None = None
    more_strata: tuple[str, ...] = ()  # Headings that are joined to the stratum's.
    results: Mapping[str, str] = field(default_factory=dict)  # Words that are not plain, to ours.
    heading_row: int | None = None  # None for the one that is detected.

    @classmethod
    def of(
        cls,
        name: str,
        kind: str,
        content: bytes | pd.DataFrame,
        sheet: str | None = None,
        encoding: str | None = None,
        heading_row: int | None = None,
    ) -> Self:
        source = Source.of(content, encoding, _header_rows, heading_row)
        draft = cls(name, kind, source, "", {}, {}, heading_row=heading_row)
        if sheet is not None:
            return draft.on_sheet(source.sheet_named(sheet))
        return max(map(draft.on_sheet, source.visible_sheets), key=lambda each: len(each.columns))

    def on_sheet(self, sheet_name: str) -> Self:
        ours, found, doubts = LINE_LIST_SCHEMAS[self.kind].columns, {}, {}
        headings = self.source.sheet(sheet_name, self.heading_row).headings
        for role in ours:
            fitting = [each for each in headings if _role_of(each) == role]
            best = [each for each in fitting if fold(each) == fold(role)] or fitting
            if role == "stratum":
                best = [each for each in best if vocabulary.is_age(each)] or best
            if best:
                found[role] = best[0]
            if len(best) > 1:
                doubts[role] = f"{listing(map(quoted, best), 'or')} could be {quoted(role)}."
        draft = replace(self, sheet_name=sheet_name, columns=found, doubts=doubts, more_strata=())
        return replace(draft, columns=found | draft.recognised_follow_up)

    @property
    def recognised_follow_up(self) -> dict[str, str]:
        """Each end of follow-up, where one column is plainly it. A doubt only gets a caution."""
        if self.kind != "people":
            return {}
        body = self.sheet.body
        free = body.drop(columns=[*self.columns.values(), *self.more_strata])
        entries = [each for each in possible_entries(free) if names_an_entry(each)]
        exits = [each for each in possible_exits(free) if names_an_exit(each)]
        found = {}
        for role, named in ((ENTERED_ON, entries), (LEFT_ON, exits)):
            plain = [each for each in free.columns if fold(each) == fold(role)] or named
            if len(plain) == 1 and usable_exits(body[plain[0]], self.day_first) is not None:
                found[role] = plain[0]
        return found

    @property
    def sheet(self) -> Sheet:
        return self.source.sheet(self.sheet_name, self.heading_row)

    @property
    def file(self) -> LineListFile:
        choices = self.columns, self.more_strata, self.day_first, self.results
        return LineListFile(
            self.name, self.kind, self.sheet_name, *choices, tuple(self.sheet.headings)
        )

    def as_before(self, files: Iterable[LineListFile]) -> Self:
        """Read as an earlier file of its kind was, if it still has those columns."""
        for file in files:
            sheet = self.source.sheets.get(file.sheet)
            needed = {*file.columns.values(), *file.more_strata}
            if file.kind == self.kind and sheet and needed <= set(sheet.headings):
                kept = {
                    x: getattr(file, x) for x in ("columns", "more_strata", "day_first", "results")
                }
                # A column that is new to this file keeps the role that it was found to have.
                new = {x: y for x, y in self.columns.items() if y not in (file.headings or (y,))}
                kept["columns"] = new | dict(file.columns)
                return replace(self, sheet_name=file.sheet, doubts={}, **kept)
        return self

    def naming(
        self,
        columns: Mapping[str, Any],
        where: Mapping[str, tuple[str, ...]],
        day_first: bool | None,
    ) -> Self:
        """With a caller's choices. Nobody can be asked, so a doubt that is left is an error."""
        if doubts := [doubt for role, doubt in self.doubts.items() if role not in columns]:
            raise InputError(*doubts, "Name the columns with columns=.")
        kept = {self.sheet.heading(name): values for name, values in where.items()}
        draft = replace(self.with_columns(columns), where=kept, day_first=day_first)
        if day_first is None:
            return draft
        # The order of day and month may be all that stood in its way.
        found = {x: y for x, y in draft.recognised_follow_up.items() if x not in columns}
        return replace(draft, columns=found | dict(draft.columns))

    def with_columns(self, columns: Mapping[str, Any]) -> Self:
        """The stratum may be a list of headings."""
        for role in columns:
            check_choice("Each key of columns", role, LINE_LIST_SCHEMAS[self.kind].columns)
        if isinstance(strata := columns.get("stratum"), list | tuple):
            first = self.with_columns({**columns, "stratum": next(iter(strata), None)})
            return replace(first, more_strata=tuple(map(self.sheet.heading, strata[1:])))
        named = {role: self.sheet.heading(each) for role, each in columns.items() if each}
        others = {
            role: each
            for role, each in self.columns.items()
            if role not in columns and each not in named.values()
        }
        return replace(self, columns=others | named)

    @property
    def odd_results(self) -> list[str]:
        """The words in the column of results whose meaning is not plain."""
        found = self.sheet.body[self.columns["result"]].unique() if "result" in self.columns else []
        return [text for text in found[:200] if result_meaning(text) is None]

    def read(self) -> Reading:
        sheet, ours = self.sheet, LINE_LIST_SCHEMAS[self.kind].columns
        if problems := column_problems(list(self.columns), self.kind):
            raise InputError(*problems, f"{sheet.list_headings()} Is it the right file?")
        if broken := list(sheet.broken_rows.items())[:10]:
            raise InputError(*(f"Row {row}: {why}" for row, why in broken))
        body = sheet.body
        for heading, values in self.where.items():
            body = body[body[heading].isin(values)]
            if body.empty:
                raise InputError(
                    f"No row has {listing(map(quoted, values), 'or')} in {quoted(heading)}."
                )
        table = pd.DataFrame(
            {role: body[self.columns[role]] for role in ours if role in self.columns}
        )
        notes = [*self.source.sheet_notes(self.sheet_name), *sheet.notes]
        if renamed := [f"{quoted(x)} as {role}" for role, x in self.columns.items() if x != role]:
            notes.append(f"Read {listing(renamed)}.")
        for heading in self.more_strata:
            joined = table["stratum"] + ", " + body[heading]
            table["stratum"] = joined.where((table["stratum"] != "") & (body[heading] != ""), "")
        if meant := {x: self.results[x] for x in self.odd_results if x in self.results}:
            table["result"] = table["result"].replace(meant)
            notes.append(f"Took {listing(f'{quoted(x)} as {y}' for x, y in meant.items())}.")
        for role in (each for each in _DATES if each in table):
            read = read_exits if role == LEFT_ON else read_dates
            dates = read(body[self.columns[role]], self.day_first)
            notes += dates.notes
            days = pd.Series(dates.days, body.index)
            if dates.impossible.any():  # Kept as text that cannot be taken for a date later.
                days = days.astype(object).mask(dates.impossible, "impossible: " + table[role])
            table[role] = days
        notes += impossible_ages(body)
        if self.kind == "people":
            for heading in body.columns.difference(list(self.columns.values()), sort=False):
                table[f"{heading} (other)" if heading in ours else heading] = body[heading]
            if self.columns.get(LEFT_ON, LEFT_ON) != LEFT_ON:
                notes.append(
                    f"{quoted(self.columns[LEFT_ON])} is taken as the last day of follow-up: "
                    "nobody is at risk after their date in it."
                )
            notes += unused_exit_notes(table, LEFT_ON in table)
            notes += unused_entry_notes(table, is_used=ENTERED_ON in table)
        table = table.rename_axis(ROW)
        if self.kind != "people":
            read_results(table, "file")  # Refuses results that are not plain.
        return Reading(table, tuple(notes))


def _role_of(heading: str) -> str | None:
    return next((role for role, each in _HEADINGS.items() if matches(each, heading)), None)


def _header_rows(top: dict[int, Row]) -> list[int]:
    """The first row that is about as full as any near the top. A title above it is not."""
    sizes = {number: sum(map(bool, row)) for number, row in list(top.items())[:20]}
    # "No" and "child" can head the ids, but beside a number or a date they are someone's answers.
    texts = [
        number
        for number in sizes
        if not any(looks_numeric(cell) or vocabulary.is_date(cell) for cell in top[number])
    ]
    roles = {number: set(map(_role_of, top[number])) - {None} for number in sizes}
    full = [number for number, size in sizes.items() if size >= max(2, max(sizes.values()) - 1)]
    known = [
        number
        for number in sizes
        if {"id", "date"} & roles[number]
        and (number in texts or number == min(sizes) or len(roles[number]) > 2)
    ]
    first = (full or list(sizes))[0]
    # Headings are less full than their rows where some columns have none.
    sparse = [x for x in known if x == first - 1 or len(roles[x]) > 1]
    best = next((number for number in known if number in full), (sparse or [first])[0])
    # A word that comes again in its column, in a row that is no copy of this one, is a value.
    others = [row for row in top.values() if row != top[best]]
    ids = [(at, cell) for at, cell in enumerate(top[best]) if _role_of(cell) in ("id", "date")]
    is_data = best > first and all(any(row[at] == cell for row in others) for at, cell in ids)
    return [first if is_data else best]

"""`read_table`: a file to a checked table, for Python and the terminal."""

import os
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import pandas as pd

from vecore.base.errors import InputError, check_choice, check_number
from vecore.base.wording import listing, quoted
from vecore.reading.build import Reading, build
from vecore.reading.grid import check_bytes
from vecore.reading.line_list import LineListDraft
from vecore.reading.propose import propose
from vecore.reading.recipe import (
    COMPLEMENTS,
    LONG,
    PERSON_ROLES,
    PERSONS,
    WIDE,
    Recipe,
    count_roles,
)
from vecore.reading.sheet import Sheet
from vecore.reading.source import Source
from vecore.tables.checks import as_label
from vecore.tables.schema import LABEL_COLUMNS, LINE_LIST_SCHEMAS, SCHEMAS

FileLike = str | os.PathLike[str] | bytes | IO[bytes] | IO[str] | pd.DataFrame
_KIND_OF = {"controls": "case_control", "coverage": "screening", "vaccinated_cases": "screening"}
_SIZES = {"people", "person_time", "non_cases"}


def read_table(
    source: FileLike,
    kind: str,
    *,
    columns: Mapping[str, Any] | None = None,
    where: Mapping[str, Any] | None = None,
    sheet: str | None = None,
    groups: Mapping[str, str | None] | None = None,
    sum_repeated: bool = False,
    fill: Mapping[str, float] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    day_first: bool | None = None,
    results: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Read a table of the given `kind`. Each thing that had to be assumed is a `UserWarning`.

    `source` is a path, bytes, an open file, pasted text of several lines, or a DataFrame.
    `columns` maps our names to the file's: `{"cases": "Fälle"}`; for a wide table
    `{"cases": {"vaccinated": "ai", "unvaccinated": "ci"}}`; a list joins columns into the stratum.
    `where` keeps rows by a value, or by any in a list. `groups` renames groups: equal names merge,
    and None leaves one out. `sum_repeated` adds up the rows of one stratum and group. `fill` gives
    the count for a cell's text, as in `{"<3": 1}`. `decimal` is "." or ",". `day_first` says
    whether 03/04/2020 is in April, for a line list whose dates do not show it, and `results`
    says what its words mean, as in `{"H3N2": "positive"}`.
    """
    check_choice("kind", kind, SCHEMAS | LINE_LIST_SCHEMAS)
    check_choice("decimal", decimal, (".", ",", None))
    mappings = {
        "columns": columns,
        "where": where,
        "groups": groups,
        "fill": fill,
        "results": results,
    }
    for name, given in mappings.items():
        if not isinstance(given, Mapping | None):
            raise InputError(f"{name} must be a dictionary, not {type(given).__name__}.")
    if kind in LINE_LIST_SCHEMAS:
        if groups or sum_repeated or fill or decimal:
            raise InputError("A line list takes no groups, sum_repeated, fill or decimal.")
        draft = LineListDraft.of("", kind, _content(source), sheet, encoding)
        kept = {name: _as_labels(values) for name, values in (where or {}).items()}
        draft = replace(draft.naming(columns or {}, kept, day_first), results=results or {})
        return _warned(draft.read())
    if results or day_first is not None:
        raise InputError("Only a line list takes day_first and results.")
    _, reading = read_file(
        source,
        kind,
        columns=columns or {},
        where=where or {},
        sheet=sheet,
        encoding=encoding,
        groups={as_label(old): as_label(new) or None for old, new in (groups or {}).items()},
        sum_repeated=bool(sum_repeated),
        fill={str(text): check_number(f"fill[{text!r}]", n) for text, n in (fill or {}).items()},
        decimal=decimal,
    )
    return _warned(reading)


def _warned(reading: Reading) -> pd.DataFrame:
    for note in reading.assumed:
        warnings.warn(note, stacklevel=3)
    return reading.table


def read_file(
    file: FileLike,
    kind: str | None,
    *,
    columns: Mapping[str, Any],
    where: Mapping[str, Any],
    sheet: str | None,
    encoding: str | None = None,
    **choices: Any,
) -> tuple[str, Reading]:
    """The kind of table, which None leaves to the columns, and the table. Nobody can be asked."""
    source = Source.of(_content(file), encoding)
    names = source.likely_sheets(kind) if sheet is None else [source.sheet_named(sheet)]
    if len(names) > 1:
        raise InputError(
            f"Several sheets hold a table: {listing(map(quoted, names), most=20)}. "
            "Name one with sheet= in Python, or --sheet in the terminal."
        )
    found = source.sheets[names[0]]
    kept = {found.heading(name): _as_labels(values) for name, values in where.items()}
    recipe = replace(_recipe(found, kind, columns), where=kept, **choices)
    reading = build(found, recipe)
    return recipe.kind, replace(reading, assumed=(*source.sheet_notes(names[0]), *reading.assumed))


def _content(file: FileLike) -> bytes | pd.DataFrame:
    return file if isinstance(file, pd.DataFrame) else file_content(file)


def file_content(file: str | os.PathLike[str] | bytes | IO[bytes] | IO[str]) -> bytes:
    if isinstance(file, bytes | bytearray):
        return bytes(file)
    try:
        if isinstance(file, str) and ("\n" in file or "\r" in file):
            return file.encode(errors="replace")
        if isinstance(file, str | os.PathLike):
            path = Path(file).expanduser()
            check_bytes(path.stat().st_size)
            return path.read_bytes()
        if not hasattr(file, "read"):
            raise InputError(f"The source must be a file or its path, not {type(file).__name__}.")
        content = file.read()
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{quoted(file, 200)} cannot be read: {reason}. Check the path.") from None
    return content.encode(errors="replace") if isinstance(content, str) else content


def _as_labels(values: Any) -> tuple[str, ...]:
    several = isinstance(values, Iterable) and not isinstance(values, str)
    labels = tuple(map(as_label, values if several else [values]))
    if not labels:
        raise InputError("A filter has an empty list of values, which keeps no row. Give one.")
    return labels


def _recipe(sheet: Sheet, kind: str | None, columns: Mapping[str, Any]) -> Recipe:
    """The columns that the caller names, and the others as they are recognised."""
    kind = kind or next((_KIND_OF[role] for role in columns if role in _KIND_OF), None)
    roles = dict.fromkeys((*LABEL_COLUMNS, *count_roles(kind or "counts"), *PERSON_ROLES))
    stratum, long = None, {}
    wide: dict[str, dict[str, str]] = {}
    for role, theirs in columns.items():
        check_choice("Each key of columns", role, roles)
        if role == "stratum":
            stratum = tuple(map(sheet.heading, _as_labels(theirs))) if theirs else ()
        elif isinstance(theirs, Mapping):
            for group, heading in theirs.items():
                wide.setdefault(as_label(group), {})[role] = sheet.heading(heading)
        elif theirs is not None:
            long[role] = sheet.heading(theirs)

    proposal = propose(sheet, kind, frozenset([*long.values(), *(stratum or ())]))
    proposed = proposal.recipe
    settled = set(columns) | (_SIZES if _SIZES & set(columns) else set())
    settled |= {role for role, (whole, _) in COMPLEMENTS.items() if whole in settled}
    settled |= {COMPLEMENTS[role][0] for role in columns if role in COMPLEMENTS}
    if wide:
        layout, doubts = WIDE, []
    else:
        layout = proposed.layout
        if {"ill", "result"} & set(long):
            layout = PERSONS
        elif set(long) - {*LABEL_COLUMNS, "count", "tested"}:
            layout = LONG
        wide = {group: dict(block) for group, block in proposed.wide.items() if layout == WIDE}
        doubts = [doubt for role, doubt in proposal.doubts.items() if role not in settled]
    if doubts and layout == proposed.layout:
        remedy = "Name the columns with columns= in Python, or --column in the terminal."
        raise InputError(*doubts, f"{remedy} {sheet.list_headings()}")

    recognised = {role: each for role, each in proposed.columns.items() if role not in settled}
    stratum = proposed.stratum if stratum is None else stratum
    return Recipe(proposed.kind, layout, stratum, recognised | long, wide)

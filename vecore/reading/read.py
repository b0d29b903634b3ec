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
    """Read a file or a DataFrame into a checked table with vecore's column names.

    Columns are recognised by their headings where that is plain. docs/input.md lists the formats
    and layouts.

    Parameters
    ----------
    source : str, path, bytes, file or pandas.DataFrame
        The data. A string of several lines is the table itself, and any other is a path.
    kind : {"counts", "case_control", "screening", "people", "visits", "external_tests"}
        What the table holds. "counts" is a cohort or trial, with or without tests. The last three
        are the parts of a line list, for `weekly_table`.
    columns : mapping, optional
        Our names to the file's, as in ``{"cases": "Fälle"}``; the others are still recognised. A
        wide table takes ``{"cases": {"vaccinated": "ai", "unvaccinated": "ci"}}``. "stratum" may
        be a list of columns, or None for no strata. "non_cases" can stand in for "people", and
        "negative" for "tested". A row for each person takes "ill" and "result", with "count" if
        a row stands for several.
    where : mapping, optional
        The rows to keep: a column's heading to a value, or to a list of them. By default, all.
    sheet : str, optional
        The name of a workbook's sheet. Needed only if several hold a table.
    groups : mapping, optional
        New names for groups. Those with the same new name are merged, and None leaves one out.
    sum_repeated : bool, default False
        Whether to add up rows of the same stratum and group, which are otherwise an error.
    fill : mapping, optional
        The count to use for cells that hold a given text, as in ``{"<3": 1}``.
    decimal : {".", ","}, optional
        The decimal mark. By default it is worked out from the file.
    encoding : str, optional
        The encoding of a text file, such as "cp1250". By default it is worked out from the file.
    day_first : bool, optional
        For a line list whose dates do not show it, whether 03/04/2020 is in April.
    results : mapping, optional
        For a line list, the meaning of test results that are not plain, as in
        ``{"H3N2": "positive"}``.

    Returns
    -------
    pandas.DataFrame
        The table, ready for an estimator or for `weekly_table`.

    Raises
    ------
    InputError
        If the source cannot be read, its columns are unclear, or its counts are impossible. Also
        if a line list is given `groups`, `sum_repeated`, `fill` or `decimal`, or another kind of
        table `day_first` or `results`.

    Warns
    -----
    UserWarning
        For each thing that had to be assumed.

    Examples
    --------
    >>> import vecore
    >>> text = '''group,enrolled,flu
    ... vaccinated,1000,5
    ... placebo,1000,20'''
    >>> vecore.read_table(text, "counts", columns={"people": "enrolled", "cases": "flu"})
            group  people  cases
    0  vaccinated    1000      5
    1     placebo    1000     20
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

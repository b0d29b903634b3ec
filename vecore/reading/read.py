"""`read_table`: a file to a checked table, where nobody can be asked."""

import os
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import pandas as pd

from vecore.base.errors import InputError, check_choice
from vecore.base.wording import listing, quoted
from vecore.reading.counts.build import Reading, recipe_problems
from vecore.reading.counts.people_list import lists_people
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.draft import Draft
from vecore.reading.dialogue.keywords import as_keywords, as_label_list, drafted
from vecore.reading.dialogue.line_list import LineListDraft
from vecore.reading.dialogue.row_questions import COVERAGE
from vecore.reading.files.grid import check_bytes
from vecore.tables.schema import LINE_LIST_SCHEMAS, SCHEMAS

FileLike = str | os.PathLike[str] | bytes | IO[bytes] | IO[str] | pd.DataFrame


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
    design: str | None = None,
    meanings: Mapping[Any, str] | None = None,
    heading_row: int | None = None,
    bands: Mapping[str, Sequence[float]] | None = None,
    coverage: float | Mapping[str, float] | None = None,
    leave_out: Sequence[str] | None = None,
    tally: bool = True,
    missing_codes: Mapping[str, Any] | None = None,
    units: Mapping[str, str | None] | None = None,
    new_columns: Mapping[str, Sequence[Any]] | None = None,
    keep: Sequence[str | tuple[str, str, Any]] | None = None,
    outcome: str | Sequence[str] | Mapping[str, Sequence[str]] | None = None,
    vaccinated_on: str | Sequence[str] | None = None,
    onset: str | None = None,
    lag_days: int | None = None,
    dismiss: Sequence[str] | None = None,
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
        a row stands for several, and "set" if it is matched. "rate" can stand in for
        "person_time", and "total" for "controls". "period" may be a list of columns too.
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
        For a line list, or a list of people, whose dates do not show it, whether 03/04/2020 is in
        April.
    results : mapping, optional
        For a line list, the meaning of test results that are not plain, as in
        ``{"H3N2": "positive"}``.
    design : {"cohort", "case_control", "test_negative", "matched", "screening"}, optional
        The study's design, which must fit `kind`. Needed only where the file's evidence is against
        `kind`, or to tell one kind of case-control study from another.
    meanings : mapping, optional
        In a file with a row for each person, what outcome words mean, as in
        ``{"Flu B": "positive", "recovered": "no", "lost": "omit"}``. A key may be a pair such as
        ``("result", "2")``, for one column alone.
    heading_row : int, optional
        The row that holds the headings, as a spreadsheet numbers it. By default it is found.
    bands : mapping, optional
        A column of numbers to use as the stratum, and where each band after the first starts, as
        in ``{"age": [5, 18, 65]}``.
    coverage : float or mapping, optional
        For a list of cases only, of the kind "screening": the share of the population that was
        vaccinated, or a mapping from each stratum to it.
    leave_out : list of str, optional
        Strata to leave out.
    tally : bool, default True
        With False, a file with a row for each person stays that, for `adjusted_ve`. Its `group`
        and outcome get our names and codes, and its other columns stay as text.
    missing_codes : mapping, optional
        This and the rest prepare a list of people. A column to the values that mean unknown, as
        in ``{"age": [999]}``. By default, those that stand far apart from the others.
    units : mapping, optional
        A column of ages to the one that gives their units. By default it is recognised.
    new_columns : mapping, optional
        A name to ``("days", from, to)``, ``("age", birth, at)``, ``("week", dates)``,
        ``("month", dates)``, ``("bands", column, starts)`` or ``("merged", column, {old: new})``.
    keep : list, optional
        Rules, in order: "delay<=7", "site=north,south", "age is known" or "onset in season". They
        are parsed, and never evaluated. "protected" marks where the dates of vaccination apply.
    outcome : str, list or mapping, optional
        The results that make a case, with or without a name. Other positives are left out.
    vaccinated_on : str or list of str, optional
        The date of each dose. With `onset`, each person gets their status on that day.
    onset : str, optional
        The date of onset, or of the test.
    lag_days : int, optional
        Those who had a dose fewer days before onset are left out. By default 14.
    dismiss : list of str, optional
        Columns that are left unused on purpose, and so need no caution.

    Returns
    -------
    pandas.DataFrame
        The table, ready for an estimator or for `weekly_table`.

    Raises
    ------
    InputError
        If the source cannot be read, its columns are unclear, or its counts are impossible. Also
        if a keyword does not apply to this kind of table. Where a question has to be answered, the
        message ends in the call for our best guess.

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
    mappings = {"columns": columns, "where": where, "groups": groups, "fill": fill}
    steps: dict[str, Any] = {
        "missing_codes": missing_codes,
        "units": units,
        "new_columns": new_columns,
    }
    mappings |= steps
    steps |= {"keep": keep, "outcome": outcome, "vaccinated_on": vaccinated_on, "onset": onset}
    steps |= {"lag_days": lag_days, "dismiss": dismiss}
    for name, given in (
        mappings | {"results": results, "meanings": meanings, "bands": bands}
    ).items():
        if not isinstance(given, Mapping | None):
            raise InputError(f"{name} must be a dictionary, not {type(given).__name__}.")
    for_tables: dict[str, Any] = {
        "groups": groups,
        "sum_repeated": sum_repeated,
        "fill": fill,
        "decimal": decimal,
    }
    for_tables |= {
        "design": design,
        "meanings": meanings,
        "bands": bands,
        "coverage": coverage,
        "leave_out": leave_out,
    }
    if kind in LINE_LIST_SCHEMAS:
        if any(for_tables.values()) or not tally:
            raise InputError(
                f"A line list takes no {listing([*for_tables, 'tally'], 'or', most=10)}."
            )
        if given_steps := [name for name, each in steps.items() if each is not None]:
            raise InputError(f"A line list takes no {listing(given_steps, 'or')}.")
        draft = LineListDraft.of("", kind, _content(source), sheet, encoding, heading_row)
        kept = {name: as_label_list(values) for name, values in (where or {}).items()}
        draft = replace(draft.naming(columns or {}, kept, day_first), results=results or {})
        return _warned(draft.read())
    if results:
        raise InputError("Only a line list takes results.")
    keywords = (
        {
            "kind": kind,
            "columns": columns,
            "where": where,
            "sheet": sheet,
            "heading_row": heading_row,
        }
        | for_tables
        | steps
        | {"day_first": day_first}
    )
    read = drafted("", _content(source), encoding, keywords)
    read = read if tally else without_idle_strata(read)
    reading = finished_reading(read, _guess_in_python)
    if not tally:
        data = dataset_with_rows(read)
        assert data.persons is not None
        reading = Reading(
            data.persons.records, (*data.assumed, *data.persons.prepared.selection.notes)
        )
    return _warned(reading)


def without_idle_strata(draft: Draft) -> Draft:
    """For reading rows. They need no stratum, unless a cohort's tests stand for its strata."""
    recipe = draft.recipe
    has_tests = recipe.kind == "counts" and "result" in recipe.columns
    if "stratum" in draft.said or has_tests or not lists_people(recipe):
        return draft
    return replace(draft, said={**draft.said, "stratum": ()})


def dataset_with_rows(draft: Draft) -> Dataset:
    if draft.with_rows is None:
        raise InputError(
            "Adjusted VE needs a row for each person, with cases and those who are not cases. "
            "This file was read as counts, as cases only, or as over five million people."
        )
    return draft.with_rows


def _guess_in_python(guess: Draft) -> str:
    keywords = as_keywords(guess.said) | {"kind": guess.recipe.kind}
    keywords.pop("reference", None)
    given = ", ".join([repr(keywords.pop("kind")), *(f"{x}={y!r}" for x, y in keywords.items())])
    given += "" if guess.is_ready else ", coverage=SHARE_VACCINATED"
    return f"Our best guess, to check and then run:\n  vecore.read_table(source, {given})"


def finished_reading(draft: Draft, say_guess: Callable[[Draft], str]) -> Reading:
    """The table, where nobody can be asked. Otherwise an error, which ends in our best guess."""
    outcome = draft.outcome
    if isinstance(outcome, Reading) and draft.is_ready:
        if outcome.problems:
            raise InputError(*outcome.problems)
        return outcome
    problems = [] if isinstance(outcome, Reading) else list(outcome.problems)
    if doubts := draft.doubts:  # Rows read under a doubtful guess have no problems worth naming.
        lacking = problems * bool(recipe_problems(draft.recipe))
        problems = [*doubts, *(lacking or [f"Say which is meant. {draft.sheet.list_headings()}"])]
    guess = draft.best_guess()
    is_hopeful = guess.is_ready or any(each.topic == COVERAGE for each in guess.questions)
    raise InputError(*problems, *([say_guess(guess)] if is_hopeful else []))


def _warned(reading: Reading) -> pd.DataFrame:
    for note in reading.assumed:
        warnings.warn(note, stacklevel=3)
    return reading.table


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

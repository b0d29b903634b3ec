"""`read_table`: a file to a checked table, where nobody can be asked."""

import os
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

import pandas as pd

from vecore.base.errors import InputError, check_choice
from vecore.base.wording import listing, quoted
from vecore.people.line_list.weekly import DayLike
from vecore.reading.counts.build import Reading
from vecore.reading.counts.people_list import lists_people
from vecore.reading.counts.recipe import KINDS
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.draft import Draft
from vecore.reading.dialogue.keywords import as_keywords, as_label_list, drafted
from vecore.reading.dialogue.line_list import LineListDraft
from vecore.reading.dialogue.question import Question, Said, also_saying
from vecore.reading.dialogue.row_questions import COVERAGE
from vecore.reading.files.grid import check_bytes
from vecore.tables.groups import is_reference
from vecore.tables.schema import LINE_LIST_SCHEMAS, SCHEMAS

FileLike = str | os.PathLike[str] | bytes | IO[bytes] | IO[str] | pd.DataFrame

_MOST_ANSWERS = 16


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
    entered_on: str | None = None,
    event_on: str | None = None,
    left_on: str | Sequence[str] | None = None,
    days_followed: str | None = None,
    product: str | Sequence[str] | None = None,
    start: DayLike | int | None = None,
    end: DayLike | int | None = None,
    population: FileLike | None = None,
    join: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Read a file or a DataFrame into a checked table with vecore's column names.

    Columns are recognised by their headings where that is plain. docs/input.md lists the formats
    and layouts.

    Parameters
    ----------
    source : str, path, bytes, file or pandas.DataFrame
        The data. A string of several lines is the table itself, and any other is a path.
    kind : str
        What the table holds: "counts", for a cohort or trial, with or without tests;
        "case_control"; "screening"; "estimates", for `pooled_ve`; "community"; "household"; or
        "people", "visits" or
        "external_tests", the parts of a line list, for `weekly_table`.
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
    design : str, optional
        "cohort", "follow_up", "case_control", "test_negative", "matched" or "screening": the
        study's design, which must fit `kind`.
        Needed only where the file's evidence is against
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
        Columns that are left unused on purpose, and so need no caution. In a cohort, to dismiss
        the dates of doses is to take each person's status as fixed.
    entered_on, event_on, left_on, days_followed, product, start, end : str, optional
        As in `follow_up_ve`, with `vaccinated_on` and `lag_days`. By default the columns are
        recognised, and "" says that there is none. The table then has days at risk by week.
    population : str, path, bytes, file or pandas.DataFrame, optional
        The population or its coverage, where `source` counts only cases.
    join : mapping, optional
        How those two fit together, as in ``{"lag": 14, "recent": "neither"}``. What is missing is
        asked.

    Returns
    -------
    pandas.DataFrame
        The table, ready for an estimator or for `weekly_table`.

    Raises
    ------
    InputError
        If the source cannot be read, its columns are unclear, or its counts are impossible. Also
        if a keyword does not apply to this kind of table. Where a question has to be answered, the
        message asks it, with a call for each answer.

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
    steps |= {"lag_days": lag_days, "dismiss": dismiss, "start": start, "end": end}
    steps |= {"entered_on": entered_on, "event_on": event_on, "left_on": left_on}
    steps |= {"days_followed": days_followed, "product": product}
    for name, given in (
        mappings | {"results": results, "meanings": meanings, "bands": bands, "join": join}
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
        "join": join,
    }
    if kind in LINE_LIST_SCHEMAS:
        if any(for_tables.values()) or not tally or population is not None:
            refused = *for_tables, "population", "tally"
            raise InputError(f"A line list takes no {listing(refused, 'or', most=12)}.")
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
        | {
            "day_first": day_first,
            "population": None if population is None else _content(population),
        }
    )
    read = drafted("", _content(source), encoding, keywords)
    read = read if tally else without_idle_strata(read)
    reading = finished_reading(read, partial(_python_call, read))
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


def _python_call(draft: Draft, said: Said) -> str:
    keywords = as_keywords(said)
    kind = KINDS.get(said.get("design", "")) or said["kind"]
    keywords.pop("kind", None)
    if (reference := keywords.pop("reference", None)) and not is_reference(reference):
        # An estimator would take a label such as 0 or "no" for the comparison group.
        plain = filter(is_reference, replace(draft, said=said).groups)
        turned = {each: f"vaccinated ({each})" for each in plain}
        keywords["groups"] = {**keywords.get("groups", {}), reference: "unvaccinated", **turned}
    given = ", ".join([repr(kind), *(f"{x}={y!r}" for x, y in keywords.items())])
    return (
        f"vecore.read_table(source, {given}{', population=population' if draft.population else ''})"
    )


def finished_reading(draft: Draft, spelt: Callable[[Said], str]) -> Reading:
    """The table, where nobody can be asked. Otherwise an error, which holds the open question."""
    if isinstance(outcome := draft.outcome, Reading) and draft.is_ready:
        if outcome.problems:
            raise InputError(*outcome.problems)
        return outcome
    asked = draft.needed_question
    raise InputError(*draft.problems, *(written_out(draft, asked, spelt) if asked else ()))


def written_out(draft: Draft, question: Question, spelt: Callable[[Said], str]) -> Iterator[str]:
    """A question, with the command or the call for each answer."""
    if question.why and question.why not in draft.problems:
        yield question.why
    if question.topic == COVERAGE:
        yield f"{question.text} Give it with --coverage PERCENT, or as coverage= in Python:"
        yield f"  {spelt({**draft.said, 'coverage': {'': _AnyShare()}})}"
        return
    yield question.text
    for option in question.options[:_MOST_ANSWERS]:
        yield f"- {option.label}:\n    {spelt(also_saying(draft.said, option.says))}"
    if len(question.options) > _MOST_ANSWERS:
        others = (each.label for each in question.options[_MOST_ANSWERS:])
        yield f"Or likewise: {listing(others, 'or', most=30)}."


class _AnyShare:
    """Where the user has to write a number."""

    def __repr__(self) -> str:
        return "SHARE"

    def __format__(self, _: str) -> str:
        return "PERCENT"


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
    except PermissionError:
        raise InputError(
            f"{quoted(file, 200)} cannot be read: it is locked, or not yours to read. If it is "
            "open in Excel, close it there or save a copy."
        ) from None
    except (OSError, UnicodeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{quoted(file, 200)} cannot be read: {reason}. Check the path.") from None
    return content.encode(errors="replace") if isinstance(content, str) else content

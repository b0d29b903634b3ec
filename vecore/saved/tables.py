"""A `Dataset` in a saved file."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from vecore.base.errors import expect
from vecore.base.notes import Caution
from vecore.base.text_columns import TEXT
from vecore.people.line_list.weekly import LineList
from vecore.people.selection import ROW, Exclusion, FlowStep, row_numbers
from vecore.reading.counts.build import build_list
from vecore.reading.counts.people_list import PeopleList, lists_people
from vecore.reading.counts.recipe import LineListFile, Recipe
from vecore.reading.dataset import Dataset
from vecore.reading.files.sheet import Sheet
from vecore.saved.codec import check_fields, decode, encode
from vecore.stats.over_time.covariates import compare_groups
from vecore.tables.samples import SAMPLES, checked
from vecore.tables.schema import LINE_LIST_SCHEMAS, SCHEMAS

WITHOUT_ROWS = Caution(
    "This is the weekly table of a line list, kept without its rows. The estimates are the same, "
    "but intervals now resample counts and not people, so they can be narrower. Load the line list "
    "again to get those back, with the covariates, the vaccination curve and the choice of season."
)
_ABOUT = {
    "name": str,
    "kind": str,
    "sample": str | None,
    "counted": tuple[str, str, int] | None,
    "recipe": Recipe | None,
    "headings": tuple[str, ...],
    "sheets": tuple[str, ...],
    "repairs": tuple[str, ...],
    "files": tuple[LineListFile, ...],
    "flow": tuple[FlowStep, ...],
    "problems": tuple[str, ...],
    "checksum": str,
}
_PERSONS = {"recipe": Recipe, "left_out_before": tuple[Exclusion, ...] | None, "rows": dict}


def encode_dataset(data: Dataset, with_rows: bool, reference: str | None) -> dict[str, Any]:
    notes, rows, keeps_persons = list(data.assumed), None, with_rows and not data.sample
    if data.weekly and not data.sample and with_rows:
        rows = _encode_rows(data.weekly.line_list)
    elif data.weekly and not data.sample:  # What the rows had to say must outlive them.
        unlike = compare_groups(data.weekly, reference).notes if reference else []
        notes = [WITHOUT_ROWS, *notes, *data.weekly.notes, *unlike]
    return {name: encode(getattr(data, name)) for name in _ABOUT} | {
        "notes": [{"text": note, "caution": isinstance(note, Caution)} for note in notes],
        "table": _encode_table(data.table),
        "line_list": rows,
        **({"persons": _encode_persons(data.persons)} if keeps_persons and data.persons else {}),
    }


def decode_dataset(given: Any, place: str, upgraded: bool) -> Dataset:
    has_persons = isinstance(given, dict) and "persons" in given
    check_fields(
        [*_ABOUT, "notes", "table", "line_list", *(["persons"] if has_persons else [])],
        given,
        place,
    )
    about = decode(_ABOUT, {name: given[name] for name in _ABOUT}, place, upgraded=upgraded)
    kind, counted = about["kind"], about["counted"]
    expect(kind in SCHEMAS, f"{place}.kind")
    expect(all(file.kind in LINE_LIST_SCHEMAS for file in about["files"]), f"{place}.files")
    table = _decode_table(given["table"], f"{place}.table")
    table = checked(table, kind)
    if (name := about.pop("sample")) in SAMPLES:
        sample = Dataset.of_sample(name)
        if counted and sample.weekly and counted != sample.counted:
            sample = sample.recounted(*counted)
        if sample.persons and about["recipe"] and about["recipe"].preparation != sample.preparation:
            sample = sample.of_list(sample.prepared(about["recipe"].preparation))
        # It is a sample only while it has that sample's numbers. A list's were once unprepared.
        if sample.table.equals(table) or (sample.persons and upgraded):
            return sample

    notes = [decode({"text": str, "caution": bool}, x, f"{place}.notes") for x in given["notes"]]
    assumed = tuple(Caution(note["text"]) if note["caution"] else note["text"] for note in notes)
    data = Dataset(table=table, assumed=assumed, **about)
    if has_persons:
        people = _decode_persons(given["persons"], f"{place}.persons", upgraded)
        again = data.of_list(build_list(people))
        expect(
            upgraded or again.table.equals(table),
            f"{place}.persons",
            "are not what the table tallies",
        )
        data = replace(again, assumed=assumed)
    if given["line_list"] is not None:
        expect(counted, f"{place}.counted", "is missing")
        start, end, lag = counted
        data = data.recounted(
            start, end, lag, _decode_rows(given["line_list"], f"{place}.line_list")
        )
        expect(data.table.equals(table), f"{place}.table", "is not what the line list gives")
    return data


def _encode_table(table: pd.DataFrame) -> dict[str, Any]:
    cells = table.to_numpy(object, copy=True)
    cells[pd.isna(cells)] = None
    cells[(cells == np.inf) | (cells == -np.inf)] = None
    return {"columns": list(map(str, table.columns)), "rows": cells.tolist()}


def _decode_table(given: Any, place: str) -> pd.DataFrame:
    check_fields(["columns", "rows"], given, place)
    columns, rows = decode(tuple[str, ...], given["columns"], f"{place}.columns"), given["rows"]
    expect(isinstance(rows, list), f"{place}.rows")
    expect(all(type(row) is list and len(row) == len(columns) for row in rows), f"{place}.rows")
    kinds = {type(cell) for row in rows for cell in row}
    expect(not kinds & {list, dict}, f"{place}.rows")
    return pd.DataFrame(rows, columns=list(columns))


def _encode_numbered(table: pd.DataFrame) -> dict[str, Any]:
    return _encode_table(table.astype(str).fillna("")) | {"numbers": row_numbers(table).tolist()}


def _decode_numbered(given: Any, place: str) -> pd.DataFrame:
    check_fields(["columns", "rows", "numbers"], each := dict(given), place)
    numbers = pd.Index(each.pop("numbers"), dtype="int64", name=ROW)
    return _decode_table(each, place).set_axis(numbers)


def _encode_rows(line_list: LineList) -> dict[str, Any]:
    tables = {kind: getattr(line_list, kind) for kind in LINE_LIST_SCHEMAS}
    return {kind: None if x is None else _encode_numbered(x) for kind, x in tables.items()}


def _decode_rows(given: Any, place: str) -> LineList:
    check_fields(list(LINE_LIST_SCHEMAS), given, place)
    tables: dict[str, Any] = {
        kind: None if each is None else _decode_numbered(each, f"{place}.{kind}")
        for kind, each in given.items()
    }
    return LineList(**tables)


def _encode_persons(people: PeopleList) -> dict[str, Any]:
    about = {name: encode(getattr(people, name)) for name in ("recipe", "left_out_before")}
    return about | {"rows": _encode_numbered(people.parsed.table.cells.rename_axis(ROW))}


def _decode_persons(given: Any, place: str, upgraded: bool) -> PeopleList:
    about = decode(_PERSONS, given, place, upgraded=upgraded)
    cells, recipe = (
        _decode_numbered(about.pop("rows"), f"{place}.rows").fillna("").astype(TEXT),
        about["recipe"],
    )
    has_columns = {*recipe.labels, *recipe.values, *recipe.where} <= {
        *cells
    } and "group" in recipe.columns
    expect(lists_people(recipe) and has_columns and cells.columns.is_unique, f"{place}.rows")
    return PeopleList(Sheet(cells, None, (), {}), **about)

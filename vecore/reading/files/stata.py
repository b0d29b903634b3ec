"""Stata files (dta) to cells."""

import io
import re
import warnings
from typing import Any, Literal

import pandas as pd

from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, quoted
from vecore.reading.files.data_frames import grid_of
from vecore.reading.files.grid import Grid, check_extent

_TAGGED = b"<stata_dta>"  # From Stata 13 on.
_UNTAGGED = re.compile(rb"[\x66-\x73][\x00-\x02]\x01\x00")  # Release, byte order, type, padding.
_HEADER = re.compile(
    rb"<release>(\d+)</release><byteorder>(LSF|MSF)</byteorder><K>(.{2,4})</K><N>(.{4,8})</N>",
    re.DOTALL,
)
_DAMAGED = (
    "The file cannot be opened as a Stata file. It may be damaged or cut short. Save it again in "
    "Stata, or write a CSV file with: export delimited using table.csv"
)


def is_stata(content: bytes) -> bool:
    return content.startswith(_TAGGED) or _UNTAGGED.match(content) is not None


def read_stata(content: bytes) -> Grid:
    rows, columns = _extent(content)
    check_extent(rows, columns)
    try:
        with warnings.catch_warnings(action="ignore"):
            frame, notes = _labelled(content)
            notes += _missing_notes(content, frame)
    except Exception:  # Damage surfaces as whatever pandas happened to be doing.
        raise InputError(_DAMAGED) from None
    if len(frame) != rows:
        raise InputError(_DAMAGED)
    return grid_of(frame, notes)


def _extent(content: bytes) -> tuple[int, int]:
    """From the header, so that a file beyond the limits is refused before it is read."""
    order: Literal["big", "little"]
    if not content.startswith(_TAGGED):
        order, columns = "big" if content[1] == 1 else "little", content[4:6]
        rows = content[6 : 8 if content[0] == 0x66 else 10]
    elif found := _HEADER.search(content[:200]):
        order, columns, rows = "big" if found[2] == b"MSF" else "little", found[3], found[4]
    else:
        raise InputError(_DAMAGED)
    return int.from_bytes(rows, order), int.from_bytes(columns, order)


def _read(content: bytes, **options: Any) -> pd.DataFrame:
    frame: pd.DataFrame = pd.read_stata(io.BytesIO(content), **options)
    return frame


def _labelled(content: bytes) -> tuple[pd.DataFrame, list[str]]:
    try:
        return _read(content), []
    except ValueError:  # pandas refuses one label for two codes, which Stata allows.
        frame, coded = _read(content, convert_categoricals=False), []
    for name in frame.select_dtypes("number"):
        try:
            frame[name] = _read(content, columns=[name])[name]
        except ValueError:
            coded.append(quoted(name))
    note = Caution(
        f"In {listing(coded)}, several codes share a value label, so the codes were read and not "
        "their labels. Check what each means, or give each its own label in Stata."
    )
    return frame, [note] if coded else []


def _missing_notes(content: bytes, frame: pd.DataFrame) -> list[str]:
    """.a to .z often mean "unknown" or "refused", which an empty cell does not."""
    if not (gaps := [name for name in frame if frame[name].hasnans]):
        return []
    raw = _read(
        content, columns=gaps, convert_missing=True, convert_dates=False, convert_categoricals=False
    )
    special = [x for x in gaps if set(map(str, raw[x][frame[x].isna()])) - {".", "nan"}]
    note = Caution(
        f"The missing values .a to .z in {listing(map(quoted, special))} were read as empty cells. "
        'If they mean "unknown", and not "none", drop those rows in Stata.'
    )
    return [note] if special else []

"""A short cut for a clean CSV with our own headings. It declines whatever needs interpreting."""

import io
import re

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from vecore.reading import vocabulary
from vecore.reading.build import Reading, build
from vecore.reading.grid import MOST_BYTES, MOST_ROWS, TEXT
from vecore.reading.recipe import PERSONS, Recipe
from vecore.reading.rows import bare_label
from vecore.reading.sheet import Sheet
from vecore.reading.suspicions import suspicions
from vecore.tables.checks import check_table
from vecore.tables.schema import LABEL_COLUMNS, SCHEMAS

_PERSON_COLUMNS = {"stratum", "group", "ill", "result"}
# Labels that tidying would leave alone: no odd spaces, quotation marks or signs of a footnote.
_TIDY = r"[\p{L}\p{N}<>≤≥(\[][!#-&(-~\p{L}\p{N}≤≥–]*( [!#-&(-~\p{L}\p{N}≤≥–]+)*"


def read_quickly(content: bytes, kind: str | None) -> tuple[str, Reading] | None:
    """The kind and the table, just as the full reader would give them; or None."""
    first_line = re.match(rb"(?:\xef\xbb\xbf)?([a-z_,]+)\r?\n", content)
    if first_line is None or len(content) > MOST_BYTES:
        return None
    headings = first_line[1].decode().split(",")
    kind = kind or ("case_control" if "controls" in headings else "counts")
    of_persons = kind == "counts" and {"group", "ill"} <= set(headings) <= _PERSON_COLUMNS
    if not (of_persons or set(headings) <= set(SCHEMAS[kind].columns)) or b"\0" in content:
        return None
    if kind == "screening" or {"people", "person_time"} <= set(headings):
        return None
    labels = [name for name in headings if of_persons or name in LABEL_COLUMNS]
    try:
        frame = pd.read_csv(
            io.BytesIO(content), dtype=dict.fromkeys(labels, "category"), na_filter=False
        )
        is_plain = list(frame.columns) == headings and isinstance(frame.index, pd.RangeIndex)
        if not is_plain or len(frame) >= MOST_ROWS:
            return None
        reading = _tallied(frame) if of_persons else _checked(frame, kind, content)
    except ValueError:  # InputError too: the full reader has the better messages.
        return None
    return None if reading is None else (kind, reading)


def _checked(frame: pd.DataFrame, kind: str, content: bytes) -> Reading | None:
    for name in frame.columns:
        column = frame[name]
        if name in LABEL_COLUMNS:
            if not _are_plain(column.cat.categories.to_series().astype(TEXT)):
                return None
        elif column.dtype.kind not in "if" or (
            column.dtype.kind == "f" and not _shows_decimal_point(content, name)
        ):
            return None
    table = check_table(frame, kind)
    return Reading(table, tuple(suspicions(frame[table.columns])))


def _are_plain(labels: "pd.Series[str]") -> bool:
    return bool(
        pc.all(pc.match_substring_regex(pa.array(labels), f"^{_TIDY}$")).as_py()
        and len(set(map(bare_label, labels.tolist()))) == len(labels)
        and not any(
            map(vocabulary.is_total, labels[labels.str.contains(vocabulary.TOTAL_HINT, case=False)])
        )
        and not labels.str.fullmatch(vocabulary.DATE + r"|[34]\d{4}", case=False).any()
    )


def _shows_decimal_point(content: bytes, name: str) -> bool:
    """1.234 could be a thousand, unless a number near the top shows what the point means."""
    top = pd.read_csv(io.BytesIO(content), usecols=[name], dtype=str, nrows=100)[name]
    return bool(top.str.fullmatch(r"0\.\d+|\d{4,}\.\d+|\d+\.(\d\d?|\d{4,})").any())


def _tallied(frame: pd.DataFrame) -> Reading | None:
    """Equal rows become one, with their number, and those few go through the full reader."""
    headings = list(frame.columns)
    counted = frame.groupby(headings, sort=False, observed=True).size().reset_index(name="count")
    columns = {name: name for name in counted.columns if name != "stratum"}
    recipe = Recipe("counts", PERSONS, ("stratum",) * ("stratum" in frame), columns)
    reading = build(Sheet(counted.astype(str).astype(TEXT), ",", (), {}), recipe)
    if reading.table["cases"].equals(reading.table["people"]):
        return None  # With nobody well it may be a test-negative study, which is asked about.
    # Any further note would name rows, whose numbers are lost.
    return reading if len(reading.assumed) == 1 else None

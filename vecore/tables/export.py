"""Tables as CSV that is safe to open in a spreadsheet."""

import csv
import io

import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv as arrow_csv

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def to_csv(table: pd.DataFrame) -> str:
    """CSV text, with the byte-order mark by which Excel knows UTF-8."""
    if set(table.dtypes) == {np.dtype(float)} and np.isfinite(table.to_numpy()).all():
        heading = io.StringIO()
        csv.writer(heading, lineterminator="\n").writerow(map(_as_text, table.columns))
        return f"\ufeff{heading.getvalue()}{_rows(table)}"
    safe = table.rename(columns=_as_text)
    for name in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = safe[name].map(_as_text)
    # A spreadsheet would take -inf for a formula.
    safe = safe.replace(-float("inf"), "minus infinity")
    return "\ufeff" + safe.to_csv(index=False, lineterminator="\n")


def _rows(numbers: pd.DataFrame) -> str:
    """The rows as CSV, by Arrow: it is far quicker than pandas, and β sliders write many grids."""
    text = io.BytesIO()
    columns = pa.table({str(place): each for place, each in enumerate(numbers.to_numpy().T)})
    arrow_csv.write_csv(columns, text, arrow_csv.WriteOptions(include_header=False))
    return text.getvalue().decode()


def _as_text(value: object) -> object:
    """A label as text, with a leading apostrophe where a spreadsheet would run it as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value


def without_guard(label: str) -> str:
    """A label from one of our own downloads, as it was before."""
    return label[1:] if label[:1] == "'" and label[1:].startswith(_FORMULA_STARTS) else label

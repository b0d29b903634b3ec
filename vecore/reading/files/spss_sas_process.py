"""Run by `spss_sas.py`: a file's bytes in, and out its table with labels in place of codes."""

import io
import pickle
import sys
from typing import Any

import pandas as pd
import pyreadstat


def labelled(content: bytes, kind: str, most_rows: int, most_cells: int) -> tuple[Any, list[str]]:
    """With the columns that have codes for missing."""
    read = getattr(pyreadstat, f"read_{kind}")
    columns = read(io.BytesIO(content), metadataonly=True)[1].number_columns
    limit = min(most_rows, most_cells // max(columns, 1)) + 1  # One more is refused by the caller.
    options = {"user_missing": True} if kind in ("sav", "sas7bdat") else {}
    frame, about = read(io.BytesIO(content), row_limit=limit, **options)
    coded = []
    for name in frame:
        values, labels = frame[name], about.variable_value_labels.get(name, {})
        missing = values.isin(about.missing_user_values.get(name, ()))
        for each in about.missing_ranges.get(name, ()):
            missing |= values.between(each["lo"], each["hi"])
        if labels or missing.any():
            shown = [labels.get(each, each) for each in values]
            # An empty cell can mean "no", as under a date of vaccination.
            frame[name] = pd.Series(shown, dtype=object).mask(missing, "unknown")
            coded += [name] if missing.any() else []
    return frame, coded


if __name__ == "__main__":
    found = labelled(sys.stdin.buffer.read(), sys.argv[1], *map(int, sys.argv[2:]))
    pickle.dump(found, sys.stdout.buffer)

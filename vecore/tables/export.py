"""Tables as CSV that is safe to open in a spreadsheet."""

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def to_csv(table: pd.DataFrame) -> str:
    """CSV text, with the byte-order mark by which Excel knows UTF-8."""
    safe = table.rename(columns=_as_text)
    for name in safe.columns:
        if not pd.api.types.is_numeric_dtype(safe[name]):
            safe[name] = safe[name].map(_as_text)
    # A spreadsheet would take -inf for a formula.
    safe = safe.replace(-float("inf"), "minus infinity")
    return "\ufeff" + safe.to_csv(index=False, lineterminator="\n")


def _as_text(value: object) -> object:
    """A leading apostrophe keeps a spreadsheet from running a label as a formula."""
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value


def without_guard(label: str) -> str:
    """A label from one of our own downloads, as it was before."""
    return label[1:] if label[:1] == "'" and label[1:].startswith(_FORMULA_STARTS) else label

"""Cells that look mistyped, and files that look cut off."""

import re
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher

import numpy as np
import pandas as pd

from vecore.base.notes import Caution
from vecore.base.wording import quoted
from vecore.reading.files.grid import Grid
from vecore.tables.groups import fold

_NEAR = 0.8  # One slip in a word of six letters or more.
_LOOKALIKES = str.maketrans("OoIl", "0011")
_ROWS_COMPARED = 200


def misspelling_of(text: str, words: Iterable[str]) -> str | None:
    """The word that `text` is one slip away from, if there is just one."""
    near = {
        fold(word): word
        for word in words
        if len(word) > 3
        and SequenceMatcher(None, fold(text), fold(word)).ratio() >= _NEAR
        # "Flu A" is not "Flu B", nor "undetected" "detected".
        and re.findall(r"\d|\b\w\b", text) == re.findall(r"\d|\b\w\b", word)
        and abs(len(text) - len(word)) < 2
    }
    return next(iter(near.values())) if len(near) == 1 else None


def mistyped_number(text: str) -> int | None:
    """As in "3O", with the letter O."""
    digits = text.translate(_LOOKALIKES)
    return int(digits) if re.fullmatch("[0-9]{1,9}", digits) and re.search("[0-9]", text) else None


def cut_off(grid: Grid, body: pd.DataFrame) -> Iterator[Caution]:
    """A text that stops within a row was often copied or downloaded only in part."""
    if grid.fields is None or grid.ends_with_line or len(body) < 4:
        return
    rows = body[-_ROWS_COMPARED:]
    *earlier, last = grid.fields[rows.index - 1]
    cells = rows.iloc[-1]
    text = next((each for each in reversed(cells.tolist()) if each), "")
    is_remark = (cells != "").sum() == 1 and (len(text.split()) > 2 or ":" in text)
    above = rows.iloc[:-1, int(np.flatnonzero(cells == text)[-1])].unique().tolist()
    is_part = text not in above and not text.isdigit() and any(x.startswith(text) for x in above)
    if (last < min(earlier) and not is_remark) or (is_part and len(above) < len(rows) / 2):
        yield Caution(
            f"The file stops in the middle of row {rows.index[-1]}, after {quoted(text, 30)}. If "
            "it was cut off, more rows may be missing: export it again."
        )

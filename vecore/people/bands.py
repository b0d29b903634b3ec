"""A column of numbers as bands, such as ages."""

import math
import re
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.errors import InputError
from vecore.base.text_columns import Text, map_text
from vecore.base.wording import quoted
from vecore.tables.answer_words import is_vague

PLAIN_NUMBER = r"-?\d+([.,]\d+)?"
_AGE_BANDS = (5.0, 18.0, 50.0, 65.0)


def starts_in(text: str) -> tuple[float, ...]:
    """From a list as it is typed, such as "5, 18, 65"."""
    words = re.split(r"[,; ]+", text.strip(",; "))
    if not all(re.fullmatch(PLAIN_NUMBER, each) for each in words):
        raise InputError(
            f"{quoted(text)} does not say where bands start. Give numbers, such as 5, 18, 65."
        )
    return tuple(sorted(set(map(float, words))))


def usual_starts(values: Array, is_age: bool) -> tuple[float, ...]:
    """The usual age bands, or quartiles."""
    if not len(values := values[np.isfinite(values)]):
        return ()
    starts = [each for each in _AGE_BANDS if values.min() < each <= values.max()]
    if not (is_age and len(starts) > 1):
        starts = np.quantile(values, [0.25, 0.5, 0.75], method="nearest").tolist()
    return tuple(sorted({each for each in starts if each > values.min()}))


def band_names(starts: Sequence[float]) -> list[str]:
    """A name for each band; the first lies below the first start."""
    is_whole = all(each % 1 == 0 for each in starts)
    inner = (
        f"{low:g} to under {high:g}"
        if not is_whole
        else f"{low:g}"
        if high - low == 1
        else f"{low:g}-{high - 1:g}"
        for low, high in pairwise(starts)
    )
    return [f"<{starts[0]:g}", *inner, f"{starts[-1]:g}+"]


def banded(column: Text, heading: str, starts: Sequence[float]) -> Text:
    names = band_names(starts)

    def band(value: str) -> str:
        if re.fullmatch(PLAIN_NUMBER, value):
            return names[bisect_right(starts, float(value.replace(",", ".")))]
        if is_vague(value):
            return ""
        raise InputError(
            f"Row {column.index[column == value][0]}: {quoted(heading)} holds {quoted(value)}, "
            "which is not a number, so it fits no band. Correct it, or use no bands."
        )

    return map_text(column, band)


def in_band_order(table: pd.DataFrame, bands: Mapping[str, Sequence[float]]) -> pd.DataFrame:
    places = {
        name: place for starts in bands.values() for place, name in enumerate(band_names(starts))
    }
    keys = [[places.get(part, 0) for part in name.split(", ")] for name in table["stratum"]]
    return table.iloc[sorted(range(len(keys)), key=keys.__getitem__)]


def are_bands(labels: Sequence[str]) -> bool:
    """Whether they are ranges, such as "5-17" and "65+", of which no two hold the same person."""
    spans = []
    for label in labels:
        if not (found := re.fullmatch(r"([<≤>≥]=?)? ?(\d{1,3}) ?(?:[-–] ?(\d{1,3})|(\+))?", label)):
            return False
        sign, first, last, is_open = found[1] or " ", int(found[2]), found[3], found[4]
        end = math.inf if is_open or sign[0] in ">≥" else int(last or first) - (sign == "<")
        spans.append((0 if sign[0] in "<≤" else first + (sign == ">"), end))
    has_range = any(start < end for start, end in spans)
    return has_range and all(x[1] < y[0] for x, y in pairwise(sorted(spans)))

"""Values that stand for "unknown"."""

import numpy as np

from vecore.base.arrays import Array
from vecore.base.text_columns import TEXT, Text, map_text
from vecore.people.columns import NUMBERS, Column
from vecore.tables.answer_words import meaning_of

_CODES = -9999, -999, -99, -9, 9, 99, 777, 888, 997, 998, 999, 9999, 99999
_MOST_CODED = 0.2  # A value that more people have is no code for unknown.
_NINES = {"9", "99", "999"}


def codes_among(known: Array) -> list[float]:
    """Values such as 999 that lie further from all the others than those do from each other."""
    is_code = np.isin(known, _CODES)
    if not 0 < is_code.sum() < len(known) / 2:
        return []
    least, most = np.quantile(known[~is_code], [0.002, 0.998], method="nearest")
    codes, people = np.unique(known[is_code], return_counts=True)
    gaps = np.maximum(least - codes, codes - most)
    is_far = gaps > (most - least) * np.where(np.abs(codes) == 9, 2, 1)
    return list(codes[is_far & (people < _MOST_CODED * len(known)) & (most > least)])


def proposed_codes(column: Column) -> tuple[str, ...]:
    """Words such as "NA" need no proposing: they always mean unknown."""
    if len(column.distinct) <= 6:
        names = column.levels.names
        others = {each for each in names if each not in _NINES}
        if others == {"1", "2"} or {meaning_of("ill", x) for x in others} == {"yes", "no"}:
            return tuple(each for each in names if each in _NINES)
    if column.holds != NUMBERS:
        return ()
    numbers = column.values.numbers
    return tuple(f"{each:g}" for each in codes_among(numbers[~np.isnan(numbers)]))


def without_codes(cells: Text, codes: tuple[str, ...]) -> Text:
    unwanted = set(map(same_value, codes))
    # As text, since numbers that are held as categories would be taken for codes.
    return map_text(cells, lambda text: "" if same_value(text) in unwanted else text).astype(TEXT)


def same_value(text: str) -> str:
    """What two spellings of a value share."""
    return "".join(text.casefold().split()).removesuffix(".0").removesuffix(",0")

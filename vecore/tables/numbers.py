"""Numbers as people write them, and deciding whether 1,234 is a thousand."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from vecore.base.arrays import Array, Mask
from vecore.base.caching import cached_property
from vecore.base.text_columns import Text

_SPACES = " \u00a0\u202f\u2009'’"
_EXPONENT = r"(?:[eE][-+]?[0-9]{1,3})?"
_EITHER_WAY = r"-?[1-9][0-9]{0,2}[.,][0-9]{3}"
_OTHER_MARK = {".": ",", ",": "."}


def _written_with(decimal: str) -> str:
    groups = rf"[1-9][0-9]{{0,2}}(?:[{_OTHER_MARK[decimal]}{_SPACES}][0-9]{{3}})+"
    if decimal == ".":
        groups += r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"  # Lakhs and crores.
    return rf"-?(?:(?:[0-9]+|{groups})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){_EXPONENT}"


_WRITTEN = {mark: _written_with(mark) for mark in ".,"}
_ANY_NUMBER = re.compile(rf"(?:{_WRITTEN['.']}|{_WRITTEN[',']}) ?%?")
# A share in brackets, or a footnote's mark, after a count.
_TRAILER = re.compile(r"([0-9])\s*(?:\([0-9]+(?:[.,][0-9]+ ?%?| ?%)\)|[*†‡§]+)$")
_SUPPRESSED = re.compile(r"[<≤>≥]=? ?\d+|\*+|\[?[xczs]\]?|[-–—.:]+|n/?a|supp\w*", re.IGNORECASE)


def looks_numeric(cell: str) -> bool:
    plain = _TRAILER.sub(r"\1", cell[:60]).replace("−", "-")
    return _ANY_NUMBER.fullmatch(plain) is not None


def looks_suppressed(cell: str) -> bool:
    return _SUPPRESSED.fullmatch(cell) is not None


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column of text that should be numbers."""

    cells: Text

    @cached_property
    def plain(self) -> Mask:
        """Bare digits, which is nearly every cell of a long file and needs no more thought."""
        return np.asarray(pc.ascii_is_decimal(pa.array(self.cells)), dtype=bool)

    @cached_property
    def others(self) -> Text:
        text = self.cells[~self.plain].str.replace("−", "-").str.lstrip("'+")
        return text.str.replace(_TRAILER.pattern, r"\1", regex=True) if self.has_trailers else text

    @cached_property
    def has_trailers(self) -> bool:
        odd = _beyond_digits(self.cells[~self.plain], ".,")
        return bool(odd.str.fullmatch("[^<>]*[0-9] ?[(*†‡§].*").any())

    @cached_property
    def fits(self) -> dict[str, Mask]:
        return {
            mark: self.others.str.fullmatch(form).to_numpy(bool) for mark, form in _WRITTEN.items()
        }

    @cached_property
    def ambiguous(self) -> Text:
        both = self.others[self.fits["."] & self.fits[","]]
        return both[both.str.fullmatch(_EITHER_WAY).to_numpy(bool)]

    @cached_property
    def evidence(self) -> dict[str, Text]:
        """For each decimal mark, the cells that can only be read with it."""
        only = {mark: self.fits[mark] & ~self.fits[other] for mark, other in _OTHER_MARK.items()}
        return {mark: self.others[cells] for mark, cells in only.items() if cells.any()}

    @cached_property
    def has_unmarked_thousands(self) -> bool:
        return bool((self.cells[self.plain].str.len() > 3).any())

    def read(self, decimal: str) -> Array:
        """The values, with NaN where a cell is not a number written with this decimal mark."""
        values = np.full(len(self.cells), np.nan)
        values[self.plain] = _as_floats(self.cells[self.plain])
        if (fits := self.fits[decimal]).any():
            digits = self.others[fits]
            if len(_beyond_digits(digits, decimal)):
                digits = digits.str.replace(f"[{_OTHER_MARK[decimal]}{_SPACES}]", "", regex=True)
            values[np.flatnonzero(~self.plain)[fits]] = _as_floats(digits.str.replace(",", "."))
        return values


def _beyond_digits(text: Text, marks: str) -> Text:
    """The cells with more than digits and `marks`. Trimming finds them sooner than a regex."""
    return text[text.str.lstrip("0123456789" + marks) != ""]


def _as_floats(text: Text) -> Array:
    return np.asarray(pc.cast(pa.array(text), pa.float64()))


def marks_shown(columns: Iterable[Numbers]) -> set[str]:
    return {mark for column in columns for mark in column.evidence}


def mark_from_counts(columns: Mapping[str, list[Numbers]], delimiter: str | None) -> str | None:
    """The decimal mark, judged from what the columns count, when no cell shows it outright."""
    every = [column for same_role in columns.values() for column in same_role]
    seen = {cell[-4] for column in every for cell in pd.unique(column.ambiguous)}
    if len(seen) != 1:
        return None
    (mark,) = seen
    unmarked = any(column.has_unmarked_thousands for column in every)
    sizes = [
        column for role in ("people", "non_cases", "controls") for column in columns.get(role, [])
    ]
    # People come whole, and a file that marks thousands marks them all.
    if any(len(column.ambiguous) for column in sizes):
        if not unmarked or mark == delimiter:
            return _OTHER_MARK[mark]
        return None
    return "." if delimiter == "," and mark == "." else None

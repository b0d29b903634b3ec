"""Cells that hold two counts, such as 8/6956, and the look-alikes that do not."""

import re
from collections.abc import Sequence

_NUMBER = r"\d+(?:[.,'’ \u00a0\u202f\u2009·]\d+)*"
_PAIR = rf"([<≤]? ?{_NUMBER})\s*(?:[/⁄]| of )\s*({_NUMBER})"
_FRACTION = re.compile(
    rf"{_PAIR}[*†‡§]*\s*(?:[(\[][^/()]*[)\]])?[*†‡§]*|{_NUMBER} ?%? ?\({_PAIR}\)"
)


def fraction_in(cell: str) -> tuple[str, str] | None:
    """The two numbers as they are written, without any share beside them."""
    if not (found := _FRACTION.fullmatch(cell[:80])):
        return None
    above, below = (part.replace("·", ".") for part in found.groups() if part)
    return above, below


def looks_like_fraction(cell: str) -> bool:
    pair = fraction_in(cell)
    return pair is not None and not is_season(*pair)


def is_season(first: str, second: str) -> bool:
    """2019/20 or 2019/2020."""
    if not re.fullmatch(r"(19|20)\d\d", first):
        return False
    following = str(int(first) + 1)
    return second in (following, following[2:], following[3:])


def could_be_labels(pairs: Sequence[tuple[str, str]]) -> bool:
    """Whether a whole column could be dates (3/12, 03/2020), seasons (19/20) or ages (18/64)."""
    if not all(part.isdigit() for pair in pairs for part in pair):
        return False
    numbers = [(int(first), int(second)) for first, second in pairs]
    return (
        any(re.match(r"0\d", part) for pair in pairs for part in pair)
        or all(first <= 53 and 1900 < second < 2100 for first, second in numbers)
        or all(1900 < first < 2100 and second < 2100 for first, second in numbers)
        or all(first < 100 and second < 100 for first, second in numbers)
    )

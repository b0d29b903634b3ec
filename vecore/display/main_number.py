"""The number that a page shows large, before its sentence."""

import re
from typing import NamedTuple

# The browser uses the same pattern, so that the number follows a live slider with its sentence.
_PERCENT = r"(?:-?\d+\.\d%|-∞|…)"
PATTERN = (
    rf"(?:(\w+ effect) is )?({_PERCENT}) \(([\d.]+% (?:CI|credible interval) "
    rf"{_PERCENT} to {_PERCENT})\)"
)
_ANY_ESTIMATE = r"% \("


class MainNumber(NamedTuple):
    name: str
    value: str
    interval: str


def main_number(sentence: str) -> MainNumber | None:
    """None where the sentence has no estimate, or several of which none is named as the first."""
    if (found := re.search(PATTERN, sentence)) is None:
        return None
    is_first = not re.search(_ANY_ESTIMATE, sentence[: found.start()])
    is_alone = not re.search(rf"{_ANY_ESTIMATE}|no estimate", sentence[found.end() :])
    if not is_first or "no estimate" in sentence[: found.start()] or not (is_alone or found[1]):
        return None
    return MainNumber(found[1] or "VE", found[2], found[3])

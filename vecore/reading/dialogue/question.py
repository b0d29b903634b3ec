"""What a user can be asked about a file, and what an answer says."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

# What the user has said, by the fields of `Recipe`, and as `CONFIRMATIONS` and "reference". A field
# that is missing, or a role that is missing from "columns", is left for the reader to propose.
Said = Mapping[str, Any]
CONFIRMATIONS = "new_groups", "new_sheets", "episodes", "uses_dates"  # No keyword stands for them.


class Option(NamedTuple):
    label: str
    says: Said


class Question(NamedTuple):
    topic: str  # Names the answer, once it is given.
    text: str
    options: tuple[Option, ...]  # The first is our best guess.
    headings: tuple[str, ...] = ()  # The columns concerned.
    why: str = ""  # The evidence, or the doubt.
    needed: bool = True  # Otherwise the best guess is plain, and only the page offers the others.
    advised: bool = False  # Not needed, but the best guess is better than what no answer gives.


def also_saying(said: Said, more: Said) -> Said:
    """`said`, with `more` added to its mappings and put in the place of its other values."""
    added = {
        name: {**said[name], **value}
        for name, value in more.items()
        if isinstance(value, Mapping) and name in said and name != "wide"
    }
    return {**said, **more, **added}


def column_question(role: str, text: str, headings: Sequence[str], why: str) -> Question:
    options = tuple(Option(each, {"columns": {role: each}}) for each in headings)
    return Question(role.replace("_", " ").capitalize(), text, options, tuple(headings), why)

"""What a user can be asked about a file, and what an answer says."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from vecore.base.wording import shortened
from vecore.reading.counts.profile import Profile

# What the user has said, by the fields of `Recipe`, and as `CONFIRMATIONS` and "reference". A field
# that is missing, or a role that is missing from "columns", is left for the reader to propose.
Said = Mapping[str, Any]
# No keyword stands for these.
CONFIRMATIONS = "new_groups", "new_sheets", "episodes", "uses_dates", "is_for_others"


class Option(NamedTuple):
    label: str
    says: Said


class Question(NamedTuple):
    topic: str  # Names the answer, once it is given.
    text: str
    options: tuple[Option, ...]  # The readings that the data allow.
    headings: tuple[str, ...] = ()  # The columns concerned.
    why: str = ""  # The evidence, or the doubt.
    needed: bool = True  # Otherwise there is a table without it, and only the page asks.
    advised: bool = False  # Not needed, but the page waits for an answer.
    is_marked: bool = False  # Whether the first option holds until another is chosen.


def also_saying(said: Said, more: Said) -> Said:
    """`said`, with `more` added to its mappings and put in the place of its other values."""
    added = {
        name: {**said[name], **value}
        for name, value in more.items()
        if isinstance(value, Mapping) and name in said and name != "wide"
    }
    return {**said, **more, **added}


def with_values(profile: Profile, heading: str) -> str:
    values = [shortened(each, 20) for each in list(profile.values(heading))[:4]]
    return f"{heading} ({', '.join([*values[:3], '…'] if values[3:] else values)})"


def column_question(
    profile: Profile, role: str, text: str, headings: Sequence[str], why: str = ""
) -> Question:
    options = tuple(Option(with_values(profile, x), {"columns": {role: x}}) for x in headings)
    return Question(role.replace("_", " ").capitalize(), text, options, tuple(headings), why)

"""Which group is compared with which."""

import re
import unicodedata
from collections.abc import Sequence

from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted

VACCINATED = (
    r"(vaccinated|vaccinees?|vaccines?|vaccination|vacc?|vaxx?|vaxx?ed|immuni[sz]ed"
    r"|geimpfte?|vaccinat[ioae]|vaccinees|vacunad[oa]s?|vacinad[oa]s?|gevaccineerde?)"
)
_UNVACCINATED = rf"(un|not|non|no|never|nicht|nao|on|niet|sin) ?{VACCINATED}"
_OTHER_REFERENCES = (
    r"placebo|controls?|comparator|comparison|reference|unexposed|none|no|n|false|nein|non"
    r"|nee|nao"
    r"|0|0 0|0 doses?|dose 0|no doses?|zero doses?"
)
_REFERENCE = re.compile(rf"({_UNVACCINATED}|{_OTHER_REFERENCES})( group| arm)?")


def fold(text: str) -> str:
    """Text without its case, accents, punctuation and spacing, for matching known words."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", bare))


def is_reference(label: str) -> bool:
    # ">0" and "0+" fold to "0", but mean the opposite.
    return not re.search(r"[>≥+]", label) and bool(_REFERENCE.fullmatch(fold(label)))


def plain_reference(groups: Sequence[str]) -> str | None:
    """The comparison group, where exactly one label plainly means it."""
    found = [group for group in groups if is_reference(group)]
    return found[0] if len(found) == 1 else None


def fully_vaccinated_first(groups: Sequence[str]) -> list[str]:
    words = r"(?<!not )\b(full|fully|comp|complet[eo]?|vollstandig)\b"
    unknown = r"\b(unknown|not known|missing|unk)\b"
    return sorted(
        groups, key=lambda x: (bool(re.search(unknown, fold(x))), not re.search(words, fold(x)))
    )


def find_group(name: object, groups: Sequence[str]) -> str:
    """The table's own spelling of a group."""
    if str(name) in groups:
        return str(name)
    wanted = str(name).casefold().split()
    found = [group for group in groups if group.casefold().split() == wanted]
    if len(found) != 1:
        raise InputError(f"The table has no group {quoted(name)}. Choose {_choices(groups)}.")
    return found[0]


def choose_reference(groups: Sequence[str], reference: object = None) -> str:
    chosen = plain_reference(groups) if reference is None else find_group(reference, groups)
    if chosen is None:
        raise InputError(
            f"It is not clear which is the comparison group: {_choices(groups)}. "
            "Name it with reference= in Python, or --reference in the terminal."
        )
    return chosen


def choose_groups(groups: Sequence[str], group: object, reference: object) -> tuple[str, str]:
    """The vaccinated group and the comparison group. Never guesses which way a ratio goes."""
    if group is not None and reference is None and len(groups) == 2 and not plain_reference(groups):
        reference = next(other for other in groups if other != find_group(group, groups))
    reference = choose_reference(groups, reference)
    others = [other for other in groups if other != reference]
    if group is None and len(others) > 1:
        raise InputError(
            f"Several groups can be compared with {quoted(reference)}. "
            f"Name one with group=: {_choices(others)}."
        )
    chosen = others[0] if group is None else find_group(group, groups)
    if chosen == reference:
        raise InputError(
            f"{quoted(chosen)} cannot be compared with itself. Name the vaccinated group with "
            "group=, and the comparison group with reference=."
        )
    return chosen, reference


def _choices(groups: Sequence[str]) -> str:
    return listing(map(quoted, groups), "or", most=12)

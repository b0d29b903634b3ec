"""Groups side by side, told from the pattern of the headings and so in any language.

Headings that differ only in one run of words make a *family*, such as casos_no and casos_comp.
Two families in which the same runs occur, such as those and pob_no and pob_comp, are two counts
of the same groups.
"""

import re
from collections import defaultdict
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from vecore.people.headings import bare
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.recipe import SIZES
from vecore.reading.files.vocabulary import is_total, measure_in, says_rate
from vecore.tables.groups import fold, plain_reference

_MOST_COLUMNS, _MOST_WORDS = 120, 16
# Chinese, Japanese and Thai have no spaces, so each sign counts as a word.
_UNSPACED = "\u0e00-\u0e7f\u3040-\u9fff"

Words = tuple[str, ...]
Family = dict[Words, str]  # The words that name a group, to the heading.


class Pairing(NamedTuple):
    cases: str  # What the cases' headings have in common.
    sizes: str
    groups: dict[str, tuple[str, str]]  # The headings of each group's cases and size.

    @property
    def is_rate(self) -> bool:
        return says_rate(self.sizes) and (measure_in(self.sizes) or [""])[0] not in SIZES


def pairings(profile: Profile, headings: list[str]) -> list[Pairing]:
    """Each outcome beside the sizes; or where no heading names those, beside each that could be."""
    headings = [each for each in headings if profile.is_numeric(each) or not profile.values(each)]
    headings = headings[:_MOST_COLUMNS]
    families = _families(headings)
    scored, every = [], []
    for (stem, cases), (size_stem, sizes) in permutations(families, 2):
        shared = [words for words in cases if words in sizes and not is_total(" ".join(words))]
        used = {family[words] for family in (cases, sizes) for words in shared}
        if len(shared) < 2 or len(used) < 2 * len(shared) or not stem:
            continue
        groups = {_joined(words): (cases[words], sizes[words]) for words in shared}
        pairing = Pairing(stem, size_stem, groups | _loosely_named(cases, groups, headings))
        every.append(pairing)
        if (score := _score(profile, pairing)) is not None:
            scored.append((score, pairing))
    if not scored:
        return []
    best = max(scored, key=lambda each: each[0])[1]
    if not (best.is_rate or measure_in(best.sizes)):
        alike = [each for each in every if each.groups.keys() == best.groups.keys()]
        return [x for x in alike if (measure_in(x.cases) or [""])[0] == "cases"] or alike
    sizes_used = {size for _, size in best.groups.values()}
    found: dict[str, Pairing] = {}
    for _, each in sorted(scored, key=lambda each: -len(each[1].groups)):
        own = [cases for cases, _ in each.groups.values()]
        is_new = not any(
            cases in own for other in found.values() for cases, _ in other.groups.values()
        )
        if (
            each.sizes == best.sizes
            and is_new
            and not sizes_used & set(own)
            and (each is best or not says_rate(each.cases))
        ):
            found[each.cases] = each
    return sorted(
        found.values(), key=lambda each: min(headings.index(x) for x, _ in each.groups.values())
    )


def _words(heading: str) -> Words:
    return tuple(re.findall(f"[{_UNSPACED}]|[^ {_UNSPACED}]+", fold(bare(heading))))


def _joined(words: Words) -> str:
    return re.sub(f"(?<=[{_UNSPACED}]) (?=[{_UNSPACED}])", "", " ".join(words))


def _families(headings: list[str]) -> list[tuple[str, Family]]:
    found: dict[tuple[Words, Words], Family] = defaultdict(dict)
    for heading in headings:
        words = _words(heading)[:_MOST_WORDS]
        for start, end in combinations(range(len(words) + 1), 2):
            found[words[:start], words[end:]][words[start:end]] = heading
    return [(_joined((*before, *after)), x) for (before, after), x in found.items() if len(x) > 1]


def _loosely_named(
    cases: Family, groups: dict[str, tuple[str, str]], headings: list[str]
) -> dict[str, tuple[str, str]]:
    """Groups whose size has a longer heading, found where the other groups' sizes lead."""
    offsets = {headings.index(size) - headings.index(own) for own, size in groups.values()}
    used, found = {each for pair in groups.values() for each in pair}, {}
    for words, heading in cases.items() if len(offsets) == 1 else ():
        place = headings.index(heading) + min(offsets)
        size = headings[place] if 0 <= place < len(headings) else ""
        if (
            not {heading, size} & used
            and size not in cases.values()
            and not is_total(size)
            and set(words) < set(_words(size))
        ):
            found[_joined(_words(size))] = heading, size
    return found


def _score(profile: Profile, pairing: Pairing) -> tuple[float, ...] | None:
    """Higher for likelier sizes. None if the values rule them out."""
    cases, sizes = np.array(
        [[profile.numbers(heading) for heading in pair] for pair in pairing.groups.values()]
    ).swapaxes(0, 1)
    known = np.isfinite(cases + sizes)
    role = (measure_in(pairing.sizes) or [""])[0]
    may_be_smaller = pairing.is_rate or role in ("person_time", "controls", "negative", "non_cases")
    if not known.any() or not (may_be_smaller or (sizes >= cases)[known].mean() > 0.95):
        return None
    return (
        -sum(bool(measure_in(name)) for name in pairing.groups),  # Then the axes are swapped.
        plain_reference(list(pairing.groups)) is not None,
        not (says_rate(pairing.cases) and pairing.is_rate),
        role in SIZES,
        len(pairing.groups),
        bool(re.search(r"\bper", pairing.sizes)),
        float(np.median((sizes[known] + 1) / (np.abs(cases[known]) + 1))),
    )

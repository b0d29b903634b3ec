"""Which numbers are cases, and what stands beside them: each reading, tested against the data."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from vecore.base.arrays import Array
from vecore.base.wording import quoted
from vecore.people.headings import PERSON_ID, bare
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.recipe import SIZES
from vecore.reading.dialogue.question import Option, Question, Said, with_values
from vecore.reading.dialogue.side_by_side import Pairing
from vecore.reading.files.vocabulary import measure_in, says_not_a_count, says_rate
from vecore.tables.answer_words import matches
from vecore.tables.schema import COHORT, ESTIMATES, TEST_NEGATIVE

_MOST_AT_ONCE = 10  # With more readings, the cases are asked about first.
_MOST_COLUMNS = 25
_WITHIN = 0.9  # Of rows. The rest may be slips, which the table's checks then name.
_IN_WORDS = {
    "people": "{cases} fell ill among {size} people",
    "non_cases": "{cases} fell ill, and {size} stayed well",
    "person_time": "{cases} fell ill in {size} of time at risk",
    "rate": "{cases} fell ill, at a rate of {size}",
    "controls": "{cases} were cases, and {size} were controls or tested negative",
    "total": "{cases} were positive among {size} who were tested",
}
_OF_CONTROLS, _WHOLES = ("controls", "total"), ("people", "total", "person_time")
# What a heading's own word leaves open.
_ROLES_OF_WORD = {
    "people": ("people", "total"),
    "person_time": ("person_time",),
    "non_cases": ("non_cases", "controls"),
    "controls": ("controls", "non_cases"),
    "negative": ("controls", "non_cases"),
    "tested": ("total", "people"),
}


class CountReading(NamedTuple):
    pairing: Pairing
    role: str  # Of the size.

    @property
    def says(self) -> Said:
        design = {"controls": None, "total": TEST_NEGATIVE}.get(self.role, COHORT)
        return _columns(self.pairing, self.role) | ({"design": design} if design else {})


def _columns(pairing: Pairing, role: str | None) -> dict[str, object]:
    blocks = {
        group: {"cases": cases} | ({role: size} if role else {})
        for group, (cases, size) in pairing.groups.items()
    }
    return {"columns": blocks[""]} if "" in blocks else {"wide": blocks}


def count_columns(profile: Profile, headings: Sequence[str]) -> list[str]:
    """Those of numbers that are not ids, row numbers or times."""
    return [
        x
        for x in headings
        if profile.is_numeric(x)
        and not (profile.is_running_number(x) or profile.is_time(x) or matches(PERSON_ID, x))
    ][:_MOST_COLUMNS]


def long_pairings(cases: Sequence[str], sizes: Sequence[str]) -> list[Pairing]:
    return [Pairing(x, y, {"": (x, y)}) for x in cases for y in sizes if x != y]


def count_readings(
    profile: Profile, pairings: Sequence[Pairing], kind: str, role: str | None = None
) -> list[CountReading]:
    """Those that the data allow. `kind` is empty, and `role` None, unless they are known."""
    values = {}
    for each in pairings:
        for name, headings in zip(each[:2], zip(*each.groups.values(), strict=True), strict=True):
            values[name] = np.concatenate([profile.numbers(x) for x in headings])
    rates, sums = dict(_rates(values)), set(_sums(values))
    wholes = {*sums, *(size for _, size in rates.values())}  # Proved to be denominators.
    found = []
    for each in pairings:
        cases, size = values[each.cases], values[each.sizes]
        if role:
            roles = [role] if role not in _WHOLES[:2] or _is_within(cases, size) else []
        elif each.cases in rates or (wholes and each.sizes not in wholes):
            roles = []
        else:
            roles = list(_roles(each.sizes, cases, size, kind))
            allowed = _WHOLES[:2] if sums else _WHOLES if wholes else roles
            roles = [x for x in roles if x in allowed]
        found += [CountReading(each, x) for x in roles]
    found = [each for each in found if _may_be_cases(each.pairing.cases)]
    return [each for each in found if _is_whole(values[each.pairing.cases])] or found


def _may_be_cases(name: str) -> bool:
    return not says_not_a_count(name) and (measure_in(bare(name)) or [""])[0] not in SIZES


def _roles(name: str, cases: Array, size: Array, kind: str) -> Iterator[str]:
    word = (measure_in(bare(name)) or [""])[0]
    roles = _ROLES_OF_WORD.get(word, ("rate",) if says_rate(name) else tuple(_IN_WORDS))
    roles = tuple(x for x in roles if not kind or (x in _OF_CONTROLS) == (kind == "case_control"))
    for role in roles[:1] if word in _ROLES_OF_WORD else roles:
        if role in ("people", "total") and not _is_within(cases, size):
            continue
        is_named = len(roles) <= 2
        if is_named or role == "person_time" or _is_whole(size) != (role == "rate"):
            yield role


def _is_whole(values: Array) -> bool:
    return not (np.nan_to_num(values) % 1).any()


def _is_within(cases: Array, size: Array) -> bool:
    if len(cases) != len(size):
        return True
    known = np.isfinite(cases + size)
    return not known.any() or bool((cases <= size)[known].mean() >= _WITHIN)


def _triples(values: dict[str, Array]) -> Iterator[tuple[str, str, str]]:
    whole = [x for x, y in values.items() if np.isfinite(y).all() and len(y) > 1]
    for names in permutations(whole[:8], 3):
        if len({len(values[each]) for each in names}) == 1:
            yield names


def _sums(values: dict[str, Array]) -> Iterator[str]:
    """The total of two others. Beside a fourth column, the total may be of two kinds of case."""
    for total, first, second in _triples(values) if len(values) == 3 else ():
        if (values[total] == values[first] + values[second]).all():
            yield total


def _rates(values: dict[str, Array]) -> Iterator[tuple[str, tuple[str, str]]]:
    """A column that is, but for rounding, one count over another."""
    for rate, cases, size in _triples(values):
        if _is_whole(values[rate]) or not _is_whole(values[cases]) or not (values[size] > 0).all():
            continue
        digits = next((n for n in range(1, 6) if _is_whole((values[rate] * 10**n).round(6))), 6)
        shares = values[cases] / values[size]
        if any((abs(10**n * shares - values[rate]) <= 0.51 / 10**digits).all() for n in range(7)):
            yield rate, (cases, size)


def counts_question(profile: Profile, readings: Sequence[CountReading]) -> Question | None:
    if not readings:
        return None
    body, by_cases = profile.sheet.body, dict[str, list[CountReading]]()
    for each in readings:
        by_cases.setdefault(each.pairing.cases, []).append(each)
    group, first = next(iter(readings[0].pairing.groups.items()))
    top = body[:200]
    row = top.index[
        int(((top[first[0]] != "") & ~top[list(first)].isin(["0"]).any(axis=1)).argmax())
    ]

    def shown(pairing: Pairing) -> list[str]:
        headings = pairing.groups.get(group) or next(iter(pairing.groups.values()))
        return [f"{body[each][row] or '?'} [{each}]" for each in headings]

    def option(own: Sequence[CountReading]) -> Option:
        cases, size = shown(own[0].pairing)
        if len(own) > 1:
            return Option(f"{cases} fell ill, or were cases", _columns(own[0].pairing, None))
        return Option(_IN_WORDS[own[0].role].format(cases=cases, size=size), own[0].says)

    is_staged = len(readings) > _MOST_AT_ONCE and len(by_cases) > 1
    options = tuple(map(option, by_cases.values() if is_staged else ([x] for x in readings)))
    headings = (x for each in readings for pair in each.pairing.groups.values() for x in pair)
    place = f"row {row}, for {quoted(group)}" if group else f"row {row}"
    is_outcome = all(len(each) == 1 for each in by_cases.values()) and len(by_cases) > 1
    text = f"What do the numbers say in {place}?"
    return Question(
        "Counts",
        f"Which outcome is the VE against? In {place}:" if is_outcome else text,
        options,
        tuple(dict.fromkeys(headings)),
        "The headings do not prove which columns count the cases, and what they are counted among.",
    )


def estimates_question(profile: Profile, readings: Sequence[Mapping[str, str]]) -> Question:
    options = []
    for columns in readings:
        scale, heading = next(iter(columns.items()))
        label = f"{with_values(profile, heading)}, which is {'VE' if scale == 've' else 'a ratio'}"
        options.append(Option(label, {"design": ESTIMATES, "columns": columns}))
    headings = tuple(dict.fromkeys(x for each in readings for x in each.values()))
    return Question("Estimates", "Which estimates do you want to pool?", tuple(options), headings)

"""Recognising the columns of a file with a row for each person."""

import re
from collections import defaultdict

from vecore.base.wording import listing, quoted
from vecore.people.bands import band_names, usual_starts
from vecore.people.headings import PERSON_ID, bare, says
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.recipe import Recipe
from vecore.reading.counts.rows import holds_vaccination_dates
from vecore.reading.dialogue.design import says_test
from vecore.reading.dialogue.label_readings import known_values
from vecore.reading.dialogue.propose_counts import Candidates, likeliest
from vecore.reading.dialogue.question import Option, Question
from vecore.reading.files import vocabulary
from vecore.reading.files.vocabulary import says_rate
from vecore.tables.answer_words import matches
from vecore.tables.groups import fold, is_reference
from vecore.tables.numbers import looks_numeric

_FEWEST_ROWS = 6  # For values alone to show that rows are people.
_LONG_LIST = 200
_MOST_STRATA = 30


def group_columns(profile: Profile, headings: list[str]) -> tuple[list[str], bool]:
    """The columns that could hold the groups; and whether the first is plainly that."""
    named = [each for each in headings if vocabulary.label_role(bare(each)) == "group"]
    by_value = [
        heading
        for heading in headings
        if any(
            vocabulary.is_group_name(x) and is_reference(x)
            for x in list(profile.values(heading))[:200]
        )
    ]
    # A column "group" that holds cases and controls is the outcome.
    named = [x for x in named if not profile.holds_controls(x)]
    if plain := named or by_value:
        best = likeliest("group", plain)
        return [*best, *(each for each in plain if each not in best)], len(best) == 1
    few = [
        x
        for x in headings
        if profile.has_few_values(x) and not _is_count(profile, x) and not profile.holds_controls(x)
    ]
    says_so = [
        x for x in few if re.search(r"\bvacc?in", fold(bare(x))) and profile.holds_answers(x)
    ]
    if len(says_so) == 1 and not re.search(
        r"\b(no|not|un|non|prior|prev\w*|last)\b", fold(says_so[0])
    ):
        return says_so, True
    dated = [x for x in headings if holds_vaccination_dates(x, profile.sheet.body[x])]
    # Doses are few, so a column with larger numbers counts something else.
    labels = [x for x in few if not profile.is_numeric(x) or _holds_codes(profile, x)]
    return list(dict.fromkeys([*labels, *dated])), False


def _holds_codes(profile: Profile, heading: str) -> bool:
    return all(re.fullmatch(r"[0-5](\.0)?", each) for each in known_values(profile, heading))


def _is_count(profile: Profile, heading: str) -> bool:
    is_named = vocabulary.measure_in(heading) or says_rate(heading)
    return bool(is_named) and profile.is_numeric(heading) and not profile.holds_answers(heading)


def named_answers(profile: Profile, headings: list[str]) -> Candidates:
    """The columns whose headings and values both are those of a person's answers."""
    found: Candidates = defaultdict(list)
    for heading in headings:
        roles = (
            role for role, words in vocabulary.ANSWERS.items() if matches(words, bare(heading))
        )
        role = next(roles, None)
        if role is None and profile.holds_controls(heading):
            role = "ill"
        if role is None and _counts_episodes(profile, heading):
            found["ill"].append(heading)
        if role is None:
            continue
        in_words = profile.has_few_values(heading) and not profile.is_numeric(heading)
        if (
            role == "count"
            or in_words
            or _is_coded(profile, heading)
            or not profile.values(heading)
            or profile.holds_answers(heading, role)
        ):
            found[role].append(heading)
    return dict(found)


def _counts_episodes(profile: Profile, heading: str) -> bool:
    """Only where rows are plainly people, and nothing else counts people or their time."""
    body, others = profile.sheet.body, [x for x in profile.sheet.headings if x != heading]
    if not says(r"\w*episodes?", heading) or len(body) < 2 * _FEWEST_ROWS:
        return False
    if not all(map(str.isdecimal, profile.values(heading))) or (body[heading] == "0").mean() < 0.2:
        return False
    if any(_is_count(profile, x) or profile.is_time(x) for x in others):
        return False
    return len(body) >= _LONG_LIST or any(body[x].is_unique for x in others)


def lists_time_at_risk(profile: Profile, answers: Candidates) -> bool:
    """Whether rows with an outcome and a time at risk are people, and not weeks with few cases."""
    headings = profile.sheet.headings
    outcomes = [x for x in answers.get("ill", []) if profile.holds_answers(x)]
    if len(profile.sheet.body) < 2 * _FEWEST_ROWS or not outcomes:
        return False
    if None in profile.meanings(outcomes[0]) and profile.is_numeric(outcomes[0]):
        return False
    has_ids = any(matches(PERSON_ID, each) for each in headings)
    times = (x for x in headings if profile.is_time(x) and not vocabulary.measure_in(x))
    return has_ids or not (fold(outcomes[0]).endswith("s") or any(times))


def _is_coded(profile: Profile, heading: str) -> bool:
    """Whether answers are written as 1 and 2, with 9 for unknown, or as a cross and nothing."""
    has_weights = any(
        fold(x) in ("count", "freq", "frequency", "n") for x in profile.sheet.headings
    )
    has_weights &= len(profile.sheet.body) > 3  # Two rows of 1 and 2 are counts.
    is_list = has_weights or len(profile.sheet.body) >= 2 * _FEWEST_ROWS
    codes = set(profile.values(heading)) - set(vocabulary.UNKNOWN_CODES)
    return is_list and not fold(heading).endswith("s") and codes in ({"1", "2"}, {"x"}, {"X"})


def possible_outcomes(profile: Profile, headings: list[str]) -> list[str]:
    """Columns of answers under other headings."""
    if len(profile.sheet.body) < _FEWEST_ROWS:
        return []
    return [
        x
        for x in headings
        if profile.has_few_values(x) and (profile.holds_answers(x) or _is_one_or_two(profile, x))
    ]


def two_valued(profile: Profile, headings: list[str]) -> list[str]:
    """Columns that could be yes and no, in words or codes that are unknown to us."""
    few = (x for x in headings if profile.has_few_values(x) and len(known_values(profile, x)) == 2)
    return [x for x in few if not profile.is_numeric(x) or _holds_codes(profile, x)]


def _is_one_or_two(profile: Profile, heading: str) -> bool:
    """Registers write 1 for yes and 2 for no."""
    is_outcome = says_test(heading) or matches(vocabulary.ANSWERS["ill"], heading)
    return is_outcome and set(profile.values(heading)) == {"1", "2"}


def weight_column(profile: Profile, used: list[str], named: list[str]) -> tuple[str | None, bool]:
    """The column that says how many people a row stands for, if any; and whether that is plain."""
    top = profile.sheet.body[:1000]
    plain = [each for each in named if fold(each) not in ("n", "number")]
    # A table of frequencies has each set of answers once.
    if plain or top.duplicated(used).any():
        return next(iter(plain), None), True
    in_order = [str(number + 1) for number in range(len(top))]
    numeric = [
        each
        for each in profile.sheet.headings
        if each not in used
        and not (matches(PERSON_ID, each) or vocabulary.label_role(each))
        and all(map(looks_numeric, top[each]))
        and top[each].tolist() != in_order
    ]
    return next(iter(numeric), None), not numeric or numeric[0] in named


def usable_strata(profile: Profile, headings: list[str], notes: list[str]) -> list[str]:
    """Of the columns that name strata, those that can be used without being asked for."""
    blank = [x for x in headings if fold(x) != "stratum" and (profile.sheet.body[x] == "").any()]
    notes += (f"{quoted(x)} is empty for some people, so it is not the stratum." for x in blank)
    return [each for each in headings if each not in blank]


def stratum_question(profile: Profile, recipe: Recipe) -> Question | None:
    """What to adjust a list of people for. A column of many numbers is offered in bands."""
    used = {*recipe.values, *recipe.labels, *recipe.where} - set(recipe.stratum)
    others = [each for each in profile.sheet.headings if each not in used]
    others.sort(key=lambda each: not vocabulary.is_age(each))
    bands = {each: starts for each in others if (starts := suggested_bands(profile, each))}

    def option(*headings: str) -> Option:
        own = {each: bands[each] for each in headings if each in bands}
        names = (f"{x} ({', '.join(band_names(own[x]))})" if x in own else x for x in headings)
        return Option(
            listing(names) or "Nothing: one crude estimate", {"stratum": headings, "bands": own}
        )

    is_fine = list(bands_for_fine_strata(profile, recipe.stratum))
    few = (x for x in others if profile.has_few_values(x) and not profile.holds_answers(x))
    sets = ([tuple(is_fine)] if is_fine else []) + [
        recipe.stratum,
        (),
        *((x,) for x in (*bands, *few)),
    ]
    options = [option(*each) for each in dict.fromkeys(sets)]
    if set(recipe.stratum) & set(bands):
        each_value = Option(f"Each value of {listing(recipe.stratum)}", {"stratum": recipe.stratum})
        options.insert(len(options) if is_fine else 0, each_value)
    if len(options) < 2:
        return None
    why = (
        "The groups are then compared within each of its values. "
        "More columns, and the date, can be added later, on Adjusted."
    )
    headings = tuple(dict.fromkeys(heading for each in sets for heading in each))
    text = "What should VE be adjusted for?"
    return Question(
        "Stratum", text, tuple(options), headings, why, False, bool(is_fine), is_marked=True
    )


def bands_for_fine_strata(
    profile: Profile, stratum: tuple[str, ...]
) -> dict[str, tuple[float, ...]]:
    """For the measurements, such as age, of which each value would be a stratum of a few people."""
    many = (each for each in stratum if len(profile.values(each)) > _MOST_STRATA)
    return {each: starts for each in many if (starts := suggested_bands(profile, each))}


def suggested_bands(profile: Profile, heading: str) -> tuple[float, ...]:
    """None for a column that is not a measurement."""
    is_id = matches(PERSON_ID, heading) or profile.is_running_number(heading)
    if len(profile.values(heading)) <= 12 or is_id or not profile.is_plain_number(heading):
        return ()
    return usual_starts(profile.numbers(heading), vocabulary.is_age(heading))

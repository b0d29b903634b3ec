"""Recognising the columns of a file with a row for each person."""

import re
from collections import defaultdict

import numpy as np

from vecore.base.wording import listing, quoted
from vecore.reading import vocabulary
from vecore.reading.bands import band_names
from vecore.reading.design import has_one_case_a_set, says_test
from vecore.reading.numbers import looks_numeric
from vecore.reading.profile import Profile
from vecore.reading.propose_counts import Candidates, likeliest
from vecore.reading.question import Option, Question
from vecore.reading.recipe import Recipe
from vecore.reading.vocabulary import SET_HEADING, bare
from vecore.tables.answer_words import matches
from vecore.tables.groups import fold, is_reference

_FEWEST_ROWS = 6  # For values alone to show that rows are people.
_MOST_STRATA = 30
_AGE_BANDS = (5.0, 18.0, 50.0, 65.0)


def group_columns(profile: Profile, headings: list[str]) -> tuple[list[str], bool]:
    """The columns that could hold the groups, the likeliest first; and whether that is plain."""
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
    named = [
        x for x in named if not any(matches("cases?", each) for each in list(profile.values(x))[:5])
    ]
    if plain := named or by_value:
        best = likeliest("group", plain)
        return [*best, *(each for each in plain if each not in best)], len(best) == 1
    few = [each for each in headings if profile.has_few_values(each)]

    def merit(heading: str) -> tuple[bool, ...]:
        has_reference = any(map(is_reference, profile.values(heading)))
        says_so = re.search(r"va[cx]|impf|immuni|dos[ei]|expos", fold(heading)) is not None
        return (
            says_so,
            has_reference and len(profile.values(heading)) == 2,
            not profile.is_numeric(heading),
        )

    return sorted(few, key=merit, reverse=True), False


def named_answers(profile: Profile, headings: list[str]) -> Candidates:
    """The columns whose headings and values both are those of a person's answers."""
    found: Candidates = defaultdict(list)
    for heading in headings:
        roles = (
            role for role, words in vocabulary.ANSWERS.items() if matches(words, bare(heading))
        )
        role = next(roles, None)
        if role is None and any(matches("controls?", x) for x in list(profile.values(heading))[:5]):
            role = "ill" if profile.meanings(heading) >= {"yes", "no"} else None
        if role is None:
            continue
        in_words = profile.has_few_values(heading) and not profile.is_numeric(heading)
        if (
            role == "count"
            or in_words
            or not profile.values(heading)
            or profile.holds_answers(heading, role)
        ):
            found[role].append(heading)
    return dict(found)


def possible_outcomes(profile: Profile, headings: list[str]) -> list[str]:
    """Columns of answers under other headings, the likeliest outcome first."""
    if len(profile.sheet.body) < _FEWEST_ROWS:
        return []
    found = [
        x
        for x in headings
        if profile.has_few_values(x) and (profile.holds_answers(x) or _is_one_or_two(profile, x))
    ]
    sets = [each for each in headings if matches(SET_HEADING, bare(each))]

    def merit(heading: str) -> tuple[bool, ...]:
        says_so = vocabulary.measure_in(heading) or matches(vocabulary.OUTCOME, heading)
        return (
            any(has_one_case_a_set(profile, heading, each) for each in sets),
            says_test(heading) or profile.holds_results(heading) or bool(says_so),
            None not in profile.meanings(heading),
            says_test(heading),
        )

    return sorted(found, key=merit, reverse=True)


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
        and not (matches(vocabulary.PERSON_ID, each) or vocabulary.label_role(each))
        and all(map(looks_numeric, top[each]))
        and top[each].tolist() != in_order
    ]
    return next(iter(numeric), None), not numeric or numeric[0] in named


def usable_strata(profile: Profile, headings: list[str], notes: list[str]) -> list[str]:
    """Of the columns that name strata, those that can be used without being asked for."""
    body, usable = profile.sheet.body, []
    for heading in headings:
        values = body[heading].unique()
        if fold(heading) == "stratum" or (len(values) <= _MOST_STRATA and "" not in values):
            usable.append(heading)
        elif len(values) <= _MOST_STRATA:
            notes.append(f"{quoted(heading)} is empty for some people, so it is not the stratum.")
    return usable


def stratum_question(profile: Profile, recipe: Recipe) -> Question | None:
    """What to adjust a list of people for. A column of many numbers is offered in bands."""
    used = {*recipe.values, *recipe.labels, *recipe.where} - set(recipe.stratum)
    options = {recipe.stratum: Option(listing(recipe.stratum), {"stratum": recipe.stratum})}
    options[()] = Option("Nothing: one crude estimate", {"stratum": ()})
    others = [each for each in profile.sheet.headings if each not in used]
    for heading in sorted(others, key=lambda each: not vocabulary.is_age(each)):
        if starts := suggested_bands(profile, heading):
            label = f"{heading}, in the bands {', '.join(band_names(starts))}"
            options[heading, ""] = Option(
                label, {"stratum": (heading,), "bands": {heading: starts}}
            )
        elif profile.has_few_values(heading) and not profile.holds_answers(heading):
            options.setdefault((heading,), Option(heading, {"stratum": (heading,)}))
    if len(options) < 2:
        return None
    why = "Groups are then compared within each of its values."
    headings = tuple(each[0] for each in options if each)
    return Question(
        "Stratum",
        "What should VE be adjusted for?",
        tuple(options.values()),
        headings,
        why,
        needed=False,
    )


def suggested_bands(profile: Profile, heading: str) -> tuple[float, ...]:
    """The usual age bands, or quartiles; none for a column that is not a measurement."""
    is_id = matches(vocabulary.PERSON_ID, heading) or profile.is_running_number(heading)
    if len(profile.values(heading)) <= 12 or is_id or not profile.is_plain_number(heading):
        return ()
    values = profile.numbers(heading)
    if not len(values := values[np.isfinite(values)]):
        return ()
    starts = [each for each in _AGE_BANDS if values.min() < each <= values.max()]
    if not (vocabulary.is_age(heading) and len(starts) > 1):
        starts = np.quantile(values, [0.25, 0.5, 0.75], method="nearest").tolist()
    return tuple(sorted({each for each in starts if each > values.min()}))

"""The questions that a file's rows raise, once its columns are known."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from vecore.base.wording import count, listing, plural, quoted, rows_named
from vecore.people.answers import EPISODES, LEAVE_OUT
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.recipe import Gap, ReadingError, Recipe
from vecore.reading.counts.rows import joined_labels
from vecore.reading.dialogue.label_readings import comparison_question
from vecore.reading.dialogue.question import Option, Question
from vecore.reading.files.typing_errors import misspelling_of, mistyped_number
from vecore.reading.files.vocabulary import UNKNOWN_CODES
from vecore.tables.answer_words import is_vague, matches, meaning_of
from vecore.tables.groups import is_reference, plain_reference
from vecore.tables.numbers import looks_suppressed

_MOST_VALUES = 400
_ANSWERS = {
    "result": {"yes": "Positive", "no": "Negative", "untested": "Not tested"},
    "ill": {"yes": "Ill, or a case", "no": "Not ill, or a control"},
    "tested": {"yes": "Tested", "no": "Not tested"},
}
COVERAGE = "Coverage"  # The topic of the one question that takes a number, and has no options.


def answer_names(role: str) -> dict[str, str]:
    return _ANSWERS[role] | {LEAVE_OUT: "Leave these people out"}


def trouble_question(
    profile: Profile, rows: pd.DataFrame, recipe: Recipe, trouble: ReadingError
) -> Question | None:
    """The first question whose answer would remove a problem."""
    if trouble.repeats:
        apart = sorted(trouble.stacked_by, key=profile.is_time)
        return _stacked(profile, rows, recipe, apart) if apart else _repeated(trouble)
    if trouble.unknown_answers:
        role = trouble.unknown_answers[0][0]
        values = [value for each, value in trouble.unknown_answers if each == role]
        if role == "coverage":
            text = "What share of the population that these cases come from was vaccinated?"
            return Question(COVERAGE, text, ())
        return (
            _meanings(profile, recipe, role, values)
            if role in _ANSWERS
            else _labels(recipe, role, values)
        )
    return _gaps(rows, recipe, trouble.gaps) if trouble.gaps else None


def _kept(rows: pd.DataFrame, headings: Sequence[str]) -> list[Option]:
    """An option for each value, or each set of values, that could be kept alone."""
    values = rows[list(headings)].drop_duplicates()[:_MOST_VALUES].to_numpy().tolist()
    return [
        Option(
            f"Only {' '.join(each)}",
            {"where": {x: (y,) for x, y in zip(headings, each, strict=True)}},
        )
        for each in values
        if all(each)
    ]


def _stacked(profile: Profile, rows: pd.DataFrame, recipe: Recipe, apart: list[str]) -> Question:
    heading, times = apart[0], [each for each in apart[1:] if profile.is_time(each)]
    summed: dict[str, Any] = {"sum_repeated": True}
    if times and recipe.kind == "counts" and not profile.is_time(heading):  # The weeks stay apart.
        summed |= {"columns": {"period": times[0]}, "more_periods": tuple(times[1:])}
    kept = _kept(rows, [heading])
    others = [Option("Each as a stratum of its own", {"stratum": (*recipe.stratum, heading)})]
    if recipe.kind == "counts" and not recipe.periods:
        others.append(
            Option(
                "They are weeks or other periods: compare within each",
                {"columns": {"period": heading}},
            )
        )
    others.append(Option("Add them up", summed))
    why = "Outcomes or products that overlap must not be added up, or made strata."
    return Question(
        heading,
        f"The file has rows for each {quoted(heading)}. Which do you want?",
        (*others, *kept),
        (heading,),
        why,
    )


def _repeated(trouble: ReadingError) -> Question:
    option = Option("Add them up", {"sum_repeated": True})
    return Question(
        "Repeated rows", "What about the rows that repeat?", (option,), (), trouble.problems[0]
    )


def period_question(rows: pd.DataFrame, recipe: Recipe) -> Question:
    within = {"columns": {"period": recipe.periods[0]}, "more_periods": recipe.more_periods}
    options = (
        Option("All, with the groups compared within each", within),
        *_kept(rows, recipe.periods),
    )
    why = "Adding periods up misleads when coverage rises while the disease comes and goes."
    return Question(
        "Periods",
        "Which periods do you want?",
        options,
        recipe.periods,
        why,
        needed=False,
        is_marked=True,
    )


def _meanings(profile: Profile, recipe: Recipe, role: str, values: list[str]) -> Question:
    heading, names = recipe.columns[role], answer_names(role)
    known = profile.meanings(heading, role) | {
        x for (r, _), x in recipe.meanings.items() if r == role
    }
    if misspelt := _misspelt(profile, heading, role, values):
        return misspelt
    numbers = [x for x in values if x.isdecimal() and x not in UNKNOWN_CODES]
    if (
        role == "ill"
        and recipe.kind == "counts"
        and numbers
        and {"0", "1"} <= set(profile.values(heading))
    ):
        meanings = {"How often they fell ill": EPISODES, **{y: x for x, y in names.items()}}
        options = tuple(
            Option(x, {"meanings": {(role, each): y for each in numbers}})
            for x, y in meanings.items()
        )
        text = f"In {quoted(heading)}, what do numbers such as {numbers[0]} mean?"
        return Question(f"In {heading}, {listing(numbers)}", text, options, (heading,))
    vague = [each for each in values if is_vague(each) or each in UNKNOWN_CODES]
    values = vague or values
    if values == ["2"] and "no" not in known:  # Either of 1 and 2 can mean yes.
        options = tuple(
            Option(yes, {"meanings": {(role, yes): "yes", (role, no): "no"}})
            for yes, no in ("12", "21")
        )
        return _which_means_yes(heading, role, options)
    if len(values) > 1 and not vague and not known & {"yes", "no"}:
        options = tuple(
            Option(value, {"meanings": {(role, x): "yes" if x == value else "no" for x in values}})
            for value in values
        )
        return _which_means_yes(heading, role, options)
    no_answer = "untested" if role == "result" else LEAVE_OUT  # What a vague word itself says.
    options = tuple(
        Option(names[meaning], {"meanings": {(role, each): meaning for each in values}})
        for meaning in sorted(names, key=lambda each: not vague or each != no_answer)
    )
    shown = listing((quoted(each) if each else "an empty cell" for each in values), most=8)
    text = f"In {quoted(heading)}, what {'does' if len(values) == 1 else 'do'} {shown} mean?"
    return Question(f"In {heading}, {shown}", text, options, (heading,), is_marked=bool(vague))


def _misspelt(profile: Profile, heading: str, role: str, values: list[str]) -> Question | None:
    usual = ("positive", "negative") if role == "result" else ()
    plain = [x for x in (*usual, *profile.values(heading).keys()) if meaning_of(role, x)]
    for value in values:
        if word := misspelling_of(value, plain):
            names = answer_names(role)
            options = tuple(
                Option(names[meaning], {"meanings": {(role, value): meaning}})
                for meaning in sorted(names, key=lambda x: x != meaning_of(role, word))
            )
            text = f"In {quoted(heading)}, what does {quoted(value)} mean?"
            why = f"It looks like {quoted(word)}, mistyped."
            return Question(f"In {heading}, {quoted(value)}", text, options, (heading,), why)
    return None


def _which_means_yes(heading: str, role: str, options: tuple[Option, ...]) -> Question:
    meaning = _ANSWERS[role]["yes"].lower()
    text = f"Which value of {quoted(heading)} means {meaning}?"
    return Question(f"In {heading}, {meaning}", text, options, (heading,))


def _labels(recipe: Recipe, role: str, values: list[str]) -> Question:
    value, headings = values[0], recipe.stratum if role == "stratum" else (recipe.columns[role],)
    if role == "stratum":
        options = [
            Option("Leave these people out", {"omitted_strata": (*recipe.omitted_strata, "")}),
            Option("Use no strata", {"stratum": (), "bands": {}}),
        ]
    else:
        renamed = ("vaccinated", "unvaccinated") if value else ()
        options = [Option(f"Count them as {each}", {"groups": {value: each}}) for each in renamed]
        options.append(Option("Leave these people out", {"groups": {value: None}}))
    whom = f"with {quoted(value)} in" if value else "with nothing in"
    text = f"What about those {whom} {listing(map(quoted, headings), 'or')}?"
    return Question(value or f"No {role}", text, tuple(options), headings)


def _gaps(rows: pd.DataFrame, recipe: Recipe, gaps: Sequence[Gap]) -> Question | None:
    text = gaps[0].text
    gaps = [gap for gap in gaps if gap.text == text]
    options, is_gap = [], not text or looks_suppressed(text) or is_vague(text)
    strata = tuple(dict.fromkeys(gap.stratum for gap in gaps if gap.stratum))
    if strata and len(strata) < joined_labels(rows, recipe.stratum).nunique() - len(
        recipe.omitted_strata
    ):
        options.append(
            Option(
                f"Leave out {listing(strata)}",
                {"omitted_strata": (*recipe.omitted_strata, *strata)},
            )
        )
    # "<3" has a middle. Any other gap could hide anything, and only the user knows that it is 0.
    if limit := re.fullmatch(r"(<=?|≤) ?(\d{1,3})", text):
        most = int(limit[2]) - (limit[1] == "<")
        counts = dict.fromkeys((most // 2, 0, most))
        options = [
            *(Option(f"Count each as {n}", {"fill": {text: float(n)}}) for n in counts),
            *options,
        ]
    elif (meant := mistyped_number(text)) is not None:
        options.insert(0, Option(f"Read it as {meant}", {"fill": {text: float(meant)}}))
    elif options and is_gap:
        options.append(Option("Count each as 0", {"fill": {text: 0.0}}))
    shown = quoted(text) if text else "nothing"
    why = "A suppressed or missing count is not zero. Try the least and the most that it could be."
    if not is_gap:
        rows_at = rows_named([gap.row for gap in gaps])
        why = f"It looks like a typing error, in {rows_at}. It is best corrected in the file."
    headings = tuple(dict.fromkeys(gap.heading for gap in gaps))
    cells = plural(len(gaps), "cell holds", "cells hold")
    question = f"{cells} {shown} in the place of a count. What should be done?"
    return (
        Question(f"Cells with {shown}", question, tuple(options), headings, why)
        if options
        else None
    )


def outnumbered_question(table: pd.DataFrame, recipe: Recipe) -> Question | None:
    """Cases can outnumber people only if they are episodes, which the file does not prove."""
    if "people" not in table or "person_time" in table:
        return None
    if (over := table[table["cases"] > table["people"]]).empty:
        return None
    options = [Option("People can fall ill more than once: compare the rates", {"episodes": True})]
    columns = recipe.columns
    if (table["cases"] >= table["people"]).all() and {"cases", "people"} <= set(columns):
        swapped = {"cases": columns["people"], "people": columns["cases"]}
        options.append(Option("The two columns are swapped", {"columns": swapped}))
    group, cases, people = over.iloc[0][["group", "cases", "people"]]
    text = (
        f"{quoted(group)} has {count(cases)} cases among {count(people)} people. How can that be?"
    )
    why = "If it is a typing error, cancel, and correct the file."
    headings = tuple(
        x for y in recipe.blocks.values() for role, x in y.items() if role in ("cases", "people")
    )
    return Question("More cases than people", text, tuple(options), headings, why, False, True)


def new_group_question(label: str, known: Sequence[str], earlier: str, recipe: Recipe) -> Question:
    options = (
        Option("A group of its own", {"new_groups": {label: True}}),
        *(Option(f"The same as {each}", {"groups": {label: each}}) for each in known),
        Option("Leave them out", {"groups": {label: None}}),
    )
    headings = (recipe.columns["group"],) if "group" in recipe.columns else ()
    why = f"{earlier} had no such group. Everything else is read as it was there."
    return Question(label, f"{quoted(label)} is a new label. What is it?", options, headings, why)


def reference_question(table: pd.DataFrame, recipe: Recipe) -> Question | None:
    if "group" not in table or plain_reference(groups := list(table["group"].unique())):
        return None
    asked = comparison_question(groups, {})
    alike = [x for x in groups if is_reference(x) and not matches("(placebo|control).*", x)]
    if 1 < len(alike) < len(groups):
        merged = {"groups": dict.fromkeys(alike[1:], alike[0]), "reference": alike[0]}
        asked = asked._replace(
            options=(*asked.options, Option(f"{listing(alike)}, together", merged))
        )
    headings = (recipe.columns["group"],) if "group" in recipe.columns else ()
    why = "The labels do not make it clear which is the comparison group."
    return asked._replace(headings=headings, why=why, needed=False)

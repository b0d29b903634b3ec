"""Reading a screening table: recognising its columns, and building it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from vecore.base.arrays import Array
from vecore.base.notes import Caution
from vecore.base.wording import quoted
from vecore.reading.counts.recipe import Recipe
from vecore.reading.files.vocabulary import label_role, says_not_a_count
from vecore.tables.answer_words import matches
from vecore.tables.groups import VACCINATED, fold
from vecore.tables.numbers import Numbers

_OF = r"((number|no|n|total) (of )?)?"
_FULLY = rf"(fully )?{VACCINATED}"
_UN = rf"(un|not |non ){VACCINATED}"
_PARTLY = rf"(partly|partially|partial) ?{VACCINATED}"
_STATUSES = (("vaccinated", _FULLY), ("unvaccinated", _UN), ("partly_vaccinated", _PARTLY))
_CASES = r"(cases|notifications|falle)"
_PEOPLE = r"(people|persons|population|children)"
_IN_PERCENT = r"( (in )?(percent|pct))?"
_WORDS = {
    "coverage": (
        r"((vaccine|vaccination|population|full) )?"
        rf"(coverage|cover|uptake|ppv|impfquote|couverture( vaccinale)?){_IN_PERCENT}"
    ),
    "partial_coverage": rf"(partial|partly vaccinated) (coverage|uptake){_IN_PERCENT}",
    "cases": rf"{_OF}(all )?{_CASES}( (no|n|total))?",
    "population": rf"{_OF}({_PEOPLE}( size)?|cohort size)",
    **{
        f"{name}_{what}": rf"{_OF}({status} {words}|{words} {status})"
        for name, status in _STATUSES
        for what, words in (("cases", _CASES), ("people", _PEOPLE))
    },
}


def screening_columns(headings: list[str]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for heading in headings:
        if role := next((role for role, words in _WORDS.items() if matches(words, heading)), None):
            found[role].append(heading)
    # Beside cases and a coverage, a column that only says "vaccinated" counts cases.
    if {"cases", "coverage"} <= set(found):
        for name, status in _STATUSES:
            if bare := [each for each in headings if matches(rf"{_OF}{status}( no| n)?", each)]:
                found.setdefault(f"{name}_cases", bare)
    return dict(found)


def is_screening(found: dict[str, list[str]]) -> bool:
    """A wide cohort table has such columns too, but gives the people of both groups."""
    if "unvaccinated_people" in found or "vaccinated_cases" not in found:
        return False
    return "coverage" in found or {"vaccinated_people", "population", "cases"} <= set(found)


def screening_stratum(others: list[str]) -> tuple[str, ...]:
    """Several columns stay apart, as covariates."""
    exact = [heading for heading in others if fold(heading) == "stratum"]
    return tuple(exact or (others if len(others) == 1 and label_role(others[0]) else ()))


def screening_cautions(body: pd.DataFrame, recipe: Recipe, coverage: Array | None) -> Iterator[str]:
    """`coverage` is as the file gives it, unless its cells carry a percent sign."""
    heading = recipe.columns.get("coverage", "")
    if coverage is not None and says_not_a_count(heading) and coverage.max() <= 1:
        yield Caution(
            f"The heading {quoted(heading)} says percent, but no value is above 1, so they were "
            "read as fractions: 0.8 as 80%. If you mean 0.8%, write the % sign in each cell."
        )
    unknown = [each for each in body.columns if matches(r".*\b(unknown|missing)\b.*", each)]
    if unknown and "unvaccinated_cases" not in recipe.columns:
        yield Caution(
            f"If {quoted(unknown[0])} counts cases of unknown status, take them out of the cases, "
            "or they count as unvaccinated."
        )


def covariate_columns(body: pd.DataFrame, recipe: Recipe) -> dict[str, Any]:
    """Every further column: as numbers if it plainly is that, or else as text."""
    columns: dict[str, Any] = {}
    for heading in body.columns:
        if (
            heading in recipe.values
            or heading in (*_WORDS, "stratum")
            or fold(heading) == "stratum"
        ):
            continue
        numbers = Numbers(body[heading])
        values = numbers.read(recipe.decimal or next(iter(numbers.evidence), "."))
        is_plain = not len(numbers.ambiguous) or recipe.decimal or len(numbers.evidence) == 1
        if is_plain and not pd.isna(values).any():
            columns[heading] = (
                values.astype(int)
                if (values % 1 == 0).all() and abs(values).max() < 1e15
                else values
            )
        else:
            columns[heading] = body[heading].astype(str).array
    return columns

"""The parts of a recipe that change who is counted, or as what."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from vecore.base.wording import count, listing, quoted, round_percent
from vecore.people.answers import LEAVE_OUT
from vecore.people.preparation import PROTECTED, USUAL_LAG, Preparation
from vecore.reading.counts.recipe import Recipe
from vecore.reading.dialogue.row_questions import answer_names


class RecipeChoice(NamedTuple):
    name: str
    value: str
    without: dict[str, Any]  # The recipe's fields, were this not chosen.
    parts: Collection[object] = ()  # Where a later file can keep some, and add others.

    def continues(self, other: "RecipeChoice") -> bool:
        is_alike = self.value == other.value or any(each in other.parts for each in self.parts)
        return self.name == other.name and is_alike


def recipe_choices(recipe: Recipe | None) -> Iterator[RecipeChoice]:
    if recipe is None:
        return
    if recipe.sheet:
        yield RecipeChoice("Sheet", recipe.sheet, {"sheet": None})
    for heading, values in recipe.where.items():
        if values:
            others = {x: kept for x, kept in recipe.where.items() if x != heading}
            yield RecipeChoice(
                f"Filter on {heading}", listing(values, "or"), {"where": others}, values
            )
    for label, name in recipe.groups.items():
        rest = {x: y for x, y in recipe.groups.items() if x != label}
        value = f"counted as {name}" if name else "left out"
        yield RecipeChoice(f"Group {quoted(label)}", value, {"groups": rest})
    if recipe.omitted_strata:
        value = listing(each or "the empty one" for each in recipe.omitted_strata)
        yield RecipeChoice("Strata left out", value, {"omitted_strata": ()}, recipe.omitted_strata)
    if recipe.sum_repeated:
        yield RecipeChoice("Repeated rows", "added up", {"sum_repeated": False})
    if recipe.fill:
        value = listing(
            f"{count(given)} for {quoted(key) if isinstance(key, str) else f'row {key[0]}'}"
            for key, given in recipe.fill.items()
        )
        yield RecipeChoice("Counts filled in", value, {"fill": {}}, recipe.fill.items())
    if recipe.meanings:
        value = listing(
            f"{quoted(answer, 24)} is {_meaning(role, meaning)}"
            for (role, answer), meaning in recipe.meanings.items()
        )
        yield RecipeChoice("Meanings", value, {"meanings": {}}, recipe.meanings.items())
    if recipe.coverage:
        value = listing(map(round_percent, recipe.coverage.values()))
        yield RecipeChoice("Coverage", value, {"coverage": {}})
    for name, value, without in _steps(recipe.preparation):
        yield RecipeChoice(name, value, {"preparation": without})


def _steps(said: Preparation) -> Iterator[tuple[str, str, Preparation]]:
    for rule in (each for each in said.rules if each.test != PROTECTED):
        yield (
            "Rule",
            rule.in_words(),
            replace(said, rules=tuple(x for x in said.rules if x != rule)),
        )
    if (dates := said.vaccination) and dates.lag_days != USUAL_LAG:
        usual = replace(said, vaccination=replace(dates, lag_days=USUAL_LAG))
        yield "Days until protection", str(dates.lag_days), usual
    if (followed := said.follow_up) and followed.lag_days != USUAL_LAG:
        usual = replace(said, follow_up=replace(followed, lag_days=USUAL_LAG))
        yield "Days until protection", str(followed.lag_days), usual
    if followed and followed.end:  # Next week's file goes on for longer.
        yield (
            "The study's last day",
            followed.end,
            replace(said, follow_up=replace(followed, end=None)),
        )
    if said.outcome:
        yield "Outcome", said.outcome, replace(said, outcome=None)
    for name, codes in said.missing_codes.items():
        others = {x: y for x, y in said.missing_codes.items() if x != name}
        yield f"Unknown in {name}", listing(codes) or "no code", replace(said, missing_codes=others)
    if said.units:
        units = listing(f"{y or 'none'} for {x}" for x, y in said.units.items())
        yield "Units", units, replace(said, units={})
    if said.day_first is not None:
        yield (
            "Dates",
            "day first" if said.day_first else "month first",
            replace(said, day_first=None),
        )
    if said.cluster:
        yield "Clusters", said.cluster, replace(said, cluster=None)
    if said.dismissed:
        yield "Not used", listing(said.dismissed), replace(said, dismissed=())


def _meaning(role: str, meaning: str) -> str:
    names = answer_names(role or "result") | {LEAVE_OUT: "left out"}
    return names.get(meaning, meaning).lower()

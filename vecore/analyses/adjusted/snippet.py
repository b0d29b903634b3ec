"""Python that gives an adjusted VE from the user's own file. It never holds the rows."""

from dataclasses import fields, replace
from typing import Any

from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices, model_of
from vecore.analyses.analysis import Analysis
from vecore.analyses.saved_result import SavedResult
from vecore.display import snippets
from vecore.reading.counts.people_list import design_of
from vecore.reading.counts.recipe import PERSON_ROLES, Recipe
from vecore.reading.dialogue.keywords import as_keywords
from vecore.stats.adjusted.specification import Specification

_READING = "where", "groups", "meanings", "bands", "omitted_strata", "stratum", "more_periods"


def snippet(analysis: Analysis, found: SavedResult) -> str:
    data, choices, model = (
        analysis.table(PEOPLE_SLOT),
        analysis.of(AdjustedChoices),
        model_of(analysis),
    )
    assert data.recipe is not None
    model = replace(model, adjust={name: found.terms.get(name) for name in model.adjust})
    source, lines = data.name, []
    if data.sample:
        source, lines = (
            snippets.Variable("table"),
            [f"table = {snippets.call('vecore.sample', data.sample)}"],
        )
    if data.is_recounted or not data.sample:
        loading = snippets.call(
            "vecore.read_table", source, data.kind, **_reading(data.recipe), tally=False
        )
        lines.append(f"table = {loading}")
    usual, arguments = Specification(), dict[str, Any](design=design_of(data.recipe))
    for name in (each.name for each in fields(usual)):
        is_time = name == "person_time" and data.kind == "counts"
        if (value := getattr(model, name)) != getattr(usual, name) or is_time:
            arguments[name] = value
    own = {"beta": dict(choices.betas), "group": choices.group}
    arguments |= {name: x for name, x in own.items() if x} | {"level": found.level}
    shown = ["steps", *["waning"] * ("bands" in found.tables), "left_out", "characteristics"]
    return snippets.script(
        "\n".join(lines),
        snippets.run_estimator("result", "adjusted_ve", **arguments),
        "\n".join(f"print(result.{each}.to_string())" for each in shown),
    )


def _reading(recipe: Recipe) -> dict[str, Any]:
    said = {x: getattr(recipe, x) for x in (*_READING, "design", "sheet", "heading_row", "decimal")}
    said["preparation"] = replace(
        steps := recipe.preparation,
        cluster=None,
        dismissed=(*steps.dismissed, *filter(None, [steps.cluster])),
    )
    return as_keywords(said | {"columns": dict.fromkeys(PERSON_ROLES) | dict(recipe.columns)})

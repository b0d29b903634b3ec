"""Python that gives an adjusted VE from the user's own file. It never holds the rows."""

from dataclasses import fields
from typing import Any

from vecore.analyses.adjusted.choices import AdjustedChoices
from vecore.analyses.adjusted.findings import Findings
from vecore.display import snippets
from vecore.reading.counts.recipe import PERSON_ROLES, Recipe
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.keywords import as_keywords
from vecore.stats.adjusted.specification import Specification
from vecore.tables.schema import COHORT

_READING = "where", "groups", "meanings", "bands", "omitted_strata", "stratum", "more_periods"


def snippet(data: Dataset, found: Findings, choices: AdjustedChoices) -> str:
    if data.recipe:
        keywords = _reading(data.recipe)
        loading = snippets.call("vecore.read_table", data.name, data.kind, **keywords, tally=False)
    else:
        loading = snippets.call("vecore.sample", data.sample)
    usual, arguments = Specification(), dict[str, Any](design=found.design)
    for name in (each.name for each in fields(usual)):
        is_time = name == "person_time" and found.design == COHORT
        if (value := getattr(found.model, name)) != getattr(usual, name) or is_time:
            arguments[name] = value
    own = {"beta": dict(choices.betas), "group": choices.group}
    arguments |= {name: x for name, x in own.items() if x} | {"level": found.level}
    shown = ["steps", *["waning"] * bool(found.bands), "left_out", "characteristics"]
    return snippets.script(
        f"table = {loading}",
        snippets.run_estimator("result", "adjusted_ve", **arguments),
        "\n".join(f"print(result.{each}.to_string())" for each in shown),
    )


def _reading(recipe: Recipe) -> dict[str, Any]:
    said = {x: getattr(recipe, x) for x in (*_READING, "design", "sheet", "heading_row", "decimal")}
    return as_keywords(said | {"columns": dict.fromkeys(PERSON_ROLES) | dict(recipe.columns)})

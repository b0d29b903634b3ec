"""Python that gives an adjusted VE from the user's own file. It never holds the rows."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from vecore.analyses.adjusted.alternatives import alternatives
from vecore.analyses.adjusted.choices import PEOPLE_SLOT, AdjustedChoices, model_of, specification
from vecore.analyses.adjusted.estimators import estimator_of
from vecore.analyses.analysis import Analysis
from vecore.analyses.saved_result import SavedResult
from vecore.display import snippets
from vecore.display.snippets import Variable
from vecore.people.preparation import FollowUpDates
from vecore.reading.counts.people_list import design_of
from vecore.reading.counts.recipe import PERSON_ROLES, Recipe
from vecore.reading.dataset import Dataset
from vecore.reading.dialogue.keywords import as_keywords
from vecore.stats.adjusted.specification import Specification
from vecore.stats.follow_up.specification import FollowUpSpecification

_READING = "where", "groups", "meanings", "bands", "omitted_strata", "stratum", "more_periods"
_USUAL_DATES = FollowUpDates(("vaccinated_on",), "event_on", "entered_on", ("left_on",))


def snippet(analysis: Analysis, found: SavedResult) -> str:
    data, choices = analysis.table(PEOPLE_SLOT), analysis.of(AdjustedChoices)
    assert data.recipe is not None
    reading, model = _reading(data.recipe), _arguments(model_of(analysis), data, found.terms)
    own = {"beta": dict(choices.betas), "group": choices.group}
    model |= {name: x for name, x in own.items() if x} | {"level": found.level}
    tries = data.persons is not None and "alternatives" in found.tables
    source, lines = data.name, []
    if data.sample:
        source = Variable("rows" if tries else "table")
        lines.append(f"{source} = {snippets.call('vecore.sample', data.sample)}")
    if tries:
        lines += [f"reading = {snippets.call('dict', **reading)}"]
        lines += [f"model = {snippets.call('dict', **model)}"]
        lines += [f"table = {_loading(source, data, Variable('**reading'))}"]
    elif data.is_recounted or not data.sample:
        lines.append(f"table = {_loading(source, data, **reading)}")
    fitting = snippets.run_estimator("result", _function(data), **model)
    if tries:
        fitting = f"result = vecore.{_function(data)}(table, **model)\nprint(result)"
    extra = {"waning": "bands", "missing": "missing", "complete_cases": "complete cases"}
    extra |= {"rates": "rates", "by_period": "periods", "by_dose": "doses"}
    extra |= {"negative_control": "just after"}
    shown = ["steps", *(x for x, name in extra.items() if name in found.tables)]
    return snippets.script(
        "\n".join(lines),
        fitting,
        "\n".join(
            f"print(result.{x}.to_string())" for x in (*shown, "left_out", "characteristics")
        ),
        *([_other_choices(analysis, found, source)] if tries else []),
    )


def fitting_lines(
    analysis: Analysis, terms: Mapping[str, str], name: str, more: dict[str, Any]
) -> list[str]:
    """Those that read the list, and fit the model as `name`."""
    data = analysis.table(PEOPLE_SLOT)
    assert data.recipe is not None
    source = Variable("table") if data.sample else data.name
    lines = [f"table = {snippets.call('vecore.sample', data.sample)}"] if data.sample else []
    if data.is_recounted or not data.sample:
        lines.append(f"table = {_loading(source, data, **_reading(data.recipe))}")
    model = _arguments(model_of(analysis), data, terms) | more
    return ["\n".join(lines), snippets.run_estimator(name, _function(data), **model)]


def _function(data: Dataset) -> str:
    assert data.recipe is not None
    return estimator_of(design_of(data.recipe)).name


def _loading(source: str, data: Dataset, *more: Variable, **reading: Any) -> str:
    return snippets.call("vecore.read_table", source, data.kind, *more, **reading, tally=False)


def _arguments(model: Specification, data: Dataset, terms: Mapping[str, str]) -> dict[str, Any]:
    assert data.recipe is not None
    model = replace(model, adjust={x: kind or terms.get(x) for x, kind in model.adjust.items()})
    usual, arguments = Specification(), dict[str, Any](design=design_of(data.recipe))
    for name in (each.name for each in fields(usual)):
        is_time = name == "person_time" and data.kind == "counts"
        if (value := getattr(model, name)) != getattr(usual, name) or is_time:
            arguments[name] = value
    if isinstance(model, FollowUpSpecification):
        given, named = vars(model.dates), vars(_USUAL_DATES)
        own = {x: list(y) if isinstance(y, tuple) else y for x, y in given.items() if y != named[x]}
        return {x: y for x, y in arguments.items() if x not in ("design", "person_time")} | own
    return arguments


def _other_choices(analysis: Analysis, found: SavedResult, source: str) -> str:
    data, usual = analysis.table(PEOPLE_SLOT), dict(vars(Specification()))
    assert data.persons is not None
    assert data.recipe is not None
    usual |= vars(_USUAL_DATES) if data.preparation.follow_up else {}
    now = _reading(data.recipe), _arguments(model_of(analysis), data, found.terms)
    changes = {}
    for label, said, model in alternatives(data.persons, analysis.of(AdjustedChoices).model):
        wanted = specification(model, said, data.persons.design)
        new = (
            _reading(replace(data.recipe, preparation=said)),
            _arguments(wanted, data, found.terms),
        )
        changes[label] = [
            {x: y for x in (old | own) if (y := own.get(x, absent.get(x))) != old.get(x)}
            for old, own, absent in zip(now, new, ({}, usual), strict=True)
        ]
    loading = _loading(source, data, Variable("**(reading | other_reading)"), indent=" " * 8)
    return f"""other_choices = {snippets.call("dict", changes)}
for label, (other_reading, other_model) in other_choices.items():
    try:
        table = {loading}
        print(label, vecore.{_function(data)}(table, **(model | other_model)).sentence(), sep=": ")
    except vecore.InputError as error:
        print(label, error, sep=": ")"""


def _reading(recipe: Recipe) -> dict[str, Any]:
    said = {x: getattr(recipe, x) for x in (*_READING, "design", "sheet", "heading_row", "decimal")}
    said["preparation"] = replace(
        steps := recipe.preparation,
        cluster=None,
        dismissed=(*steps.dismissed, *filter(None, [steps.cluster])),
    )
    return as_keywords(said | {"columns": dict.fromkeys(PERSON_ROLES) | dict(recipe.columns)})

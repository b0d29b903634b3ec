"""The upgrade of a saved file from version 2 to version 3.

It names none of the classes that hold an analysis today.
"""

from collections.abc import Mapping
from typing import Any

from vecore.base.errors import expect
from vecore.saved.codec import check_fields, decode
from vecore.saved.list_of_version_2 import with_preparation

_TEST = "sensitivity", "specificity"
_BIASES = {
    "values": Mapping[str, float],
    "ranges": Mapping[str, tuple[float, float]],
    "apart": bool,
    "axes": list,
}
_NO_BIASES = {"values": {}, "ranges": {}, "apart": False, "axes": ["beta 0", "beta 1"]}
_FIELDS = {
    "estimate": "group reference overall interval correction sensitivity specificity beta "
    "within_periods",
    "adjusted": "model group betas findings",
    "bayesian": "source beliefs correlation pool model draws seed shortest as_said",
    "screening": "one_row row terms scaling given_scale interval overall_coverage coverage_error "
    "coverage_doubt survey_size",
    "over_time": "reference group share profile period_length adjust_for_period betas resamples "
    "seed interval within_periods",
    "plan": "screening from_table attack other ve vaccinated unvaccinated goal width power above "
    "budget screening_ve half_width coverage screening_power",
}
# For this sample, version 2 showed the published model under that choice.
_OPENED_AS_PUBLISHED = "texas_2000", "recommended"


def upgrade_version_2(document: dict[str, Any]) -> dict[str, Any]:
    parts = decode(
        {"tables": dict, "choices": dict}, {x: document.get(x) for x in ("tables", "choices")}, ""
    )
    tables, choices = parts["tables"], parts["choices"]
    for name in _FIELDS if document["version"] == 2 else ():
        if name in choices:
            check_fields(_FIELDS[name].split(), choices[name], f"choices.{name}")
    for part, name in (("tables", "main"), ("choices", "estimate"), ("choices", "bayesian")):
        expect(isinstance(parts[part].get(name), dict), f"{part}.{name}", "is missing")
    ran = _ran(document.get("ran"), tables, choices)
    tables = {x: _table(each, f"tables.{x}") for x, each in tables.items()}
    if "adjusted" in choices and "adjusted" in tables:
        table, adjusted = with_preparation(tables["adjusted"], choices["adjusted"])
        tables, choices = tables | {"adjusted": table}, choices | {"adjusted": adjusted}
    if (tables["main"].get("sample"), choices["bayesian"].get("model")) == _OPENED_AS_PUBLISHED:
        choices = choices | {"bayesian": choices["bayesian"] | {"model": "auto"}}
    if isinstance(plan := choices.get("plan"), dict):
        expect(isinstance(plan.get("screening"), bool), "choices.plan.screening")
        study = {"study": "screening" if plan["screening"] else "validation"}
        choices = choices | {"plan": {x: y for x, y in plan.items() if x != "screening"} | study}
    return document | {
        "ran": ran,
        "tables": tables,
        "choices": choices | _with_one_accuracy(choices, _has_tests(tables["main"])),
    }


def _table(table: Any, place: str) -> dict[str, Any]:
    expect(isinstance(table, dict), place)
    return dict(
        table,
        headings=[],
        sheets=[],
        repairs=[],
        flow=[],
        problems=[],
        checksum="",
        line_list=_without_entry(table.get("line_list")),
    )


def _without_entry(rows: Any) -> Any:
    """A column "entered_on" among a line list's people was a covariate, and began nothing."""
    people = rows.get("people") if isinstance(rows, dict) else None
    if not isinstance(people, dict) or not isinstance(columns := people.get("columns"), list):
        return rows
    renamed = ["entered_on (other)" if each == "entered_on" else each for each in columns]
    return rows | {"people": people | {"columns": renamed}}


def _ran(ran: Any, tables: dict[str, Any], choices: dict[str, Any]) -> Any:
    """A list that had never been adjusted was reported by its tally."""
    has_rows = isinstance(tables.get("adjusted"), dict) and "persons" in tables["adjusted"]
    if isinstance(ran, list) and has_rows and not choices.get("adjusted", {}).get("findings"):
        return [*ran, "estimate"]
    return ran


def _has_tests(table: dict[str, Any]) -> bool:
    counts = table.get("table")
    return isinstance(counts, dict) and "tested" in counts.get("columns", ())


def _with_one_accuracy(choices: dict[str, Any], has_tests: bool) -> dict[str, Any]:
    """With a validation set, the estimate had one accuracy of the test and the posterior another.

    The estimate's becomes the analysis's. If the posterior's differs, it is kept beside it.
    """
    estimate = {x: y for x, y in choices["estimate"].items() if x not in _TEST}
    given = decode(_BIASES, choices.get("sensitivity", _NO_BIASES), "choices.sensitivity")
    biases = _by_label(given, (estimate["group"], estimate["reference"]))
    own = {
        (name, group): share
        for name in _TEST
        for group, share in decode(
            Mapping[str, float], choices["estimate"][name], f"choices.estimate.{name}"
        ).items()
    }
    saved = None
    if has_tests and (own or biases["values"] or biases["ranges"]):
        saved = biases
        biases = biases | {"values": _entries(own), "ranges": [], "apart": bool(own)}
    return {
        "estimate": estimate,
        "sensitivity": biases,
        "bayesian": choices["bayesian"] | {"saved_accuracy": saved},
    }


def _by_label(biases: dict[str, Any], groups: tuple[Any, Any]) -> dict[str, Any]:
    """Version 2 named a group by its side: "beta 0" was β in the vaccinated group."""

    def labelled(given: dict[str, Any]) -> dict[tuple[str, str], Any]:
        found = {}
        for key, value in given.items():
            field, _, side = key.partition(" ")
            expect(side in ("", "0", "1"), "choices.sensitivity.values")
            sides = ("cases", "controls") if field.startswith("record") else groups
            if (whom := sides[int(side)] if side else "") is not None:
                found[field, whom] = list(value) if isinstance(value, tuple) else value
        return found

    values = labelled(biases["values"])
    return biases | {
        "betas": {whom: x for (field, whom), x in values.items() if field == "beta"},
        "values": _entries({key: x for key, x in values.items() if key[0] != "beta"}),
        "ranges": _entries(labelled(biases["ranges"])),
        "doubted": None,
        "negative_control": None,
    }


def _entries(given: dict[tuple[str, str], Any]) -> list[dict[str, Any]]:
    return [{"for": list(key), "value": value} for key, value in given.items()]

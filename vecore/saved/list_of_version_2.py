"""Version 2 held a list's dates in its model, and of its rows only those that had been kept."""

from typing import Any

from vecore.saved.codec import check_fields

_PLACE = "choices.adjusted"
_DATES = "vaccinated_on", "onset", "lag_days", "day_first"
_MODEL = (
    *_DATES,
    "adjust",
    "by",
    "bands",
    "reference",
    "missing",
    "person_time",
    "strata",
    "waning_bands",
)
_FIGURES = "ve", "lower", "upper"
_TABLES = {
    "steps": ("group", "stratum", *_FIGURES),
    "subgroups": ("group", "stratum", *_FIGURES),
    "sizes": ("stratum", "people", "cases"),
    "bands": ("group", "days", "people", "cases", *_FIGURES),
    "curve": ("group", "days", *_FIGURES),
}
_KEPT = "study", "level", "reference", "people", "left_out", "notes", "methods"
_FINDINGS = (
    *_TABLES,
    *_KEPT,
    "model",
    "design",
    "terms",
    "interaction_p",
    "waning_p",
    "characteristics",
    "refit",
)


def with_preparation(table: dict[str, Any], choices: dict[str, Any]) -> tuple[Any, Any]:
    """The table of the Adjusted page, and its choices."""
    check_fields(_MODEL, model := choices["model"], f"{_PLACE}.model")
    dose, onset, lag, day_first = (model[each] for each in _DATES)
    vaccination = {"doses": [dose], "onset": onset, "lag_days": lag} if dose and onset else None
    said = {"preparation": {"vaccination": vaccination, "day_first": day_first}}
    table = table | {"recipe": (table.get("recipe") or {"kind": table.get("kind")}) | said}
    if "persons" in table:
        check_fields(
            ("design", "left_out", "records"),
            persons := table["persons"],
            "tables.adjusted.persons",
        )
        recipe = _recipe(persons["design"], persons["records"].get("columns")) | said
        table["persons"] = {
            "recipe": recipe,
            "left_out_before": persons["left_out"],
            "rows": persons["records"],
        }
    kept = {name: choices[name] for name in ("group", "betas")}
    model = {name: each for name, each in model.items() if name not in _DATES}
    return table, kept | {
        "model": model,
        "result": choices["findings"] and _result(choices["findings"]),
    }


def _recipe(design: str, headings: list[str]) -> dict[str, Any]:
    """For rows under our own headings."""
    is_cohort = design == "cohort"
    roles = ("result", "person_time") if is_cohort else ("set",) if design == "matched" else ()
    columns = {"group": "group", "ill": "ill" if is_cohort else "case"}
    return {
        "kind": "counts" if is_cohort else "case_control",
        "layout": "persons",
        "design": design,
        "columns": columns | {each: each for each in roles if each in headings},
        "stratum": ["stratum"] if is_cohort and {"stratum", "result"} <= set(headings) else [],
    }


def _result(found: dict[str, Any]) -> dict[str, Any]:
    check_fields(_FINDINGS, found, f"{_PLACE}.findings")
    check_fields(_MODEL, model := found["model"], f"{_PLACE}.findings.model")
    tables = {
        name: [list(columns), found[name]] for name, columns in _TABLES.items() if found[name]
    }
    (headings, *rows), (threshold, tipping) = found["characteristics"], found["refit"] or (None, [])
    tables |= {"characteristics": [headings, rows]}
    tables |= {"tipping": [["group", "ve", "lower"], tipping]} if tipping else {}
    measure = "odds" if found["design"] != "cohort" else "rate" if model["person_time"] else "risk"
    return {name: found[name] for name in _KEPT} | {
        "measure": measure,
        "terms": {each: model["adjust"].get(each) or "factor" for each in found["terms"]},
        "by": model["by"],
        "tables": tables,
        "p_values": {"subgroups": found["interaction_p"], "waning": found["waning_p"]},
        "threshold": threshold,
    }

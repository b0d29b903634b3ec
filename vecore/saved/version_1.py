"""Version 1 of the saved file, field by field, and its upgrade to version 2.

This layout is fixed for good, and names none of the classes that hold an analysis today.
"""

import math
from collections.abc import Mapping
from types import GenericAlias
from typing import Any

from vecore.saved.codec import decode


def _all(kind: Any, names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), kind)


_BETAS = GenericAlias(Mapping, (tuple[str, str], _all(float, "value lower upper")))
_PRIOR = _all(object, "log_mean log_sd") | {"correlation": float}
ANSWER_FIELDS = _all(object, "method range probability quartiles chips reasoning adjusted")
_EXPERT: dict[str, Any] = {"name": str, "same_side": float | None, "weight": float}
_EXPERT["answers"] = GenericAlias(Mapping, (tuple[tuple[str, ...], str], ANSWER_FIELDS))
_MEETING: dict[str, Any] = {"experts": GenericAlias(tuple, (_EXPERT, ...)), "consensus": _EXPERT}
_MEETING |= {"shared": list, "combine": str, "blind": bool, "at_reveal": [_MEETING]}
_RECIPE = _all(object, "kind layout stratum columns wide where groups omitted_strata")
_RECIPE |= _all(object, "sum_repeated fill meanings decimal")
_FILE = _all(object, "name kind sheet columns more_strata day_first results")
_TABLE = _all(object, "name kind sample counted notes table line_list")
_TABLE |= {"recipe": [_RECIPE], "files": GenericAlias(tuple, (_FILE, ...))}
_ESTIMATE = _all(str | None, "group reference overall") | {"interval": str, "correction": bool}
_ESTIMATE |= _all(dict, "sensitivity specificity") | {"beta": {"dials": _BETAS, "tied": bool}}
_POOL = {"priors": GenericAlias(tuple, (_PRIOR, ...)), "weights": list}
_BAYES = _all(object, "source correlation model draws seed shortest")
_BAYES |= {"beliefs": _BETAS, "pool": [_POOL]}
_SCREENING = _all(object, "one_row row terms scaling given_scale interval overall_coverage")
_SCREENING |= _all(object, "coverage_error survey_size")
_SEASON = _all(object, "reference group share profile period_length adjust_for_period betas")
_SEASON |= _all(object, "resamples seed")
_PLAN = _all(object, "screening from_table attack other ve vaccinated unvaccinated goal width")
_PLAN |= _all(object, "power above budget screening_ve half_width coverage screening_power")
_SHARED = _all(object, "format version made_with level threshold ran sections")

_TABLES = {"main": "data", "screening": "screening_data", "season": "season_data"}
_CHOICES = {
    "bayesian": ("bayes", _BAYES),
    "elicitation": ("meeting", _MEETING),
    "screening": ("screening", _SCREENING),
    "over_time": ("season", _SEASON),
    "plan": ("plan", _PLAN),
}
FIRST_PARTS = {"tables": [*_TABLES], "choices": ["estimate", *_CHOICES]}  # In every later file.


def upgrade_version_1(document: dict[str, Any]) -> dict[str, Any]:
    tables = dict.fromkeys(_TABLES.values(), _TABLE)
    decode(_SHARED | _ESTIMATE | tables | dict(_CHOICES.values()), document, "")
    estimate = {name: document[name] for name in _ESTIMATE}
    estimate["beta"] = {"ranges": document["beta"]["dials"], "tied": document["beta"]["tied"]}
    estimate["within_periods"] = False  # Version 1 added the periods up.
    choices = {new: document[old] for new, (old, _) in _CHOICES.items()}
    choices["screening"] = choices["screening"] | {"coverage_doubt": None}
    choices["over_time"] = choices["over_time"] | {"interval": "bootstrap"}
    choices["elicitation"] = _with_adjusted_ranges(choices["elicitation"])
    ranges = decode(_BETAS, choices["bayesian"]["beliefs"], "beliefs").values()
    is_even = all(math.isclose(x["value"] ** 2, x["lower"] * x["upper"]) for x in ranges)
    choices["bayesian"] = choices["bayesian"] | {"as_said": is_even}
    return {name: document[name] for name in _SHARED} | {
        "tables": {slot: _without_left_on(document[name]) for slot, name in _TABLES.items()},
        "choices": {"estimate": estimate} | choices,
    }


def _with_adjusted_ranges(meeting: dict[str, Any]) -> dict[str, Any]:
    """Version 1 never took an asymmetric range as said."""

    def upgraded(expert: dict[str, Any]) -> dict[str, Any]:
        answers = [x | {"value": x["value"] | {"as_said": False}} for x in expert["answers"]]
        return expert | {"answers": answers}

    return meeting | {
        "experts": [upgraded(each) for each in meeting["experts"]],
        "consensus": upgraded(meeting["consensus"]),
        "at_reveal": meeting["at_reveal"] and _with_adjusted_ranges(meeting["at_reveal"]),
    }


def _without_left_on(table: dict[str, Any]) -> dict[str, Any]:
    """In version 1, a column "left_on" among the people was a covariate, and ended nothing."""
    rows = table["line_list"]
    people = rows.get("people") if isinstance(rows, dict) else None
    if not isinstance(people, dict) or not isinstance(columns := people.get("columns"), list):
        return table  # Any damage is named when the table is decoded.
    name = "left_on (other)"
    while name in columns:
        name += "+"
    people = people | {"columns": [name if each == "left_on" else each for each in columns]}
    return table | {"line_list": rows | {"people": people}}

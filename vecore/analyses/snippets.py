"""Python that gives the numbers on a page. Values go in through `repr`, so text stays text."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from vecore.analyses.analysis import Analysis
from vecore.analyses.bayesian.draws import BayesianView
from vecore.analyses.estimate.section import corrected_arguments, uncorrected_arguments
from vecore.analyses.over_time.section import SeasonView
from vecore.analyses.plan.validation import ValidationPlan
from vecore.reading.dataset import Dataset
from vecore.stats.bayesian.prior import BetaPrior, PooledPrior
from vecore.tables.samples import SIMULATED
from vecore.tables.schema import LINE_LIST_SCHEMAS

MOST_ROWS = 1000  # A longer table is read from a file.
TABLE_FILE = "table.csv"
_SAVE_FIRST = (
    f"# Save the counts as {TABLE_FILE} first. The page offers them, and so does the workbook."
)


class _Name(str):
    """Code of our own, which is written as it is."""


def _value(value: Any, indent: str = "") -> str:
    if isinstance(value, _Name):
        return value
    if isinstance(value, BetaPrior):
        arguments = {each.name: getattr(value, each.name) for each in fields(value)}
        return _call("vecore.BetaPrior", indent=indent, **arguments)
    if isinstance(value, PooledPrior):
        return _call("vecore.pool_priors", list(value.priors), list(value.weights), indent=indent)
    if isinstance(value, Mapping):
        items = [f"{_value(key)}: {_value(each, indent + '    ')}" for key, each in value.items()]
        return _wrapped("{", items, "}", indent)
    if isinstance(value, list):
        return _wrapped("[", [_value(each, indent + "    ") for each in value], "]", indent)
    value = value.item() if isinstance(value, np.generic) else value
    return "None" if isinstance(value, float) and not np.isfinite(value) else repr(value)


def _wrapped(opening: str, items: list[str], closing: str, indent: str) -> str:
    if len(flat := ", ".join(items)) + len(opening) < 80 and "\n" not in flat:
        return opening + flat + closing
    return opening + "".join(f"\n{indent}    {item}," for item in items) + f"\n{indent}{closing}"


def _call(function: str, *given: Any, indent: str = "", **named: Any) -> str:
    items = [_value(each, indent + "    ") for each in given]
    items += [f"{name}={_value(each, indent + '    ')}" for name, each in named.items()]
    return _wrapped(f"{function}(", items, ")", indent)


def _frame(table: pd.DataFrame) -> str:
    rows = table.astype(object).to_numpy().tolist()
    return "table = " + _call("pd.DataFrame", rows, columns=list(table.columns))


def _table(data: Dataset) -> str:
    if data.sample:
        return "table = " + _call("vecore.sample", data.sample)
    if len(data.table) <= MOST_ROWS:
        return _frame(data.table)
    return f"{_SAVE_FIRST}\ntable = " + _call("vecore.read_table", TABLE_FILE, data.kind)


def _estimate(name: str, function: str, **arguments: Any) -> str:
    call = _call(f"vecore.{function}", _Name("table"), **arguments)
    return f'{name} = {call}\nprint({name}.table, *{name}.notes, sep="\\n")'


def _script(*parts: str) -> str:
    pandas = "import pandas as pd\n" * parts[0].startswith("table = pd.")
    return "\n\n".join([f"{pandas}import vecore", *parts]) + "\n"


def estimate(analysis: Analysis, *more: str) -> str:
    """`analysis` must be one that can be run as it is: see `poolable`."""
    data, plain = analysis.data, uncorrected_arguments(analysis)
    function = "case_control_ve" if data.kind == "case_control" else "cohort_ve"
    if not data.has_tests:
        return _script(_table(data), _estimate("result", function, **plain))
    arguments = corrected_arguments(analysis)
    for name in ("beta", "sensitivity", "specificity"):
        if set(arguments[name].values()) == {1}:
            del arguments[name]
    corrected = _estimate("result", "validation_ve", **arguments)
    return _script(_table(data), _estimate("non_specific", function, **plain), corrected, *more)


def sensitivity(analysis: Analysis) -> str:
    return estimate(analysis, f"print({_call('result.tipping_points', analysis.threshold)})")


def bayesian(view: BayesianView, shown: Analysis) -> str:
    arguments = view.arguments | {"model": view.main.model, "draws": view.draws}
    return _script(
        _table(shown.data),
        _estimate("result", "bayesian_ve", **arguments, level=shown.level),
        f"print(result.summary)\nprint({_call('result.probability_above', shown.threshold)})",
    )


def screening(analysis: Analysis) -> str:
    choices, data = analysis.screening, analysis.screening_data
    table = _frame(choices.typed_row()) if choices.one_row else _table(data)
    arguments = choices.arguments() | {"level": analysis.level}
    parts = [table, _estimate("result", "screening_ve", **arguments), "print(result.coefficients)"]
    if choices.survey_size:
        parts.append(
            _estimate("surveyed", "screening_ve", **arguments, survey_size=choices.survey_size)
        )
    return _script(*parts)


def over_time(view: SeasonView) -> str:
    choices, data = view.choices, view.data
    shared = {"reference": view.reference, "resamples": choices.resamples, "seed": choices.seed}
    shared |= {"level": view.level} | ({} if data.default_method else {"overall": None})
    names = {"none": "non_specific", "internal": "internal", "all": "with_external"}
    return _script(
        _line_list(data) if data.weekly else _table(data),
        *(
            _estimate(names[tests], "over_time_ve", **view.arguments(tests, view.share), **shared)
            for tests in view.tests
        ),
    )


def _line_list(data: Dataset) -> str:
    assert data.weekly
    if data.sample == SIMULATED:
        calls = {kind: _call("vecore.sample", f"simulated_{kind}") for kind in LINE_LIST_SCHEMAS}
    else:
        calls = {
            x.kind: _call("vecore.read_table", x.name, x.kind, **x.arguments) for x in data.files
        }
    weekly = data.weekly
    season: dict[str, Any] = {
        "start": str(weekly.start),
        "end": str(weekly.end),
        "lag_days": weekly.lag_days,
    }
    counting = _call("vecore.weekly_table", **season | {kind: _Name(kind) for kind in calls})
    return "\n".join([*(f"{kind} = {call}" for kind, call in calls.items()), f"table = {counting}"])


def validation_plan(plan: ValidationPlan, analysis: Analysis) -> str:
    if plan.choices.from_table:
        table, groups = (
            _table(analysis.data),
            dict(zip(("group", "reference"), analysis.groups, strict=True)),
        )
    else:
        cells = plan.allocation()
        counts = {
            "people": plan.design.counts.size[0],
            "cases": cells["cases"],
            "tested": cells["cases"],
        }
        expected = cells[["group"]].assign(**counts, positive=cells["cases"] * cells["true_share"])
        table, groups = _frame(expected), {}
    allocating = _call("vecore.allocate_tests", _Name("table"), plan.budget, **groups)
    return _script(table, f"result = {allocating}\nprint(result)")


def screening_plan(analysis: Analysis) -> str:
    plan = analysis.plan
    given = plan.screening_ve, plan.half_width, plan.coverage
    call = _call(
        "vecore.screening_sample_size", *given, power=plan.screening_power, level=analysis.level
    )
    return _script(f"result = {call}\nprint(result)")

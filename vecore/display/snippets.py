"""Writing Python for users. Values go in through `repr`, so text stays text."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from vecore.reading.dataset import Dataset
from vecore.stats.bayesian.prior import BetaPrior, PooledPrior

MOST_ROWS = 1000  # A longer table is read from a file.

TABLE_FILE = "table.csv"

_SAVE_FIRST = (
    f"# Save the counts as {TABLE_FILE} first. The page offers them, and so does the workbook."
)


class Variable(str):
    """The name of a variable, which is written without quotes."""


def _value(value: Any, indent: str = "") -> str:
    if isinstance(value, Variable):
        return value
    if isinstance(value, BetaPrior):
        arguments = {each.name: getattr(value, each.name) for each in fields(value)}
        return call("vecore.BetaPrior", indent=indent, **arguments)
    if isinstance(value, PooledPrior):
        return call("vecore.pool_priors", list(value.priors), list(value.weights), indent=indent)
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


def call(function: str, *given: Any, indent: str = "", **named: Any) -> str:
    items = [_value(each, indent + "    ") for each in given]
    items += [f"{name}={_value(each, indent + '    ')}" for name, each in named.items()]
    return _wrapped(f"{function}(", items, ")", indent)


def typed_table(table: pd.DataFrame) -> str:
    rows = table.astype(object).to_numpy().tolist()
    return "table = " + call("pd.DataFrame", rows, columns=list(table.columns))


def load_table(data: Dataset) -> str:
    if data.sample:
        return "table = " + call("vecore.sample", data.sample)
    if len(data.table) <= MOST_ROWS:
        return typed_table(data.table)
    return f"{_SAVE_FIRST}\ntable = " + call("vecore.read_table", TABLE_FILE, data.kind)


def run_estimator(name: str, function: str, **arguments: Any) -> str:
    estimating = call(f"vecore.{function}", Variable("table"), **arguments)
    return f"{name} = {estimating}\nprint({name})"


def script(*parts: str) -> str:
    pandas = "import pandas as pd\n" * parts[0].startswith("table = pd.")
    return "\n\n".join([f"{pandas}import vecore", *parts]) + "\n"

"""Writing Python for users. Values go in through `ascii`, so text stays text in any code page."""

import re
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from vecore.reading.dataset import Dataset
from vecore.stats.bayesian.prior import BetaPrior, PooledPrior
from vecore.tables.checks import description

MOST_ROWS = 1000  # A longer table is read from a file.

TABLE_FILE = "table.csv"

_SAVE_FIRST = (
    f"# Save the counts as {TABLE_FILE} first. The page offers them, and so does the workbook."
)

_ESCAPE_OUTPUT = """# A pipe's code page may lack some of the labels' letters.
if hasattr(sys.stdout, "reconfigure"):
    sys.stdout.reconfigure(errors="backslashreplace")"""


class Variable(str):
    """The name of a variable, which is written without quotes."""


def _value(value: Any, indent: str = "") -> str:
    if isinstance(value, Variable):
        return value
    if isinstance(value, BetaPrior):
        arguments = {each.name: getattr(value, each.name) for each in fields(value)}
        given = {name: each for name, each in arguments.items() if each is not None}
        return call("vecore.BetaPrior", indent=indent, **given)
    if isinstance(value, PooledPrior):
        return call("vecore.pool_priors", list(value.priors), list(value.weights), indent=indent)
    if isinstance(value, Mapping):
        items = [f"{_value(key)}: {_value(each, indent + '    ')}" for key, each in value.items()]
        return _wrapped("{", items, "}", indent)
    if isinstance(value, list):
        return _wrapped("[", [_value(each, indent + "    ") for each in value], "]", indent)
    value = value.item() if isinstance(value, np.generic) else value
    return "None" if isinstance(value, float) and not np.isfinite(value) else ascii(value)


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
    known = description(data.table)  # For the result's sentence.
    about = f"\n{call('table.attrs.update', known)}" if known else ""
    if len(data.table) <= MOST_ROWS:
        return typed_table(data.table) + about
    return f"{_SAVE_FIRST}\ntable = " + call("vecore.read_table", TABLE_FILE, data.kind) + about


def run_estimator(name: str, function: str, **arguments: Any) -> str:
    estimating = call(f"vecore.{function}", Variable("table"), **arguments)
    return f"{name} = {estimating}\nprint({name})"


def script(*parts: str) -> str:
    pandas = "import pandas as pd\n" if parts[0].startswith("table = pd.") else ""
    text = "\n".join(parts)
    # A result minds the code page when it is printed, but its DataFrames do not.
    if "print(result." in text and re.search(r"\\[xuU]|read_table", text):
        pandas, parts = f"import sys\n\n{pandas}", (_ESCAPE_OUTPUT, *parts)
    return "\n\n".join([f"{pandas}import vecore", *parts]) + "\n"

"""The checks on a `screening` table, and its several ways to give coverage."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from vecore.base.arrays import Index
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import count, quoted
from vecore.tables import checks
from vecore.tables.schema import OVERALL, SCHEMAS, WHOLE_TABLE

COVERAGE_COLUMNS = ("coverage", "partial_coverage")
_KEPT = ("cases", "vaccinated_cases", "coverage", "population")


def check_screening(
    table: pd.DataFrame, rows: Index | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """A copy with coverage as a fraction and the partly vaccinated left out, and notes on that."""
    checks.check_columns(table, "screening")
    if not table.columns.is_unique:
        raise InputError("Two columns have the same name. Rename one.")
    given = table.reset_index(drop=True).set_axis(list(map(str, table.columns)), axis=1)
    ours = [name for name in SCHEMAS["screening"].numbers if name in given]
    values = {name: checks.as_numbers(given[name]) for name in ours}
    if "stratum" in given:
        given["stratum"] = checks.as_strings(given["stratum"])
    places = checks.RowNames(given, np.arange(len(given)) + 2 if rows is None else rows)
    problems = [*checks.cell_problems(given, values, places), *_column_problems(ours)]
    for column in values.values():
        problems += checks.value_problems(column, places)
    if problems:
        raise InputError(*problems)

    notes: list[str] = []
    _as_fractions(values, places, notes)
    if problems := list(_contradictions(values, places)):
        raise InputError(*problems)
    _derive(values, notes)
    if problems := list(_row_problems(values, places)):
        raise InputError(*problems)
    others = {name: given[name] for name in given.columns if name not in ours}
    kept = {
        name: checks.whole_if_possible(values[name].to_numpy()) for name in _KEPT if name in values
    }
    return pd.DataFrame({**others, **kept}, copy=False), notes


def covariates(table: pd.DataFrame) -> list[str]:
    return [name for name in table.columns if name not in SCHEMAS["screening"].numbers]


def row_names(table: pd.DataFrame) -> list[str]:
    """Each row's name: its stratum, or as many other columns as it takes to tell rows apart."""
    names = None
    for column in sorted(covariates(table), key=lambda name: name != "stratum")[:3]:
        labels = checks.as_strings(table[column])
        names = labels if names is None else names + ", " + labels
        if names.is_unique and not names.isin(["", OVERALL]).any():
            return names.tolist()
    return [WHOLE_TABLE] if len(table) == 1 else [f"Row {n + 2}" for n in range(len(table))]


def _column_problems(columns: list[str]) -> Iterator[str]:
    has = set(columns)
    if "coverage" not in has and not {"population", "unvaccinated_people"} & has:
        yield 'To go with "vaccinated_people", add "population" or "unvaccinated_people".'
    if "partly_vaccinated_people" in has and "population" not in has:
        yield 'To go with "partly_vaccinated_people", add "population".'
    # A count of the unvaccinated leaves the partly vaccinated out by itself.
    in_cases = "partly_vaccinated_cases" in has
    in_people = bool({"partial_coverage", "partly_vaccinated_people"} & has)
    if (in_cases and not in_people and "unvaccinated_people" not in has) or (
        in_people and not in_cases and "unvaccinated_cases" not in has
    ):
        yield (
            "The partly vaccinated must leave both sides, or VE is biased. Give "
            '"partly_vaccinated_cases" together with "partial_coverage" or '
            '"partly_vaccinated_people".'
        )


def _as_fractions(
    values: dict[str, "pd.Series[Any]"], places: checks.RowNames, notes: list[str]
) -> None:
    if "coverage" not in values:
        return
    above, below = values["coverage"] > 1, values["coverage"].between(0, 1, "neither")
    if above.any() and below.any():
        examples = (
            f"{places.name(int(np.argmax(rows)))} has {values['coverage'][rows].iloc[0]:g}"
            for rows in (above, below)
        )
        raise InputError(
            f'"coverage" mixes percentages and fractions: {"; ".join(examples)}. Write them alike.'
        )
    if above.any():
        notes.append("Coverage is above 1, so it was read as a percentage.")
        if "partial_coverage" in values and 0 < values["partial_coverage"].max() < 1:
            notes.append(
                Caution('"partial_coverage" is below 1, but was read as a percentage too.')
            )
        values |= {name: values[name] / 100 for name in COVERAGE_COLUMNS if name in values}


def _contradictions(values: dict[str, "pd.Series[Any]"], places: checks.RowNames) -> Iterator[str]:
    """Problems where a table gives one figure in two ways that disagree."""
    if {"cases", "unvaccinated_cases"} <= set(values):
        yield from places.report(
            values["vaccinated_cases"] + values["unvaccinated_cases"] > values["cases"] + 1e-9,
            lambda _: (
                'the vaccinated and unvaccinated cases come to more than "cases". Correct one.'
            ),
        )
    if {"coverage", "vaccinated_people", "population"} <= set(values):
        counted = values["vaccinated_people"] / values["population"]
        yield from places.report(
            (counted - values["coverage"]).abs() > 0.01,
            lambda at: (
                f"coverage is {values['coverage'][at]:.1%}, but the counts of people give "
                f"{counted[at]:.1%}. Correct one, or leave one out."
            ),
        )


def _derive(values: dict[str, "pd.Series[Any]"], notes: list[str]) -> None:
    """Cases and coverage among the fully vaccinated and the unvaccinated."""
    if "unvaccinated_cases" in values:
        known = values["vaccinated_cases"] + values["unvaccinated_cases"]
        if others := (values.get("cases", known) - known).sum():
            notes.append(
                f"Left out {count(others)} cases that are neither vaccinated nor unvaccinated."
            )
        values["cases"] = known
    elif "partly_vaccinated_cases" in values:
        values["cases"] = values["cases"] - values["partly_vaccinated_cases"]
    if "unvaccinated_people" in values and "vaccinated_people" in values:
        values["population"] = values["vaccinated_people"] + values["unvaccinated_people"]
        values["coverage"] = values["vaccinated_people"] / values["population"]
    else:
        if "coverage" not in values:
            values["coverage"] = values["vaccinated_people"] / values["population"]
        partial = values.get("partial_coverage", 0.0)
        if "partly_vaccinated_people" in values:
            partial = values["partly_vaccinated_people"] / values["population"]
        values["coverage"] = values["coverage"] / (1 - partial)
        if "population" in values:
            values["population"] = values["population"] * (1 - partial)
    if any(name.startswith("part") for name in values):
        notes.append("The partly vaccinated were left out of both the cases and the coverage.")


def _row_problems(values: dict[str, "pd.Series[Any]"], places: checks.RowNames) -> Iterator[str]:
    cases, vaccinated, coverage = (values[name] for name in _KEPT[:3])
    yield from places.report(
        vaccinated > cases,
        lambda at: (
            f"{count(vaccinated[at])} vaccinated cases but only {count(cases[at])} cases. "
            "Are the two columns swapped? If not, correct one of the counts."
        ),
    )
    yield from places.report(
        ~coverage.between(0, 1, "neither") & ((cases > 0) | (coverage > 1)),
        lambda at: (
            f"{quoted('coverage')} "
            f"{'is undefined' if np.isnan(coverage[at]) else f'comes to {coverage[at]:.1%}'}. It "
            "must be above 0% and below 100%. Correct it, or leave the row out."
        ),
    )

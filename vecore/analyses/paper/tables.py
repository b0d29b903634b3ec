"""A paper's two tables, as journals print them."""

from collections.abc import Callable, Iterator
from itertools import groupby

import numpy as np
import pandas as pd

from vecore.analyses.paper.choices import PaperChoices, PaperResult, Row
from vecore.analyses.paper.estimates import SPARSE
from vecore.base.wording import estimate
from vecore.display.section import Table
from vecore.stats.adjusted.characteristics import MISSING
from vecore.stats.result import ve_heading

Name = Callable[[str], str]
HIDDEN = "hidden"


def numbers(result: PaperResult, choices: PaperChoices) -> pd.DataFrame:
    sides = [f"{x}_{y}" for x in ("vaccinated", "comparison") for y in ("cases", result.size)]
    figures = [f"{x}{y}" for x in ("crude_", "") for y in ("ve", "lower", "upper")]
    rows = [
        (x.outcome or "any", x.population, x.group, *x.counts, *x.crude, *x.adjusted, x.problem)
        for x in result.rows
    ]
    frame = pd.DataFrame(
        rows, columns=["outcome", "population", "group", *sides, *figures, "problem"]
    )
    frame = frame.astype(dict.fromkeys(figures, float))
    if any(is_hidden := [_hides(each, result, choices) for each in result.rows]):
        frame = frame.astype(dict.fromkeys(sides, float))
        frame.loc[is_hidden, [*sides, *figures[:3]]] = np.nan
    return frame


def _pairs(row: Row, result: PaperResult) -> list[tuple[int, int]]:
    own, size, other, rest = row.counts
    if result.is_cohort:
        return [(own, size), (other, rest)]
    return [(own, own + other), (size - own, size + rest - own - other)]


def _hides(row: Row, result: PaperResult, choices: PaperChoices) -> bool:
    return any(0 < x < choices.hide_below for a, b in _pairs(row, result) for x in (a, b - a))


def _shown(count: int, choices: PaperChoices) -> str:
    return f"<{choices.hide_below}" if 0 < count < choices.hide_below else f"{count:,}"


def _fraction(count: int, total: int, choices: PaperChoices) -> str:
    """A count that is nearly the total gives a small one away too."""
    if 0 < total - count < choices.hide_below <= count:
        return f">{total - choices.hide_below:,}/{total:,}"
    return f"{_shown(count, choices)}/{_shown(total, choices)}"


def results_table(
    result: PaperResult, choices: PaperChoices, outcome_name: Name, name: Name
) -> Table:
    def counts(row: Row) -> Iterator[str]:
        return (_fraction(*each, choices) if row.counts[1] else "" for each in _pairs(row, result))

    def figures(row: Row) -> list[str]:
        if row.problem:
            return ["", SPARSE if row.problem == SPARSE else "no estimate"]
        crude, adjusted = (estimate(*np.array(x, dtype=float)) for x in (row.crude, row.adjusted))
        if _hides(row, result, choices):  # A hidden count follows from a crude VE.
            return [HIDDEN, HIDDEN if crude == adjusted else adjusted]
        return [crude, adjusted]

    per = {"people": "people", "days": "days at risk", "time": "time at risk"}[result.size]
    sides = ["Vaccinated of cases", "Vaccinated of controls"]
    if result.is_cohort:
        sides = [f"Cases/{per}, {x}" for x in ("vaccinated", name(result.reference))]
    headings = [
        "Outcome",
        "Population",
        "Group",
        *sides,
        *(ve_heading(x, result.level) for x in ("Crude", "Adjusted")),
    ]
    cells = [
        [outcome_name(x.outcome), x.population, name(x.group), *counts(x), *figures(x)]
        for x in result.rows
    ]
    rows = pd.DataFrame(cells, columns=headings)
    labels = [x for x in headings[:3] if x == "Population" or rows[x].nunique() > 1]
    rows = rows.drop(columns=[x for x in headings[:3] if x not in labels])
    rows[labels[0]] = rows[labels[0]].mask(rows[labels[0]] == rows[labels[0]].shift(), "")
    return Table(rows, "VE by outcome and population", len(labels))


def characteristics_table(result: PaperResult, choices: PaperChoices, name: Name) -> Table:
    rows = []
    for heading, block in groupby(result.characteristics, lambda each: each.name):
        entries = list(block)
        columns = [
            _column([x.cells[at] for x in entries], [x.value for x in entries], choices)
            for at in range(len(result.columns))
        ]
        for place, (entry, *cells) in enumerate(zip(entries, *columns, strict=True)):
            value = name(entry.value) if heading == "Vaccination" else entry.value
            rows.append(["" if place else name(heading), value, *cells])
    titles = [f"{x} (N = {_shown(y, choices)})" for x, y in result.columns.items()]
    table = pd.DataFrame(rows, columns=["Characteristic", "Value", *titles])
    return Table(table, "Characteristics of the people who met the rules, as n/N (%)", 2)


def _column(
    cells: list[tuple[int, int] | str], values: list[str], choices: PaperChoices
) -> list[str]:
    """One hidden count would follow from the total, so the next smallest is hidden with it."""
    counts = {at: x[0] for at, x in enumerate(cells) if not isinstance(x, str)}
    small = [at for at, count in counts.items() if 0 < count < choices.hide_below]
    others = sorted((at for at in counts if at not in small and counts[at]), key=counts.__getitem__)
    also = others[:1] if len(small) == 1 else []

    def text(place: int, cell: tuple[int, int] | str) -> str:
        if isinstance(cell, str) or place in also:
            return HIDDEN if place in also else str(cell)
        count, total = cell
        # The total of the known would give away how many are missing.
        if MISSING in (values[x] for x in (place, *small, *also)) or place in small or not total:
            return _shown(count, choices)
        return f"{count:,}/{total:,} ({count / total:.1%})"

    return [text(*each) for each in enumerate(cells)]

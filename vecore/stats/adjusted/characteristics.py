"""The table that a paper opens with: who was analysed, by outcome and by vaccination."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask
from vecore.base.wording import group_name, number
from vecore.people.columns import Levels
from vecore.stats.adjusted.covariates import UNKNOWN
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.terms import present


def characteristics(people: People, heading: str | None) -> pd.DataFrame:
    """As text: a count and its share of the column, or a median and its quartiles."""
    codes, groups = people.groups[0], [group_name(x, heading) for x in people.groups.names]
    outcomes = people.outcome_names
    is_case = people.outcome > 0
    if people.ill is not None:  # Only a few of the true cases were confirmed.
        outcomes, is_case = ("Ill", "Not ill"), people.ill
    order = [*range(1, len(groups)), 0]
    columns: list[Mask] = [is_case, ~is_case, *(codes == each for each in order)]
    rows = [["People", "", *(f"{each.sum():,}" for each in columns)]]

    def counted(name: str, values: Index, levels: list[str]) -> None:
        counts = np.array([np.bincount(values[x], minlength=len(levels)) for x in columns])
        shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)
        for at, level in enumerate(levels):
            cells = (f"{n:,} ({x:.1%})" for n, x in zip(counts[:, at], shares[:, at], strict=True))
            rows.append([name, level, *cells])

    def measured(name: str, values: Array, shown: Callable[[float], str] = number) -> None:
        cells = []
        for own in (values[each & ~np.isnan(values)] for each in columns):
            quartiles = [*map(shown, np.quantile(own, [0.5, 0.25, 0.75]))] if len(own) else []
            cells.append("{} ({} to {})".format(*quartiles) if quartiles else "")
        rows.append([name, "median (quartiles)", *cells])

    counted("Vaccination", np.argsort(order)[codes], [groups[each] for each in order])
    if people.negative is not None:
        results = np.select([people.outcome == 1, people.negative], [0, 1], 2)
        counted("Test", results, ["positive", "negative", "none"])
    if people.days_since is not None:
        measured("Days since vaccination", people.days_since)
    if people.person_time is not None:
        measured("Time at risk", people.person_time)
    for term in people.terms:
        is_own = np.ones(len(codes), bool) if term.imputed is None else ~term.imputed
        if term.levels:
            levels = [*term.levels.names, UNKNOWN]
            counted(
                term.name,
                *present(Levels(np.where(is_own, term.levels.codes, len(levels) - 1), levels)),
            )
        else:
            measured(
                term.name, np.where(is_own, np.asarray(term.numbers), np.nan), term.source.shown
            )
    titles = ["Characteristic", "Value", *outcomes]
    for each in order:  # A group can be called "Controls".
        titles.append(groups[each] + " (group)" * (groups[each] in titles))
    return pd.DataFrame(rows, columns=titles)

"""The table that a paper opens with: who was analysed, by outcome and by vaccination."""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask
from vecore.base.wording import group_name, number
from vecore.people.columns import FEW_NUMBERS, Levels
from vecore.stats.adjusted.covariates import UNKNOWN
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.terms import Term

MEDIAN, MISSING = "median (quartiles)", "missing"


class Characteristic(NamedTuple):
    """One row, with an entry for each column of people: a count and its total, or a text."""

    name: str
    value: str
    cells: tuple[tuple[int, int] | str, ...]


def characteristics(people: People, heading: str | None) -> pd.DataFrame:
    """As text: a count and its share of the column, or a median and its quartiles."""
    groups = [group_name(each, heading) for each in people.groups.names]
    columns = outcome_columns(people)
    for code in (*range(1, len(groups)), 0):  # A group can be called "Controls".
        columns[groups[code] + (" (group)" if groups[code] in columns else "")] = (
            people.groups.codes == code
        )
    sizes = [int(each.sum()) for each in columns.values()]

    def text(cell: tuple[int, int] | str, size: int) -> str:
        return cell if isinstance(cell, str) else f"{cell[0]:,} ({cell[0] / max(size, 1):.1%})"

    rows = [["People", "", *(f"{each:,}" for each in sizes)]]
    for name, value, cells in described(people, groups, columns):
        rows.append([name, UNKNOWN if value == MISSING else value, *map(text, cells, sizes)])
    return pd.DataFrame(rows, columns=["Characteristic", "Value", *columns])


def outcome_columns(people: People) -> dict[str, Mask]:
    if people.ill is not None:  # Only a few of the true cases were confirmed.
        return {"Ill": people.ill, "Not ill": ~people.ill}
    return dict(zip(people.outcome_names, (people.outcome > 0, people.outcome == 0), strict=True))


def described(
    people: People, groups: list[str], columns: Mapping[str, Mask]
) -> Iterator[Characteristic]:
    """A share is among those whose value is known."""
    masks, order = list(columns.values()), [*range(1, len(groups)), 0]
    status = np.argsort(order)[people.groups.codes]
    yield from _counted("Vaccination", Levels(status, [groups[x] for x in order]), masks)
    if people.negative is not None:
        results = np.select([people.outcome == 1, people.negative], [0, 1], 2)
        yield from _counted("Test", Levels(results, ["positive", "negative", "none"]), masks)
    if people.days_since is not None:
        yield _measured("Days since vaccination", people.days_since, masks)
    if people.person_time is not None:
        yield _measured("Time at risk", people.person_time, masks)
    for term in people.terms:
        is_known = np.ones(len(status), bool) if term.imputed is None else ~term.imputed
        known = [each & is_known for each in masks]
        if levels := _as_levels(term):
            yield from _counted(term.name, levels, known)
        else:
            yield _measured(term.name, np.asarray(term.numbers), known, term.source.shown)
        if not is_known.all():
            gaps = tuple((int((x & ~is_known).sum()), int(x.sum())) for x in masks)
            yield Characteristic(term.name, MISSING, gaps)


def _as_levels(term: Term) -> Levels | None:
    """Numbers such as 0 and 1 are categories, whichever way the model takes them."""
    if term.levels:
        return term.levels
    codes, values = pd.factorize(np.asarray(term.numbers), sort=True)
    is_coded = len(values) <= 2 or (len(values) <= FEW_NUMBERS and term.source.may_be_codes)
    return Levels(codes, [*map(term.source.shown, values)]) if is_coded else None


def _counted(name: str, levels: Levels, masks: list[Mask]) -> Iterator[Characteristic]:
    counts: Index = np.array(
        [np.bincount(levels.codes[x], minlength=len(levels.names)) for x in masks]
    )
    for label, own in zip(levels.names, counts.T, strict=True):
        if own.any():
            yield Characteristic(
                name, label, tuple(zip(own.tolist(), counts.sum(axis=1).tolist(), strict=True))
            )


def _measured(
    name: str, values: Array, masks: list[Mask], shown: Callable[[float], str] = number
) -> Characteristic:
    cells: list[tuple[int, int] | str] = []
    for own in (values[each & ~np.isnan(values)] for each in masks):
        quartiles = [*map(shown, np.quantile(own, [0.5, 0.25, 0.75]))] if len(own) else []
        cells.append("{} ({} to {})".format(*quartiles) if quartiles else "")
    return Characteristic(name, MEDIAN, tuple(cells))

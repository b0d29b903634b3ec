"""β and the test's accuracy, from what a caller gives to arrays."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.errors import InputError, check_number
from vecore.base.notes import Note
from vecore.base.wording import listing, quoted, quoted_group
from vecore.stats.counts import Counts, compare
from vecore.stats.validation.cells import Accuracy
from vecore.tables.checks import as_label
from vecore.tables.schema import OVERALL, WHOLE_TABLE

# A number for every cell, or a mapping from (stratum, group) or from a group alone.
PerCell = float | Mapping[Any, float]

BETA_LIMITS = (1e-6, 1e6)


def check_beta(name: str, value: object) -> float:
    beta = check_number(name, value)
    if beta <= 0:
        raise InputError(f"{name} must be above 0, not {beta:g}. Random testing is β = 1.")
    if not BETA_LIMITS[0] <= beta <= BETA_LIMITS[1]:
        raise InputError(f"{name} must lie between 0.000001 and 1,000,000, not {beta:g}.")
    return beta


def tested_counts(
    table: pd.DataFrame, group: object, reference: object, with_overall: bool
) -> Counts:
    counts = compare(table, "counts", group, reference, with_overall=with_overall)
    if "tested" not in table:
        raise InputError(
            'The table has no columns "tested" and "positive", so there is nothing to correct '
            "with. Add them, or use cohort_ve."
        )
    return counts


def fixed_betas(beta: PerCell, counts: Counts, table: pd.DataFrame) -> tuple[Array, list[str]]:
    """β for each cell, and a note if some had none."""
    betas = per_cell("β", beta, counts, table, check_beta)
    if not (unset := np.isnan(betas)).any():
        return betas, []
    note = f"No β was given for {counts.name_cells(unset)}, so it is 1 there."
    return np.where(unset, 1.0, betas), [Note(note, counts.subject("no β", unset))]


def per_cell(
    name: str,
    given: PerCell,
    counts: Counts,
    table: pd.DataFrame,
    check: Callable[[str, object], float],
) -> Array:
    """A value for each cell, with NaN where a mapping gives none."""
    values = np.full(counts.size.shape, np.nan)
    if not isinstance(given, Mapping):
        values[:] = check(name, given)
        return values

    groups = [as_label(group) for group in table["group"].unique()]
    rows = {stratum: row for row, stratum in enumerate(counts.strata)}
    if not counts.stratified:
        rows |= dict.fromkeys(("", WHOLE_TABLE, OVERALL), 0)
    # Whole groups come first, so that a single cell can overrule its group.
    for key, value in sorted(given.items(), key=lambda item: isinstance(item[0], tuple)):
        is_cell = isinstance(key, tuple) and len(key) == 2
        stratum, group = map(as_label, key if is_cell else (None, key))
        if group not in groups or (is_cell and stratum not in rows):
            raise InputError(
                f"{name} is given for {key!r}, which is not in the table. Use (stratum, group) or "
                f"a group; the strata are {listing(map(quoted, counts.strata))}, and the groups "
                f"{listing(map(quoted, groups))}."
            )
        checked = check(f"{name} for {key!r}", value)
        if group in counts.groups:
            values[rows[stratum] if is_cell else slice(None), counts.groups.index(group)] = checked
    return values


def accuracy_of(sensitivity: PerCell, specificity: PerCell, groups: tuple[str, str]) -> Accuracy:
    accuracy = Accuracy(
        _per_group("sensitivity", sensitivity, groups),
        _per_group("specificity", specificity, groups),
    )
    for group, total in zip(groups, accuracy.sensitivity + accuracy.specificity, strict=True):
        if total <= 1 + 1e-9:
            raise InputError(
                f"Sensitivity and specificity add up to {total:.0%} in the {quoted_group(group)} "
                "group, so the test is no better than chance. Their sum must be above 100%."
            )
    return accuracy


def _per_group(name: str, given: PerCell, groups: tuple[str, str]) -> Array:
    by_group = (
        {as_label(group): value for group, value in given.items()}
        if isinstance(given, Mapping)
        else dict.fromkeys(groups, given)
    )
    for group in groups:
        if group not in by_group:
            raise InputError(f"{name} has no value for the group {quoted(group)}. Add one.")
        if not 0 < check_number(name, by_group[group]) <= 1:
            raise InputError(
                f"{name} must be above 0 and at most 1, not {by_group[group]:g}. For 90%, give 0.9."
            )
    return np.array([by_group[group] for group in groups], dtype=float)

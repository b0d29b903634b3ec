"""The biases that a table can be corrected for, as arrays and one by one."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, geometric_mean
from vecore.base.errors import InputError, check_number
from vecore.stats.counts import Counts
from vecore.stats.validation.arguments import PerCell, accuracy_of, fixed_betas

OUTCOMES = "cases", "controls"
BETA, TEST, RECORD = (
    ("beta",),
    ("sensitivity", "specificity"),
    ("record_sensitivity", "record_specificity"),
)


class Doubt(NamedTuple):
    """One number among the biases: a field, on one side or on both."""

    field: str
    side: int | None = None  # A group; or for the record, cases or controls.

    @property
    def key(self) -> str:
        return self.field if self.side is None else f"{self.field} {self.side}"

    @classmethod
    def of(cls, key: str) -> Self:
        field, _, side = key.partition(" ")
        return cls(field, int(side) if side else None)

    @property
    def is_beta(self) -> bool:
        return self.field in BETA

    def name(self, groups: tuple[str, str]) -> str:
        if self.is_beta:
            return f"β ({groups[self.side or 0]})"
        whose, sides = ("record", OUTCOMES) if self.field in RECORD else ("test", groups)
        where = "" if self.side is None else f" ({sides[self.side]})"
        return f"the {whose}'s {self.field.removeprefix('record_')}{where}"


class Biases(NamedTuple):
    """Arrays that end in the axes (stratum, side), and may have any before them."""

    beta: Array = np.ones((1, 2))
    sensitivity: Array = np.ones((1, 2))
    specificity: Array = np.ones((1, 2))
    record_sensitivity: Array = np.ones((1, 2))
    record_specificity: Array = np.ones((1, 2))

    def has(self, fields: tuple[str, ...] = (*BETA, *TEST, *RECORD)) -> bool:
        return any((getattr(self, each) != 1).any() for each in fields)

    def value(self, doubt: Doubt) -> float:
        """For β, the geometric mean over the strata."""
        own = getattr(self, doubt.field)[:, doubt.side or 0]
        return float(own[0] if (own == own[0]).all() else geometric_mean(own))

    def at(self, doubt: Doubt, values: Array | float) -> Self:
        """With `values` on axes before the others. A group's β values keep their ratios."""
        now, new = getattr(self, doubt.field), np.asarray(values, dtype=float)[..., None, None]
        if doubt.is_beta and now.shape[-2] > 1:
            new = new * now / geometric_mean(now, axis=-2)[..., None, :]
        chosen = np.arange(2) == doubt.side if doubt.side is not None else np.ones(2, bool)
        return self._replace(**{doubt.field: np.where(chosen, new, now)})

    def doubts(self, fields: tuple[str, ...]) -> list[Doubt]:
        """One for each field whose sides are equal, and two for the others and for β."""
        return [
            Doubt(field, side)
            for field in fields
            for side in ((0, 1) if field in BETA or np.ptp(getattr(self, field)) else (None,))
        ]


def checked_biases(
    counts: Counts,
    table: pd.DataFrame,
    beta: PerCell,
    test: tuple[PerCell, PerCell],
    record: tuple[PerCell, PerCell],
) -> tuple[Biases, list[str]]:
    """From a caller's arguments. `test` and `record` are a sensitivity and a specificity."""
    betas, notes = fixed_betas(beta, counts, table)
    accuracy = accuracy_of(*test, counts.groups)
    shares = [_by_outcome(name, given) for name, given in zip(RECORD, record, strict=True)]
    for outcome, total in zip(OUTCOMES, shares[0] + shares[1], strict=True):
        if total <= 1 + 1e-9:
            raise InputError(
                f"The record's sensitivity and specificity add up to {total:.0%} among {outcome}, "
                "so it is no better than chance. Their sum must be above 100%."
            )
    betas = betas[:1] if (betas == betas[0]).all() else betas
    return Biases(betas, *(each[None] for each in (*accuracy, *shares))), notes


def _by_outcome(name: str, given: PerCell) -> Array:
    if isinstance(given, Mapping) and set(given) != set(OUTCOMES):
        raise InputError(f'{name} must be a number, or have the keys "cases" and "controls".')
    values = [
        check_number(name, given[x] if isinstance(given, Mapping) else given) for x in OUTCOMES
    ]
    for value in (each for each in values if not 0 < each <= 1):
        raise InputError(f"{name} must be above 0 and at most 1, not {value:g}. For 90%, give 0.9.")
    return np.array(values)

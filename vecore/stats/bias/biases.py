"""The biases that a table can be corrected for, as arrays and one by one."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask, geometric_mean
from vecore.base.errors import InputError, check_number
from vecore.stats.counts import Counts
from vecore.stats.validation.arguments import PerCell, accuracy_of, fixed_betas
from vecore.tables.checks import as_label

OUTCOMES = "cases", "controls"
BETA, TEST, RECORD = (
    ("beta",),
    ("sensitivity", "specificity"),
    ("record_sensitivity", "record_specificity"),
)
ACCURACY = *TEST, *RECORD
# An unmeasured confounder: its share in each group, and its risk ratio with the disease.
SHARE, STRENGTH = CONFOUNDER = "confounder_share", "confounder_ratio"
USUAL_SHARES = 0.2, 0.4
_EFFECTS = *BETA, *ACCURACY, STRENGTH  # The fields that do nothing at 1.


class BiasParameter(NamedTuple):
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

    @property
    def is_ratio(self) -> bool:
        """Otherwise it is a share."""
        return self.field in (*BETA, STRENGTH)

    @property
    def usual(self) -> float:
        return USUAL_SHARES[self.side or 0] if self.field == SHARE else 1.0

    def name(self, groups: tuple[str, str]) -> str:
        if self.field == STRENGTH:
            return "the confounder's risk ratio"
        if self.field == SHARE:
            return "the confounder's share" + (
                "" if self.side is None else f" ({groups[self.side]})"
            )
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
    confounder_share: Array = np.array([USUAL_SHARES])
    confounder_ratio: Array = np.ones((1, 2))

    def has(self, fields: tuple[str, ...] = _EFFECTS) -> bool:
        return bool(self.are_set(fields).any())

    def are_set(self, fields: tuple[str, ...] = _EFFECTS) -> Mask:
        """On the axes before the last two."""
        each = ((getattr(self, x) != 1).any(axis=(-2, -1)) for x in fields if x in _EFFECTS)
        return np.asarray(np.any(np.broadcast_arrays(False, *each), axis=0))

    @property
    def confounding(self) -> Array:
        """The factor by which the confounder has multiplied the ratio (Schlesselman 1978)."""
        risks = 1 + self.confounder_share * (self.confounder_ratio - 1)
        return np.asarray(risks[..., 0, 0] / risks[..., 0, 1])

    @property
    def selection(self) -> Array:
        """The same for β, where it is one value a group."""
        return np.asarray(self.beta[..., 0, 0] / self.beta[..., 0, 1])

    def value(self, parameter: BiasParameter) -> float:
        """For β, the geometric mean over the strata."""
        own = getattr(self, parameter.field)[:, parameter.side or 0]
        return float(own[0] if (own == own[0]).all() else geometric_mean(own))

    def at(self, parameter: BiasParameter, values: Array | float) -> Self:
        """With `values` on axes before the others. A group's β values keep their ratios."""
        now, new = getattr(self, parameter.field), np.asarray(values, dtype=float)[..., None, None]
        if parameter.is_beta and now.shape[-2] > 1:
            new = new * now / geometric_mean(now, axis=-2)[..., None, :]
        chosen = np.arange(2) == parameter.side if parameter.side is not None else np.ones(2, bool)
        return self._replace(**{parameter.field: np.where(chosen, new, now)})

    def parameters(self, fields: tuple[str, ...]) -> list[BiasParameter]:
        """One for each field whose sides are equal, and two for the others and for β."""
        return [
            BiasParameter(field, side)
            for field in fields
            for side in (
                (0, 1) if field in (*BETA, SHARE) or np.ptp(getattr(self, field)) else (None,)
            )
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
    betas = betas[:1] if (betas == betas[0]).all() else betas
    return checked_accuracy(counts.groups, test, record)._replace(beta=betas), notes


def checked_accuracy(
    groups: tuple[str, str], test: tuple[PerCell, PerCell], record: tuple[PerCell, PerCell]
) -> Biases:
    accuracy = accuracy_of(*test, groups)
    shares = [_by_outcome(name, given) for name, given in zip(RECORD, record, strict=True)]
    for outcome, total in zip(OUTCOMES, shares[0] + shares[1], strict=True):
        if total <= 1 + 1e-9:
            raise InputError(
                f"The record's sensitivity and specificity add up to {total:.0%} among {outcome}, "
                "so it is no better than chance. Their sum must be above 100%."
            )
    return Biases(Biases().beta, *(each[None] for each in (*accuracy, *shares)))


def with_confounder(
    biases: Biases, groups: tuple[str, str], share: object, ratio: object
) -> Biases:
    strength = check_number(STRENGTH, ratio)
    if not 0.01 <= strength <= 100:
        raise InputError(f"{STRENGTH} must be from 0.01 to 100, not {strength:g}.")
    if share is None and strength == 1:
        return biases
    shares = {as_label(x): y for x, y in share.items()} if isinstance(share, Mapping) else {}
    if not set(groups) <= set(shares):
        raise InputError(
            f"{SHARE} must give the share who have the confounder in each group, as in "
            f"{dict(zip(groups, USUAL_SHARES, strict=True))}."
        )
    values = np.array([[check_number(SHARE, shares[each]) for each in groups]])
    if not ((values >= 0) & (values <= 1)).all():
        raise InputError(f"Each {SHARE} must be from 0 to 1. For 30%, give 0.3.")
    return biases._replace(confounder_share=values, confounder_ratio=np.full((1, 2), strength))


def _by_outcome(name: str, given: PerCell) -> Array:
    if isinstance(given, Mapping) and set(given) != set(OUTCOMES):
        raise InputError(f'{name} must be a number, or have the keys "cases" and "controls".')
    values = [
        check_number(name, given[x] if isinstance(given, Mapping) else given) for x in OUTCOMES
    ]
    for value in (each for each in values if not 0 < each <= 1):
        raise InputError(f"{name} must be above 0 and at most 1, not {value:g}. For 90%, give 0.9.")
    return np.array(values)

"""What communities and households share: four cells, and effects that compare some with others.

A cell is a setting (the arm, or the index case's status) and a group. Each has the vaccine's side
first.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask, divide
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, number, quoted
from vecore.stats.regression.coefficients import as_ve
from vecore.stats.validation.arguments import PerCell, check_beta
from vecore.stats.validation.cells import feasible_beta, true_case_share
from vecore.tables.checks import as_label
from vecore.tables.indirect import GROUPS, UNVACCINATED


def cells(*places: tuple[int, int]) -> Mask:
    return np.array([[(row, column) in places for column in (0, 1)] for row in (0, 1)])


class Effect(NamedTuple):
    name: str
    own: Mask  # The cells whose risk is compared
    other: Mask  # with the risk of these.
    sides: tuple[str, str]  # In words.

    @property
    def labels(self) -> tuple[str, str]:
        """Short enough for a slider."""
        own, other = (_shortened(each) for each in self.sides)
        return own, other


def _shortened(side: str) -> str:
    side = side.removeprefix("the ").removeprefix("contacts where ").replace(" of the ", ", ")
    return re.sub(r"^contacts of an? (\w+) case$", r"\1 index case", side).removesuffix(" arm")


class Effects(ABC):
    """A checked table, whose effects can be worked out at any β. That has the axes of the cells."""

    effects: tuple[Effect, ...]
    setting: str  # The column.
    settings: tuple[str, str]
    description: str

    def __init__(self, table: pd.DataFrame, level: float) -> None:
        self.table, self.level, self.has_tests = table, level, "tested" in table
        self.has_rates = "person_time" in table
        first = (
            table[self.setting]
            if self.setting in table
            else pd.Series(self.settings[0], table.index)
        )
        self.cell = (
            2 * (first != self.settings[0]).to_numpy() + (table["group"] == UNVACCINATED).to_numpy()
        )
        # Without tests, every case is a confirmed one.
        names = "person_time" if self.has_rates else "people", "cases", "tested", "positive"
        self.counts = np.array([table.get(each, table["cases"]) for each in names], dtype=float)
        self.totals = np.array([np.bincount(self.cell, x, 4).reshape(2, 2) for x in self.counts])

    @abstractmethod
    def limits(self, beta: Array) -> Array:
        """For each effect: the log ratio, then its highest and its lowest value."""

    @abstractmethod
    def notes(self, beta: Array) -> list[str]: ...

    @abstractmethod
    def cell_name(self, setting: int, group: int) -> str: ...

    def named(self, places: Mask) -> str:
        return listing(self.cell_name(*each) for each in np.argwhere(places))

    def feasible(self, beta: Array) -> Array:
        return np.clip(beta, *feasible_beta(*self.totals[1:])) if self.has_tests else beta

    def risks(self, beta: Array) -> Array:
        """Each cell's risk, or rate, of the disease."""
        size, cases, tested, positive = self.totals
        if not self.has_tests:
            return divide(cases / beta, size)
        share = true_case_share(divide(positive, tested), self.feasible(beta))
        return divide(np.where(cases > 0, cases * share, 0), size)

    def beta_notes(self, beta: Array) -> list[str]:
        _, cases, tested, _ = self.totals
        used = self.feasible(beta)
        if not (self.has_tests or self.has_rates) and (is_over := self.risks(beta) > 1).any():
            return [Caution(f"This β gives {self.named(is_over)} a risk over 100%. Raise it.")]
        if not (moved := (tested < cases) & (tested > 0) & ~np.isclose(used, beta)).any():
            is_idle = self.has_tests and (tested == cases).all() and (beta != 1).any()
            return ["Everyone who fell ill was tested, so β changes nothing."] if is_idle else []
        values = (f"{number(used[x, y])} for {self.cell_name(x, y)}" for x, y in np.argwhere(moved))
        return [
            Caution(
                "The counts rule out this β, so the nearest that they allow was used: "
                f"{listing(values)}."
            )
        ]

    def beta_array(self, beta: PerCell) -> Array:
        """From one number, or a mapping from groups, from settings, or from pairs of the two."""
        if not isinstance(beta, Mapping):
            return np.full((2, 2), check_beta("β", beta))
        values, axes = np.ones((2, 2)), set()
        for key, value in sorted(beta.items(), key=lambda item: isinstance(item[0], tuple)):
            parts = [*map(as_label, key if isinstance(key, tuple) else [key])]
            setting, group = (
                parts if parts[1:] else [None, *parts] if parts[0] in GROUPS else [*parts, None]
            )[:2]
            if (
                len(parts) > 2
                or setting not in (None, *self.settings)
                or group not in (None, *GROUPS)
            ):
                raise InputError(
                    f"β is given for {quoted(key)}. Give it by group ({listing(GROUPS, 'or')}), or "
                    f"for pairs such as {(self.settings[0], GROUPS[1])}."
                )
            axes |= {setting is None} if None in (setting, group) else set()
            row = slice(None) if setting is None else self.settings.index(setting)
            values[row, slice(None) if group is None else GROUPS.index(group)] = check_beta(
                f"β for {key!r}", value
            )
        if len(axes) > 1:
            raise InputError(
                f"β is given both by group and by {self.setting}. Give it for each pair of the two."
            )
        return values

    def rows(self, beta: Array) -> pd.DataFrame:
        return pd.DataFrame({"effect": [x.name for x in self.effects]} | as_ve(self.limits(beta)))


def effect_title(name: str) -> str:
    return (
        f"VE against {name}"
        if name in ("susceptibility", "infectiousness")
        else f"the {name} effect"
    )

"""A list of people under one specification and one β: every model that is fitted to it."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.errors import InputError
from vecore.base.wording import listing, quoted
from vecore.stats.adjusted.cautions import penalty_note
from vecore.stats.adjusted.fitting import Fit, as_ve
from vecore.stats.adjusted.model import Model
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.terms import indicators
from vecore.stats.adjusted.tested_cells import TestedCells
from vecore.stats.validation.arguments import PerCell, check_beta
from vecore.tables.checks import as_label
from vecore.tables.groups import find_group
from vecore.tables.schema import OVERALL


class Subgroups(NamedTuple):
    rows: pd.DataFrame
    p: float  # Of VE being the same in all.
    is_wald: bool  # Whether that test is Wald's, and not the likelihood ratio's.
    notes: list[str]


def beta_array(beta: PerCell, people: People) -> Array:
    """On the axes (stratum, group). Where a mapping gives none, β is 1."""
    groups, strata = people.groups.names, people.strata.names if people.strata else [""]
    if not isinstance(beta, Mapping):
        return np.full((len(strata), len(groups)), check_beta("β", beta))
    values = np.ones((len(strata), len(groups)))
    # Whole groups come first, so that a single cell can overrule its group.
    for key, value in sorted(beta.items(), key=lambda item: isinstance(item[0], tuple)):
        is_cell = isinstance(key, tuple) and len(key) == 2
        stratum, group = map(as_label, key if is_cell else (None, key))
        if is_cell and not people.strata:
            raise InputError(
                "Only a cohort in which some of the ill were tested takes a β for each stratum. "
                "Give one for each group."
            )
        if is_cell and stratum not in strata:
            raise InputError(
                f"β is given for the stratum {quoted(stratum)}, which nobody analysed is in. The "
                f"strata are {listing(map(quoted, strata))}."
            )
        rows = strata.index(stratum) if is_cell else slice(None)
        values[rows, groups.index(find_group(group, groups))] = check_beta(f"β for {key!r}", value)
    return values


def with_beta(rows: pd.DataFrame, betas: Mapping[str, float], reference: str) -> pd.DataFrame:
    """VE where everyone counted is confirmed: the true ratio is the observed one times β₀/β₁."""
    factor = betas.get(reference, 1.0) / np.array([betas.get(x, 1.0) for x in rows["group"]])
    return rows.assign(**{x: 1 - (1 - rows[x]) * factor for x in ("ve", "lower", "upper")})


class Study:
    """Unless only some of the ill were tested, its tables are at β = 1: see `with_beta`."""

    def __init__(self, people: People, beta: Array, level: float) -> None:
        self.people, self.beta, self.level = people, beta, level
        self.cells = TestedCells(people) if people.strata else None
        self.groups = people.groups.names[1:]
        self.exposure = indicators(people.groups.codes - 1, len(self.groups))
        self.model = Model(people, people.terms, self.exposure)

    def fit(self, model: Model, beta: Array | None = None) -> Fit:
        beta = self.beta if beta is None else beta
        return Fit(model, (self.cells, beta) if self.cells else None)

    def _rows(self, fit: Fit, label: str) -> pd.DataFrame:
        return pd.DataFrame(
            {"group": self.groups, "stratum": label} | as_ve(fit.limits(self.level))
        )

    @cached_property
    def main(self) -> Fit:
        return self.fit(self.model)

    @cached_property
    def overall(self) -> pd.DataFrame:
        return self._rows(self.main, OVERALL)

    def overall_at(self, beta: Array) -> pd.DataFrame:
        """For a cohort with tests, which has to be fitted again."""
        return self._rows(self.fit(self.model, beta), OVERALL)

    def step(self, terms: int) -> pd.DataFrame:
        """VE with only the first terms, among the same people."""
        every = self.people.terms
        label = every[terms - 1].name if terms else ""
        if terms == len(every):
            return self.overall.assign(stratum=label)
        return self._rows(self.fit(Model(self.people, every[:terms], self.exposure)), label)

    @cached_property
    def subgroups(self) -> Subgroups:
        people, by = self.people, self.people.by
        assert by is not None
        assert by.levels is not None
        codes, levels = by.levels
        cell = np.where(
            people.groups.codes > 0, (people.groups.codes - 1) * len(levels) + codes, -1
        )
        exposure = indicators(cell, len(self.groups) * len(levels))
        fit = self.fit(Model(people, people.terms, exposure, codes))
        # Where all have one outcome, a penalised estimate would only repeat the penalty.
        cases, sizes = np.bincount(codes, people.outcome), np.bincount(codes)
        is_uniform = (cases == 0) | ((cases == sizes) & (people.person_time is None))
        wanted = ~np.tile(is_uniform, len(self.groups))
        limits = fit.limits(self.level, wanted)
        labels = {
            "group": np.repeat(self.groups, len(levels)),
            "stratum": levels * len(self.groups),
        }
        rows = pd.DataFrame(labels | as_ve(limits))

        every, contrasts = np.eye(len(rows)), []
        for places in rows.dropna().groupby("group").groups.values():
            contrasts += [every[each] - every[places[0]] for each in places[1:]]
        notes = penalty_note(fit, "the subgroups", wanted)
        for group, lacking in rows[rows["ve"].isna()].groupby("group")["stratum"]:
            notes.append(
                f"There is no estimate for {quoted(group)} where {quoted(by.name)} is "
                f"{listing(map(quoted, lacking), 'or')}: it or the comparison group is absent "
                "there, or everyone has the same outcome."
            )
        tested = np.array(contrasts)
        return Subgroups(rows, fit.chance_of(tested), fit.is_wald_test(tested), notes)

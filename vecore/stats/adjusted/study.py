"""A list of people under one specification and one β: every model that is fitted to it."""

from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.progress import reporting
from vecore.base.wording import listing, quoted
from vecore.stats.adjusted.fit import Fit, ImputedFit
from vecore.stats.adjusted.model import Model
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.tested_cells import TestedCells
from vecore.stats.bias.biases import RECORD, Biases
from vecore.stats.regression.coefficients import as_ve
from vecore.stats.validation.arguments import PerCell, check_beta
from vecore.tables.checks import as_label
from vecore.tables.groups import find_group
from vecore.tables.schema import OVERALL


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
        self.model = Model(people, people.terms, people.exposure)
        self.confounding = 1.0  # The factor by which an unmeasured confounder has moved each ratio.
        self._starts: dict[tuple[int, ...], Array] = {}  # Shared with the studies `under` errors.

    def at_beta(self, beta: Array) -> Self:
        """A copy that has fitted nothing yet."""
        new = copy(self)
        for name in ("main", "overall", "rows", "heterogeneity"):
            vars(new).pop(name, None)
        new.beta = beta
        return new

    def under(self, errors: Biases) -> Self:
        """The same people and terms, with the test's and the record's errors allowed for."""
        new = self.at_beta(self.beta)
        new.people = replace(self.people, accuracy=errors)
        new.model = replace(self.model, people=new.people)
        return new

    def fit(self, model: Model, beta: Array | None = None) -> Fit:
        tested = (self.cells, self.beta if beta is None else beta) if self.cells else None
        start = self._starts.get(_shape(model)) if model.people.accuracy else None
        if all(each.imputed is None for each in model.terms) or not self.people.imputations:
            found = Fit(model, tested, start)
        else:
            others = (
                replace(model, terms=[new.get(each.name, each) for each in model.terms])
                for _, new in reporting(self.people.imputations[1:], "Fitting the imputations")
            )
            found = ImputedFit(model, others, tested, start)
        if start is None and not found.top.diverging.any():
            self._starts[_shape(model)] = found.top.coefficients
        return found

    @cached_property
    def main(self) -> Fit:
        return self.fit(self.model)

    def with_terms(self, names: Collection[str], beta: Array | None = None) -> Fit:
        terms = [each for each in self.people.terms if each.name in names]
        if len(terms) == len(self.people.terms):
            return self.main if beta is None else self.fit(self.model, beta)
        return self.fit(replace(self.model, terms=terms), beta)

    def limits(self, terms: int, beta: Array | None = None) -> Array:
        """Each group's log ratio with only the first terms, among the same people."""
        names = [each.name for each in self.people.terms[:terms]]
        return self.with_terms(names, beta).limits(self.level)

    @cached_property
    def overall(self) -> pd.DataFrame:
        return self.overall_at(None)

    def overall_at(self, beta: Array | None) -> pd.DataFrame:
        """Another β is for a cohort with tests, which has to be fitted again."""
        limits = self.limits(len(self.people.terms), beta)
        return pd.DataFrame({"group": self.groups, "stratum": OVERALL} | as_ve(limits))

    def step(self, terms: int) -> pd.DataFrame:
        every = self.people.terms
        rows = self.overall.assign(stratum=every[terms - 1].name if terms else "")
        return rows if terms == len(every) else rows.assign(**as_ve(self.limits(terms)))


def _shape(model: Model) -> tuple[int, ...]:
    errors = model.people.accuracy
    return len(model.terms), model.exposure.shape[1], bool(errors and errors.has(RECORD))

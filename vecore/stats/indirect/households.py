"""VE against susceptibility and against infectiousness, from the contacts of index cases."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Mask, geometric_mean
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, plural
from vecore.people.columns import Levels
from vecore.stats.adjusted import cautions
from vecore.stats.adjusted.fit import Fit
from vecore.stats.adjusted.listed import Listed, check_outcome_varies
from vecore.stats.adjusted.model import Model
from vecore.stats.adjusted.specification import Specification
from vecore.stats.adjusted.tested_cells import TestedCells
from vecore.stats.indirect.effects import Effect, Effects, cells, effect_title
from vecore.tables.indirect import GROUPS
from vecore.tables.schema import COHORT

_CONTRASTS = np.array([[1.0, 0], [0, 1], [1, 1]])
_MOST_CONTACTS = 5_000_000


class Households(Effects):
    """One cohort model holds the contact's status and the index case's. Households are clusters."""

    setting, settings = "index_group", GROUPS
    effects = (
        Effect(
            "susceptibility",
            cells((0, 0), (1, 0)),
            cells((0, 1), (1, 1)),
            ("vaccinated contacts", "unvaccinated contacts"),
        ),
        Effect(
            "infectiousness",
            cells((0, 0), (0, 1)),
            cells((1, 0), (1, 1)),
            ("contacts of a vaccinated case", "contacts of an unvaccinated case"),
        ),
        Effect(
            "total",
            cells((0, 0)),
            cells((1, 1)),
            ("contacts where both are vaccinated", "contacts where neither is vaccinated"),
        ),
    )

    def __init__(self, table: pd.DataFrame, level: float, adjust: Mapping[str, str | None]) -> None:
        super().__init__(table, level)
        if self.totals[0].sum() > _MOST_CONTACTS:
            raise InputError(f"There are over {_MOST_CONTACTS:,} contacts. Check the counts.")
        _, cases, tested, _ = self.totals
        self._untested = (cases > 0) & (tested == 0)
        if (untested := self._untested & (tested.sum(axis=0) == 0)).any():
            raise InputError(
                f"None of the ill were tested among {self.named(untested)}, so nothing tells how "
                "many had the disease. Leave out the tests, to see any illness."
            )
        # A contact is a case, a negative, another of the ill, or well.
        size, cases, tested, positive = self.counts.astype(int)
        repeats = np.column_stack(
            [positive, tested - positive, cases - tested, size - cases]
        ).ravel()
        rows, kind = np.divmod(np.repeat(np.arange(len(repeats)), repeats), 4)
        records = table.iloc[rows].filter([*adjust, "household"]).reset_index(drop=True)
        has_clusters = "household" in table and table["household"].nunique() > 1
        wanted = Specification(adjust, cluster="household" if has_clusters else None)
        listed, cell = Listed(records, COHORT, wanted), self.cell[rows]
        index_cases = Levels(cell // 2, [f"contacts of {x} cases" for x in GROUPS])
        tests = (np.array([1, 0, np.nan, np.nan])[kind], index_cases) if self.has_tests else None
        groups = Levels(1 - cell % 2, [*GROUPS[::-1]])
        people = listed.people(groups, (kind < 3).astype(float), tests)
        check_outcome_varies(people)
        self._cell = cell = cell[listed.selection.kept]
        if self.has_tests:
            strata = (
                Levels(0 * cell, [""])
                if self._untested.any()
                else index_cases._replace(codes=cell // 2)
            )
            people = replace(people, strata=strata)
        self.model = Model(
            people, people.terms, np.column_stack([cell % 2 == 0, cell < 2]), cell // 2
        )
        self._tested = TestedCells(people) if self.has_tests else None
        clusters = f" in {plural(people.cluster_count, 'household')}" if has_clusters else ""
        adjusted = f"; adjusted for {listing(adjust)}" if adjust else ""
        self.description = (
            f"Household study; risk ratios, by Poisson regression{adjusted}; "
            f"{plural(len(cell), 'contact')}{clusters}"
        )

    def cell_name(self, setting: int, group: int) -> str:
        return f"the {GROUPS[group]} contacts of {GROUPS[setting]} cases"

    def _of_cells(self, beta: Array) -> Array:
        """As `TestedCells` has them."""
        return geometric_mean(beta)[None, ::-1] if self._untested.any() else beta[:, ::-1]

    def _fit(self, beta: Array) -> Fit:
        if self._tested:
            return Fit(self.model, (self._tested, self._of_cells(beta)))
        if (beta == 1).all():
            return self._plain
        people = self.model.people
        weighted = replace(people, outcome=people.outcome / beta.ravel()[self._cell])
        return Fit(replace(self.model, people=weighted))

    @cached_property
    def _plain(self) -> Fit:
        return Fit(self.model)

    @property
    def has_penalty(self) -> bool:
        return bool(self._fit(np.ones((2, 2))).penalty)

    def _is_known(self, fit: Fit) -> Mask:
        is_known = fit.is_estimable & self.model.matrix.kept[-2:]
        return np.append(is_known, is_known.all())

    def limits(self, beta: Array) -> Array:
        fit = self._fit(beta)
        rows = np.vstack(
            [fit.limits(self.level), fit.coefficients.limits(_CONTRASTS[2:], self.level)]
        )
        return np.where(self._is_known(fit)[:, None], rows, np.nan)

    def notes(self, beta: Array) -> list[str]:
        fit, people = self._fit(beta), self.model.people
        sparse = (
            (x for x in self._tested.notes(self._of_cells(beta)) if "fewer than" in x)
            if self._tested
            else ()
        )
        return [
            *people.selection.notes,
            *self._lacking_notes(fit),
            *cautions.model_cautions(self.model),
            *cautions.penalty_note(fit),
            *(Caution(each.removesuffix(" Use fewer strata of testing.")) for each in sparse),
            *self._model_notes(fit, beta),
        ]

    def _lacking_notes(self, fit: Fit) -> Iterator[str]:
        size = self.totals[0]
        for effect, is_known in zip(self.effects[:2], self._is_known(fit), strict=False):
            if is_known:
                continue
            empty = [y for x, y in zip(effect[1:3], effect.sides, strict=True) if not size[x].any()]
            cause = (
                f"there are no {empty[0]}"
                if empty
                else ("that status follows from the other, from the terms, or from one household")
            )
            yield f"There is no estimate of {effect_title(effect.name)}, nor of the total: {cause}."

    def _model_notes(self, fit: Fit, beta: Array) -> Iterator[str]:
        if self._untested.any():
            yield Caution(
                f"None of the ill were tested among {self.named(self._untested)}. So tests stand "
                "for all contacts of their group, which pulls VE against infectiousness toward 0."
            )
        if self.model.people.clusters is None:
            yield Caution(
                "The table does not say which contacts share a household, so the intervals take "
                "them as independent, and can be too narrow."
            )
        if (self.totals[3] >= 5).all() and not fit.penalty:
            # The product of the two statuses is 0 if each acts alike whatever the other is.
            both = np.column_stack([self.model.exposure, self._cell == 0])
            tested = (self._tested, self._of_cells(beta)) if self._tested else None
            wider = Fit(replace(fit.model, exposure=both), tested)
            if wider.is_estimable.all() and wider.coefficients.wald_p_value(np.eye(3)[2:]) < 0.01:
                yield Caution(
                    "A contact's own protection depends on the index case's status (p < 0.01), "
                    "which the model averages over. Read the four attack rates too."
                )

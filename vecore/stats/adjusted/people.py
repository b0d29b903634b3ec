"""The people who are analysed, as checked arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array, Index, Mask
from vecore.base.caching import cached_property
from vecore.people.columns import Levels
from vecore.people.selection import Selection
from vecore.stats.adjusted.terms import Term, indicators
from vecore.stats.bias.biases import Biases
from vecore.tables.schema import COHORT, FOLLOW_UP


@dataclass(frozen=True, eq=False)
class People:
    design: str
    groups: Levels  # The comparison group is the first.
    outcome: Array  # 1 for a case; in a cohort with tests, for a positive test.
    terms: list[Term]
    selection: Selection
    by_name: str | None = None  # Of the term that makes the subgroups.
    sites_name: str | None = None  # Of the term that is pooled over.
    clusters: Index | None = None
    has_episodes: bool = False
    accuracy: Biases | None = None  # Where the test or the record has errors.
    imputations: Sequence[Mapping[str, Term]] = ()  # Of the incomplete terms.
    missing: pd.DataFrame = field(default_factory=pd.DataFrame)  # Who lacks what, as text.
    sets: Index | None = None
    person_time: Array | None = None
    hazards: Array | None = None  # In follow-up: the cumulative hazard, in all and after a dose.
    days_since: Array | None = None  # From vaccination to onset; NaN in the comparison group.
    # For a cohort in which only some of the ill were tested.
    ill: Mask | None = None
    negative: Mask | None = None
    strata: Levels | None = None

    def term(self, name: str) -> Term:
        return next(each for each in self.terms if each.name == name)

    @property
    def by(self) -> Term | None:
        return None if self.by_name is None else self.term(self.by_name)

    @property
    def sites(self) -> Term | None:
        return None if self.sites_name is None else self.term(self.sites_name)

    @property
    def cluster_count(self) -> int:
        return 0 if self.clusters is None else int(self.clusters.max()) + 1

    @cached_property
    def exposure(self) -> Mask:
        """A column for each vaccinated group."""
        return indicators(self.groups.codes - 1, len(self.groups.names) - 1)

    def with_terms(self, new: Mapping[str, Term]) -> Self:
        return replace(self, terms=[new.get(each.name, each) for each in self.terms])

    def of(self, rows: Index) -> Self:
        taken: dict[str, Any] = {}
        for name, each in vars(self).items():
            if isinstance(each, Levels):
                taken[name] = Levels(each.codes[rows], each.names)
            elif name in ("sets", "clusters") and each is not None:
                taken[name] = pd.factorize(each[rows])[0]
            elif isinstance(each, np.ndarray) and name != "exposure":
                taken[name] = each[rows]
        imputations = [{x: y.of(rows) for x, y in each.items()} for each in self.imputations]
        return replace(
            self, terms=[x.of(rows) for x in self.terms], imputations=imputations, **taken
        )

    @property
    def is_cohort(self) -> bool:
        return self.design in (COHORT, FOLLOW_UP)

    @property
    def has_rates(self) -> bool:
        return self.person_time is not None or self.has_episodes

    @property
    def measure(self) -> str:
        if self.design == COHORT:
            return "rate" if self.has_rates else "risk"
        return "hazard" if self.is_cohort else "odds"

    @property
    def outcome_names(self) -> tuple[str, str]:
        if not self.is_cohort:
            return "Cases", "Controls"
        return ("Ill", "Not ill") if self.ill is None else ("Confirmed", "Others")

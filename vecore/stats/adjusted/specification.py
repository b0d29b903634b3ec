"""The model that is asked for, as `adjusted_ve` takes it and a saved file holds it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Annotated, Self

from vecore.base.limits import Between, OneOf
from vecore.people.columns import FACTOR, TERM_KINDS
from vecore.people.preparation import LONGEST_LAG, USUAL_LAG
from vecore.tables.schema import CASE_CONTROL, COHORT, MATCHED, TEST_NEGATIVE

ADJUSTABLE_DESIGNS = TEST_NEGATIVE, CASE_CONTROL, MATCHED, COHORT
OMIT, CATEGORY, IMPUTE = MISSING_RULES = "omit", "category", "impute"
USUAL_IMPUTATIONS, USUAL_MIN_CASES = 20, 10
DF_LIMITS, IMPUTATION_LIMITS, MOST_SEED = (1, 30), (2, 500), 2**32 - 1


@dataclass(frozen=True)
class ModelChoices:
    """A term whose kind is None takes its usual one."""

    adjust: Mapping[str, Annotated[str | None, OneOf((*TERM_KINDS, None))]] = field(
        default_factory=dict
    )
    by: str | None = None
    bands: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    reference: str | None = None
    missing: Annotated[str, OneOf(MISSING_RULES)] = OMIT
    person_time: str | None = None
    strata: tuple[str, ...] | None = None
    waning_bands: tuple[float, ...] = ()
    periods: tuple[str, ...] = ()  # In follow-up, the days on which calendar periods start.
    # The form of a flexible curve, or of a Cox model's baseline. None leaves it to the data.
    curve_df: Annotated[int | None, Between(*DF_LIMITS)] = None
    curve_by_site: bool | None = None
    imputations: Annotated[int, Between(*IMPUTATION_LIMITS)] = USUAL_IMPUTATIONS
    seed: Annotated[int, Between(0, MOST_SEED)] = 0
    pool_over: str | None = None
    min_cases: Annotated[int, Between(0, 10**6)] = USUAL_MIN_CASES

    @property
    def columns(self) -> list[str]:
        named = [*self.adjust, *(self.strata or ()), self.by, self.person_time, self.pool_over]
        return list(dict.fromkeys(each for each in named if each is not None))

    @property
    def in_effect(self) -> Self:
        """Without the bands of a column that is no factor just now, and makes no subgroups."""
        banded = {self.by, *(x for x, kind in self.adjust.items() if kind in (FACTOR, None))}
        return replace(self, bands={x: starts for x, starts in self.bands.items() if x in banded})


@dataclass(frozen=True)
class Specification(ModelChoices):
    """Each field is a keyword of `adjusted_ve`. On the pages, these are a list's preparation."""

    vaccinated_on: str | None = None
    onset: str | None = None
    lag_days: Annotated[int, Between(0, LONGEST_LAG)] = USUAL_LAG
    day_first: bool | None = None
    cluster: str | None = None

    @property
    def columns(self) -> list[str]:
        named = *super().columns, self.vaccinated_on, self.onset, self.cluster
        return list(dict.fromkeys(each for each in named if each is not None))

"""`Analysis`: the tables in use and every choice made. Pages edit it, and show what it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import pandas as pd

from vecore.bayesian.choices import PUBLISHED_CORRELATION, BayesChoices, published_choices
from vecore.case_control import CASE_CONTROL_METHODS
from vecore.cohort import COHORT_METHODS
from vecore.elicitation.meeting import Meeting, published_meeting
from vecore.screening.choices import ScreeningChoices
from vecore.tables.groups import plain_reference
from vecore.tables.samples import SAMPLES, expert_answers, sample
from vecore.tables.schema import OVERALL, WHOLE_TABLE
from vecore.validation.choices import BetaChoices, Cell
from vecore.validation.model import VALIDATION_METHODS


@dataclass(frozen=True, eq=False)
class Dataset:
    """A checked table, and where it came from."""

    name: str
    kind: str
    table: pd.DataFrame
    sample: str | None = None
    assumed: tuple[str, ...] = ()  # What reading the file took for granted.

    @classmethod
    def of_sample(cls, name: str) -> Self:
        return cls(SAMPLES[name].title, SAMPLES[name].kind, sample(name), sample=name)

    @cached_property
    def groups(self) -> list[str]:
        return list(self.table["group"].unique())

    @cached_property
    def strata(self) -> list[str]:
        return list(self.table["stratum"].unique()) if "stratum" in self.table else [WHOLE_TABLE]

    @property
    def has_tests(self) -> bool:
        return "tested" in self.table

    @property
    def methods(self) -> tuple[str, ...]:
        """The ways to combine this table's strata; the first is the default."""
        if OVERALL in self.strata and len(self.strata) > 1:
            return ()  # The table brings its own total, because its subgroups overlap.
        if self.kind == "case_control":
            return CASE_CONTROL_METHODS
        return VALIDATION_METHODS if self.has_tests else COHORT_METHODS

    @cached_property
    def default_bayes(self) -> BayesChoices:
        if self.sample and SAMPLES[self.sample].has_expert:
            return published_choices(expert_answers(self.sample))
        return BayesChoices()

    @cached_property
    def default_meeting(self) -> Meeting:
        if self.sample and SAMPLES[self.sample].has_expert:
            return published_meeting(expert_answers(self.sample), PUBLISHED_CORRELATION)
        return Meeting()

    @property
    def default_method(self) -> str | None:
        return next(iter(self.methods), None)


@dataclass(frozen=True, eq=False)
class Analysis:
    data: Dataset
    group: str | None
    reference: str | None  # None until the user says, where the labels do not.
    overall: str | None
    interval: str = "delta"
    level: float = 0.95
    correction: bool = True
    sensitivity: Mapping[str, float] = field(default_factory=dict)  # By group; 1 if not given.
    specificity: Mapping[str, float] = field(default_factory=dict)
    beta: BetaChoices = field(default_factory=BetaChoices)
    threshold: float = 0.0
    bayes: BayesChoices = field(default_factory=BayesChoices)
    meeting: Meeting = field(default_factory=Meeting)
    # The screening method has a table of its own, which has no groups.
    screening_data: Dataset = field(default_factory=lambda: Dataset.of_sample("leeds_measles"))
    screening: ScreeningChoices = field(default_factory=ScreeningChoices)

    @classmethod
    def start(cls, data: Dataset | None = None) -> Self:
        data = data or Dataset.of_sample("texas_2000")
        start = cls(
            data,
            None,
            None,
            data.default_method,
            bayes=data.default_bayes,
            meeting=data.default_meeting,
        )
        return start.comparing(None, plain_reference(data.groups))

    @property
    def groups(self) -> tuple[str, str]:
        assert self.group is not None
        assert self.reference is not None
        return self.group, self.reference

    @property
    def cells(self) -> list[Cell]:
        return [(stratum, group) for stratum in self.data.strata for group in self.groups]

    @property
    def betas(self) -> dict[Cell, float]:
        return self.beta.values(self.cells)

    @property
    def testing_is_random(self) -> bool:
        return set(self.betas.values()) == {1.0}

    @property
    def has_own_prior(self) -> bool:
        return self.bayes.beliefs not in ({}, self.data.default_bayes.beliefs)

    @property
    def has_own_meeting(self) -> bool:
        """Neither empty, nor a sample's worked example."""
        return self.meeting not in (self.data.default_meeting, Meeting())

    def comparing(self, group: str | None, reference: str | None) -> Self:
        if reference is None:
            return replace(self, group=None, reference=None)
        others = [other for other in self.data.groups if other != reference]
        chosen = replace(self, group=group if group in others else others[0], reference=reference)
        # Tying must never overwrite β values that were set for another pair of groups.
        still_tied = self.beta.tied and self.beta.tie(chosen.cells) == self.beta
        return replace(chosen, beta=replace(self.beta, tied=still_tied))

    def with_data(self, data: Dataset, *, same_study: bool = False) -> Self:
        """The same choices on another table, as far as they can apply to it.

        β, its prior and the test's accuracy belong to one study. They stay if this is an edit of
        that study, or a table with exactly the same strata and groups.
        """
        if data.kind == "screening":
            return replace(
                self, screening_data=data, screening=ScreeningChoices(row=self.screening.row)
            )
        old = self.data
        same_cells = (set(data.strata), set(data.groups)) == (set(old.strata), set(old.groups))
        overall = self.overall
        if data.methods != old.methods or not (same_study or same_cells):
            overall = data.default_method
        new = replace(self, data=data, overall=overall)
        if not (same_study or same_cells):
            new = replace(
                new, beta=BetaChoices(), sensitivity={}, specificity={}, bayes=data.default_bayes
            )
        # People's answers are never dropped; only a worked example makes way.
        if not same_study and not self.has_own_meeting:
            new = replace(new, meeting=data.default_meeting)
        kept = self.reference in data.groups and (same_study or set(data.groups) == set(old.groups))
        return new.comparing(self.group, self.reference if kept else plain_reference(data.groups))

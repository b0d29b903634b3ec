"""`Analysis`: the tables in use and every choice made. Pages edit it, and show what it gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self, cast

from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.estimate.betas import BetaChoices
from vecore.analyses.over_time.choices import SeasonChoices
from vecore.analyses.plan.choices import PlanChoices
from vecore.analyses.screening.choices import ScreeningChoices
from vecore.reading.dataset import Dataset
from vecore.stats.counts import CellKey
from vecore.stats.elicitation.meeting import Meeting
from vecore.tables.groups import plain_reference
from vecore.tables.samples import MAIN, SCREENING, SEASON

_TABLES = {MAIN: "data", SCREENING: "screening_data", SEASON: "season_data"}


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
    # The screening method and VE over a season each have a table of their own.
    screening_data: Dataset = field(default_factory=lambda: Dataset.of_sample("leeds_measles"))
    screening: ScreeningChoices = field(default_factory=ScreeningChoices)
    season_data: Dataset = field(default_factory=lambda: Dataset.of_sample("texas_2003"))
    season: SeasonChoices = field(
        default_factory=lambda: Dataset.of_sample("texas_2003").default_season
    )
    plan: PlanChoices = field(default_factory=PlanChoices)
    ran: tuple[str, ...] = ()  # Further analyses that were opened on the user's own main table.
    sections: tuple[str, ...] | None = None  # For the report; None is whatever was worked on.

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
    def cells(self) -> list[CellKey]:
        return [(stratum, group) for stratum in self.data.strata for group in self.groups]

    @property
    def betas(self) -> dict[CellKey, float]:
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

    def table_in(self, slot: str) -> Dataset:
        return cast(Dataset, getattr(self, _TABLES[slot]))

    def with_table(self, slot: str, data: Dataset) -> Self:
        """With every choice as it is."""
        change: dict[str, Any] = {_TABLES[slot]: data}
        return replace(self, **change)

    def with_slot_of(self, other: Self, slot: str) -> Self:
        """With one of another analysis's tables, and the choices that go with it."""
        screening, season = (other if slot == each else self for each in (SCREENING, SEASON))
        return replace(
            other if slot == MAIN else self,
            level=self.level,
            threshold=self.threshold,
            plan=self.plan,
            sections=self.sections,
            screening_data=screening.screening_data,
            screening=screening.screening,
            season_data=season.season_data,
            season=season.season,
        )

    def with_season(self, data: Dataset, *, same_study: bool = False) -> Self:
        if same_study:
            return self.with_table(SEASON, data)
        fresh = replace(data.default_season, resamples=self.season.resamples, seed=self.season.seed)
        return replace(self, season_data=data, season=fresh)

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
        new = replace(self, data=data, overall=overall, ran=self.ran if same_study else ())
        if not (same_study or same_cells):
            new = replace(
                new, beta=BetaChoices(), sensitivity={}, specificity={}, bayes=data.default_bayes
            )
        # People's answers are never dropped; only a worked example makes way.
        if not same_study and not self.has_own_meeting:
            new = replace(new, meeting=data.default_meeting)
        kept = self.reference in data.groups and (same_study or set(data.groups) == set(old.groups))
        return new.comparing(self.group, self.reference if kept else plain_reference(data.groups))

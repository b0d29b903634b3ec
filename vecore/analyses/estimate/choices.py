"""The groups to compare, how to combine the strata, and what is assumed about testing."""

from dataclasses import dataclass, field, replace
from itertools import product
from typing import Annotated, Self

from vecore.analyses.analysis import Analysis
from vecore.analyses.estimate.betas import BetaChoices, check_ranges
from vecore.base.errors import InputError, expect
from vecore.base.limits import OneOf
from vecore.reading.dataset import Dataset
from vecore.stats.case_control_ve import CASE_CONTROL_METHODS, MATCHED_METHODS
from vecore.stats.cohort_ve import COHORT_METHODS
from vecore.stats.counts import CellKey
from vecore.stats.validation.model import INTERVALS, VALIDATION_METHODS
from vecore.tables.groups import fully_vaccinated_first, plain_reference

METHOD_NAMES = {
    "standardized": "Standardized",
    "mantel_haenszel": "Mantel-Haenszel",
    "conditional": "Conditional",
    "crude": "Crude",
    "mean_ratio": "Mean of ratios",
    "random_effects": "Random effects",
    "pooled": "Pooled",
    None: "None (subgroups overlap)",
}
INTERVAL_NAMES = {
    "auto": "Automatic",
    "delta": "Delta method",
    "mover": "MOVER",
    "jeffreys": "Jeffreys",
}


@dataclass(frozen=True)
class EstimateChoices:
    group: str | None = None
    reference: str | None = None  # None until the user says, where the labels do not.
    overall: str | None = None
    interval: Annotated[str, OneOf(INTERVALS)] = "auto"
    correction: bool = True
    beta: BetaChoices = field(default_factory=BetaChoices)  # Moved on the Sensitivity page.
    within_periods: bool = True  # For a table that has periods and no tests.

    @property
    def groups(self) -> tuple[str, str]:
        if self.group is None or self.reference is None:
            raise InputError("The comparison group is not chosen yet.")
        return self.group, self.reference

    def comparing(self, data: Dataset, group: str | None, reference: str | None) -> Self:
        if reference is None:
            return replace(self, group=None, reference=None)
        others = [other for other in data.groups if other != reference]
        group = group if group in others else fully_vaccinated_first(others)[0]
        return replace(self, group=group, reference=reference)


def groups_of(analysis: Analysis) -> tuple[str, str]:
    return analysis.of(EstimateChoices).groups


def cells_of(analysis: Analysis) -> list[CellKey]:
    return list(product(analysis.data.strata, groups_of(analysis)))


def betas_of(analysis: Analysis) -> dict[CellKey, float]:
    return analysis.of(EstimateChoices).beta.values(cells_of(analysis))


def one_beta_per_group(analysis: Analysis) -> bool:
    return len({(group, beta) for (_, group), beta in betas_of(analysis).items()}) == 2


def can_compare_periods(data: Dataset) -> bool:
    return data.kind == "counts" and data.periods > 1 and not data.has_tests


def overall_methods(data: Dataset) -> tuple[str, ...]:
    """The ways to combine this table's strata; the first is the default."""
    if data.has_own_total:
        return ()
    if data.kind == "case_control":
        return MATCHED_METHODS if "set" in data.table else CASE_CONTROL_METHODS
    if can_compare_periods(data):
        return tuple(sorted(COHORT_METHODS, key=lambda method: method != "mantel_haenszel"))
    return VALIDATION_METHODS if data.has_tests else COHORT_METHODS


def require_tests(data: Dataset, most_strata: int) -> None:
    if not data.has_tests:
        raise InputError(f'It needs the columns "tested" and "positive", which {data.name} lacks.')
    require_room(data, most_strata)


def require_room(data: Dataset, most_strata: int) -> None:
    if len(data.strata) > most_strata:
        raise InputError(
            f"This analysis takes up to {most_strata} strata, and the table has "
            f"{len(data.strata):,}. Merge some."
        )


def start_estimate(data: Dataset) -> EstimateChoices:
    choices = EstimateChoices(overall=next(iter(overall_methods(data)), None))
    return choices.comparing(data, None, plain_reference(data.groups))


def default_estimate(analysis: Analysis) -> EstimateChoices:
    """The group to compare by default depends on the comparison group."""
    start, reference = start_estimate(analysis.data), analysis.of(EstimateChoices).reference
    return replace(start, group=start.comparing(analysis.data, None, reference).group)


def with_pair_of_groups(analysis: Analysis) -> Analysis:
    choices = analysis.of(EstimateChoices)
    return analysis.using(choices.comparing(analysis.data, choices.group, choices.reference))


def check_estimate(analysis: Analysis) -> None:
    choices, data = analysis.of(EstimateChoices), analysis.data
    pair = {choices.group, choices.reference}
    expect(pair == {None} or len(pair & set(data.groups)) == 2, "group")
    expect(choices.overall in (*overall_methods(data), None), "overall")
    check_ranges(choices.beta.ranges.values(), "beta")

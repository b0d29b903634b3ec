"""What `follow_up_ve` returns."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields

import pandas as pd

from vecore.base.caching import cached_property
from vecore.base.notes import notes_of
from vecore.base.progress import reporting
from vecore.stats.adjusted.fitting import fitted_result
from vecore.stats.adjusted.result import AdjustedResult
from vecore.stats.adjusted.study import with_beta
from vecore.stats.bias.biases import Biases
from vecore.stats.follow_up import comparisons, descriptions, over_time
from vecore.stats.follow_up.specification import FollowUpSpecification
from vecore.stats.follow_up.study import FollowUpStudy, follow_up_study
from vecore.stats.result import PLAIN
from vecore.stats.validation.arguments import PerCell


@dataclass(frozen=True, eq=False, repr=False)
class FollowUpResult(AdjustedResult):
    """The `Result` of `follow_up_ve`, whose docstring lists the attributes.

    The curve, the periods and the doses are fitted when they are first asked for.
    """

    fitted: FollowUpStudy = field(kw_only=True)
    wanted: FollowUpSpecification = field(kw_only=True)
    bands: over_time.Parts = field(kw_only=True)
    just_after: pd.DataFrame | None = field(kw_only=True)

    @cached_property
    def curve(self) -> over_time.Curve:
        return over_time.curve(self.fitted)

    @cached_property
    def periods(self) -> over_time.Parts | None:
        return over_time.by_period(self.fitted, self.wanted.periods)

    @cached_property
    def doses(self) -> pd.DataFrame | None:
        return comparisons.against_dose_before(self.fitted)

    @property
    def waning(self) -> pd.DataFrame:
        return self._shown(self.bands.rows)

    @property
    def waning_curve(self) -> pd.DataFrame:
        return self._shown(self.curve.rows)

    @property
    def waning_p(self) -> float:
        return self.curve.p

    @property
    def by_period(self) -> pd.DataFrame | None:
        return self.periods and self._shown(self.periods.rows)

    @property
    def by_dose(self) -> pd.DataFrame | None:
        if self.doses is None or self.fitted.cells:
            return self.doses
        betas = dict(zip(self.fitted.people.groups.names, self.fitted.beta[0], strict=True))
        return doses_at_beta(self.doses, betas)

    @property
    def negative_control(self) -> pd.DataFrame | None:
        return self.just_after

    @property
    def rates(self) -> pd.DataFrame:
        return descriptions.rates(self.fitted)

    @property
    def incidence(self) -> pd.DataFrame:
        return descriptions.cumulative_incidence(self.fitted)

    @property
    def roll_out(self) -> pd.DataFrame:
        return descriptions.roll_out(self.fitted)


def doses_at_beta(rows: pd.DataFrame, betas: dict[str, float]) -> pd.DataFrame:
    parts = (with_beta(own, betas, str(name)) for name, own in rows.groupby("against"))
    return pd.concat(parts).sort_index()


def fitted_follow_up(
    records: pd.DataFrame,
    design: str,
    wanted: FollowUpSpecification,
    beta: PerCell,
    group: str | None,
    level: float,
    biases: Callable[[tuple[str, str]], Biases] = lambda _: Biases(),
) -> FollowUpResult:
    """As `fitted_result`. The days just after a dose show a bias, so no bias is taken off them."""
    stages = reporting(range(3), "Following the cohort")
    next(stages)
    found = fitted_result(records, design, wanted, beta, group, level, biases, follow_up_study)
    study = found.fitted
    assert isinstance(study, FollowUpStudy)
    next(stages)
    bands = over_time.by_days_since(study, wanted.waning_bands)
    next(stages)
    recent = comparisons.just_after_dose(study)
    notes = (
        *found.notes,
        *bands.notes,
        *comparisons.just_after_notes(recent, study.cohort.lag_days, level),
    )
    own = {each.name: getattr(found, each.name) for each in fields(found)}
    own["notes"] = notes_of(PLAIN, dict.fromkeys(notes))
    result = FollowUpResult(**own, wanted=wanted, bands=bands, just_after=recent)
    if wanted.periods and result.periods:
        result.notes.extend(notes_of(PLAIN, result.periods.notes))
    return result

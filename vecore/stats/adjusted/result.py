"""What `adjusted_ve` returns, and the sentence that it and its page say."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from vecore.base import wording
from vecore.base.arrays import geometric_mean
from vecore.base.caching import cached_property
from vecore.base.errors import check_threshold
from vecore.people.columns import FLEXIBLE, SMOOTH
from vecore.people.selection import flow_table
from vecore.stats.adjusted import tipping
from vecore.stats.adjusted.calendar import weekly_fit
from vecore.stats.adjusted.characteristics import characteristics
from vecore.stats.adjusted.study import Study, with_beta
from vecore.stats.adjusted.subgroups import Subgroups
from vecore.stats.adjusted.waning import Waning
from vecore.stats.bias.result import e_values
from vecore.stats.result import Result
from vecore.tables.schema import OVERALL

CRUDE = "Crude"


def group_figures(rows: pd.DataFrame, name: Callable[[str], str], level: float) -> dict[str, str]:
    return {
        name(group): wording.with_level(ve, lower, upper, level)
        for group, ve, lower, upper in rows[["group", "ve", "lower", "upper"]].to_numpy()
    }


def adjusted_sentence(
    figures: dict[str, str], reference: str, terms: Sequence[str], has_beta: bool
) -> str:
    """`figures` has each group's VE and interval as text."""
    names = wording.listing(terms, most=6)
    opening = f"Adjusted for {names}" if terms else "With no adjustment"
    each = wording.listing([f"{text} for {group}" for group, text in figures.items()], most=4)
    against = f"{', each' if len(figures) > 1 else ''} against {reference}"
    return f"{opening}{', and at the β that was set' if has_beta else ''}, VE is {each}{against}."


def step_labels(terms: Sequence[str]) -> list[str]:
    return [CRUDE, *(f"+ {name}" for name in terms)]


@dataclass(frozen=True, eq=False, repr=False)
class AdjustedResult(Result):
    """The `Result` of `adjusted_ve`, whose docstring lists the attributes."""

    fitted: Study = field(kw_only=True)
    over_time: Waning | None = field(kw_only=True)
    subgroups: Subgroups | None = field(kw_only=True)
    complete_study: Study | None = field(kw_only=True)  # Without those whose values were imputed.

    @property
    def terms(self) -> dict[str, str]:
        return {x.name: SMOOTH if x.kind == FLEXIBLE else x.kind for x in self.fitted.people.terms}

    @property
    def missing(self) -> pd.DataFrame:
        return self.fitted.people.missing

    @property
    def complete_cases(self) -> pd.DataFrame | None:
        study = self.complete_study
        return None if study is None else shown_rows(study, study.overall, self.group)

    @property
    def calendar(self) -> pd.DataFrame | None:
        return None if self.fitted.people.sites else weekly_fit(self.fitted.main)

    @property
    def interaction_p(self) -> float:
        return self.subgroups.p if self.subgroups else np.nan

    @property
    def waning(self) -> pd.DataFrame | None:
        return self.over_time and self._shown(self.over_time.bands)

    @property
    def waning_curve(self) -> pd.DataFrame | None:
        return self.over_time and self._shown(self.over_time.curve)

    @property
    def waning_p(self) -> float:
        return self.over_time.p if self.over_time else np.nan

    @cached_property
    def steps(self) -> pd.DataFrame:
        labelled = enumerate(step_labels(list(self.terms)))
        rows = pd.concat(self.fitted.step(at).assign(stratum=label) for at, label in labelled)
        return self._shown(rows).rename(columns={"stratum": "step"})

    @property
    def left_out(self) -> pd.DataFrame:
        selection = self.fitted.people.selection
        return flow_table(len(selection.kept), selection.exclusions)

    @cached_property
    def characteristics(self) -> pd.DataFrame:
        return characteristics(self.fitted.people, self.heading)

    @property
    def e_values(self) -> pd.DataFrame:
        return e_values(self.table)

    def tipping_points(self, threshold: float = 0.0) -> pd.DataFrame:
        """Find the β of each vaccinated group that would change the conclusion.

        Parameters
        ----------
        threshold : float, default 0.0
            The VE to cross, as a fraction below 1.

        Returns
        -------
        pandas.DataFrame
            For each `group`, the β at which Overall's `ve`, and its `lower` limit, equal the
            threshold, with the comparison group's β as given. NaN means that the counts allow no
            such β. Where β differs by stratum, all move together, and this is their geometric mean.

        Examples
        --------
        >>> import vecore
        >>> records = vecore.sample("simulated_test_negative")
        >>> result = vecore.adjusted_ve(records, design="test_negative", adjust=["age"])
        >>> result.tipping_points().columns.tolist()
        ['group', 've', 'lower']
        """
        study = self.fitted
        threshold = 1 - (1 - check_threshold(threshold)) * study.confounding
        now = geometric_mean(study.beta)
        betas = (
            tipping.refitted_tipping(study, threshold) * now[1:, None]
            if study.cells
            else tipping.scaled_tipping(study.overall, threshold) * now[0]
        )
        rows = pd.DataFrame({"group": study.groups, "ve": betas[:, 0], "lower": betas[:, 1]})
        return rows[rows["group"] == self.group].reset_index(drop=True) if self.group else rows

    def _shown(self, rows: pd.DataFrame) -> pd.DataFrame:
        return shown_rows(self.fitted, rows, self.group)

    def _finding(self) -> str:
        overall = self.table[self.table["stratum"] == OVERALL]
        rows = overall if self.group is None else overall.assign(group=self.group)
        figures = group_figures(rows, self.name, self.level)
        has_beta = bool((self.fitted.beta != 1).any())
        sentence = adjusted_sentence(figures, self.name(self.reference), list(self.terms), has_beta)
        if self.fitted.people.accuracy or self.fitted.confounding != 1:
            return f"Corrected for bias, {sentence[0].lower()}{sentence[1:]}"
        return sentence


def shown_rows(study: Study, rows: pd.DataFrame, group: str | None) -> pd.DataFrame:
    """A study's rows at its β: one group's without that column, or else group by group."""
    names = study.people.groups.names
    if not study.cells:
        rows = with_beta(rows, dict(zip(names, study.beta[0], strict=True)), names[0])
    rows = with_beta(rows, dict.fromkeys(names[1:], study.confounding), names[0])
    if group:
        return rows[rows["group"] == group].drop(columns="group").reset_index(drop=True)
    order = np.argsort([names.index(each) for each in rows["group"]], kind="stable")
    return rows.iloc[order].reset_index(drop=True)

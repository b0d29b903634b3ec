"""Each site fitted alone, and their log ratios pooled by random effects."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from vecore.base.arrays import Array
from vecore.base.caching import cached_property
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.progress import reporting
from vecore.base.wording import listing, plural, quoted
from vecore.stats.adjusted.calendar import with_chosen_curves
from vecore.stats.adjusted.listed import lie_within
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.specification import ModelChoices
from vecore.stats.adjusted.study import Study
from vecore.stats.bias.biases import Biases
from vecore.stats.regression.coefficients import as_ve
from vecore.stats.regression.pooling import dersimonian_laird, heterogeneity_notes
from vecore.stats.result import Heterogeneity
from vecore.tables.schema import COHORT

_MOST_BIAS = 0.75  # In standard errors of the pooled log ratio.


class TwoStageStudy(Study):
    """Its `main` is still the fit in one stage, on which the checks of the terms are made."""

    def __init__(self, people: People, beta: Array, level: float, wanted: ModelChoices) -> None:
        super().__init__(people, beta, level)
        self.everyone, self.wanted, self.name = people, wanted, quoted(wanted.pool_over)
        assert people.sites is not None
        assert people.sites.levels is not None
        codes, self.site_names = people.sites.levels
        if people.sets is not None and not lie_within(people.sets, codes):
            raise InputError(
                f"Some matched sets have several values of {self.name}. Use one stage."
            )
        self.sites: dict[str, Study] = {}
        self.unfitted: dict[str, list[str]] = {}  # The sites, under their cause.
        for code, site in reporting(self.site_names, "Fitting the sites"):
            try:
                self.sites[site] = self._fitted(people.of(np.flatnonzero(codes == code)))
            except InputError as error:
                self.unfitted.setdefault(error.problems[0], []).append(site)
        if (self._of_sites(len(people.terms), None)[1] > 0).sum(axis=0).max(initial=0) < 2:
            causes = " ".join(f"{listing(map(quoted, y))}: {x}" for x, y in self.unfitted.items())
            raise InputError(
                f"Two stages need two values of {self.name} that can each be fitted alone. "
                f"{causes} Lower the fewest cases, or use one stage."
            )
        if self.unfitted:
            is_fitted = np.isin(self.site_names, list(self.sites))[codes]
            selection, unfitted = people.selection.copy(), people.selection.kept.copy()
            unfitted[unfitted] = ~is_fitted
            selection.leave_out(unfitted, f"their {self.name} could not be fitted alone")
            rest = replace(people.of(np.flatnonzero(is_fitted)), selection=selection)
            super().__init__(rest, beta, level)

    def at_beta(self, beta: Array) -> Self:
        new = super().at_beta(beta)
        new.sites = {name: each.at_beta(beta) for name, each in self.sites.items()}
        return new

    def under(self, errors: Biases) -> Self:
        new = super().under(errors)
        new.sites = {name: each.under(errors) for name, each in self.sites.items()}
        return new

    def _fitted(self, people: People) -> Study:
        cases, least = people.outcome.sum(), max(self.wanted.min_cases, 1)
        if cases < least:
            raise InputError(f"it has fewer than {plural(least, 'case')}.")
        if people.design != COHORT and len(people.outcome) - cases < least:
            raise InputError(f"it has fewer than {plural(least, 'control')}.")
        if people.clusters is not None and not people.clusters.any():
            raise InputError("it has only one cluster.")
        terms = [replace(x, sites=None) for x in people.terms if x.name != people.sites_name]
        people = with_chosen_curves(
            replace(people, terms=terms, sites_name=None), replace(self.wanted, curve_by_site=False)
        )
        study = Study(people, self.beta, self.level)
        if not study.model.is_estimable.any() or not study.main.is_estimable.any():
            raise InputError("it has no vaccinated and unvaccinated who can be compared.")
        return study

    def _of_sites(self, terms: int, beta: Array | None) -> tuple[Array, Array]:
        """Log ratios and their variances, on the axes (site, group). A variance of 0 is none."""
        names = [each.name for each in self.people.terms[:terms]]
        fits = [each.with_terms(names, beta) for each in self.sites.values()]
        if not fits:
            return np.zeros((0, 1)), np.zeros((0, 1))
        logs = np.array([each.coefficients.values for each in fits])
        variances = [np.diag(x.coefficients.covariance) * x.is_estimable for x in fits]
        return logs, np.array(variances)

    def _pooled(self, terms: int, beta: Array | None) -> Iterator[tuple[Array, Heterogeneity, int]]:
        for logs, variances in zip(*(x.T for x in self._of_sites(terms, beta)), strict=True):
            if (count := int((used := variances > 0).sum())) < 2:
                yield np.full(3, np.nan), Heterogeneity(*[np.nan] * 4), count
            else:
                ve, spread = dersimonian_laird(logs[used], variances[used], self.level)
                yield np.log1p(-np.concatenate(ve)), spread, count

    def limits(self, terms: int, beta: Array | None = None) -> Array:
        return np.array([limits for limits, *_ in self._pooled(terms, beta)])

    @cached_property
    def heterogeneity(self) -> pd.DataFrame:
        """For each group: Overall's VE, the prediction interval, τ², I² and the number of sites."""
        rows = [
            (group, 1 - np.exp(limits[0]), x.lower, x.upper, x.tau2, x.i2, count)
            for group, (limits, x, count) in zip(
                self.groups, self._pooled(len(self.people.terms), None), strict=True
            )
        ]
        return pd.DataFrame(rows, columns=["group", "ve", "lower", "upper", "tau2", "i2", "sites"])

    @cached_property
    def rows(self) -> pd.DataFrame:
        none = np.full((len(self.groups), 3), np.nan)
        return pd.concat(
            pd.DataFrame(
                {"group": self.groups, "stratum": x}
                | as_ve(self.sites[x].main.limits(self.level) if x in self.sites else none)
            )
            for x in self.site_names
        ).reset_index(drop=True)

    def notes(self) -> Iterator[str]:
        for cause, sites in self.unfitted.items():
            named = listing(map(quoted, sites), "or", most=30)
            yield Caution(f"Overall leaves out the {self.name} {named}: {cause}")
        lacking = self.rows[self.rows["ve"].isna() & self.rows["stratum"].isin(self.sites)]
        for group, own in lacking.groupby("group"):
            named = listing(map(quoted, own["stratum"]), "or", most=30)
            yield f"The group {quoted(group)} has nobody to compare in {named}."
        if penalised := [quoted(x) for x, study in self.sites.items() if study.main.penalty]:
            named = listing(penalised, most=30)
            yield f"For few events or separation, the fit of {named} uses Firth's penalty."
        every = self._of_sites(len(self.people.terms), None)[1].T
        for group, variances in zip(self.groups, every, strict=True):
            # A site's weight goes with its estimate, which biases it by up to half its variance.
            weights = 1 / variances[variances > 0]
            if len(weights) > 2 * _MOST_BIAS * np.sqrt(weights.sum()):
                yield Caution(
                    f"The sites are too small for two stages, which can then put VE for "
                    f"{quoted(group)} too near 0. Use one stage, or merge sites."
                )
        if self.people.days_since is not None:
            yield "VE by time since vaccination comes from one stage, with the site as a term."


def heterogeneity_of(row: "pd.Series[float]") -> Heterogeneity:
    return Heterogeneity(*(float(row[each]) for each in Heterogeneity._fields))


def two_stage_notes(rows: pd.DataFrame, level: float) -> Iterator[str]:
    """From the rows of `heterogeneity`, at their β."""
    for _, row in rows.dropna(subset="tau2").iterrows():
        about = f"For {quoted(row['group'])}: " if len(rows) > 1 else ""
        for note in heterogeneity_notes(heterogeneity_of(row), int(row["sites"]), level):
            text = note.replace("strata", "sites").replace("stratum", "site")
            yield type(note)(about + text)

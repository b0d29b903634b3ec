"""A followed cohort's models, fitted by the code of an adjusted VE."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from vecore.base.arrays import Array, Index, Mask, divide
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import plural, quoted
from vecore.people.columns import Levels
from vecore.people.follow_up.cohort import Cohort
from vecore.people.spells import Spells, Whole
from vecore.stats.adjusted.calendar import site_terms
from vecore.stats.adjusted.fit import Fit
from vecore.stats.adjusted.imputation import with_imputations
from vecore.stats.adjusted.listed import check_clusters
from vecore.stats.adjusted.model import Model
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.study import Study, beta_array
from vecore.stats.adjusted.terms import Term
from vecore.stats.follow_up.model import CoxModel
from vecore.stats.follow_up.people import followed_people
from vecore.stats.follow_up.specification import FollowUpSpecification
from vecore.stats.regression.cox import Cox
from vecore.stats.validation.arguments import PerCell

_SEASON_PARTS = 4
_UNLIKE_SEASONS = 0.001  # A p-value.


class FollowUpStudy(Study):
    model: CoxModel

    def __init__(
        self, people: People, beta: Array, level: float, cohort: Cohort, places: Index
    ) -> None:
        """`places` has the group of each of the cohort's statuses, or -1."""
        super().__init__(people, beta, level)
        self.cohort, self.places = cohort, places
        spells, self.dose = self.by_group(*cohort.counted)
        exposure = np.eye(len(people.groups.names))[:, 1:]
        self.model = CoxModel(people, people.terms, exposure, cohort=cohort, spells=spells)

    def by_group(self, spells: Spells, dose: Whole) -> tuple[Spells, Whole]:
        """Spells whose states are statuses, as those of the groups."""
        if (self.places == np.arange(len(self.places))).all():
            return spells, dose
        state = self.places.astype(np.int32).take(spells.state)
        return spells._replace(state=state).where(state >= 0), dose[state >= 0]

    def fit(self, model: Model, beta: Array | None = None) -> Fit:
        assert isinstance(model, CoxModel)
        if not model.events:
            raise InputError(
                "Every event fell in the days just after a dose, which are not counted. Check the "
                "dates, or the days until protection."
            )
        found = super().fit(model, beta)
        assert isinstance(found.likelihood, Cox)
        found.likelihood.forget()
        return found

    def of_states(self, spells: Spells, is_wanted: Mask, groups: Index | None = None) -> CoxModel:
        """Another exposure, whose fit starts from the main one. `groups` has each state's."""
        model, main = self.model.of_states(spells, is_wanted), self.main
        if main.top.diverging.any() or not main.model.matrix.kept.all():
            return model
        terms, own = np.split(main.top.coefficients, [len(main.model.owners)])
        ratios = np.zeros(is_wanted.sum()) if groups is None else own[groups[is_wanted] - 1]
        return replace(model, start=np.append(terms, ratios))

    def day_of_events(self) -> Index:
        return self.model.spells.stop[self.model.has_event].astype(np.intp) - 1


def follow_up_study(
    records: pd.DataFrame, design: str, wanted: FollowUpSpecification, beta: PerCell, level: float
) -> FollowUpStudy:
    people, cohort, places = followed_people(records.rename(columns=str), wanted)
    people = with_imputations(people, wanted.imputations, wanted.seed)
    study = FollowUpStudy(people, beta_array(beta, people), level, cohort, places)
    spells = study.model.spells
    members = Levels(spells.state.astype(np.intp), people.groups.names)
    check_clusters(people, wanted, members, spells.person)
    if site := _site_with_own_season(study, wanted.curve_by_site):
        study.model = replace(study.model, stratified_by=site.name)
        how = "as you chose" if wanted.curve_by_site else "since their seasons differ"
        people.selection.note(f"Each {quoted(site.name)} has a baseline of its own, {how}.")
    for note in _without_comparison(study):
        people.selection.note(note)
    return study


def _site_with_own_season(study: FollowUpStudy, is_wanted: bool | None) -> Term | None:
    """One baseline for sites whose waves and roll-outs differ would confound VE."""
    sites = [] if is_wanted is False else site_terms(study.people)
    if is_wanted and not sites:
        raise InputError(
            "A baseline for each site needs a site among the terms. Adjust for one, or use one "
            "baseline for all."
        )
    return next((x for x in sites if is_wanted or _seasons_differ(study, x)), None)


def _seasons_differ(study: FollowUpStudy, site: Term) -> bool:
    """Pearson's χ² of the cases by site and part of the season, given a rate for each margin."""
    assert site.levels is not None
    model, (codes, names), days = study.model, site.levels, study.day_of_events()
    if not len(days):
        return False
    starts = np.unique([0, *np.quantile(days, np.arange(1, _SEASON_PARTS) / _SEASON_PARTS)])
    starts = np.unique(starts.astype(int))
    spells = model.spells._replace(state=codes.astype(np.int32).take(model.spells.person))
    at_risk = spells.at_risk(len(names), study.cohort.days)
    cases = np.zeros(at_risk.shape)
    np.add.at(cases, (spells.state[model.has_event], days), 1)
    shared = at_risk * cases.sum(axis=0) / np.maximum(at_risk.sum(axis=0), 1)
    observed, expected = (np.add.reduceat(x, starts, axis=1) for x in (cases, shared))
    for axis in (0, 1) * 20:
        sums = (x.sum(axis=axis, keepdims=True) for x in (observed, expected))
        expected *= np.nan_to_num(divide(*sums), posinf=0)
    used = expected >= 1
    freedom = used.sum() - used.any(axis=0).sum() - used.any(axis=1).sum() + 1
    statistic = ((observed - expected)[used] ** 2 / expected[used]).sum()
    return bool(freedom > 0 and chdtrc(freedom, statistic) < _UNLIKE_SEASONS)


def _without_comparison(study: FollowUpStudy) -> Iterator[str]:
    """On a day when nobody of the comparison group is at risk, an event says nothing about VE."""
    model, people, days = study.model, study.people, study.day_of_events()
    at_risk = model.spells.at_risk(len(model.exposure), study.cohort.days)
    reference = quoted(people.groups.names[0])
    if len(days) and not ((at_risk[0] > 0) & (at_risk[1:].sum(axis=0) > 0))[days].any():
        raise InputError(
            f"On no day with an event were people at risk both in the group {reference} and in "
            "another, so vaccination cannot be separated from calendar time. Check the dates of "
            "the doses, or choose another comparison group."
        )
    if (is_alone := at_risk[0, days] == 0).any():
        rows, shown = np.zeros(len(people.selection.kept), dtype=bool), study.cohort.shown
        whose = model.spells.person[model.has_event][is_alone]
        rows[np.flatnonzero(people.selection.kept)[whose]] = True
        first, last = days[is_alone].min(), days[is_alone].max()
        when = f"from {shown(first)} to {shown(last)}" if last > first else f"on {shown(first)}"
        yield Caution(
            f"Nobody of the group {reference} was at risk on the days of "
            f"{plural(int(is_alone.sum()), 'event')}, {when} ({people.selection.named(rows)}). "
            "Those events only compare vaccinated people with each other, so VE long after the "
            "dose depends on the estimate of earlier VE."
        )

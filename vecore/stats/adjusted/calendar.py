"""The curve of calendar time that the data need, chosen by AIC."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import quoted
from vecore.people import headings
from vecore.people.columns import DATES, FLEXIBLE, SMOOTH
from vecore.stats.adjusted.fit import FIRTH_EVENTS, Fit
from vecore.stats.adjusted.model import MOST_NUMBERS, Model
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.specification import ModelChoices
from vecore.stats.adjusted.terms import Term
from vecore.stats.regression.likelihoods import Regression
from vecore.stats.regression.maximum import ordinary_maximum

CURVE_DFS = 3, 5, 8, 12
_MOST_SITES = 40
_MUCH_BETTER = 10  # In AIC.


def with_chosen_curves(people: People, wanted: ModelChoices) -> People:
    for name in [each.name for each in people.terms if each.kind == FLEXIBLE]:
        forms = _forms(people, people.term(name), wanted)
        # The simplest form stands if no other has enough events.
        found = _ranked(people, forms) if forms[1:] else []
        people = people.with_terms({name: found[0][1] if found else forms[0]})
    return people


def _forms(people: People, term: Term, wanted: ModelChoices) -> list[Term]:
    sites: list[Term | None] = [] if wanted.curve_by_site is False else [*site_terms(people)]
    if wanted.curve_by_site and not sites and not wanted.pool_over:
        raise InputError(
            f"A curve of {quoted(term.name)} for each site needs a site among the terms, with at "
            f"most {_MOST_SITES} values. Adjust for one, or use one curve for all."
        )
    sites = sites if wanted.curve_by_site and sites else [None, *sites]
    dfs = [wanted.curve_df] if wanted.curve_df else CURVE_DFS
    return [replace(term, df=df, sites=site) for site, df in product(sites, dfs)]


def site_terms(people: People) -> list[Term]:
    """The factors whose levels may each have a season of their own."""
    personal = f"{headings.AGE}|{headings.SEX}|{headings.HEALTH}"
    factors = [
        x
        for x in people.terms
        if 0 < x.width < _MOST_SITES and x.levels and x.imputed is None and people.sets is None
    ]
    places = [x for x in factors if headings.says(headings.PLACE, x.name)]
    others = [
        x
        for x in factors
        if not (headings.says(personal, x.name) or x.source.is_calendar_time)
        and (x.width > 1 or x is people.by)
    ]
    return list(dict.fromkeys([*(places or others)[:2], *(x for x in factors if x is people.by)]))


def _ranked(people: People, forms: list[Term]) -> list[tuple[float, Term]]:
    """With their AIC, best first. Those with too few events for their size are left out."""
    found, events = [], Model(people, [], people.exposure).events
    for form in forms:
        terms = people.with_terms({form.name: form}).terms
        size = sum(each.width for each in terms) + people.exposure.shape[1]
        if events >= FIRTH_EVENTS * size and size * len(people.outcome) <= MOST_NUMBERS / 2:
            model = Model(people, terms, people.exposure)
            with suppress(InputError):
                found.append((2 * (model.size - ordinary_maximum(model.likelihood()).value), form))
    return sorted(found, key=lambda each: each[0])


def curve_notes(people: People, wanted: ModelChoices) -> Iterator[str]:
    has_contrast = people.by or people.days_since is not None
    for term in people.terms:
        name = quoted(term.name)
        if term.kind == FLEXIBLE and not wanted.pool_over:
            is_fixed = wanted.curve_df and wanted.curve_by_site is not None
            how = "as you chose" if is_fixed else "chosen by AIC"
            yield f"{name} has {term.curve_in_words}, {how}."
        is_stiff = term.kind == SMOOTH or (wanted.curve_df or wanted.curve_by_site is False)
        if has_contrast and is_stiff and term.numbers is not None and term.source.is_calendar_time:
            found = _ranked(people, [term, *_forms(people, term, ModelChoices())])
            own = next((aic for aic, form in found if form is term), -np.inf)
            if found and own - found[0][0] > _MUCH_BETTER:
                yield Caution(
                    f"The curve of {name} is not flexible enough: {found[0][1].curve_in_words} "
                    "fits much better. That can bias VE, and show waning or a difference between "
                    f"subgroups that is not there. Let the data choose the curve ({FLEXIBLE})."
                )


def weekly_fit(fit: Fit) -> pd.DataFrame | None:
    """The share who were cases in each week, beside the share that the model expects."""
    people, likelihood = fit.model.people, fit.likelihood
    curves = (x for x in people.terms if x.source.is_calendar_time and x.numbers is not None)
    if not (term := next(curves, None)) or not isinstance(likelihood, Regression):
        return None
    times, is_date = np.asarray(term.numbers), term.source.holds == DATES
    site = term.sites or next(iter(site_terms(people)), None)
    codes, names = (site and site.levels) or (np.zeros(len(times), int), [""])
    rows = pd.DataFrame(
        {
            "site": codes,
            "week": times - (times + 3) % 7 if is_date else times.round(),  # From Monday.
            "people": 1,
            "observed": likelihood.outcome,
            "fitted": likelihood.means(fit.top.coefficients),
        }
    )
    sums = rows.groupby(["site", "week"]).sum().reset_index()
    return sums.assign(
        site=[names[each] for each in sums["site"]],
        week=[term.source.shown(each) for each in sums["week"]],
        **{x: (sums[x] / sums["people"]).round(4) for x in ("observed", "fitted")},
    )

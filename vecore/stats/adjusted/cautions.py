"""What can be wrong with a model's terms."""

from collections.abc import Iterator

import numpy as np

from vecore.base.arrays import Array, Mask
from vecore.base.errors import InputError
from vecore.base.notes import Caution
from vecore.base.wording import listing, plural, quoted
from vecore.people import headings
from vecore.people.columns import DATES, FLEXIBLE, SEASON_DAYS, SMOOTH, Column
from vecore.stats.adjusted.fit import FEW_EVENTS, FIRTH_EVENTS, Fit, ImputedFit
from vecore.stats.adjusted.model import Model
from vecore.stats.adjusted.people import People
from vecore.stats.adjusted.terms import USUAL_DF, Term
from vecore.tables.answer_words import matches

_ENOUGH_EVENTS = 10  # For each coefficient.
_FEW_CASES = 5
_LARGEST_SHARE_APART = 0.1
_ROWS_JUDGED = 20_000


def repeated_terms(model: Model) -> list[str]:
    """Notes on columns that follow from others. It is an error if a whole term does."""
    owners, matrix = model.owners, model.matrix
    is_matched = model.people.sets is not None

    def sources(places: list[int]) -> str:
        found = (owners[x] for at in places for x in matrix.stand_ins[at] if x < len(owners))
        own = {owners[at] for at in places if at < len(owners)}
        return listing(dict.fromkeys(quoted(x) for x in found if x is not None and x not in own))

    notes = []
    for term in model.terms:
        places = [at for at, owner in enumerate(owners) if owner == term.name]
        dropped, name = [at for at in places if not matrix.kept[at]], quoted(term.name)
        if term.width and not places:  # It has a baseline for each value, in place of columns.
            continue
        if term is model.people.by and places == dropped and sources(dropped):
            notes.append(f"{name} follows from {sources(dropped)}, which has adjusted for it.")
        elif len(dropped) < len(places):
            if (others := sources(dropped)) and not term.sites:
                notes.append(f"Part of {name} follows from {others}, and was counted once.")
        elif others := sources(dropped):
            raise InputError(
                f"{name} follows from {others}, so their effects cannot be told apart (they are "
                "collinear). Leave one out."
            )
        elif is_matched and places:
            notes.append(f"{name} is the same within each set, so matching has adjusted for it.")
        else:
            notes.append(f"{name} has one value among the people analysed, so it changes nothing.")
    if dropped := [at for at in matrix.stand_ins if at >= len(owners)]:
        if others := sources(dropped):
            raise InputError(
                f"Vaccination follows from {others}, so their effects cannot be told apart (they "
                "are collinear). Leave that out."
            )
        if not model.is_estimable.any():
            raise InputError(
                "No set has both the vaccinated and the comparison group, so the sets say nothing "
                "about VE. Check the columns of the set and of vaccination."
            )
    return notes


def penalty_note(fit: Fit, subject: str = "", shown: Mask | bool = True) -> list[str]:
    if not (fit.is_penalised & fit.model.is_estimable & shown).any():
        return []
    text = "there are few events for the terms, so the fit uses"
    if fit.is_robust:
        text = "a ratio with no case on one side (separation) uses"
    elif fit.penalty != FEW_EVENTS:
        text = "a ratio that would be 0 or infinite (separation) uses"
    text = f"For {subject}, {text}" if subject else text[0].upper() + text[1:]
    interval = "" if isinstance(fit, ImputedFit) else " and a profile-likelihood interval"
    return [f"{text} Firth's penalty{interval}."]


def separation_note(fit: Fit) -> Iterator[str]:
    factors = [x.name for x in fit.model.terms if x.levels and x.name in fit.separating]
    if factors and not fit.penalty and not fit.is_robust:
        yield (
            f"Some values of {listing(map(quoted, factors), 'or')} have only one outcome "
            "(separation). Their people say nothing about VE, which needs no Firth's penalty."
        )


def cluster_notes(fit: Fit, name: str, level: float) -> Iterator[str]:
    if fit.jackknife is None or (clusters := fit.model.people.clusters) is None:
        return
    every = np.eye(len(fit.is_penalised))
    ours, plain = (x.limits(every, level) for x in (fit.complete_data, fit.unclustered))
    widths = (np.ptp(ours, axis=1) / np.maximum(np.ptp(plain, axis=1), 1e-300))[fit.is_estimable]
    times = listing(dict.fromkeys(f"{each:.2f}" for each in widths))
    yield (
        f"The interval allows for {clusters.max() + 1:,} clusters, by {quoted(name)}. On the scale "
        f"of the log ratio, it is {times} times as wide as if people were independent."
    )
    if (fit.jackknife.is_fragile & ~fit.is_penalised).any():
        yield Caution(
            f"One {quoted(name)} holds all the cases, or all the others, of a group. The interval "
            "is then only rough."
        )


def evidence_cautions(fit: Fit) -> Iterator[str]:
    names = np.array(fit.model.people.groups.names[1:])
    if flat := listing(map(quoted, names[fit.without_evidence()])):
        yield Caution(
            f"The data say almost nothing about VE for {flat}, so its figure comes from Firth's "
            "penalty alone. Do not report it. It needs more people who can be compared"
            + (", or fewer terms" if fit.model.terms else "")
            + "."
        )


def has_few_events(model: Model) -> bool:
    """A curve that was chosen by AIC has the events that it needs."""
    chosen = sum(x.width - USUAL_DF for x in model.terms if x.kind == FLEXIBLE)
    return model.events < max(_ENOUGH_EVENTS * (model.size - chosen), FIRTH_EVENTS * model.size)


def model_cautions(model: Model) -> Iterator[str]:
    people, count = model.people, model.events
    if has_few_events(model):
        is_mostly_cases = not people.is_cohort and people.outcome.mean() > 0.5
        rarer = people.outcome_names[int(is_mostly_cases)].lower()
        rarer = {"ill": "who fell ill", "confirmed": "confirmed cases"}.get(rarer, rarer)
        rarer += " in sets whose people differ" if people.sets is not None else ""
        yield Caution(
            f"There are few events for this model: {count:,} {rarer} for "
            f"{plural(model.size, 'coefficient')}, where about {_ENOUGH_EVENTS} each are wanted."
            + (" Adjust for fewer terms, or merge categories." if model.terms else "")
        )
    cases = np.bincount(people.groups.codes, people.outcome)
    if model.is_robust and ((cases > 0) & (cases < _FEW_CASES)).any():
        yield Caution(f"A group has fewer than {_FEW_CASES} cases, so its interval is only rough.")
    for term in people.terms:
        yield from filter(None, [after_illness(term.source)])
        yield from _poor_overlap(term, people)
        yield from _poor_curve(term)
    has_time = any(each.source.is_calendar_time for each in people.terms)
    if people.days_since is not None and not has_time:
        yield Caution(
            "Time since vaccination is not adjusted for calendar time, so waning cannot be told "
            "from the course of the season. Adjust for the date of onset"
            + (", unless the sets are matched on it" if people.sets is not None else "")
            + "."
        )


def _poor_curve(term: Term) -> Iterator[str]:
    if term.numbers is None:
        return
    name, least, most = quoted(term.name), term.numbers.min(), term.numbers.max()
    form = "curve" if term.kind == FLEXIBLE else term.kind
    if term.source.holds == DATES and term.source.is_calendar_time and most - least > SEASON_DAYS:
        yield Caution(
            f"{name} spans more than one season, which a {form} cannot follow. Make it a "
            "factor, which gives each month its own level."
        )
    elif term.source.is_calendar_time and least <= 1 and most in (12, 52, 53):
        yield Caution(
            f"{name} starts again at New Year, so a {form} puts December far from January. "
            "If the study ran across New Year, make it a factor."
        )
    elif term.source.holds != DATES and _has_far_values(term.numbers):
        yield Caution(
            f"A few values of {name}, which runs from {least:g} to {most:g}, lie so "
            f"far out that they decide its {form}. Check them for codes and typing errors."
        )
    elif term.kind == SMOOTH and np.mean(term.numbers == np.median(term.numbers)) > 2 / 3:
        yield f"Most people have the same {name}, so its smooth is close to a straight line."


def _has_far_values(numbers: Array) -> bool:
    low, high = np.quantile(numbers[:: len(numbers) // _ROWS_JUDGED | 1], [0.05, 0.95])
    return bool(high > low and numbers.std() > high - low)


def after_illness(column: Column) -> Caution | None:
    """A caution if the column seems to describe the illness, and not the person before it."""
    is_history = headings.says(headings.HISTORY, column.name)
    if column.holds == DATES or column.is_calendar_time or is_history:
        return None
    values = map(str, column.cells[:200].unique()[:20]) if column.holds != "numbers" else ()
    if headings.says(headings.TEST_RESULT, column.name) or any(
        matches(r"neg(ative)?|not detected", each) for each in values
    ):
        what = "a test's result. If it is one for this illness, it is part of the outcome"
    elif headings.says(headings.SYMPTOM, column.name):
        what = "a symptom or the course of the illness. If so, the vaccine can affect it"
    else:
        return None
    return Caution(
        f"{quoted(column.name)} looks like {what}, and adjusting for it biases VE. Adjust only "
        "for what was present before the illness."
    )


def _poor_overlap(term: Term, people: People) -> Iterator[str]:
    """A group is poorly covered if many of its people have values that the other group lacks."""
    if people.sets is not None:
        return
    step = 1 if term.levels else len(people.outcome) // _ROWS_JUDGED | 1
    codes, names = people.groups.codes[::step], people.groups.names

    def apart(own: Mask, other: Mask) -> tuple[float, str]:
        if not (own.any() and other.any()):  # In follow-up, everyone can have left a group.
            return 0.0, ""
        if term.levels:
            sizes = [
                np.bincount(term.levels.codes, x, len(term.levels.names)) for x in (own, other)
            ]
            alone = np.flatnonzero((sizes[0] > 0) & (sizes[1] == 0))
            where = listing((quoted(term.levels.names[each]) for each in alone), "or", most=3)
            return sizes[0][alone].sum() / sizes[0].sum(), f"is {where}"
        values = np.asarray(term.numbers)[::step]
        if min(own.sum(), other.sum()) < 20:  # The range of so few says little.
            return 0.0, ""
        least, most = values[other].min(), values[other].max()
        share = ((values[own] < least) | (values[own] > most)).mean()
        # Chance alone leaves about 2/n of one group outside the range of n others.
        return share * (share > 8 / other.sum()), "is outside the other's range"

    for group in range(1, len(names)):
        for own, other in ((group, 0), (0, group)):
            share, where = apart(codes == own, codes == other)
            if share > _LARGEST_SHARE_APART:
                where = where.replace("the other's range", f"the range of {quoted(names[other])}")
                lacking = f", and nobody in {quoted(names[other])} has that" if term.levels else ""
                yield Caution(
                    f"The groups overlap poorly on {quoted(term.name)}: for {share:.0%} of the "
                    f"group {quoted(names[own])} it {where}{lacking}. The data say little "
                    "about VE in such people."
                )
                return

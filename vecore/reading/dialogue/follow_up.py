"""Recognising a cohort with dates of doses, and asking for the study's days."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from vecore.base.errors import InputError, check_whole
from vecore.base.wording import listing, quoted
from vecore.people import headings
from vecore.people.answers import counts_episodes
from vecore.people.columns import DATES, Column
from vecore.people.follow_up.clock import holds_times, kind_of_times
from vecore.people.follow_up.proposal import (
    courses,
    has_time,
    is_sampled_by_outcome,
    missing_span,
    possible_events,
    proposed_dates,
    status_changes,
    time_roles,
)
from vecore.people.headings import says
from vecore.people.preparation import LONGEST_LAG, FollowUpDates, Preparation
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.recipe import PERSONS, Recipe
from vecore.reading.dialogue import propose_persons as persons
from vecore.reading.dialogue.question import Option, Question, Said, column_question
from vecore.tables.answer_words import matches, meaning_of
from vecore.tables.checks import as_label
from vecore.tables.groups import fold
from vecore.tables.schema import COHORT, FOLLOW_UP, LABEL_COLUMNS

STUDY_DAYS = "Study's days"
OWN_KEYWORDS = "entered_on", "event_on", "left_on", "days_followed", "product", "start", "end"
_SEVERAL = "vaccinated_on", "left_on", "product"
_FEWEST_ROWS, _LEAST_WELL = 12, 0.1


def asks_to_follow(keywords: Mapping[str, Any]) -> bool:
    is_design = str(keywords.get("design")).replace("-", "_") == FOLLOW_UP
    return is_design or any(keywords.get(each) is not None for each in OWN_KEYWORDS)


def said_of_follow_up(keywords: Mapping[str, Any], column: Callable[[Any], str]) -> dict[str, Any]:
    """Fields of `FollowUpDates`. An empty name means that there is no such column."""
    if keywords.get("onset") is not None:
        raise InputError("Follow-up takes the day of the event as event_on, and not as onset.")
    said: dict[str, Any] = {}
    for name in (x for x in ("vaccinated_on", *OWN_KEYWORDS) if keywords.get(x) is not None):
        given = keywords[name]
        several = given if isinstance(given, list | tuple) else [given]
        if name in ("start", "end"):
            said[name] = as_label(given)
        else:
            found = tuple(column(each) for each in several if each != "")
            said[name] = found if name in _SEVERAL else next(iter(found), None)
    if keywords.get("lag_days") is not None:
        said["lag_days"] = check_whole("lag_days", keywords["lag_days"], 0, LONGEST_LAG)
    return said


def follow_up_keywords(dates: FollowUpDates) -> dict[str, Any]:
    """They leave nothing to be proposed."""
    said = {x: list(y) if isinstance(y, tuple) else y for x, y in asdict(dates).items()}
    named = {x: y if y not in (None, []) else "" for x, y in said.items()}
    return {"design": FOLLOW_UP} | {
        x: y for x, y in named.items() if y != "" or x not in ("start", "end")
    }


def as_followed_list(profile: Profile, said: Said) -> tuple[Said, list[Question]]:
    """What is said, with the roles that a cohort's dates settle; and any question on them."""
    is_said = said.get("design") == FOLLOW_UP or "follow_up" in said
    if not (is_said or _is_open(said)):
        return said, []
    columns, named, own = profile.columns, said.get("columns", {}), said.get("follow_up", {})
    roles, dismissed = time_roles(columns), said.get("preparation", Preparation()).dismissed
    doses = own.get("vaccinated_on") or [x for x in roles.doses if x not in dismissed]
    if is_said:
        said = {**said, "design": COHORT, "layout": PERSONS, "follow_up": own}
    if not doses:
        return said, []
    events = [own["event_on"]] if own.get("event_on") else possible_events(roles)
    gapped = [x for x in events if has_time(columns[x]).mean() < 1 - _LEAST_WELL]
    free = [x for x in columns if x not in (*doses, *named.values())]
    answers = persons.named_answers(profile, free)
    outcomes = [named["ill"]] if named.get("ill") else answers.get("ill", [])[:1]
    if not outcomes and own.get("event_on") not in gapped:
        statuses = _statuses(profile, free)
        outcomes = [
            *statuses,
            *(x for x in gapped if not any(_agree(profile, x, y) for y in statuses)),
        ]
    has_dates = kind_of_times(columns[doses[0]]) == DATES
    if not is_said:
        # Controls have a day of enrolment too, but no exit.
        is_followed = bool(roles.exit or (roles.entry and (gapped or not has_dates)))
        is_followed |= bool(gapped) and said.get("design") == COHORT
        is_sampled = any(map(profile.holds_controls, columns)) or (
            "result" in answers and not gapped
        )
        is_sampled |= any(says("controls?", x) or matches("(is )?case", x) for x in columns)
        is_sampled |= any(
            is_sampled_by_outcome(columns, x, y) for x in roles.entry[:1] for y in gapped[:1]
        )
        if not (is_followed and outcomes) or is_sampled or len(profile.sheet.body) < _FEWEST_ROWS:
            return said, []
        said = {
            **said,
            "design": COHORT,
            "layout": PERSONS,
            **({} if has_dates else {"follow_up": {}}),
        }
    if not (outcomes := outcomes or events):
        return said, []
    groups, is_plain = persons.group_columns(profile, [x for x in free if x != outcomes[0]])
    is_status = is_plain and groups and not holds_times(columns[groups[0]])
    group = named.get("group") or (groups[0] if is_status else doses[0])
    asked = (
        [column_question(profile, "ill", "Which is the event?", outcomes)] if outcomes[1:] else []
    )
    return {**said, "columns": {**named, "ill": outcomes[0], "group": group}}, asked


def _is_open(said: Said) -> bool:
    """Whether nothing that was said rules out a list of a cohort, or has settled its dates."""
    preparation = said.get("preparation", Preparation())
    roles = {role for role, heading in said.get("columns", {}).items() if heading}
    usual = {"kind": "counts", "design": COHORT, "layout": PERSONS, "wide": {}}
    return (
        all(said.get(name, each) == each for name, each in usual.items())
        and roles <= {*LABEL_COLUMNS, "ill", "result", "tested"}
        and not (preparation.follow_up or preparation.vaccination)
    )


def _agree(profile: Profile, times: str, status: str) -> bool:
    column = profile.columns[status]
    is_yes = np.array([meaning_of("ill", each) == "yes" for each in column.distinct])[column.codes]
    return bool(np.mean(is_yes == has_time(profile.columns[times])) > 0.99)


def _statuses(profile: Profile, names: list[str]) -> list[str]:
    others = f"{headings.VACCINATION}|{headings.HISTORY}"
    found = persons.possible_outcomes(profile, names)
    return [x for x in found if says(headings.EVENT, x) and not says(others, x)]


def with_follow_up(profile: Profile, recipe: Recipe, said: Said) -> tuple[Recipe, list[Question]]:
    """A cohort's dates of doses are used unless they were dismissed, or can hardly matter."""
    preparation, own, ill = recipe.preparation, said.get("follow_up"), recipe.columns.get("ill")
    if recipe.layout != PERSONS or recipe.kind != "counts" or not ill:
        return recipe, []
    columns = profile.columns
    if preparation.day_first is not None:
        columns = {x: Column(x, y.cells, preparation.day_first) for x, y in columns.items()}
    if dates := preparation.follow_up:
        dates = replace(dates, **(own or {}))
    else:
        usable = {x: y for x, y in columns.items() if x not in preparation.dismissed or x == ill}
        dates = proposed_dates(usable, ill, own)
    span = {}
    with suppress(InputError, KeyError):  # Following them will name the problem.
        span = missing_span(columns, dates) if dates.times else {}
    if own is None and not preparation.follow_up:
        is_possible = bool(dates.vaccinated_on and (dates.event_on or dates.left_on))
        is_possible = is_possible and not counts_episodes(columns[ill], recipe.meanings)
        if (
            preparation.vaccination
            or not is_possible
            or (span and not status_changes(columns, dates))
        ):
            return recipe, []
    # The weeks are strata enough, and the model adjusts for the rest.
    stratum = said.get("stratum", tuple(x for x in recipe.stratum if fold(x) == "stratum"))
    followed = replace(recipe, stratum=stratum, preparation=preparation.with_follow_up(dates))
    may_fix = own is None and all(columns[x].holds == DATES for x in dates.times if x in columns)
    asked = [_span_question(span, dates, preparation, may_fix=may_fix)] if span else []
    if not preparation.follow_up and "vaccinated_on" not in (own or {}):
        doses = [x for x in time_roles(columns).doses if not says(headings.CROSSOVER, x)]
        asked = [*_course_question([x for x in doses if x not in preparation.dismissed]), *asked]
    return followed, asked


def _course_question(doses: list[str]) -> list[Question]:
    if len(courses(doses)) < 2:
        return []
    options = [
        Option(listing(x), {"follow_up": {"vaccinated_on": tuple(x)}}) for x in courses(doses)
    ]
    options.append(
        Option(
            "All of them, as doses in this order", {"follow_up": {"vaccinated_on": tuple(doses)}}
        )
    )
    return [
        Question(
            "Doses",
            "Which are the doses of the vaccine that is studied?",
            tuple(options),
            tuple(doses),
        )
    ]


def _span_question(
    span: dict[str, str], dates: FollowUpDates, said: Preparation, *, may_fix: bool
) -> Question:
    words = {"start": ("first", "entry", "From"), "end": ("last", "exit", "until")}
    label = " ".join(f"{words[x][2]} {day}" for x, day in span.items()).capitalize()
    options = [Option(f"{label}, as far as the file's own times reach", {"follow_up": span})]
    if may_fix:
        fixed = replace(said, follow_up=None, dismissed=(*said.dismissed, *dates.vaccinated_on))
        label = (
            "Ignore when people were vaccinated, which overestimates VE for doses during the study"
        )
        options.append(Option(label, {"preparation": fixed}))
    return Question(
        STUDY_DAYS,
        f"What was the study's {listing(words[x][0] for x in span)} day?",
        tuple(options),
        tuple(dates.times),
        f"Each person counts as unvaccinated until {quoted(dates.vaccinated_on[0])}. Not everyone "
        f"has a day of {listing((words[x][1] for x in span), 'or')}.",
    )

"""The keywords of `read_table`, which the terminal's flags also become, as what a user has said."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd

from vecore.base.errors import InputError, check_choice, check_number, check_share, check_whole
from vecore.base.limits import limits_of
from vecore.base.wording import quoted
from vecore.people.answers import EPISODES, LEAVE_OUT
from vecore.people.households import Windows
from vecore.people.preparation import Preparation
from vecore.reading.counts.recipe import KINDS, PERSON_ROLES, count_roles
from vecore.reading.dialogue.draft import ROLES, Draft
from vecore.reading.dialogue.follow_up import asks_to_follow, said_of_follow_up
from vecore.reading.dialogue.preparation_keywords import preparation_keywords, preparation_of
from vecore.reading.dialogue.question import CONFIRMATIONS, Said
from vecore.reading.dialogue.source import Source, population_sheet
from vecore.reading.files.sheet import Sheet
from vecore.tables.answer_words import matches, meaning_of
from vecore.tables.checks import as_label
from vecore.tables.schema import FOLLOW_UP, LABEL_COLUMNS

_WORDS = "yes, no, positive, negative, case, control, untested or omit"


def drafted(
    name: str, content: bytes | pd.DataFrame, encoding: str | None, keywords: Mapping[str, Any]
) -> Draft:
    given = {
        key: value
        for key, value in keywords.items()
        if key != "population" and value not in (None, False, {}, [], ())
    }
    check_choice("decimal", given.get("decimal"), (".", ",", None))
    said: dict[str, Any] = {
        key: given[key] for key in ("kind", "decimal", "sum_repeated", "reference") if key in given
    }
    if "design" in given:
        said["design"] = design = str(given["design"]).replace("-", "_")
        check_choice("design", design, KINDS)
        if said.get("kind", KINDS[design]) != KINDS[design]:
            raise InputError(f'The design "{design}" needs the kind "{KINDS[design]}". Change one.')
    if keywords.get("heading_row") is not None:
        said["heading_row"] = check_whole("heading_row", keywords["heading_row"], 1, 10**7)
    source = Source.of(content, encoding, heading_row=said.get("heading_row"))
    if keywords.get("sheet") is not None:
        said["sheet"] = source.sheet_named(keywords["sheet"])
    population = keywords.get("population")
    if join := {as_label(x): as_label(y) for x, y in given.get("join", {}).items()}:
        said["join"] = join
        if population is None:
            raise InputError("A join needs the file of the population. Give it, or leave this out.")
    draft = Draft(
        name, source, said, population=None if population is None else population_sheet(population)
    )
    if "sheet" not in said and len(draft.likely_sheets) > 1:
        with suppress(InputError):  # The other keywords may be about any of the sheets.
            return replace(draft, said=said | _about_sheet(draft.sheet, given, keywords))
        return draft
    return replace(draft, said=said | _about_sheet(draft.sheet, given, keywords))


def _about_sheet(
    sheet: Sheet, given: Mapping[str, Any], keywords: Mapping[str, Any]
) -> dict[str, Any]:
    said = _columns(sheet, given.get("columns", {}), given.get("kind"))
    converted: dict[str, Any] = {
        "where": {sheet.heading(x): as_label_list(y) for x, y in given.get("where", {}).items()},
        "groups": {as_label(x): as_label(y) or None for x, y in given.get("groups", {}).items()},
        "fill": {str(x): check_number(f"fill[{x!r}]", y) for x, y in given.get("fill", {}).items()},
        "meanings": dict(_meaning(*each) for each in given.get("meanings", {}).items()),
        "bands": {sheet.heading(x): _starts(x, y) for x, y in given.get("bands", {}).items()},
        "omitted_strata": as_label_list(given["leave_out"]) if "leave_out" in given else (),
    }
    if (coverage := keywords.get("coverage")) not in (None, {}):
        by_stratum = coverage if isinstance(coverage, Mapping) else {"": coverage}
        said["coverage"] = {as_label(x): check_share("coverage", y) for x, y in by_stratum.items()}
    if windows := {x: given[x] for x in ("co_primary_days", "secondary_days") if x in given}:
        said["windows"] = Windows(
            **{x: check_whole(x, y, *map(int, limits_of(Windows, x))) for x, y in windows.items()}
        )
    if asks_to_follow(keywords):
        said["follow_up"] = said_of_follow_up(keywords, sheet.heading)
        keywords = {**keywords, "vaccinated_on": None, "lag_days": None}
    if (preparation := preparation_of(keywords, sheet.headings)) != Preparation():
        said["preparation"] = preparation
    if converted["bands"]:
        said["stratum"] = tuple(dict.fromkeys([*said.get("stratum", ()), *converted["bands"]]))
    return said | {name: value for name, value in converted.items() if value}


def _columns(sheet: Sheet, columns: Mapping[str, Any], kind: str | None) -> dict[str, Any]:
    said: dict[str, Any] = {"columns": {}}
    for role, theirs in columns.items():
        check_choice(
            "Each key of columns",
            role,
            dict.fromkeys((*LABEL_COLUMNS, *count_roles(kind), *PERSON_ROLES)) if kind else ROLES,
        )
        if isinstance(theirs, Mapping):
            for group, heading in theirs.items():
                said.setdefault("wide", {}).setdefault(as_label(group), {})[role] = sheet.heading(
                    heading
                )
            continue
        headings = (
            tuple(map(sheet.heading, as_label_list(theirs)))
            if theirs not in (None, "", [], ())
            else ()
        )
        if role == "stratum":
            said[role] = headings
        elif len(headings) > 1 and role != "period":
            raise InputError(f"{quoted(role)} takes one column, not {len(headings)}. Choose one.")
        else:
            said["columns"][role] = next(iter(headings), None)
            said |= {"more_periods": headings[1:]} if headings[1:] else {}
    return said


def _meaning(key: object, word: object) -> tuple[tuple[str, str], str]:
    role, value = map(as_label, key if isinstance(key, tuple) and len(key) == 2 else ("", key))
    check_choice("The column of a meaning", role, ("", "ill", "result", "tested"))
    word = as_label(word)
    if word == EPISODES:
        return (role, value), word
    meaning = LEAVE_OUT if matches("omit|leave out", word) else meaning_of("ill", word)
    if not word or (meaning := meaning or meaning_of("result", word)) is None:
        raise InputError(f"{quoted(value)} cannot mean {quoted(word)}. Give {_WORDS}.")
    return (role, value), meaning


def _starts(heading: str, starts: object) -> tuple[float, ...]:
    given = starts if isinstance(starts, Iterable) and not isinstance(starts, str) else [starts]
    values = sorted({check_number(f"Each start of a band of {quoted(heading)}", x) for x in given})
    if not values:
        raise InputError(f"The bands of {quoted(heading)} need one start at least, such as [65].")
    return tuple(values)


def as_label_list(values: Any) -> tuple[str, ...]:
    several = isinstance(values, Iterable) and not isinstance(values, str)
    labels = tuple(map(as_label, values if several else [values]))
    if not labels:
        raise InputError("A filter has an empty list of values, which keeps no row. Give one.")
    return labels


def as_keywords(said: Said) -> dict[str, Any]:
    """The reverse of `drafted`."""
    columns: dict[str, Any] = dict(said.get("columns", {}))
    if "stratum" in said:
        columns["stratum"] = list(said["stratum"]) or None
    if said.get("more_periods"):
        columns["period"] = [columns["period"], *said["more_periods"]]
    for group, block in said.get("wide", {}).items():
        for role, heading in block.items():
            columns.setdefault(role, {})[group] = heading
    meanings = {key if key[0] else key[1]: x for key, x in said.get("meanings", {}).items()}
    keywords = {
        name: x
        for name, x in said.items()
        if name
        not in (
            "stratum",
            "more_periods",
            "wide",
            "preparation",
            "follow_up",
            "windows",
            *CONFIRMATIONS,
        )
    }
    keywords |= {
        "columns": columns,
        "meanings": meanings,
        "leave_out": keywords.pop("omitted_strata", ()),
    }
    prepared = preparation_keywords(said.get("preparation", Preparation()))
    days = {
        x: y for x, y in said.get("follow_up", {}).items() if x in ("start", "end", "vaccinated_on")
    }
    days |= {"design": FOLLOW_UP} if "vaccinated_on" in days else {}
    return {name: value for name, value in keywords.items() if value} | prepared | days

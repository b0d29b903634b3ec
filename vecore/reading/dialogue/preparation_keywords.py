"""The keywords of `read_table` that prepare a list, as a `Preparation`; and back."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from vecore.base.arrays import as_list
from vecore.base.errors import InputError, check_choice, check_number, check_whole
from vecore.base.wording import listing, quoted
from vecore.people.preparation import (
    AGE,
    BANDS,
    COMPARISONS,
    DAYS,
    LONGEST_LAG,
    MERGED,
    NEW_KINDS,
    USUAL_LAG,
    NewColumn,
    Preparation,
    Rule,
    Vaccination,
)
from vecore.reading.dialogue.follow_up import follow_up_keywords
from vecore.tables.checks import as_label

KEYWORDS = (
    *("missing_codes", "units", "new_columns", "keep", "outcome", "vaccinated_on", "onset"),
    *("lag_days", "day_first", "cluster", "dismiss"),
)


def preparation_of(keywords: Mapping[str, Any], headings: Sequence[str]) -> Preparation:
    given = {name: keywords[name] for name in KEYWORDS if keywords.get(name) is not None}
    names = list(headings)

    def column(name: object) -> str:
        wanted = str(name).casefold().split()
        found = (
            [str(name)] if name in names else [x for x in names if x.casefold().split() == wanted]
        )
        if len(found) != 1:
            known = listing(map(quoted, names), most=30)
            raise InputError(f"The file has no column {quoted(name)}. Its columns are {known}.")
        return found[0]

    codes = {
        column(x): tuple(map(as_label, as_list(y)))
        for x, y in given.get("missing_codes", {}).items()
    }
    units = {column(x): column(y) if y else None for x, y in given.get("units", {}).items()}
    new = {}
    for name, (kind, *parts) in (
        (as_label(x), as_list(y) or [None]) for x, y in given.get("new_columns", {}).items()
    ):
        if not name or name in names:
            raise InputError(f"A new column cannot be called {quoted(name)}. Give it another name.")
        new[name] = _new_column(name, kind, parts, column)
        names.append(name)
    rules = [_rule(each, names) for each in as_list(given.get("keep"))]
    outcomes = _outcomes(given.get("outcome"))
    return Preparation(
        codes,
        units,
        given.get("day_first"),
        new,
        tuple(Rule(x.column and column(x.column), x.test, x.values) for x in rules),
        _vaccination(given, column),
        outcomes,
        next(iter(outcomes), None),
        column(given["cluster"]) if "cluster" in given else None,
        tuple(map(column, as_list(given.get("dismiss")))),
    )


def _new_column(
    name: str, kind: Any, parts: list[Any], column: Callable[[object], str]
) -> NewColumn:
    check_choice(f"The kind of the new column {quoted(name)}", kind, NEW_KINDS)
    needs = {
        DAYS: "two columns of dates",
        AGE: "two columns of dates",
        BANDS: "a column and the starts of its bands",
        MERGED: "a column, and old values with their new ones",
    }
    if len(parts) != 1 + (kind in needs) or (kind == MERGED and not isinstance(parts[1], Mapping)):
        raise InputError(
            f"The new column {quoted(name)} needs {needs.get(kind, 'one column of dates')}."
        )
    if kind == BANDS:
        starts = {
            check_number(f"Each start in {quoted(name)}", x) for x in as_list(parts[1]) or [None]
        }
        return NewColumn(kind, (column(parts[0]),), tuple(sorted(starts)))
    if kind == MERGED:
        levels = {as_label(old): as_label(new) for old, new in parts[1].items()}
        return NewColumn(kind, (column(parts[0]),), levels=levels)
    return NewColumn(kind, tuple(map(column, parts)))


def _rule(given: Any, columns: list[str]) -> Rule:
    if isinstance(given, str):
        return Rule.parsed(given, columns)
    if not isinstance(given, tuple) or len(given) != 3 or not as_list(given[2]):
        raise InputError(
            f'A rule is text such as "delay<=7", or (column, sign, values); not {given!r}.'
        )
    check_choice("A rule's sign", given[1], COMPARISONS)
    return Rule(str(given[0]), given[1], tuple(map(as_label, as_list(given[2]))))


def _outcomes(given: Any) -> dict[str, tuple[str, ...]]:
    if isinstance(given, Mapping):
        return {as_label(x): tuple(map(as_label, as_list(y))) for x, y in given.items()}
    values = tuple(map(as_label, as_list(given)))
    return {listing(values, "or"): values} if values else {}


def _vaccination(given: Mapping[str, Any], column: Callable[[object], str]) -> Vaccination | None:
    doses = tuple(map(column, as_list(given.get("vaccinated_on"))))
    if not doses and "lag_days" in given:
        raise InputError(
            "The days until protection need the dates of vaccination and of onset; or in a cohort, "
            "the design follow-up."
        )
    if bool(doses) != ("onset" in given):
        raise InputError(
            "Time since vaccination needs two columns: the date of vaccination, and the date of "
            "onset. Name both, or neither. A cohort takes the design follow-up instead."
        )
    lag = check_whole("lag_days", given.get("lag_days", USUAL_LAG), 0, LONGEST_LAG)
    return Vaccination(doses, column(given["onset"]), lag) if doses else None


def preparation_keywords(said: Preparation) -> dict[str, Any]:
    dates = said.vaccination
    keywords = {
        "missing_codes": {name: list(codes) for name, codes in said.missing_codes.items()},
        "units": dict(said.units),
        "new_columns": {
            name: (x.kind, *x.sources, *filter(None, [list(x.starts), dict(x.levels)]))
            for name, x in said.new_columns.items()
        },
        "keep": [
            (x.column, x.test, list(x.values)) if any("," in y for y in x.values) else x.text
            for x in said.rules
        ],
        "outcome": said.outcome and {said.outcome: list(said.outcomes[said.outcome])},
        "vaccinated_on": dates and (list(dates.doses) if dates.doses[1:] else dates.doses[0]),
        "onset": dates and dates.onset,
        "cluster": said.cluster,
        "dismiss": list(said.dismissed),
    }
    always = {"day_first": said.day_first, "lag_days": dates.lag_days if dates else None}
    return (
        {x: y for x, y in keywords.items() if y}
        | {x: y for x, y in always.items() if y is not None}
        | (follow_up_keywords(said.follow_up) if said.follow_up else {})
    )

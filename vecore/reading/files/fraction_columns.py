"""Columns of cells such as 8/6956, split into two columns of counts."""

import re
from collections import Counter

import pandas as pd

from vecore.base.notes import Caution
from vecore.base.text_columns import TEXT, Text, map_text
from vecore.base.wording import listing, quoted
from vecore.reading.files import vocabulary
from vecore.reading.files.fraction_cells import could_be_labels, fraction_in, is_season
from vecore.reading.files.grid import column_letter
from vecore.reading.files.outcome_rows import (
    HEADINGS,
    SAMPLE_ROWS,
    outcome_column,
    outcome_role,
    says_controls,
    whole_number,
)
from vecore.tables.answer_words import matches
from vecore.tables.groups import VACCINATED, fold, is_reference
from vecore.tables.numbers import looks_suppressed

_WORDS = vocabulary.MEASURES
_OVER = r"/|\bout of\b"
_COUNT_WORDS = "|".join(words for role, words in _WORDS.items() if role != "controls")
_NOT_A_GROUP = rf"\b((\d+ )?({_WORDS['person_time']})|{_COUNT_WORDS}|number|no of|out of|of|in)\b"
_UNVACCINATED = rf"(.* )?(un|not |non ){VACCINATED}( .*)?"

Parts = dict[str, list[tuple[str, Text]]]  # For each heading, the columns that replace it.


def split_fractions(body: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    sample = body.head(SAMPLE_ROWS)
    pairs = {each: found for each in sample.columns if (found := _pairs(each, sample[each]))}
    if not pairs:
        return body
    vouched = [each for each in pairs if _says_counts(each)]
    beside_a_group = any(map(_names_group, vouched))
    headings = [
        each
        for each, found in pairs.items()
        if each in vouched
        or (not could_be_labels(found) and _are_parts_of_wholes(found))
        or (beside_a_group and len(pairs) == 2 and each != sample.columns[0])
    ]
    others = sample.drop(columns=headings)
    counted = {measure[0] for measure in map(vocabulary.measure_in, others.columns) if measure}
    if "cases" in counted:  # The counts have columns of their own, which only tests can add to.
        headings = [each for each in headings if _roles(each)[0] == "positive"]
    if not headings:
        return body
    has_groups = any(_holds_groups(each, others[each]) for each in others.columns)
    outcome = outcome_column(others)
    sides = [_side(each) for each in headings]
    if outcome and {outcome_role(outcome, x) for x in others[outcome]} & {"controls", "negative"}:
        parts = _shares_of_rows(body, headings, notes)
    elif "cases" in sides and "controls" in sides:
        parts = _shares_of_columns(body, headings, has_groups, notes)
    elif has_groups or len(headings) > 1:
        parts = _cases_and_sizes(body, headings, has_groups, notes)
    else:
        parts = {}
    return _replaced(body, parts) if parts else body


def _pairs(heading: str, cells: Text) -> list[tuple[str, str]]:
    """The column's fractions, if that is what it mostly holds."""
    texts = cells.tolist()
    pairs = [
        pair for x in texts if ("/" in x or "⁄" in x or " of " in x) and (pair := fraction_in(x))
    ]
    if not pairs or all(is_season(*pair) for pair in pairs):
        return []
    is_label = vocabulary.label_role(heading) in ("stratum", "period") or (
        matches(rf"{vocabulary.TIME_HEADING}|(.* )?(ages?|dob|born|id)( .*)?|.* on", heading)
        and not re.search(_OVER, heading)
        and not vocabulary.measure_in(heading)
    )
    filled = [x for x in texts if x and x != heading and not looks_suppressed(x)]
    return pairs if not is_label and len(pairs) >= len(filled) / 2 else []


def _are_parts_of_wholes(pairs: list[tuple[str, str]]) -> bool:
    """A blood pressure of 120/80 is not."""
    numbers = ((whole_number(part), whole_number(whole)) for part, whole in pairs)
    return all(part is None or whole is None or part <= whole for part, whole in numbers)


def _says_counts(heading: str) -> bool:
    return vocabulary.measure_in(heading) is not None or _names_group(heading)


def _names_group(text: str) -> bool:
    return vocabulary.is_group_name(text) or is_reference(_group(text))


def _holds_groups(heading: str, cells: Text) -> bool:
    labels = [x for x in cells.unique() if len(x) < 40]
    if vocabulary.label_role(heading) == "group":
        return any(is_reference(x) or vocabulary.is_group_name(x) for x in labels)
    return any(is_reference(x) and (vocabulary.is_group_name(x) or "ontrol" in x) for x in labels)


def _has(role: str, text: str) -> bool:
    return re.search(rf"\b({_WORDS[role]})\b", fold(text)) is not None


def _halves(heading: str) -> tuple[str, str]:
    above, *below = re.split(_OVER, heading, maxsplit=1)
    return above, "".join(below)


def _roles(heading: str) -> tuple[str, str]:
    """What the two numbers count."""
    above, below = _halves(heading)
    first = "positive" if re.search(r"\bpos", fold(above)) else "cases"
    if _has("person_time", heading):
        return "cases", "person_time"
    for role in ("negative", "controls", "non_cases"):
        if re.match(rf"({_WORDS[role]})\b", fold(below)) and (
            first != "cases" or _has(first, above)
        ):
            return first, role
    # "Positive/total" is of those tested, unless the heading says that it is of everyone.
    of_everyone = _has("people", re.sub(r"(?i)\b(n|totals?)\b", "", below))
    if _has("tested", below) or (first == "positive" and not of_everyone):
        return "positive", "tested"
    return "cases", "people"


def _group(heading: str) -> str:
    """The heading without the words for what it counts."""
    words = re.sub(r"(?i)\(n ?= ?[\d,. ]+\)|\bno\.|/ ?controls?\b| \[[A-Z]+\]$", " ", heading)
    return " ".join(re.sub(_NOT_A_GROUP, " ", fold(words)).split())


def _side(heading: str) -> str | None:
    """Whether the column as a whole is of cases or of controls."""
    above, _ = _halves(heading)
    found = vocabulary.measure_in(above) or vocabulary.measure_in(heading)
    if found and found[0] == "people":  # As in "n/N controls".
        found = vocabulary.measure_in(re.sub(rf"\b({_WORDS['people']})\b", " ", fold(heading)))
    if says_controls(above) and not (found and found[0] in ("cases", "positive")):
        return "controls"
    sides = {"cases": "cases", "positive": "cases", "controls": "controls", "negative": "controls"}
    return sides.get(found[0]) if found else None


def _part(column: Text, which: int) -> Text:
    """Any other cell stays, to be named later. A lone number has no second part."""

    def part(cell: str) -> str:
        if pair := fraction_in(cell):
            return pair[which]
        return "" if which and cell[:1].isdigit() else cell

    return map_text(column, part).astype(TEXT)


def _remainder(column: Text) -> Text:
    def remainder(cell: str) -> str:
        some, everyone = map(whole_number, fraction_in(cell) or ("", ""))
        if some is None or everyone is None:
            return "" if cell[:1].isdigit() and "/" not in cell else cell
        return str(everyone - some)

    return map_text(column, remainder).astype(TEXT)


def _by_status(body: pd.DataFrame, heading: str, prefix: str) -> tuple[list[tuple[str, Text]], str]:
    """The vaccinated and the unvaccinated among some people, and how the cells were read."""
    above, below = _halves(heading)
    first, second = "vaccinated", "unvaccinated"
    if matches(_UNVACCINATED, above):
        first, second = second, first
    both = matches(rf"({_UNVACCINATED}|no\b.*)", below) and not _has("people", below)
    both |= first == "unvaccinated" and vocabulary.is_group_name(below)
    rest = _part(body[heading], 1) if both else _remainder(body[heading])
    columns = [(f"{prefix}{first}", _part(body[heading], 0)), (f"{prefix}{second}", rest)]
    return columns, f"{first}/{second if both else 'total'}"


def _status_caution(headings: list[str], how: str) -> str:
    return Caution(
        f"The cells of {listing(map(quoted, headings))} were read as {how} among the cases and "
        "among the controls, as in a case-control study. If they mean something else, give each "
        "count a column of its own."
    )


def _shares_of_rows(body: pd.DataFrame, headings: list[str], notes: list[str]) -> Parts:
    """The rows are cases and controls, so the second number is not a group's size."""
    if len(headings) > 1:
        notes.append(_status_caution(headings, "the number in that group/total"))
        return {x: [(_group(x) or x, _part(body[x], 0))] for x in headings}
    columns, how = _by_status(body, headings[0], "")
    notes.append(_status_caution(headings, how))
    return {headings[0]: columns}


def _shares_of_columns(
    body: pd.DataFrame, headings: list[str], has_groups: bool, notes: list[str]
) -> Parts:
    sides = {each: side for each in headings if (side := _side(each))}
    # "Vaccine cases" beside "Control" may be the arms of a trial, and is not guessed at.
    if len({vocabulary.is_group_name(each) for each in sides}) > 1:
        return {}
    if has_groups:
        notes.append(_status_caution(list(sides), "the number in the row's group/total"))
        return {each: [(side, _part(body[each], 0))] for each, side in sides.items()}
    read = {each: _by_status(body, each, f"{side} ") for each, side in sides.items()}
    notes.append(_status_caution(list(sides), listing({how: 0 for _, how in read.values()})))
    return {each: columns for each, (columns, _) in read.items()}


def _cases_and_sizes(
    body: pd.DataFrame, headings: list[str], has_groups: bool, notes: list[str]
) -> Parts:
    parts: Parts = {}
    for heading in headings:
        group = "" if has_groups else _group(heading)
        if not has_groups and (not group or vocabulary.is_total(group)):
            continue  # All the groups together.
        names = [f"{HEADINGS[role]} {group}".strip() for role in _roles(heading)]
        parts[heading] = [(name, _part(body[heading], at)) for at, name in enumerate(names)]
    if parts:
        splits = (
            f"{quoted(x)} into {quoted(a)} and {quoted(b)}" for x, ((a, _), (b, _)) in parts.items()
        )
        notes.append(f"Cells with two numbers were split: {listing(splits)}.")
    return parts


def _replaced(body: pd.DataFrame, parts: Parts) -> pd.DataFrame:
    """Headings that come twice get their column's letter, so that the user is asked which."""
    every = {each: parts.get(each, [(each, body[each])]) for each in body.columns}
    repeats = Counter(name for columns in every.values() for name, _ in columns)
    table = {}
    for place, (heading, columns) in enumerate(every.items()):
        for name, cells in columns:
            name = f"{name} [{column_letter(place)}]" if repeats[name] > 1 else name
            table[name] = cells.mask(cells == heading, name) if heading in parts else cells
    return pd.DataFrame(table)

"""Recognising what a file's columns hold."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from vecore.base.wording import listing, quoted
from vecore.reading import vocabulary
from vecore.reading.grid import Text, which
from vecore.reading.numbers import looks_numeric
from vecore.reading.recipe import LONG, PERSONS, WIDE, Recipe, count_roles
from vecore.reading.screening import is_screening, screening_columns, screening_stratum
from vecore.reading.sheet import Sheet
from vecore.tables.answer_words import matches, meaning_of
from vecore.tables.groups import fold, is_reference
from vecore.tables.screening import COVERAGE_COLUMNS

_SIZES = {"people", "person_time", "non_cases", "controls"}
_MOST_STRATA_OF_PERSONS = 30
# The columns of two-group tables in the R package metafor.
_METAFOR = {
    "vaccinated": {"cases": "ai", "people": "n1i", "non_cases": "bi"},
    "unvaccinated": {"cases": "ci", "people": "n2i", "non_cases": "di"},
}

Candidates = dict[str, list[str]]  # Role → the headings that could fill it.


@dataclass(frozen=True)
class Proposal:
    recipe: Recipe
    # Guesses that the user must confirm, by the role that they concern.
    doubts: Mapping[str, str] = field(default_factory=dict)


def propose(sheet: Sheet, kind: str | None = None, taken: frozenset[str] = frozenset()) -> Proposal:
    """The likeliest meaning of each column, save those that are `taken` already."""
    headings = [heading for heading in sheet.headings if heading not in taken]
    found = screening_columns(headings)
    if kind == "screening" or (kind is None and is_screening(found)):
        return _screening(headings, found)
    labels: Candidates = defaultdict(list)
    for heading in headings:
        if role := vocabulary.label_role(_bare(heading)):
            labels[role].append(heading)
    rest = [each for each in headings if each not in labels["stratum"]]
    doubts: dict[str, str] = {}

    by_group = _counts_by_group(sheet, rest, doubts)
    long = by_group.pop("", {})
    if not labels["group"]:
        labels["group"] = [each for each in rest if _names_groups(sheet.body[each][:200])]
    if len(by_group) > 1 and not (labels["group"] and _has_own_names(long)):
        wide = {group: _settle(found, kind, doubts) for group, found in by_group.items()}
        recipe = Recipe(_kind_of(next(iter(wide.values())), kind), WIDE, wide=wide)
        labels.pop("group", None)
    elif not _SIZES & (set(long) - _weights(long)) and (answers := _answers(sheet, rest)):
        doubts.clear()
        few = [
            each
            for each in labels["stratum"]
            if fold(each) == "stratum" or sheet.body[each].nunique() <= _MOST_STRATA_OF_PERSONS
        ]
        labels["stratum"] = few
        recipe = _persons(sheet, answers, [*few, *labels["group"]], kind, doubts)
    else:
        doubts.clear()
        columns = _settle(long, kind, doubts)
        recipe = Recipe(_kind_of(columns, kind), LONG, columns=columns)

    chosen = {
        role: _pick(role, labels[role], doubts) for role in ("group", "period") if labels[role]
    }
    exact = [each for each in labels["stratum"] if fold(each) == "stratum"]
    varied = (each for each in labels["stratum"] if sheet.body[each].nunique() > 1)
    stratum = tuple(exact or list(varied) or labels["stratum"][:1])
    return Proposal(replace(recipe, stratum=stratum, columns={**recipe.columns, **chosen}), doubts)


def _screening(headings: list[str], found: Candidates) -> Proposal:
    doubts: dict[str, str] = {}
    columns = {role: _pick(role, each, doubts) for role, each in found.items()}
    doubts = {
        role: doubt
        for role, doubt in doubts.items()
        if role not in COVERAGE_COLUMNS or len(found[role]) > 1
    }
    stratum = screening_stratum([each for each in headings if each not in columns.values()])
    return Proposal(Recipe("screening", LONG, stratum, columns), doubts)


def _bare(heading: str) -> str:
    """Without the letter that tells two equal headings apart, and with camelCase split."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", re.sub(r" \[[A-Z]+\]$", "", heading))


def _names_groups(column: Text) -> bool:
    return any(vocabulary.is_group_name(each) and is_reference(each) for each in column.unique())


def _has_own_names(long: Candidates) -> bool:
    return "cases" in long and bool(_SIZES & set(long))


def _weights(long: Candidates) -> set[str]:
    """A column "n" beside people's answers says how many gave them."""
    counts_cases = any(fold(each).endswith(("cases", "events")) for each in long.get("cases", []))
    is_n = [fold(each) for each in long.get("people", [])] == ["n"]
    return {"people"} if is_n and not counts_cases else set()


def _counts_by_group(
    sheet: Sheet, headings: list[str], doubts: dict[str, str]
) -> dict[str, Candidates]:
    """The count columns of each group that headings name; "" for headings that name none."""
    by_fold = {fold(heading): heading for heading in headings}
    if {"ai", "ci"} <= set(by_fold):
        return {
            group: {role: [by_fold[name]] for role, name in block.items() if name in by_fold}
            for group, block in _METAFOR.items()
        }

    found: dict[str, Candidates] = defaultdict(lambda: defaultdict(list))
    names, unmeasured = {"": ""}, {}
    for heading in headings:
        if measure := vocabulary.measure_in(_bare(heading)):
            key, name = vocabulary.group_in(measure[1]) if measure[1] else ("", "")
            found[key][measure[0]].append(heading)
            names.setdefault(key, name)
        elif vocabulary.is_group_name(heading) and any(
            map(looks_numeric, sheet.body[heading][:20])
        ):
            unmeasured[vocabulary.group_in(fold(heading))[0]] = heading

    for key, heading in unmeasured.items():
        if "cases" in found.get(key, {}) and not _SIZES & set(found[key]):
            found[key]["people"].append(heading)
            doubts["people"] = "The headings do not say which columns count all people in a group."
    return {
        names[key]: dict(roles)
        for key, roles in found.items()
        if not key or (len(roles) > 1 and {"cases", "positive"} & set(roles))
    }


def _settle(found: Candidates, kind: str | None, doubts: dict[str, str]) -> dict[str, str]:
    """One heading for each role that the kind of table has."""
    found = dict(found)
    if "cases" not in found and "positive" in found and "tested" not in found:
        found["cases"] = found.pop("positive")  # Confirmed cases are the only ones counted.
    is_test_negative = kind == "case_control" or not _SIZES & set(found)
    if is_test_negative and "negative" in found and not {"positive", "controls"} & set(found):
        found["controls"] = found["negative"]
    if "positive" not in found:
        found.pop("negative", None)
    if kind == "case_control" and "non_cases" in found:
        found.setdefault("controls", found["non_cases"])
    for complement, whole in (("non_cases", "people"), ("negative", "tested")):
        if whole in found:
            found.pop(complement, None)
    roles = count_roles(_kind_of(found, kind))
    return {role: _pick(role, found[role], doubts) for role in roles if role in found}


def _kind_of(roles: Mapping[str, object], kind: str | None) -> str:
    return kind or ("case_control" if _SIZES & set(roles) == {"controls"} else "counts")


def _pick(role: str, headings: list[str], doubts: dict[str, str]) -> str:
    counts = [heading for heading in headings if not vocabulary.says_not_a_count(heading)]
    best = [each for each in counts if fold(_bare(each)) == fold(role)] or counts or headings
    if len(best) > 1:
        doubts[role] = f"{listing(map(quoted, best))} could each be {quoted(role)}."
    elif not counts:
        doubts[role] = (
            f"The heading {quoted(best[0])} suggests rates or percentages, and {quoted(role)} "
            "must be counts."
        )
    return best[0]


def _answers(sheet: Sheet, headings: list[str]) -> Candidates:
    """The columns of a file with one row a person, if this is one."""
    found: Candidates = defaultdict(list)
    for heading in headings:
        for role, pattern in vocabulary.ANSWERS.items():
            if matches(pattern, _bare(heading)):
                values = sheet.body[heading][:1000]
                if role == "count" or which(values, partial(meaning_of, role)).mean() > 0.6:
                    found[role].append(heading)
                break
    return found if {"ill", "result"} & set(found) else {}


def _persons(
    sheet: Sheet, answers: Candidates, labels: list[str], kind: str | None, doubts: dict[str, str]
) -> Recipe:
    counts = answers.pop("count", [])
    columns = {role: _pick(role, found, doubts) for role, found in answers.items()}
    if count := _weight_column(sheet, [*labels, *columns.values()], counts, doubts):
        columns["count"] = count

    ill = sheet.body[columns["ill"]].unique() if "ill" in columns else []
    if any(fold(each) == "control" for each in ill) and kind != "counts":
        kind = "case_control"
        columns = {role: each for role, each in columns.items() if role in ("ill", "count")}
    elif kind is None and "result" in columns and all(meaning_of("ill", x) == "yes" for x in ill):
        kind = "case_control"
        doubts["result"] = (
            "The file lists test results and nobody who stayed well, so it looks like a "
            "test-negative study, in which those who tested negative are the controls."
        )
    return Recipe(kind or "counts", PERSONS, columns=columns)


def _weight_column(
    sheet: Sheet, used: list[str], named: list[str], doubts: dict[str, str]
) -> str | None:
    """The column that says how many people a row stands for, if there is one."""
    top = sheet.body[:1000]
    plain = [each for each in named if fold(each) not in ("n", "number")]
    # A table of frequencies has each set of answers once.
    if plain or top.duplicated(used).any():
        return next(iter(plain), None)
    in_order = [str(number + 1) for number in range(len(top))]
    numeric = [
        each
        for each in sheet.headings
        if each not in used
        and not (matches(vocabulary.PERSON_ID, each) or vocabulary.label_role(each))
        and all(map(looks_numeric, top[each]))
        and top[each].tolist() != in_order
    ]
    if numeric and numeric[0] not in named:
        doubts["count"] = f"{quoted(numeric[0])} may say how many people each row stands for."
    return next(iter(numeric), None)

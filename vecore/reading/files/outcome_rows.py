"""A table whose rows are cases and controls, or ill and not ill, and whose columns are groups."""

import re
from functools import lru_cache

import pandas as pd

from vecore.base.notes import Caution
from vecore.base.text_columns import TEXT
from vecore.base.wording import listing, quoted, rows_named
from vecore.reading.files import vocabulary
from vecore.tables.answer_words import matches, meaning_of
from vecore.tables.groups import fold, is_reference
from vecore.tables.numbers import looks_numeric, looks_suppressed

SAMPLE_ROWS = 60
# How each count is headed, in words that the vocabulary knows.
HEADINGS = {
    "cases": "cases",
    "controls": "controls",
    "non_cases": "non-cases",
    "people": "people",
    "person_time": "person-time",
    "tested": "tested",
    "positive": "positive",
    "negative": "negative",
}
_MOST_ROWS = 100_000  # More than the most strata can fill.
_STATISTIC = (
    r"(.* )?(or|rr|hr|irr|ve|ci|odds|ratio|efficacy|effectiveness|value|lower|upper)( .*)?|p"
)

Block = dict[str, int]  # One stratum's row number for each count.


def turn_outcome_rows(body: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A row for each stratum, with the groups side by side; or `body`, if it is another shape."""
    sample = body.head(SAMPLE_ROWS)
    if len(body) > _MOST_ROWS or not _group_headings(list(body.columns)):
        return body
    if (outcome := outcome_column(sample)) is None:
        return body
    labels, counts = _labels_and_counts(sample, outcome)
    if not (groups := _group_headings(counts)) or any(map(_counts_something, groups)):
        return body
    said: list[str] = []
    if not (blocks := _blocks(body, outcome, labels, list(groups), said)):
        return body
    roles = [role for role in HEADINGS if any(role in block for block in blocks.values())]
    if "people" in roles and (parts := _parts_of_total(roles)):
        roles.remove("people")
        said += _total_notes(body, list(blocks.values()), parts, list(groups))
    blocks = {
        key: kept for key, x in blocks.items() if (kept := {r: x[r] for r in roles if r in x})
    }
    if sum(len(block) > 1 for block in blocks.values()) < len(blocks) / 2:
        return body

    section = "stratum" if "stratum" not in labels else "subgroup"
    columns = {name: [key[at] for key in blocks] for at, name in enumerate([section, *labels])}
    if not any(columns[section]):
        del columns[section]
    elif labels or not all(columns[section]):
        columns[section] = [name or "Total" for name in columns[section]]
    if len(labels) == 1 and section not in columns and not vocabulary.label_role(labels[0]):
        columns = {"stratum": columns[labels[0]]}  # Nothing else tells the blocks apart.
    for heading, group in groups.items():
        cells = body[heading].to_dict()
        for role in roles:
            columns[f"{HEADINGS[role]} {group}"] = [
                cells[block[role]] if role in block else "" for block in blocks.values()
            ]
    notes.append(
        f"The rows are {listing(HEADINGS[role] for role in roles)}, and the columns "
        f"{listing(map(quoted, groups))} are groups, so the table was transposed."
    )
    if "no" in map(fold, groups):
        notes.append(
            Caution(
                '"Yes" and "No" were taken to say who was vaccinated. If they say something else, '
                "head the columns with their groups."
            )
        )
    if unused := [quoted(each) for each in body if each not in (outcome, *labels, *groups)]:
        notes.append(f"Left out {listing(unused)}: not the counts of a group.")
    if "non_cases" in roles and not matches(
        r"(.* )?(ill|illness|sick)( .*)?", _words(sample, outcome)
    ):
        notes.append(
            Caution(
                "The rows that are not cases were taken as all the others in a cohort. If they "
                'were sampled, or tested negative, label them "controls".'
            )
        )
    notes += said
    return pd.DataFrame(columns, [min(block.values()) for block in blocks.values()], dtype=TEXT)


def outcome_column(sample: pd.DataFrame) -> str | None:
    """The column that names cases in some rows, and what they are compared with in others."""
    for heading in sample.columns[:6]:
        roles = {outcome_role(heading, cell) for cell in sample[heading].unique()} - {None}
        if len(roles) > 1 and roles & {"cases", "positive"}:
            return heading
    return None


@lru_cache(maxsize=1024)
def outcome_role(heading: str, label: str) -> str | None:
    if vocabulary.says_not_a_count(label):
        return None
    if found := vocabulary.measure_in(label):
        role, rest = found
        if vocabulary.is_group_name(rest) or re.search(r"\b(no|not|non|without)\b", rest):
            return None
        if says_controls(label):
            return "people" if role == "cases" else "controls"  # "Cases and controls" is a total.
        if role == "people" and rest and not vocabulary.is_total(label):
            return None  # "Comparison subjects" are not everyone.
        return role if role in HEADINGS else None
    if vocabulary.is_total(label):
        return "people"
    for question, yes, no in (("ill", "cases", "non_cases"), ("result", "positive", "negative")):
        if matches(vocabulary.ANSWERS[question], heading):
            return {"yes": yes, "no": no}.get(meaning_of(question, label) or "")
    return None


def says_controls(text: str) -> bool:
    """Also in "healthy controls" and "control subjects", whose other words suggest a cohort."""
    return matches(rf"(.* )?({vocabulary.MEASURES['controls']})( .*)?", text)


def whole_number(cell: str) -> int | None:
    found = re.fullmatch(r"(\d{1,15}|\d{1,3}(?:[.,'’\s]\d{3}){1,4})( ?\(.*\))?", cell)
    return int(re.sub(r"\D", "", found[1])) if found else None


def _words(sample: pd.DataFrame, outcome: str) -> str:
    return " ".join([outcome, *sample[outcome].unique()])[:190]


def _group_headings(headings: list[str]) -> dict[str, str]:
    """Each heading's group, if there are several and one is plainly a vaccination status."""
    names = {
        each: re.sub(r"(?i)\(n ?= ?[\d,. ]+\)|,? \(?\b(n|no\.)\)?( ?\(%\))?$", "", each).strip()
        for each in headings
        if not (vocabulary.is_total(each) or matches(rf"n|tot|{_STATISTIC}", each))
        and not vocabulary.says_not_a_count(each)
    }
    answers = {"yes": "exposed", "no": "unexposed"}  # "Cases no" would not name a group.
    answers |= {"vaccinated yes": "vaccinated", "vaccinated no": "unvaccinated"}
    names = {each: answers.get(fold(name), name) for each, name in names.items()}
    plain = any(is_reference(name) or vocabulary.is_group_name(name) for name in names.values())
    return names if plain and 1 < len(names) == len(set(map(fold, names.values()))) else {}


def _counts_something(heading: str) -> bool:
    found = vocabulary.measure_in(heading)
    return found is not None and found[0] not in ("people", "controls")


def _labels_and_counts(sample: pd.DataFrame, outcome: str) -> tuple[list[str], list[str]]:
    labels, counts, passed = [], [], False
    rows = sample[[outcome_role(outcome, cell) is not None for cell in sample[outcome]]]
    for heading in sample.columns:
        if heading == outcome:
            passed = True
            continue
        numeric = any(looks_numeric(x) or (passed and looks_suppressed(x)) for x in rows[heading])
        is_label = vocabulary.label_role(heading) in ("stratum", "period") or matches(
            r"year|month|week|wave", heading
        )
        if numeric and not is_label and (passed or vocabulary.is_group_name(heading)):
            counts.append(heading)
        elif is_label or not passed or not counts:
            labels.append(heading)
    return labels, counts


def _blocks(
    body: pd.DataFrame, outcome: str, labels: list[str], groups: list[str], notes: list[str]
) -> dict[tuple[str, ...], Block]:
    """By the title above the rows and the labels beside them. Empty if a count comes twice."""
    blocks: dict[tuple[str, ...], Block] = {}
    title, above, unknown, second_total = "", [""] * len(labels), [], False
    # The outcome may be written once for a run of strata, if it stands to their left.
    is_outer = any(list(body).index(each) > list(body).index(outcome) for each in labels)
    last_label = ""
    rows = body[[outcome, *labels, *groups]].to_numpy().tolist()
    for number, (label, *cells) in zip(body.index.tolist(), rows, strict=True):
        own, counts = cells[: len(labels)], cells[len(labels) :]
        above = [cell or before for cell, before in zip(own, above, strict=True)]
        label = last_label = label or (last_label if is_outer and any(own) else "")
        role = outcome_role(outcome, label)
        # With no counts, "All ages" is a title though it is also a total; "Controls" is a gap.
        if not any(counts) and role in (None, "people"):
            title = label or title
            continue
        if counts == groups:
            continue
        if role is None:
            shares = vocabulary.says_not_a_count(label) or all(x[-1:] in "%" for x in counts)
            if not (shares or (not label and any(map(vocabulary.is_total, own)))):
                unknown.append(number)
            continue
        block = blocks.setdefault((title, *above), {})
        if role in block and role != "people":
            return {}
        second_total |= role in block
        block.setdefault(role, number)
    # Beside rows that may be controls, a total cannot be taken for the people of a cohort.
    roles = [role for block in blocks.values() for role in block]
    if (second_total or unknown) and "people" in roles and not _parts_of_total(roles):
        return {}
    if unknown:
        notes.append(
            Caution(
                f"Left out {rows_named(unknown)}: the label in {quoted(outcome)} does not say what "
                "is counted. If those are cases or controls, add them to the rows so labelled."
            )
        )
    return blocks


def _parts_of_total(roles: list[str]) -> tuple[str, str] | None:
    """The two rows that a total adds up. Taken for people, it would make any study a cohort."""
    ill = "cases" if "cases" in roles else "positive"
    others = ["controls", "non_cases"]
    if not {"cases", "positive"} <= set(roles):  # With both, the tests are a validation set.
        others.append("negative")
    return next(((ill, other) for other in others if other in roles), None)


def _total_notes(
    body: pd.DataFrame, blocks: list[Block], parts: tuple[str, str], groups: list[str]
) -> list[str]:
    numbers = body[groups].map(whole_number).astype(float)
    wrong = [
        block["people"]
        for block in blocks
        if {"people", *parts} <= set(block)
        and (numbers.loc[[block[x] for x in (*parts, "people")]].T @ [1, 1, -1]).abs().max() > 0
    ]
    notes = [f"Left out {rows_named([x['people'] for x in blocks if 'people' in x])}: totals."]
    if wrong:
        notes.append(
            Caution(
                f"The total in {rows_named(wrong)} is not the sum of the "
                f"{listing(HEADINGS[x] for x in parts)}. Check that none is missing or mistyped."
            )
        )
    return notes

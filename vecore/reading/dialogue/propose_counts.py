"""Recognising the columns of a table of counts: a row for each group, or groups side by side."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping

from vecore.base.wording import listing, quoted
from vecore.people.headings import bare
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.recipe import COMPLEMENTS, SIZES, count_roles
from vecore.reading.dialogue.design import Evidence
from vecore.reading.dialogue.question import Question, column_question
from vecore.reading.dialogue.side_by_side import Pairing
from vecore.reading.files import vocabulary
from vecore.reading.files.vocabulary import says_rate
from vecore.tables.answer_words import matches
from vecore.tables.groups import fold
from vecore.tables.schema import CASE_CONTROL, COHORT, LABEL_COLUMNS, TEST_NEGATIVE
from vecore.tables.screening import COVERAGE_COLUMNS

Candidates = dict[str, list[str]]  # Role → the headings that could fill it.

# The columns of two-group tables in the R packages metafor and metadat.
_METAFOR = (
    {"cases": ("ai", "ci"), "people": ("n1i", "n2i"), "non_cases": ("bi", "di")},
    {"cases": ("tpos", "cpos"), "non_cases": ("tneg", "cneg")},
)
_ASKED = {
    "cases": "Which column counts the cases?",
    "people": "Which column counts everyone in the group?",
    "controls": "Which column counts the controls?",
}


def counts_by_group(profile: Profile, headings: list[str]) -> tuple[dict[str, Candidates], str]:
    """The count columns of each group that headings name, with "" for none; and any doubt."""
    by_fold = {fold(heading): heading for heading in headings}
    for names in (each for each in _METAFOR if set(each["cases"]) <= set(by_fold)):
        return {
            group: {role: [by_fold[x[side]]] for role, x in names.items() if x[side] in by_fold}
            for side, group in enumerate(("vaccinated", "unvaccinated"))
        }, ""

    found: dict[str, Candidates] = defaultdict(lambda: defaultdict(list))
    spelt, unmeasured, doubt = {"": ""}, {}, ""
    for heading in headings:
        measure = vocabulary.measure_in(bare(heading))
        is_count = profile.is_numeric(heading) or not profile.values(heading)
        if measure and (is_count or fold(heading) == fold(measure[0])):
            key, name = vocabulary.group_in(measure[1]) if measure[1] else ("", "")
            found[key][measure[0]].append(heading)
            spelt.setdefault(key, name)
        elif is_count and says_rate(heading):
            found[""]["rate"].append(heading)
        elif is_count and vocabulary.is_group_name(heading):
            unmeasured[vocabulary.group_in(fold(heading))[0]] = heading

    for key, heading in unmeasured.items():
        if "cases" in found.get(key, {}) and not SIZES & set(found[key]):
            found[key]["people"].append(heading)
            doubt = "The headings do not say which columns count all people in a group."
    return {
        spelt[key]: dict(roles)
        for key, roles in found.items()
        if not key or (len(roles) > 1 and {"cases", "positive"} & set(roles))
    }, doubt


def counts_evidence(found: Mapping[str, object]) -> Evidence:
    """From the roles that a group's columns could fill."""
    roles = set(found) - set(LABEL_COLUMNS)
    if "controls" in roles and "person_time" not in roles:
        return Evidence(CASE_CONTROL, "The file counts cases and controls.")
    if {"cases", "negative"} <= roles and not {"positive", "tested", "person_time"} & roles:
        why = "The file counts cases and negative tests."
        return Evidence(TEST_NEGATIVE, why, is_plain=not SIZES & roles)
    if "cases" not in roles and "positive" in roles and {"negative", "tested"} & roles:
        why = "The file counts positive and negative tests, as a test-negative study does."
        return Evidence(TEST_NEGATIVE, why, "negative" in roles and not SIZES & roles)
    if roles == {"positive", "people"} and not re.search(
        "confirmed|cases", str(found["positive"]).lower()
    ):
        why = "The file counts positive tests, but does not say whether the others were tested."
        is_total = re.search(r"total", str(found["people"]).lower())
        return Evidence(TEST_NEGATIVE if is_total else COHORT, why, is_plain=False)
    if SIZES & roles:
        return Evidence(COHORT, "The file counts cases, and those at risk in each group.")
    return Evidence(COHORT, "The headings do not say what is counted beside the cases.", False)


def settle(found: Candidates, kind: str) -> Candidates:
    """The candidates for each role that this kind of table has, the likeliest first."""
    found = dict(found)
    is_cohort = kind == "counts"
    if (
        "cases" not in found
        and "positive" in found
        and not (is_cohort and {"tested", "people"} <= set(found))
    ):
        found["cases"] = found.pop("positive")  # Confirmed cases are the only ones counted.
        others = {"negative": "non_cases", "tested": "people"}
        found |= {
            others[x]: found.pop(x)
            for x in others
            if x in found and not (is_cohort and SIZES & set(found))
        }
    if "positive" not in found and "negative" in found:
        negative = found.pop("negative")
        found |= {} if is_cohort else {"non_cases": negative}
    if is_cohort:
        if "controls" in found and not (SIZES - {"controls", "rate"}) & set(found):
            found["non_cases"] = found["controls"]
        if rates := [each for each in found.get("cases", []) if says_rate(each)]:
            found |= {"rate": rates} if len(rates) < len(found["cases"]) else {}
        if {"people", "person_time", "non_cases"} & set(found):
            found.pop("rate", None)
    elif "controls" not in found and "total" not in found:
        found |= next(
            (
                {new: found[x]}
                for x, new in (("non_cases", "controls"), ("people", "total"))
                if x in found
            ),
            {},
        )
    for complement, (whole, _) in COMPLEMENTS.items():
        if whole in found:
            found.pop(complement, None)
    return {role: likeliest(role, found[role]) for role in count_roles(kind) if role in found}


def likeliest(role: str, headings: list[str]) -> list[str]:
    counts = [each for each in headings if role == "rate" or not vocabulary.says_not_a_count(each)]
    counts.sort(key=vocabulary.says_running_total)
    return [each for each in counts if fold(bare(each)) == fold(role)] or counts or headings


def column_ambiguity(role: str, headings: list[str]) -> str:
    if len(headings) > 1:
        return f"{listing(map(quoted, headings))} could each be {quoted(role)}."
    if role in ("rate", *COVERAGE_COLUMNS) or not vocabulary.says_not_a_count(headings[0]):
        return ""
    return (
        f"The heading {quoted(headings[0])} suggests rates or percentages, and {quoted(role)} must "
        "be counts."
    )


def role_questions(profile: Profile, found: Candidates) -> Iterator[Question]:
    for role, headings in found.items():
        if why := column_ambiguity(role, headings):
            text = _ASKED.get(role, f"Which column holds {quoted(role)}?")
            yield column_question(profile, role, text, headings, why)


def wide_block(pairing: Pairing, kind: str) -> dict[str, dict[str, str]]:
    role = "rate" if pairing.is_rate else (vocabulary.measure_in(pairing.sizes) or [""])[0]
    if kind == "case_control":
        role = "total" if role in ("people", "tested") else "controls"
    elif role not in ("rate", "person_time", "non_cases"):
        role = "non_cases" if role in ("controls", "negative") else "people"
    return {group: {"cases": cases, role: size} for group, (cases, size) in pairing.groups.items()}


def pairing_roles(pairing: Pairing) -> dict[str, str]:
    """The roles that the words of the headings name."""
    measures = {each: vocabulary.measure_in(each) for each in (pairing.cases, pairing.sizes)}
    roles = {x[0]: words for words, x in measures.items() if x} | (
        {"rate": ""} if pairing.is_rate else {}
    )
    return roles if "positive" in roles else roles | {"cases": ""}


def is_plain_outcome(pairing: Pairing) -> bool:
    is_named = vocabulary.measure_in(pairing.cases) or matches(vocabulary.OUTCOME, pairing.cases)
    has_sizes = pairing.is_rate or vocabulary.measure_in(pairing.sizes)
    return bool(is_named and has_sizes) and not vocabulary.says_not_a_count(pairing.cases)

"""The study's design: the question about it, and the evidence that a list of people holds."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from vecore.base.arrays import Mask
from vecore.base.text_columns import which
from vecore.base.wording import quoted
from vecore.people.answers import counts_episodes
from vecore.people.columns import Column
from vecore.people.headings import TIME_AT_RISK, bare, says
from vecore.reading.counts.profile import Profile
from vecore.reading.counts.recipe import KINDS
from vecore.reading.dialogue.question import Option, Question, Said
from vecore.reading.files.vocabulary import SET_HEADING
from vecore.tables.answer_words import is_control, matches, meaning_of
from vecore.tables.groups import fold
from vecore.tables.schema import CASE_CONTROL, CASES_ONLY, COHORT, MATCHED, TEST_NEGATIVE

DESIGN_NAMES = {
    COHORT: "A cohort or trial: the file has those who stayed well too, or whole populations",
    TEST_NEGATIVE: "Test-negative: ill people were tested, and the negatives are the controls",
    CASE_CONTROL: "Case-control: cases, and controls who were chosen to compare with them",
    MATCHED: "Matched case-control: each case has its own controls",
    CASES_ONLY: "Cases only: to be compared with the coverage in the population",
}
_FEWEST_SETS = 5  # For one case in each to be no accident, where the heading does not say so.

_NAMED = {
    TEST_NEGATIVE: r"\b(test negative|tnd)\b",
    CASE_CONTROL: r"\b(cas(e|es|os?|i)? (and |y |et |e )?(control|temoin)|caco|fall kontroll"
    r"|falle und kontrollen)",
}


class Evidence(NamedTuple):
    design: str
    why: str
    is_plain: bool = True
    objects: bool = False  # Not plain, but too strong to be overruled by the kind "counts" alone.


def design_question(
    evidence: Evidence, said: Said, headings: Sequence[str], is_list: bool
) -> Question | None:
    """None once the design is said. A kind that is said settles it, unless the file objects."""
    if "design" in said:
        return None
    needed = not evidence.is_plain
    if kind := said.get("kind"):
        objects = evidence.is_plain or evidence.objects
        needed = kind == "counts" and KINDS[evidence.design] == "case_control" and objects
    designs = sorted(DESIGN_NAMES, key=lambda each: each != evidence.design)
    if needed and not is_list:  # Such counts have no sets, and more than cases.
        designs = [each for each in designs if each not in (MATCHED, CASES_ONLY)]
    options = (Option(DESIGN_NAMES[each], {"design": each}) for each in designs)
    return Question(
        "Study",
        "What kind of study is this?",
        tuple(options),
        tuple(headings),
        evidence.why,
        needed,
        is_marked=not needed and KINDS[evidence.design] == (kind or KINDS[evidence.design]),
    )


def reconsidered(
    evidence: Evidence, profile: Profile, used: Collection[str], is_list: bool
) -> Evidence:
    """A cohort is not plain if a title, a footnote or an unused column speaks of controls."""
    if evidence.design != COHORT:
        return evidence
    unused = [each for each in profile.sheet.headings if each not in used]
    footnotes = [x for x in profile.sheet.body[-5:].to_numpy().ravel() if len(x.split()) > 3]
    for text in (profile.sheet.title, *footnotes, *unused):
        for design, words in _NAMED.items():
            if re.search(words, fold(text)):
                return Evidence(design, f"The file says {quoted(text)}.", is_plain=False)
    for heading in unused if is_list else ():
        if profile.holds_controls(heading) or (
            matches("(is )?case", heading) and profile.holds_answers(heading)
        ):
            return Evidence(CASE_CONTROL, f"{quoted(heading)} may tell cases from controls.", False)
    return evidence


def list_evidence(profile: Profile, columns: Mapping[str, str]) -> Evidence:
    """From the columns of a file with a row for each person."""
    ill, result, group = (columns.get(role, "") for role in ("ill", "result", "group"))
    outcome, body = ill or result, profile.sheet.body
    answers = body[ill].unique()[:50].tolist() if ill else []
    all_ill = all(meaning_of("ill", each) == "yes" for each in answers)
    if ill and "set" not in columns and counts_episodes(Column(ill, body[ill]), {}):
        return Evidence(COHORT, f"{quoted(ill)} counts each person's episodes.")
    says_ill = matches(r"(is |was |fell )?(ill|illness|sick)", ill)
    if all_ill and not result:
        why = (
            "No column tells who fell ill and who did not, so the file looks like a list of cases."
        )
        return Evidence(CASES_ONLY, why, is_plain=False)
    if matched := columns.get("set"):
        why = f"{quoted(matched)} puts the rows into matched sets."
        return Evidence(MATCHED, why, is_plain=not says_ill)
    if any(is_control(each) for each in answers) or "control" in fold(ill).split():
        return Evidence(CASE_CONTROL, f"{quoted(ill)} tells cases from controls.")
    if group and any(matches("placebo.*", each) for each in profile.values(group)):
        return Evidence(COHORT, f"{quoted(group)} has a placebo group, as a trial does.")
    if all_ill or (not says_ill and not result and _is_test(profile, ill)):
        return Evidence(
            TEST_NEGATIVE,
            f"{quoted(result or ill)} holds test results, and the file lists nobody who stayed "
            "well. So it looks like a test-negative study, in which those who tested negative are "
            "the controls.",
            is_plain=False,
            objects=True,
        )
    if says_ill and "tested" not in columns and (test := _test_that_decides(profile, ill)):
        why = f"In {quoted(test)} everyone has a result, and only the positives count as ill."
        return Evidence(TEST_NEGATIVE, why, is_plain=False)
    if says_ill:
        return Evidence(COHORT, f"{quoted(ill)} says who fell ill and who stayed well.")
    if result and flags_positives(profile, ill, result):
        why = (
            f"Everyone was tested, and {quoted(ill)} marks those not negative in {quoted(result)}."
        )
        return Evidence(TEST_NEGATIVE, why)
    if result and _only_cases_are_tested(profile, columns):
        why = f"Only those marked in {quoted(ill)} were tested, and {quoted(result)} has negatives."
        return Evidence(COHORT, why)
    is_followed = any(says(TIME_AT_RISK, each) for each in profile.sheet.headings)
    return Evidence(
        CASE_CONTROL if matches(r"(is )?cases?( .*)?", outcome) and not is_followed else COHORT,
        f"{quoted(outcome)} does not show whether the others are the rest of a cohort, or "
        "controls. The first gives a risk ratio, and the second an odds ratio.",
        is_plain=False,
    )


def _test_that_decides(profile: Profile, ill: str) -> str | None:
    """A column of test results in words, of which `ill` is only a copy."""
    well = _are(profile, ill, "ill", "no")
    tests = filter(profile.holds_results, profile.sheet.headings)
    return next((x for x in tests if (_are(profile, x, "result", "no") == well).all()), None)


def _is_test(profile: Profile, heading: str) -> bool:
    return profile.holds_results(heading) or says_test(heading)


def says_test(heading: str) -> bool:
    words = r"\b(results?|pcr|test|lab|culture|swab|pos|positive|posneg|confirmed)\b"
    return re.search(words, fold(bare(heading))) is not None


def _are(profile: Profile, heading: str, role: str, *meanings: str | None) -> Mask:
    return which(profile.sheet.body[heading], lambda value: meaning_of(role, value) in meanings)


def flags_positives(profile: Profile, ill: str, result: str) -> bool:
    """Whether those who are not cases tested negative, and the cases did not."""
    negative, well = _are(profile, result, "result", "no"), _are(profile, ill, "ill", "no")
    return bool(well.any() and (negative == well).mean() > 0.9)


def _only_cases_are_tested(profile: Profile, columns: Mapping[str, str]) -> bool:
    tested = _are(profile, columns["result"], "result", "yes", "no")
    if "tested" in columns:
        tested &= _are(profile, columns["tested"], "tested", "yes")
    negative = tested & _are(profile, columns["result"], "result", "no")
    return bool(negative.any() and not (tested & _are(profile, columns["ill"], "ill", "no")).any())


def set_column(profile: Profile, outcome: str, headings: Sequence[str]) -> str | None:
    """The column whose heading names matched sets, or whose values have one case in each."""
    if named := [each for each in headings if matches(SET_HEADING, bare(each))]:
        return named[0]
    many = [each for each in headings if len(profile.values(each)) >= _FEWEST_SETS]
    return next((each for each in many if has_one_case_a_set(profile, outcome, each)), None)


def has_one_case_a_set(profile: Profile, outcome: str, heading: str) -> bool:
    sets = pd.factorize(profile.sheet.body[heading])[0]
    sizes, cases = np.bincount(sets), np.bincount(sets, _are(profile, outcome, "ill", "yes"))
    # A few sets may have lost their case, or their controls.
    is_whole = (sizes > 1) & (cases == 1)
    return bool(cases.max() == 1 and is_whole.mean() >= (0.8 if is_whole.sum() >= 10 else 1))

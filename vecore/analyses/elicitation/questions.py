"""The questions, in the words of the study's design and of the facilitator."""

from collections.abc import Sequence

from vecore.base.wording import listing
from vecore.reading.dataset import Dataset
from vecore.reading.files.vocabulary import is_age
from vecore.stats.elicitation.question import Question, Questionnaire, Wording, questions_for
from vecore.tables.answer_words import matches
from vecore.tables.schema import CASE_CONTROL, DESIGN, MATCHED, WHOLE_TABLE

SCALE = "1 means equally likely, 2 twice as likely, and 0.5 half as likely."


def is_about_testing(data: Dataset) -> bool:
    """Whether β compares the testing of the disease with that of other illness."""
    is_sampled = data.table.attrs.get(DESIGN) in (CASE_CONTROL, MATCHED)
    return data.has_tests or (data.kind == "case_control" and not is_sampled)


def _has_age_strata(data: Dataset) -> bool:
    headings = data.recipe.stratum if data.recipe else ()
    return data.has_expert or (len(headings) == 1 and is_age(headings[0]))


def _people(data: Dataset, wording: Wording, question: Question) -> str:
    """Such as "vaccinated children aged 5-9". A label that fits no sentence goes in brackets."""
    group = data.group_name(question.group)
    words, brackets = [wording.people.strip() or "patients"], []
    if question.strata != (WHOLE_TABLE,):
        strata = listing(question.strata, "or", most=12)
        if before := wording.strata.strip() or ("aged" if _has_age_strata(data) else ""):
            words += [before, strata]
        else:
            brackets.append(strata)
    if matches(r"(un|non |fully |partly |partially |previously )?(vaccinated|immuni[sz]ed)", group):
        words.insert(0, group.lower())
    else:
        brackets.append(group)
    return " ".join(words) + (f" ({'; '.join(brackets)})" if brackets else "")


def _text(data: Dataset, wording: Wording, question: Question) -> str:
    people, disease = _people(data, wording, question), wording.disease.strip() or "the disease"
    if is_about_testing(data):
        tested = f"get {wording.test.strip()}" if wording.test.strip() else "be tested"
        return (
            f"Two {people} come in ill. One has {disease}, and one has something else. How many "
            f"times likelier is the first to {tested}?"
        )
    if data.kind != "case_control":
        return (
            f"Think of {people} who get {disease}. How many times as likely are they to be counted "
            "as a case as the average person who gets it?"
        )
    return (
        f"Think of {people} who get {disease}. How many times as likely are they to end up in the "
        "study as the average person who gets it? Take it that controls were chosen fairly."
    )


def _in_counts(data: Dataset, wording: Wording) -> tuple[str, str]:
    if is_about_testing(data):
        disease = wording.disease.strip() or "the disease"
        return "with another illness are tested", f"with {disease} to be tested"
    if data.kind != "case_control":
        return "cases are counted on average", "such cases to be counted"
    return "cases end up in the study on average", "such cases to end up in it"


def questionnaire(
    data: Dataset,
    groups: Sequence[str],
    wording: Wording,
    shared: Sequence[Sequence[str]],
) -> Questionnaire:
    questions = questions_for(data.strata, groups, shared)
    first, second = (_people(data, wording, each) for each in questions[:2])
    return Questionnaire(
        tuple((each, _text(data, wording, each)) for each in questions),
        f"Suppose that the true answer for {first} turns out higher than your best guess. What is "
        f"the chance that the true answer for {second} is also higher than your guess?",
        _in_counts(data, wording),
        wording,
        tuple(tuple(each) for each in shared if each),
    )

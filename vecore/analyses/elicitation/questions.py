"""The questions, in the words of the study's design and of the facilitator."""

from collections.abc import Sequence

from vecore.analyses.analysis import Analysis
from vecore.base.wording import listing
from vecore.reading.dataset import Dataset
from vecore.reading.vocabulary import is_age
from vecore.stats.elicitation.meeting import Meeting, Question
from vecore.tables.answer_words import matches
from vecore.tables.schema import CASE_CONTROL, DESIGN, MATCHED, WHOLE_TABLE

SCALE = "1 means equally likely, 2 twice as likely, and 0.5 half as likely."


def is_about_testing(analysis: Analysis) -> bool:
    """Whether β compares the testing of the disease with that of other illness."""
    data = analysis.data
    is_sampled = data.table.attrs.get(DESIGN) in (CASE_CONTROL, MATCHED)
    return data.has_tests or (data.kind == "case_control" and not is_sampled)


def _has_age_strata(data: Dataset) -> bool:
    headings = data.recipe.stratum if data.recipe else ()
    return data.has_expert or (len(headings) == 1 and is_age(headings[0]))


def people_of(analysis: Analysis, question: Question) -> str:
    """Such as "vaccinated children aged 5-9". A label that fits no sentence goes in brackets."""
    wording, group = analysis.of(Meeting).wording, analysis.data.group_name(question.group)
    words, brackets = [wording.people.strip() or "patients"], []
    if question.strata != (WHOLE_TABLE,):
        strata = listing(question.strata, "or", most=12)
        if before := wording.strata.strip() or "aged" * _has_age_strata(analysis.data):
            words += [before, strata]
        else:
            brackets.append(strata)
    if matches(r"(un|non |fully |partly |partially |previously )?(vaccinated|immuni[sz]ed)", group):
        words.insert(0, group.lower())
    else:
        brackets.append(group)
    return " ".join(words) + f" ({'; '.join(brackets)})" * bool(brackets)


def question_text(analysis: Analysis, question: Question) -> str:
    data, wording = analysis.data, analysis.of(Meeting).wording
    people, disease = people_of(analysis, question), wording.disease.strip() or "the disease"
    if is_about_testing(analysis):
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


def same_side_text(analysis: Analysis, questions: Sequence[Question]) -> str:
    first, second = (people_of(analysis, each) for each in questions[:2])
    return (
        f"Suppose that the true answer for {first} turns out higher than your best guess. What is "
        f"the chance that it is higher than your guess for {second} too?"
    )

"""The meeting as a choice: how it starts, follows a table, and hands on its prior."""

from dataclasses import replace
from functools import lru_cache

from vecore.analyses.analysis import Analysis, TableChange
from vecore.analyses.bayesian.choices import PUBLISHED_CORRELATION, BayesChoices, BetaSource
from vecore.analyses.estimate.betas import BetaChoices
from vecore.analyses.estimate.bias_choices import BiasChoices
from vecore.analyses.estimate.choices import EstimateChoices, cells_of, groups_of
from vecore.base.errors import expect
from vecore.reading.dataset import Dataset
from vecore.stats.bias.biases import Doubt
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.feedback import combined_range
from vecore.stats.elicitation.meeting import (
    CONSENSUS,
    MOST_EXPERTS,
    WEIGHTED_POOL,
    Meeting,
    Question,
    correlation_of,
    published_meeting,
)
from vecore.tables.samples import expert_answers
from vecore.tables.schema import CASE_CONTROL, DESIGN, MATCHED


def questions_of(analysis: Analysis) -> list[Question]:
    return analysis.of(Meeting).questions(analysis.data.strata, groups_of(analysis))


def adopted(analysis: Analysis) -> Analysis:
    """The analysis with the combined prior on the Bayesian page, and on the β sliders."""
    meeting, questions = analysis.of(Meeting), questions_of(analysis)
    names, pool = meeting.combined(questions)
    ranges = {cell: combined_range(meeting, each) for each in questions for cell in each.cells}
    bayes = replace(analysis.of(BayesChoices), source=BetaSource.POOL, pool=pool, beliefs=ranges)
    if len(weighty := [name for name in names if meeting.weights()[name]]) == 1:
        expert = meeting.expert(weighty[0])  # One prior needs no pool, and can be edited there.
        exact = {cell: expert.answer(each).used() for each in questions for cell in each.cells}
        correlation = correlation_of(expert.same_side or 0.5)
        bayes = replace(
            bayes, source=BetaSource.PRIOR, pool=None, beliefs=exact, correlation=correlation
        )
    if not analysis.data.has_tests:
        biases, cells = analysis.of(BiasChoices), cells_of(analysis)
        for side in (0, 1):
            biases = biases.with_value(Doubt("beta", side), bayes.typical(cells[side::2])[0])
        return analysis.using(bayes, biases)
    return analysis.using(bayes).choosing(EstimateChoices, beta=BetaChoices(ranges))


@lru_cache(maxsize=1)  # Pages ask on every run, and a sample's answers are read from a file.
def _published(sample: str) -> Meeting:
    return published_meeting(expert_answers(sample), PUBLISHED_CORRELATION)


def start_meeting(data: Dataset) -> Meeting:
    return _published(data.sample) if data.has_expert else Meeting()


def has_own_meeting(analysis: Analysis) -> bool:
    """Whether the meeting is neither empty, nor a sample's worked example."""
    return analysis.of(Meeting) not in (start_meeting(analysis.data), Meeting())


def is_worked_on(analysis: Analysis) -> bool:
    """Without tests, a meeting counts only if it has an answer for this very table."""
    if analysis.data.has_tests or not has_own_meeting(analysis):
        return has_own_meeting(analysis)
    experts = analysis.of(Meeting).experts
    asked = questions_of(analysis) if analysis.of(EstimateChoices).reference else []
    return any(not each.answer(question).is_blank for each in experts for question in asked)


def is_about_testing(analysis: Analysis) -> bool:
    """Whether β compares the testing of the disease with that of other illness."""
    data = analysis.data
    is_sampled = data.table.attrs.get(DESIGN) in (CASE_CONTROL, MATCHED)
    return data.has_tests or (data.kind == "case_control" and not is_sampled)


def question_text(analysis: Analysis, question: Question) -> str:
    """The question about β, in the words of the study's design."""
    data = analysis.data
    question = question._replace(group=data.group_name(question.group))
    if data.kind != "case_control" and not data.has_tests:
        return (
            f"Think of someone ({question.title}) who gets the disease. How many times as likely "
            "are they to be counted as a case as the average person who gets it?"
        )
    if not is_about_testing(analysis):
        return (
            f"Think of someone ({question.title}) who gets the disease. How many times as likely "
            "are they to end up in the study as the average person who gets it? Take it that "
            "controls were chosen fairly."
        )
    return (
        f"Think of two patients ({question.title}) who come in ill. One has the disease, and one "
        "has something else. How many times likelier is the first to be tested?"
    )


def carry_meeting(meeting: Meeting, change: TableChange) -> Meeting:
    """People's answers are never dropped; only a worked example makes way."""
    is_own = meeting not in (start_meeting(change.old), Meeting())
    return meeting if is_own or change.same_study else start_meeting(change.new)


def check_meeting(meeting: Meeting) -> None:
    ways = [WEIGHTED_POOL, CONSENSUS, *(expert.name for expert in meeting.experts)]
    expect(0 < len(meeting.experts) <= MOST_EXPERTS, "meeting.experts")
    expect(len(set(ways)) == len(ways) and meeting.consensus.name == ways[1], "meeting.experts")
    expect(meeting.combine in ways, "meeting.combine")
    for expert in (*meeting.experts, meeting.consensus):
        place = f"meeting.experts, {expert.name}"
        expect(expert.same_side is None or 0.5 <= expert.same_side <= 1, place)
        expect(
            0 <= expert.weight <= 1000 and all(map(Answer.is_well_formed, expert.answers.values())),
            place,
        )
    if meeting.at_reveal:
        check_meeting(meeting.at_reveal)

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
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.feedback import combined_range, fitted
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


def questions_of(analysis: Analysis) -> list[Question]:
    return analysis.of(Meeting).questions(analysis.data.strata, groups_of(analysis))


def adopted(analysis: Analysis) -> Analysis:
    """The analysis with the combined prior on the Bayesian page, and on the β sliders."""
    meeting, questions = analysis.of(Meeting), questions_of(analysis)
    names, pool = meeting.combined(questions)
    weights = meeting.counted(questions).weights()
    pooled = {each: combined_range(fitted(meeting, each), weights) for each in questions}
    ranges = {cell: pooled[each] for each in questions for cell in each.cells}
    bayes = replace(analysis.of(BayesChoices), source=BetaSource.POOL, pool=pool, beliefs=ranges)
    bayes = replace(bayes, as_said=True)
    if len(weighty := [name for name in names if weights[name]]) == 1:
        expert = meeting.expert(weighty[0])  # One prior needs no pool, and can be edited there.
        exact = {cell: expert.answer(each).used() for each in questions for cell in each.cells}
        correlation = correlation_of(expert.same_side or 0.5)
        bayes = replace(
            bayes, source=BetaSource.PRIOR, pool=None, beliefs=exact, correlation=correlation
        )
    if not analysis.data.has_tests:
        cells, groups = cells_of(analysis), groups_of(analysis)
        betas = {group: bayes.typical(cells[side::2])[0] for side, group in enumerate(groups)}
        betas = {**analysis.of(BiasChoices).betas, **betas}
        return analysis.using(bayes).choosing(BiasChoices, betas=betas)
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


def without_example(analysis: Analysis) -> Meeting:
    """The meeting for real experts to join. A sample's worked example makes way."""
    meeting, example = analysis.of(Meeting), start_meeting(analysis.data)
    if meeting.experts != example.experts or not analysis.data.has_expert:
        return meeting
    return Meeting(shared=meeting.shared, blind=meeting.blind, wording=meeting.wording)


def carry_meeting(meeting: Meeting, change: TableChange) -> Meeting:
    """People's answers are never dropped; only a worked example makes way."""
    is_own = meeting not in (start_meeting(change.old), Meeting())
    return meeting if is_own or change.is_edit else start_meeting(change.new)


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
    phones = [each.phone.id for each in meeting.experts if each.phone]
    expect(len(set(phones)) == len(phones), "meeting.experts")
    expect(not meeting.room or meeting.room.key or not meeting.room.is_open, "meeting.room")
    expect(meeting.first_round != (), "meeting.first_round")
    for earlier in filter(None, (meeting.at_reveal, meeting.round_one)):
        check_meeting(earlier)

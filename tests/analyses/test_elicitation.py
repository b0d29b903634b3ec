import json
from pathlib import Path

import pytest

import vecore
from vecore.analyses.analysis import MAIN_SLOT
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.catalog import new_analysis
from vecore.analyses.elicitation.choices import adopted, questions_of
from vecore.analyses.elicitation.record import record
from vecore.analyses.estimate.choices import betas_of, groups_of
from vecore.analyses.new_table import with_table
from vecore.reading.dataset import Dataset
from vecore.saved.expert_answers import from_file
from vecore.stats.elicitation.answer import CHIPS
from vecore.stats.elicitation.feedback import combined_range, fitted
from vecore.stats.elicitation.meeting import CONSENSUS, Meeting

TEXAS = new_analysis()
QUESTIONS = questions_of(TEXAS)
PUBLISHED = TEXAS.of(Meeting).experts[0].name
VERSION_1 = (Path(__file__).parents[1] / "saved/files" / "answers_1.json").read_bytes()


def answered(meeting, name, values):
    for question in QUESTIONS:
        meeting = meeting.with_answer(name, question, range=values)
    return meeting.with_same_side(name, 0.8)


def test_what_is_missing_is_named():
    meeting = Meeting().with_answer("Expert 1", QUESTIONS[0], range=(1.2, 1, 2.5), as_said=False)
    with pytest.raises(vecore.InputError) as caught:
        meeting.combined(QUESTIONS)
    assert "1.5-4, vaccinated: the range is lopsided" in caught.value.problems[0]
    assert caught.value.problems[1] == "Step 2, Expert 1, 1.5-4, unvaccinated: Not answered yet."
    assert "correlation" in caught.value.problems[-1]
    with pytest.raises(vecore.InputError, match="all zero"):
        meeting.with_weight("Expert 1", 0).combined(QUESTIONS)


def test_revising_drops_the_accepted_range_and_switching_method_drops_nothing():
    meeting = TEXAS.of(Meeting).with_answer(PUBLISHED, QUESTIONS[0], method=CHIPS)
    answer = (
        meeting.with_answer(PUBLISHED, QUESTIONS[0], method="range").experts[0].answer(QUESTIONS[0])
    )
    assert (answer.said, answer.accepted) == ((1.2, 1, 2.5), (1.2, 0.58, 2.5))
    revised = TEXAS.of(Meeting).with_answer(PUBLISHED, QUESTIONS[0], range=(2, 1, 4))
    assert revised.experts[0].answer(QUESTIONS[0]).used().upper == pytest.approx(4)


def test_changes_after_the_reveal_are_marked():
    meeting = answered(TEXAS.of(Meeting).joined_by(), "Expert 1", (2, 1, 4)).revealed()
    for place, values in ((3, (3, 2, 6)), (3, (3, 2, 5)), (2, (9, 1, 3.5))):
        meeting = meeting.with_answer("Expert 1", QUESTIONS[place], range=values)
    meeting = meeting.with_answer("Expert 1", QUESTIONS[2], range=(2, 1, 4)).renamed(
        "Expert 1", "B"
    )
    rows = record(meeting.without(PUBLISHED), QUESTIONS)
    assert rows["changed_after_reveal"][:4].tolist() == [False, False, False, True]
    assert rows["before_reveal"][3] == "2 (90% range 1 to 4)"
    assert "50.0% for B" in rows["other_changes_after_reveal"][0]
    assert rows["status"][4:].tolist() == ["removed after the reveal"] * 4


def test_sharing_strata_that_got_different_answers_asks_again_and_loses_nothing():
    shared = TEXAS.of(Meeting).sharing([TEXAS.data.strata])
    question = shared.questions(TEXAS.data.strata, groups_of(TEXAS))[0]
    assert shared.experts[0].answer(question).is_blank
    after = shared.with_answer(PUBLISHED, question, reasoning="x").experts[0]
    assert [after.answer(each) for each in QUESTIONS] == [
        *map(TEXAS.of(Meeting).experts[0].answer, QUESTIONS)
    ]


def test_another_table_keeps_the_answers():
    own = TEXAS.using(answered(Meeting(), "Expert 1", (2, 1, 4)))
    moved = with_table(own, MAIN_SLOT, Dataset.of_sample("hypothetical_trial"))
    assert (
        record(moved.of(Meeting), questions_of(moved))["status"] == "not in the table in use"
    ).sum() == 6
    assert with_table(TEXAS, MAIN_SLOT, moved.data).of(Meeting) == Meeting()


def test_the_combined_prior_is_handed_on():
    meeting = answered(
        answered(Meeting().joined_by(), "Expert 1", (1, 0.9, 1 / 0.9)),
        "Expert 2",
        (4, 3.6, 4 / 0.9),
    )
    # Far apart, so the pool's 5% point is the first expert's 10% point: exp(-1.2816 × 0.0641).
    assert combined_range(fitted(meeting, QUESTIONS[0]), meeting.weights()).lower == pytest.approx(
        0.921
    )
    assert len(adopted(TEXAS.using(meeting)).of(BayesChoices).pool.priors) == 2

    agreed = answered(meeting.combining(CONSENSUS), CONSENSUS, (2, 1, 4))
    handed = adopted(TEXAS.using(agreed))
    assert set(betas_of(handed).values()) == {2}
    assert (handed.of(BayesChoices).source, handed.of(BayesChoices).correlation) == (
        "prior",
        pytest.approx(0.809, abs=5e-4),
    )


def test_two_experts_cannot_share_a_name():
    with pytest.raises(vecore.InputError, match="is taken"):
        Meeting().joined_by().renamed("Expert 2", " expert  1")
    with pytest.raises(vecore.InputError, match="is taken"):
        TEXAS.of(Meeting).joined_by(TEXAS.of(Meeting).experts[0])


def test_a_file_of_version_1_opens_whole():
    expert = from_file(VERSION_1, QUESTIONS)
    assert (expert.name, expert.same_side) == ("Clinic A", 0.8)
    assert [expert.answer(each).in_words() for each in QUESTIONS] == [
        "1.2 (90% range 1 to 2.5)",
        "2 (50% range 1.6 to 2.5)",
        "chips 2 on 1-1.4, 5 on 1.4-2, 3 on 2-2.8",
        "3 (80% range 2 to 4.5)",
    ]
    assert expert.answer(QUESTIONS[0]).accepted == (1.2, 0.58, 2.5)
    assert expert.answer(QUESTIONS[0]).reasoning == "Young children have many other illnesses."
    assert not any(each.as_said for each in expert.answers.values())
    assert Meeting().joined_by(expert).experts == (expert,)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (VERSION_1[:200], "damaged"),
        (b"[1, 2]", "not a file of answers"),
        (VERSION_1.replace(b'"same_side": 0.8', b'"same_side": "high"'), "damaged"),
        (json.dumps(json.loads(VERSION_1) | {"version": 2}).encode(), "newer vecore"),
        (VERSION_1.replace(b"10-18", b"10-19"), "other strata"),
    ],
)
def test_a_file_that_cannot_be_merged(content, message):
    with pytest.raises(vecore.InputError, match=message):
        from_file(content, QUESTIONS)

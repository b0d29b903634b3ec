"""A meeting's record, and what the report and the other pages make of it."""

from dataclasses import replace

import pytest

import vecore
from tests.builders import row
from tests.meetings import EXAMPLE, QUESTIONS, TEXAS, answered, empty, in_round_two, revealed
from vecore.analyses.analysis import MAIN_SLOT
from vecore.analyses.bayesian.choices import BayesChoices
from vecore.analyses.catalog import new_analysis, sections
from vecore.analyses.elicitation.choices import adopted, form_for_table, meeting_of, misfit
from vecore.analyses.elicitation.record import record
from vecore.analyses.elicitation.section import ElicitationSection
from vecore.analyses.estimate.choices import betas_of, cells_of
from vecore.analyses.history import History
from vecore.analyses.work import Work
from vecore.display.html import report_html
from vecore.display.section import Table
from vecore.reading.dataset import Dataset
from vecore.stats.elicitation.answer import CHIPS, Answer
from vecore.stats.elicitation.entry import Kind, Way
from vecore.stats.elicitation.feedback import combined_range, fitted, in_counts
from vecore.stats.elicitation.meeting import Meeting
from vecore.stats.elicitation.panel import CONSENSUS
from vecore.stats.elicitation.question import Wording

CELLS = cells_of(TEXAS)
TWO = answered(answered(empty(), "Annika", (2, 1, 4), "Mild"), "Boris", (1.5, 0.75, 3), "Severe")


def tables_of(meeting, analysis=TEXAS):
    section = ElicitationSection(analysis.using(meeting))
    return section, {x.title: x.rows for x in section.details if isinstance(x, Table)}


def test_what_is_missing_is_named():
    meeting = empty().answering("seat 1", QUESTIONS[0], Answer(range=(1.2, 1, 2.5), as_said=False))
    with pytest.raises(vecore.InputError) as caught:
        meeting.panel.combined(CELLS)
    assert "1.5-4, vaccinated: the range is asymmetric" in caught.value.problems[0]
    assert caught.value.problems[1] == "Expert 1: Step 2, 1.5-4, unvaccinated: Not answered yet."
    assert "correlation" in caught.value.problems[-1]
    with pytest.raises(vecore.InputError, match="all zero"):
        EXAMPLE.adding(Kind.WEIGHT, 0.0, "published").panel.combined(CELLS)


def test_revising_drops_the_accepted_range_and_switching_method_drops_nothing():
    answer = EXAMPLE.panel.experts[0].answer(QUESTIONS[0])
    assert answer.changed(method=CHIPS).changed(method="range").accepted == (1.2, 0.58, 2.5)
    assert answer.changed(range=(2, 1, 4)).used().upper == pytest.approx(4)
    begun = EXAMPLE.answering("published", QUESTIONS[0], answer.changed(method=CHIPS))
    assert begun.panel.experts[0].answer(QUESTIONS[0]) == answer


def test_changes_after_the_reveal_are_marked():
    meeting = revealed(TWO).adding(Kind.NAMES, True)
    for place, values in ((3, (3, 2, 6)), (3, (3, 2, 5)), (2, (9, 1, 3.5)), (2, (2, 1, 4))):
        meeting = meeting.answering("Annika", QUESTIONS[place], Answer(range=values))
    meeting = meeting.renaming("Annika", "A").adding(Kind.REMOVED, True, "Boris")
    rows = record(meeting, with_names=True)
    assert rows["changed_after_reveal"][:4].tolist() == [False, False, False, True]
    assert rows["before_reveal"][3] == "2 (90% range 1 to 4); reasoning: Mild"
    assert "50.0% for A" in rows["other_changes_after_reveal"][0]
    assert rows["status"][4:].tolist() == ["removed after the reveal"] * 4


def test_sharing_strata_asks_again_and_loses_nothing():
    shared = EXAMPLE.asking(form_for_table(TEXAS, shared=[TEXAS.data.strata]))
    assert all(each.is_blank for each in shared.panel.experts[0].answers.values())
    assert record(shared, with_names=True)["status"].str.contains("no longer asked").sum() == 4
    assert shared.asking(EXAMPLE.panel.form).panel.experts == EXAMPLE.panel.experts


def test_a_meeting_is_no_part_of_a_tables_history():
    work = Work(TEXAS.using(answered(empty(), "Annika", (2, 1, 4))))
    for name in ("Boris", "Cai"):
        work = work.taking("hypothetical_trial", MAIN_SLOT)
        assert "do not cover" in misfit(work.analysis)
        more = answered(meeting_of(work.analysis), name, (2, 1, 4))
        work = replace(work, analysis=work.analysis.using(more)).taking("texas_2000", MAIN_SLOT)
    assert [each.name for each in work.analysis.of(Meeting).panel.complete] == [
        "Annika",
        "Boris",
        "Cai",
    ]
    assert Work(TEXAS).taking("hypothetical_trial", MAIN_SLOT).analysis.of(Meeting) == Meeting()


def test_undo_takes_back_the_facilitators_step_and_no_experts_answer():
    history = History(Work(TEXAS)).doing("first", Work(TEXAS.using(TWO)))
    history = history.doing("removing", Work(TEXAS.using(TWO.adding(Kind.REMOVED, True, "Boris"))))
    joined = history.work.analysis.of(Meeting).adding(Kind.NAME, "Cai", "phone", way=Way.PHONE)
    history, seen = replace(history, work=Work(TEXAS.using(joined))), []
    for move in (History.undoing, History.undoing, History.redoing, History.redoing):
        history = move(history)
        seen.append([x.name[0] for x in history.work.analysis.of(Meeting).panel.experts])
    assert seen == [["A", "B", "C"], ["C"], ["A", "B", "C"], ["A", "C"]]


def test_two_who_are_one_person_merge_and_can_be_parted():
    merged = TWO.adding(Kind.SAME_AS, "Annika", "Boris")
    (expert,) = merged.panel.experts
    assert (expert.name, expert.answer(QUESTIONS[0]).range[0]) == ("Annika", 1.5)
    assert merged.taking_back(merged.entries[-1:]).panel.experts == TWO.panel.experts
    with pytest.raises(vecore.InputError, match="is taken"):
        TWO.renaming("Boris", " annika")


def test_the_combined_prior_is_handed_on():
    meeting = answered(answered(empty(), "A", (1, 0.9, 1 / 0.9)), "B", (4, 3.6, 4 / 0.9))
    # Far apart, so the pool's 5% point is the first expert's 10% point: exp(-1.2816 × 0.0641).
    pooled = combined_range(fitted(meeting.panel, QUESTIONS[0]), meeting.panel.weights)
    assert pooled.lower == pytest.approx(0.921)
    assert len(adopted(TEXAS.using(meeting)).of(BayesChoices).pool.priors) == 2

    handed = adopted(
        TEXAS.using(answered(meeting.adding(Kind.COMBINE, CONSENSUS), CONSENSUS, (2, 1, 4)))
    )
    assert set(betas_of(handed).values()) == {2}
    chosen = handed.of(BayesChoices)
    assert (chosen.source, chosen.correlation) == ("prior", pytest.approx(0.809, abs=5e-4))


@pytest.mark.parametrize("names", ["A", "AB"])
@pytest.mark.parametrize(
    ("sample", "users"),
    [
        ("texas_2000", ["estimate", "sensitivity", "bayesian"]),
        ("test_negative", ["sensitivity", "bayesian"]),
    ],
)
def test_whatever_uses_a_prior_says_when_its_answers_have_changed(names, sample, users):
    def cautioned(analysis):
        found = sections(analysis.choosing(BayesChoices, draws=10_000), users)
        return [any("meeting has changed" in note for note in x.notes) for x in found]

    analysis = new_analysis(main=Dataset.of_sample(sample))
    meeting = empty(analysis)
    for name in names:
        meeting = answered(meeting, name, (2, 1, 4))
    analysis = adopted(analysis.using(revealed(meeting)))
    meeting = analysis.of(Meeting).renaming("A", "Annika").adding(Kind.NAMES, True)
    assert not any(cautioned(analysis.using(meeting)))
    changed = analysis.using(
        meeting.answering("A", meeting.panel.questions[0], Answer(range=(3, 1, 5)))
    )
    assert all(cautioned(changed))
    assert not any(cautioned(adopted(changed)))


def test_the_report_has_no_answer_before_the_reveal_and_no_name_after_it():
    def report(meeting):
        found = sections(TEXAS.using(meeting), ["elicitation"])
        return report_html(found) + str([x.to_csv() for x in found[0].numbers.values()])

    words = "Severe", "Boris", "Expert B"
    states = TWO, in_round_two(TWO), revealed(TWO), revealed(TWO).adding(Kind.NAMES, True)
    assert [[word in text for word in words] for text in map(report, states)] == [
        [False, False, False],
        [False, False, False],
        [True, False, True],
        [True, True, False],
    ]


def test_the_report_has_the_questions_each_round_and_who_moved():
    meeting = in_round_two(TWO.adding(Kind.NAME, "Late", "Late"))
    meeting = meeting.answering("Annika", QUESTIONS[0], Answer(range=(3, 2, 6)))
    meeting = meeting.explaining("Annika", QUESTIONS[0], "Persuaded")
    section, tables = tables_of(revealed(meeting).adding(Kind.NAMES, True))
    assert tables["The questions, as worded"]["Question"][0] == meeting.panel.form.asked[0][1]
    rounds = (tables[f"The record of round {x}"] for x in ("one", "two"))
    assert [each["Reasoning"][0] for each in rounds] == ["Mild", "Persuaded"]
    moved = [["Annika", "1.5-4, vaccinated", "2 (1 to 4)", "3 (2 to 6)"]]
    assert tables["Who moved"].to_numpy().tolist() == moved
    assert "Left out, since some answers are missing: Late." in section.notes
    assert "two rounds, with the first shown" in section.methods()


@pytest.mark.parametrize(
    ("sample", "model"),
    [("texas_2000", "published"), ("texas_2000", "hierarchical"), ("test_negative", "published")],
)
def test_ve_without_an_expert_is_that_of_the_meeting_without_them(sample, model):
    analysis = new_analysis(main=Dataset.of_sample(sample)).choosing(BayesChoices, model=model)
    meeting = empty(analysis)
    for name, best in (("A", 0.7), ("B", 1.5), ("C", 3)):
        meeting = answered(meeting, name, (1, 0.8, 1.25))
        for question in meeting.panel.questions[::2]:
            meeting = meeting.answering(
                name, question, Answer(range=(best, best / 1.2, best * 1.2))
            )
    meeting = revealed(meeting.adding(Kind.WEIGHT, 9.0, "A")).adding(Kind.NAMES, True)
    rows = ElicitationSection(analysis.using(meeting)).numbers["Without each expert"]
    for name, *found, _ in rows.itertuples(index=False):
        without = ElicitationSection(analysis.using(meeting.adding(Kind.REMOVED, True, name)))
        assert found == pytest.approx(row(without.posterior.result), abs=0.01)
    assert rows["change"].abs().max() > 0.05


def test_the_question_and_its_counts_are_in_the_facilitators_words():
    form = form_for_table(TEXAS, Wording("influenza", "a swab", "children", "aged"))
    assert form.text(QUESTIONS[2]) == (
        "Two vaccinated children aged 5-9 or 10-18 come in ill. One has influenza, and one has "
        "something else. How many times likelier is the first to get a swab?"
    )
    assert in_counts(Answer(range=(2, 1, 4)), form) == (
        "If 10 of 100 with another illness are tested, you expect 20 of 100 with influenza to be "
        "tested: from 10 to 40."
    )
    assert in_counts(Answer(range=(8, 4, 16)), form).startswith("If 5 of 100")

"""Workbooks that experts send back, and the files of answers of version 1."""

import io
import json
from pathlib import Path

import openpyxl
import pytest

import vecore
from tests.meetings import EXAMPLE, QUESTIONS, TEXAS, answered, edited, empty, in_round_two
from vecore.analyses.elicitation.choices import form_for_table
from vecore.saved.answer_workbook import to_workbook
from vecore.saved.expert_answers import from_file
from vecore.stats.elicitation.answer import Answer
from vecore.stats.elicitation.question import Wording

FORM, FILES = EXAMPLE.panel.form, Path(__file__).parent / "files"
VERSION_1 = (FILES / "answers_1.json").read_bytes()


def filled(**cells):
    usual = {"B3": "Ann", "B7": 1, "C7": "2,5", "D7": 1.2, "B12": 80}
    return edited(to_workbook(EXAMPLE.panel, None), **usual | cells)


def added(content, meeting=None, who=None):
    meeting = meeting or empty()
    return from_file(content, meeting.panel.form).added(meeting, who and meeting.panel.expert(who))


def test_a_workbook_that_was_filled_in_comes_back():
    (expert,) = added(filled(E7="Mild illness", B6=5, C6=7, D6=6)).panel.experts
    assert (expert.name, expert.same_side) == ("Ann", 0.8)
    said = [each.in_full() for each in expert.answers.values()]
    assert said == ["1.2 (90% range 1 to 2.5); reasoning: Mild illness", *["no answer"] * 3]


def test_text_in_a_workbook_stays_text():
    panel = answered(empty(), "=1", (2, 1, 4), "=2").panel
    sheet = openpyxl.load_workbook(io.BytesIO(to_workbook(panel, panel.experts[0]))).active
    assert [(sheet[x].value, sheet[x].data_type) for x in ("B3", "E7")] == [
        ("=1", "s"),
        ("=2", "s"),
    ]


def test_an_unchanged_workbook_changes_nothing():
    meeting = added(VERSION_1)  # It has quartiles, chips and an adjusted range.
    (expert,) = meeting.panel.experts
    workbook = to_workbook(meeting.panel, expert)
    assert added(edited(workbook), meeting, expert.id) is meeting
    later = meeting.answering(expert.id, QUESTIONS[1], Answer(range=(5, 4, 6)))
    assert added(workbook, later, expert.id) is later
    answers = added(edited(workbook, D10=2.5), later, expert.id).panel.experts[0].answers
    assert [x for x in QUESTIONS if answers[x] != later.panel.experts[0].answer(x)] == QUESTIONS[3:]


def test_only_a_workbook_made_for_an_expert_is_known_to_be_theirs():
    meeting = answered(empty(), "Ann", (2, 1, 4))
    (ann,) = meeting.panel.experts
    own = edited(to_workbook(meeting.panel, ann), D7=3)
    namesake, theirs, borrowed = (
        from_file(x, FORM) for x in (filled(B3="ann"), own, edited(own, B3="Bo"))
    )
    assert (namesake.candidates(meeting), namesake.is_from(ann, meeting)) == ([ann], False)
    assert (theirs.candidates(meeting), theirs.is_from(ann, meeting)) == ([ann], True)
    assert borrowed.candidates(meeting) == []
    assert len(borrowed.added(meeting, None).panel.complete) == 2


def test_a_workbook_belongs_to_its_round_and_its_wording():
    first = answered(empty(), "Ann", (2, 1, 4))
    second = in_round_two(first)
    early, late = (
        edited(to_workbook(x.panel, x.panel.experts[0]), D7=y)
        for x, y in ((first, 1.5), (second, 3))
    )
    both = added(early, added(late, second, "Ann"), "Ann")
    rounds = both.round_one, both.panel
    assert [x.experts[0].answer(QUESTIONS[0]).range[0] for x in rounds] == [1.5, 3]
    reworded = empty().asking(form_for_table(TEXAS, Wording(disease="measles")))
    assert list(added(filled(), reworded).panel.experts[0].outdated) == QUESTIONS[:1]


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"B3": None}, "Cell B3 has no name"),
        ({"C7": "about 2"}, 'Cell C7 holds "about 2"'),
        ({"D7": 9}, "Row 7: The best guess 9 lies outside"),
        ({"B12": 30}, "Cell B12 must be from 50 to 100"),
        ({"F7": None}, "not this meeting's"),
        ({"F3": None}, "not a workbook of questions"),
    ],
)
def test_a_faulty_workbook_is_named(cells, said):
    with pytest.raises(vecore.InputError) as error:
        from_file(filled(**cells), FORM)
    assert said in str(error.value)


def test_a_file_of_version_1_opens_whole():
    (expert,) = added(VERSION_1).panel.experts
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
        from_file(content, FORM)

import random
import re

import pytest

from tests.meetings import QUESTIONS, TEXAS, Phone, answered, empty, with_room
from tests.saved.test_expert_files import VERSION_1, filled
from vecore.rooms.relay import RELAY
from vecore.stats.elicitation.entry import Kind
from vecore.stats.elicitation.meeting import Meeting

PAGE = "pages/elicitation.py"


@pytest.fixture
def meeting(app):
    yield app.run(PAGE)
    RELAY.forget([app.analysis.of(Meeting).key])


def step(app, name):
    return app.set("button_group", "Step", name)


def panel(app):
    return app.analysis.of(Meeting).panel


def upload(app, **files):
    app.test.main.file_uploader[0].set_value([(x, y, "x") for x, y in files.items()])
    return app.run()


def test_ve_is_hidden_until_the_answers_are_final(meeting):
    for name in ("2. Ask", "3. Feed back", "4. Correlation", "5. Combine", "6. Reveal"):
        assert "VE is" not in step(meeting, name).text
    assert "overall VE is 74." in meeting.click("The answers are final: reveal VE").text


def test_a_wrong_answer_stays_beside_its_message(meeting):
    step(meeting, "2. Ask").set("text_input", "Best guess", "9")
    assert "lies outside its range" in meeting.text
    assert "The published expert: Step 2, 1.5-4, vaccinated" in step(meeting, "6. Reveal").text
    assert step(meeting, "2. Ask").test.text_input[0].value == "9"


def test_a_meeting_that_was_set_aside_can_be_taken_up_again(meeting):
    before = upload(meeting, a=VERSION_1).analysis.of(Meeting)
    assert not panel(meeting.click("Start afresh")).joined
    assert meeting.click("Undo: `Start afresh`").analysis.of(Meeting) == before
    meeting.click("Start afresh").click("Add an expert")
    assert meeting.click("Go back to the meeting of `Clinic A`").analysis.of(Meeting) == before


def test_files_are_merged_and_a_bad_one_is_named(meeting):
    assert "b was not added" in upload(meeting, a=VERSION_1, b=b"{}").text
    assert "was added before" in upload(meeting, a=VERSION_1).text
    upload(meeting, b=VERSION_1.replace(b"Clinic A", b"B"))
    assert [each.name for each in panel(meeting).experts] == ["Clinic A", "B"]
    assert "is taken" in meeting.set("text_input", "Name of expert 2", "clinic a").text

    step(meeting, "6. Reveal").click("The answers are final: reveal VE")
    meeting.click("Use this prior on the other pages").run("pages/bayesian.py")
    for tab in ("Compare analyses", "Over a range of β", "Prior against posterior"):
        shown = meeting.run(**{"bayes tabs pool": "Checks", "bayes check": tab}).text
        assert "Given the elicited prior" in shown


@pytest.mark.parametrize(
    ("choice", "guesses"),
    [
        ("`Ann`, who answered on a phone", [1.2]),
        ("Another person", [2, 1.2]),
        ("Leave it out", [2]),
    ],
)
def test_a_workbook_with_a_name_that_is_taken_is_asked_about(meeting, choice, guesses):
    assert "vecore --host" in meeting.click("Open a room").text
    Phone("secret", RELAY, meeting.analysis.of(Meeting).key).finish("Ann")
    assert "1 of 1 finished" in meeting.run().text
    assert "Who is it from?" in upload(step(meeting, "1. Set up"), a=filled()).text
    experts = panel(meeting.click(choice)).experts
    assert [each.answer(QUESTIONS[0]).range[0] for each in experts] == guesses


def test_two_rounds_at_one_keyboard(meeting):
    two = answered(answered(empty(), "Ann", (2, 1, 4)), "Bo", (3, 2, 5))
    step(meeting.run(analysis=TEXAS.using(two)), "2. Ask").click("Close round one")
    assert "Combined, β is" in meeting.click("Reveal the answers, without names").text
    assert "Round two: 0 of 2 finished" in meeting.click("Open round two").text
    for label, value in (
        ("Lowest plausible", "1"),
        ("Highest plausible", "9"),
        ("Best guess", "7"),
    ):
        assert panel(meeting).experts[0].answer(QUESTIONS[0]).range == (2, 1, 4)
        meeting.set("text_input", label, value)
    assert "you expect 70 of 100" in meeting.text
    assert (
        "70 of 100"
        not in meeting.set("selectbox", "Expert", "Bo").set("selectbox", "Expert", "Ann").text
    )
    assert (
        "2 (1 to 4) 7 (1 to 9)"
        in step(meeting, "5. Combine").click("Reveal the answers, without names").text
    )


def test_the_projector_says_when_late_answers_are_waiting(meeting):
    phone = Phone("secret", RELAY, meeting.click("Open a room").analysis.of(Meeting).key)
    meeting.click("Close round one")
    phone.finish("Ann")
    assert "Late answers from 1 expert are waiting" in meeting.run().text
    assert "1 person finished it" in meeting.click("Admit the late answers").text


def test_the_practice_question_is_marked_and_does_not_count(meeting):
    before = step(meeting, "2. Ask").analysis
    for label, value in (
        ("best guess", "3"),
        ("lowest plausible", "2"),
        ("highest plausible", "5"),
    ):
        meeting.set("text_input", f"Practice: {label}", value)
    assert "The answer is 6" in meeting.text
    assert "missed it" in meeting.text
    assert "holds it" in meeting.set("text_input", "Practice: highest plausible", "8").text
    assert meeting.analysis is before


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_no_order_of_clicks_shows_an_answer_before_the_reveal(meeting, seed):
    """Nor, after it, beside its expert's name."""
    chance, secret = random.Random(seed), re.compile(r"7\.77|7\.8\b|78 of 100|secret reason")
    start = answered(answered(empty(), "Annika", (7.77, 5, 9), "secret reason"), "Boris", (2, 1, 4))
    meeting.run(analysis=TEXAS.using(with_room(start) if seed else start))
    avoided = re.compile(
        "Clear|Start afresh|Open a room|Ask about|Next: make"
        + "|Reveal the|The answers are" * (not seed)
    )
    for _ in range(70):
        test, roll = meeting.test, chance.random()
        buttons = [x for x in test.button if not (x.disabled or avoided.match(x.label))]
        pickers = [x for x in test.main.selectbox if x.label in ("Expert", "Use")]
        if roll < 0.3:
            step(meeting, chance.choice(meeting._widget("button_group", "Step").options))
        elif roll < 0.45 and pickers:
            meeting.set("selectbox", pickers[0].label, chance.choice(["Annika", "Boris"]))
        else:
            meeting.click(chance.choice(buttons).label)
        parts = (str(each.proto) for each in meeting.test.main if not hasattr(each, "children"))
        sent = " ".join(each for each in parts if "vecore_autosave" not in each)
        has_name = "Annika" in meeting.text + str([x.options for x in meeting.test.selectbox])
        assert not secret.search(sent) or (panel(meeting).is_shown and not has_name)
    shown = meeting.analysis.of(Meeting).adding(Kind.REMOVED, False, "Annika").adding(Kind.SHOWN)
    assert secret.search(
        meeting.run(analysis=TEXAS.using(shown), **{"meeting place": {"step": "5. Combine"}}).text
    )

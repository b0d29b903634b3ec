import pytest

from tests.analyses.test_elicitation import VERSION_1
from tests.rooms.test_rooms import filled, sent
from vecore.rooms.relay import RELAY, token_of
from vecore.rooms.sheet import checked_sheet
from vecore.stats.elicitation.meeting import Meeting

PAGE = "pages/elicitation.py"


@pytest.fixture
def meeting(app):
    return app.run(PAGE)


def step(app, name):
    return app.set("button_group", "Step", name)


def test_blind_mode_hides_ve_until_the_answers_are_final(meeting):
    for name in ("2. Ask", "3. Feed back", "4. Correlation", "5. Combine", "6. Reveal"):
        assert "VE is" not in step(meeting, name).text
    assert "overall VE is 63." in meeting.click("The answers are final: reveal VE").text


def test_a_wrong_answer_stays_beside_its_message(meeting):
    step(meeting, "2. Ask").set("text_input", "Best guess", "9")
    assert "lies outside its range" in meeting.text
    assert "Step 2, The published expert, 1.5-4, vaccinated" in step(meeting, "6. Reveal").text
    assert step(meeting, "2. Ask").test.text_input[0].value == "9"


def test_a_fresh_start_can_be_undone(meeting):
    before = meeting.analysis.of(Meeting)
    assert not meeting.click("Start afresh").analysis.of(Meeting).experts[0].answers
    assert meeting.click("Undo: `Start afresh`").analysis.of(Meeting) == before


def test_files_are_merged_and_a_bad_one_is_named(meeting):
    files = [("a.json", VERSION_1, "application/json"), ("b.json", b"{}", "application/json")]
    meeting.test.main.file_uploader[0].set_value(files)
    assert "b.json was not added" in meeting.run().text
    assert [each.name for each in meeting.analysis.of(Meeting).experts] == ["Clinic A"]
    meeting.test.main.file_uploader[0].set_value(
        [("b.json", VERSION_1.replace(b"Clinic A", b"B"), "application/json")]
    )
    meeting.run()
    assert "is taken" in meeting.set("text_input", "Name of expert 2", "clinic a").text

    step(
        meeting.set("toggle", "Blind mode: hide VE until the answers are final", False), "6. Reveal"
    )
    meeting.click("Use this prior on the other pages").run("pages/bayesian.py")
    for tab in ("Compare analyses", "Over a range of β", "Prior against posterior"):
        assert (
            "Given the elicited prior"
            in meeting.run(**{"bayes tabs pool": "Checks", "bayes check": tab}).text
        )
    later = meeting.analysis.using(meeting.analysis.of(Meeting).with_weight("B", 5))
    assert "meeting has changed" in meeting.run(analysis=later).text


def test_a_second_workbook_replaces_the_first_and_the_projector_waits_for_the_round(meeting):
    for name, best in (("Ann", 1.2), ("ann", 2)):
        meeting.test.main.file_uploader[0].set_value([("a.xlsx", filled(B3=name, D6=best), "x")])
        meeting.run()
    assert "replaced the earlier answers of Ann" in meeting.text
    (expert,) = meeting.analysis.of(Meeting).experts
    assert (2, 1, 2.5) in [each.range for each in expert.answers.values()]
    assert "vecore --host" in meeting.click("Open a room").text
    assert "Ann" not in meeting.run(**{"meeting place": {"step": "5. Combine"}}).text


def test_a_phone_can_read_its_record_as_soon_as_the_page_has_taken_its_answers(meeting):
    token = token_of(meeting.click("Open a room").analysis.of(Meeting).room.key)
    RELAY.visit(token, "secret", checked_sheet(sent("Ann")))
    assert "1 of 1 finished" in meeting.run().text
    assert RELAY.visit(token, "secret", None).expert.name == "Ann"
